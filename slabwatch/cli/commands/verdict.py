"""`slabwatch verdict` prints the last run's verdicts."""

import json
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from slabwatch.cli.printing import plain, print_json, print_wrapped, tell
from slabwatch.errors import Note, SlabwatchError, isolated, log
from slabwatch.languages.reasons import MAY_COAT, forecast_sentence, headline
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.queries import read_document
from slabwatch.verdict.freshness import current_verdicts

MOST_PRINTED = 12


def main(args: Namespace) -> int:
    notes: list[Note] = []
    verdicts, folders = [], find_sites(args.path)
    for folder in folders:
        with isolated(notes, ""):
            judged = current_verdicts(folder)
            verdicts += judged.verdicts
            notes += [Note("warning", f"{folder.path}: {judged.cause.text}")] if judged.cause else []
            if not judged.verdicts:
                log.info("%s has no zone with a concrete slab.", folder.path)
    if args.json:
        print_json(verdicts)
    else:
        for verdict in verdicts:
            print_verdict(verdict)
    return min(tell(notes), 1 if verdicts else 2)


def warn_if_outdated(folders: Sequence[SiteFolder]) -> None:
    """Warn of each site whose stored table of verdicts has a "ready" that no longer holds."""
    for folder in folders:
        with suppress(SlabwatchError):
            stored, judged = read_document(folder, "verdicts")["zones"], current_verdicts(folder)
            if {one["zone"] for one in stored if one["status"] in MAY_COAT} - judged.ready:
                log.warning(
                    'warning: %s: the table has a "ready" that no longer holds. %s',
                    folder.path,
                    judged.cause.text if judged.cause else "`slabwatch verdict` has the newer verdicts.",
                )


def print_briefly(verdicts: list[dict[str, Any]]) -> None:
    """Print each verdict's first reason or, of a whole building, how many areas have each verdict."""
    if len(verdicts) <= MOST_PRINTED:
        for verdict in verdicts:
            print_verdict(verdict, brief=True)
        return
    print(plain(f"{_site_label(verdicts[0])}, {verdicts[0]['as_of_local']}: {len(verdicts)} areas"))
    for answer, count in Counter(map(headline, verdicts)).most_common():
        print(f"  {count:4}  {answer}")
    print("`slabwatch verdict` tells of each.")


def _site_label(verdict: dict[str, Any]) -> str:
    label = " (simulated data)" * (verdict["simulated"] and "simulated" not in verdict["site"].lower())
    return verdict["site"] + label + " (replay)" * verdict.get("replay", False)


def print_verdict(verdict: dict[str, Any], brief: bool = False) -> None:
    answer = headline(verdict)
    print(plain(f"{_site_label(verdict)}, {verdict['zone']}, {verdict['as_of_local']}: {answer}"))
    if verdict["forecast"]:
        print_wrapped(forecast_sentence(verdict["forecast"]))
    steps = verdict["next_steps"] if brief and verdict["status"] == "unknown" else []
    for reason in (steps or verdict["reasons"][: 1 if brief else None]) + verdict.get("exclusions", []):
        print_wrapped(reason["text"], "  - ")
        if verdict["status"] == "unknown" and (keys := reason.get("exclusion")):
            entry = ", ".join(f"{key} = {json.dumps(own, ensure_ascii=False)}" for key, own in keys.items())
            print_wrapped(
                f"To set it aside in site.toml, add to [[exclusions]]: {entry}, and a reason.", "    "
            )
    if verdict["status"] in MAY_COAT and verdict.get("lapses"):
        print_wrapped(f"This holds until {verdict['lapses_local']}, unless something changes.", "  - ")
    for warning in verdict["warnings"]:
        print_wrapped(warning["text"], "  ! ")
