"""`slabwatch compare` sets several sites side by side."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from slabwatch.cli.printing import print_json, print_table, tell
from slabwatch.errors import Note, isolated, log
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.queries import document, opened

_NUMBERS = {"total_kwh": "kWh", "mean_kwh_m2": "kWh/m²", "edge_kwh_m2": "edge", "middle_kwh_m2": "middle"}


def main(args: Namespace) -> int:
    notes: list[Note] = []
    rows = []
    folders = [folder for path in args.paths for folder in find_sites(path)]
    for folder in folders:
        with isolated(notes, ""), opened(folder) as db:
            report, energy = document(db, "run"), document(db, "energy")
            rows += [
                {"site": report["name"], "simulated": report["simulated"], **season}
                for season in energy["seasons"]
            ]
            if not energy["seasons"]:
                log.info("%s has no 2D ground model, and so no seasons.", folder.path)
    if args.json:
        print_json(rows)
    else:
        lines = [
            [row["site"], row["zone"], row["name"], row["days"], *(f"{row[key]:.1f}" for key in _NUMBERS)]
            for row in rows
        ]
        print_table(["site", "zone", "season", "days", *_NUMBERS.values()], lines)
    if args.draw:
        _draw(args.draw, folders, notes)
    return tell(list(dict.fromkeys(notes)))


def _draw(path: Path, folders: list[SiteFolder], notes: list[Note]) -> None:
    from slabwatch.dashboards.figures.fluxes import KINDS, across_sites
    from slabwatch.dashboards.gallery import write_figures
    from slabwatch.findings import Findings

    def each() -> Iterator[Findings]:
        for folder in folders:
            with isolated(notes, ""):
                yield Findings.stored(folder)

    figures = {KINDS[quantity].name.capitalize(): one for quantity, one in across_sites(each()).items()}
    is_simulated = any(
        "simulated" in trace["name"].casefold() for one in figures.values() for trace in one.data
    )
    write_figures(path, "Sites side by side", figures, is_simulated, {})
    log.info("Wrote %s", path)
