"""`slabwatch verdict` prints the last run's verdicts."""

import json
from argparse import Namespace
from datetime import UTC, datetime, timedelta
from typing import Any

from slabwatch.cli.printing import plain, print_json, print_wrapped, tell
from slabwatch.errors import Note, isolated, log
from slabwatch.languages.reasons import forecast_sentence, headline
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.queries import read_document

OLD = timedelta(days=3)


def main(args: Namespace) -> int:
    notes: list[Note] = []
    verdicts, folders = [], find_sites(args.path)
    for folder in folders:
        with isolated(notes, ""):
            zones = read_document(folder, "verdicts")["zones"]
            verdicts += zones
            notes += _outdated(folder, zones)
            if not zones:
                log.info("%s has no zone with a concrete slab.", folder.path)
    if args.json:
        print_json(verdicts)
    else:
        for verdict in verdicts:
            print_verdict(verdict)
    return min(tell(notes), 1 if verdicts else 2)


def _outdated(folder: SiteFolder, zones: list[dict[str, Any]]) -> list[Note]:
    made_ns = folder.results_made_ns()
    inputs = [
        folder.path / "site.toml",
        *folder.path.glob("spot-readings*.csv"),
        *folder.path.glob("exports/*"),
    ]
    changed = [path.name for path in inputs if path.exists() and path.stat().st_mtime_ns > made_ns]
    causes = [f"{changed[0]} has changed since the verdict was made"] if changed else []
    causes += ["the last run failed"] * bool(
        folder.ledger.exists() and json.loads(folder.ledger.read_bytes())["failure"]
    )
    if zones and datetime.now(UTC) - datetime.fromisoformat(zones[0]["as_of"]) > OLD:
        causes.append(f"the verdict is as of {zones[0]['as_of_local']}")
    return [Note("warning", f"{folder.path}: {cause}. Run slabwatch again.") for cause in causes]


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
    for warning in verdict["warnings"]:
        print_wrapped(warning["text"], "  ! ")
