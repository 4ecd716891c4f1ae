"""Ask in a terminal what the page for a new site asks."""

import sys
from collections.abc import Collection, Mapping

from slabwatch.config.library import shipped
from slabwatch.editing import build_ups, floors
from slabwatch.editing.answers import Answers
from slabwatch.errors import UsageError
from slabwatch.languages import named, text
from slabwatch.languages.reasons import Refusal

_OF_ALL = ["strength_class", "water_cement_ratio", "cement", "cast", "covering", "limit_rh"]
_OPTIONAL = ("heating_from", "strength_class", "water_cement_ratio", "cement", "limit_rh")


def interview(defaults: Mapping[str, str]) -> Answers:
    """Return answers that are valid. One that is not is asked for again."""
    typed = {name: _ask(name, defaults.get(name, "")) for name in ("name", "timezone", "floor")}
    while True:
        if typed["floor"] in build_ups.FLOORS:
            wanted = ["thickness_mm", *build_ups.FLOORS[typed["floor"]], *_OF_ALL]
            typed |= {name: _ask(name) for name in wanted if name not in typed}
        try:
            Answers(typed).text("name", required=True)
            floors.time_zone(Answers(typed))
            floors.zone_tables(Answers(typed))
        except Refusal as refusal:
            print(refusal, file=sys.stderr)
            typed[refusal.at] = _ask(refusal.at)
        else:
            return Answers(typed)


def _ask(name: str, default: str = "") -> str:
    choices: Mapping[str, Collection[str]] = {
        "floor": build_ups.FLOORS,
        "hollow_core": build_ups.HOLLOW_CORES,
        "strength_class": build_ups.STRENGTH_CLASSES,
        "screed": build_ups.SCREEDS,
        "cement": build_ups.CEMENTS,
        "covering": shipped("coverings"),
    }
    options = {str(number): option for number, option in enumerate(choices.get(name, ()), 1)}
    menu = "".join(f"\n  {number}. {named(name, option)['en']}" for number, option in options.items())
    hint = " (like 2026-01-31)" * (name in ("cast", "heating_from")) + " (optional)" * (name in _OPTIONAL)
    hint += f" [{default}]" * bool(default)
    print(f"{text(f'field/{name}')}{hint}{menu}\n> ", end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise UsageError("the questions were not answered. Give --no-questions to draft site.toml without.")
    return options.get(line.strip(), line.strip()) or default
