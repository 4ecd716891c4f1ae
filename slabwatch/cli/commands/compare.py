"""`slabwatch compare` sets several sites side by side."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from slabwatch.cli.printing import print_json, print_table, tell
from slabwatch.errors import Note, isolated, log
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.queries import document, opened

_HEADINGS = {"total_kwh": "kWh", "mean_kwh_m2": "kWh/m²", "edge_kwh_m2": "edge", "middle_kwh_m2": "middle"}


def main(args: Namespace) -> int:
    folders = []
    for path in args.paths:
        folders += find_sites(path)
    notes: list[Note] = []
    seasons = []
    for folder in folders:
        with isolated(notes, ""):
            seasons += _seasons(folder)
    if args.json:
        print_json(seasons)
    else:
        _print_seasons(seasons)
    if args.draw:
        _draw(args.draw, folders, notes)
    distinct_notes = list(dict.fromkeys(notes))
    return tell(distinct_notes)


def _seasons(folder: SiteFolder) -> list[dict[str, Any]]:
    """Return a site's heat loss to the ground, with a row for each zone and season."""
    with opened(folder) as db:
        run = document(db, "run")
        seasons = document(db, "energy")["seasons"]
    if not seasons:
        log.info("%s has no 2D ground model, and so no seasons.", folder.path)
    return [{"site": run["name"], "simulated": run["simulated"], **season} for season in seasons]


def _print_seasons(seasons: list[dict[str, Any]]) -> None:
    rows = []
    for season in seasons:
        losses = [f"{season[key]:.1f}" for key in _HEADINGS]
        rows.append([season["site"], season["zone"], season["name"], season["days"], *losses])
    print_table(["site", "zone", "season", "days", *_HEADINGS.values()], rows)


def _draw(path: Path, folders: list[SiteFolder], notes: list[Note]) -> None:
    from slabwatch.dashboards.figures.fluxes import FLUX_KINDS, across_sites
    from slabwatch.dashboards.gallery import write_figures
    from slabwatch.run_results import RunResults

    def readable_sites() -> Iterator[RunResults]:
        for folder in folders:
            with isolated(notes, ""):
                yield RunResults.stored(folder)

    figures = {}
    is_simulated = False
    for quantity, figure in across_sites(readable_sites()).items():
        figures[FLUX_KINDS[quantity].name.capitalize()] = figure
        if any("simulated" in trace["name"].casefold() for trace in figure.data):
            is_simulated = True
    write_figures(path, "Sites side by side", figures, is_simulated, {})
    log.info("Wrote %s", path)
