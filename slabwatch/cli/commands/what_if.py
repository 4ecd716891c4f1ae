"""`slabwatch what-if` tells how a change would move a slab's date."""

from argparse import Namespace
from dataclasses import asdict, fields

from slabwatch.cli.printing import plain, print_json, print_wrapped
from slabwatch.forecast.what_if import Question, ask
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    answers = ask(
        one_site(args.site), Question(**{key.name: getattr(args, key.name) for key in fields(Question)})
    )
    if args.json:
        print_json([asdict(answer) for answer in answers])
        return 0
    for answer in answers:
        label = " (simulated data)" * (answer.simulated and "simulated" not in answer.site.lower())
        print(plain(f"{answer.site}{label}, {answer.zone}"))
        for line in answer.lines():
            print_wrapped(line, "  - ")
    return 0
