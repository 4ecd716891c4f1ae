"""`slabwatch what-if` tells how a change would move a slab's date."""

from argparse import Namespace
from dataclasses import asdict, fields

from slabwatch.cli.printing import plain, print_json, print_wrapped, site_label
from slabwatch.forecast.what_if import Question, ask
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    options = {field.name: getattr(args, field.name) for field in fields(Question)}
    answers = ask(folder, Question(**options))
    if args.json:
        print_json([asdict(answer) for answer in answers])
        return 0
    for answer in answers:
        print(plain(f"{site_label(answer.site, answer.simulated)}, {answer.zone}"))
        for line in answer.lines():
            print_wrapped(line, "  - ")
    return 0
