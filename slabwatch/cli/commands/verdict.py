"""`slabwatch verdict` prints the last run's verdicts."""

import json
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from slabwatch.cli.printing import plain, print_json, print_wrapped, tell
from slabwatch.errors import Note, SlabwatchError, isolated, log
from slabwatch.languages.reasons import forecast_sentence, headline
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.queries import read_document
from slabwatch.verdict.freshness import current_verdicts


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
            if {one["zone"] for one in stored if one["status"] == "ready"} - judged.ready:
                log.warning(
                    'warning: %s: the table has a "ready" that no longer holds. %s',
                    folder.path,
                    judged.cause.text if judged.cause else "`slabwatch verdict` has the newer verdicts.",
                )


def print_verdict(verdict: dict[str, Any], brief: bool = False) -> None:
    label = " (simulated data)" * (verdict["simulated"] and "simulated" not in verdict["site"].lower())
    label += " (replay)" * verdict.get("replay", False)
    answer = headline(verdict)
    print(plain(f"{verdict['site']}{label}, {verdict['zone']}, {verdict['as_of_local']}: {answer}"))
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
    if verdict["status"] == "ready" and verdict.get("lapses"):
        print_wrapped(f"This holds until {verdict['lapses_local']}, unless something changes.", "  - ")
    for warning in verdict["warnings"]:
        print_wrapped(warning["text"], "  ! ")
