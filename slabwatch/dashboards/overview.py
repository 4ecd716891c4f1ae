"""Show all sites on one page, with whatever needs attention first. It reads only the saved summaries."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from duckdb import DuckDBPyConnection

from slabwatch.dashboards.dated_copies import keep_digest
from slabwatch.dashboards.pages import URGENCY, render, site_label
from slabwatch.errors import EXIT_STATUS, SlabwatchError, UsageError
from slabwatch.files import write_text
from slabwatch.forecast.scores import Summary, summarised
from slabwatch.languages.reasons import Reason
from slabwatch.notices.outbox import read_ledger
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.queries import document, opened
from slabwatch.verdict.freshness import current_verdicts

OLD = timedelta(days=3)


@dataclass
class Standing:
    folder: str
    name: str
    has_report: bool = False
    simulated: bool = False
    newest: datetime | None = None  # the time of its newest reading, by its own clock
    as_of: date | None = None
    is_old: bool = False
    cause: Reason | None = None  # why its verdicts are not current
    errors: list[str] = field(default_factory=list)
    warnings: list[dict[str, Any]] = field(default_factory=list)
    verdicts: list[dict[str, Any]] = field(default_factory=list)
    seasons: list[dict[str, Any]] = field(default_factory=list)
    fluxes: list[dict[str, Any]] = field(default_factory=list)  # measured, by zone and season
    scores: pd.DataFrame | None = None  # of its forecasts, if it has any

    @property
    def rank(self) -> tuple[Any, ...]:
        """Sort failures first, and then the sites being followed, by their warnings, status and date."""
        status = min((URGENCY[verdict["status"]] for verdict in self.verdicts), default=len(URGENCY))
        day = min(((verdict["forecast"] or {}).get("p50") or "9" for verdict in self.verdicts), default="9")
        return (
            not self.errors,
            self.is_old,
            not self.warnings and status > URGENCY["ready"],
            status,
            day,
            self.name,
        )


def standing(folder: SiteFolder) -> Standing:
    found = Standing(folder.path.resolve().name if folder.path.name in ("", "..") else folder.path.name, "")
    try:
        found.errors += filter(None, [read_ledger(folder).failure])
        with opened(folder) as db:
            report = document(db, "run")
            found.seasons = document(db, "energy")["seasons"]
            found.fluxes = _by_season(db)
            if db.sql("SELECT 1 FROM forecast_scores LIMIT 1").fetchall():
                found.scores = db.table("forecast_scores").df()
        judged = current_verdicts(folder)
    except (SlabwatchError, OSError) as error:
        found.name, found.errors = found.folder, found.errors or [str(error)]
        return found
    found.name, found.simulated, found.has_report = report["name"], report["simulated"], True
    found.newest = datetime.fromisoformat(report["newest"]) if report["newest"] else None
    as_of = datetime.fromisoformat(report["as_of"])
    found.verdicts, found.cause = judged.verdicts, judged.cause
    found.as_of, found.is_old = as_of.date(), datetime.now(UTC) - as_of > OLD
    found.errors += [note["text"] for note in report["notes"] if EXIT_STATUS[note["level"]]]
    found.warnings = [warning for verdict in found.verdicts for warning in verdict["warnings"]]
    found.warnings += [note | {"translations": {}} for note in report["notes"] if note["level"] == "warning"]
    return found


def _by_season(db: DuckDBPyConnection) -> list[dict[str, Any]]:
    """Return the range of each zone's measured heat fluxes through the insulation, season by season."""
    seasons: dict[tuple[str, str], list[dict[str, Any]]] = {}
    with suppress(UsageError):  # the oldest runs have none
        for one in document(db, "flux_comparison").get("seasons", []):
            if one["path"][3] == "heat_flux":
                seasons.setdefault((one["path"][0], one["name"]), []).append(one)
    return [
        {"zone": zone, "name": name, "low": min(one["mean"] for one in own)}
        | {key: max(one[key] for one in own) for key in ("days", "mean", "uncertainty")}
        for (zone, name), own in seasons.items()
    ]


def overview_page(
    sites: list[Standing], link: str, language: str = "en", served: bool = False, may_add: bool = False
) -> str:
    """Return the page. `link` leads to a site's reports, with {} for its folder."""
    ranked = [
        (site, link.format(quote(site.folder, safe=""))) for site in sorted(sites, key=lambda site: site.rank)
    ]
    shown = {"sites": ranked, "scores": _scores(sites), "now": datetime.now(UTC)}
    return render("overview.html", language, **shown, served=served, may_add=may_add)


def _scores(sites: list[Standing]) -> list[tuple[str, Summary]]:
    """Sum up the forecasts of each slab that has turned ready, and, with no name, of all the real ones."""
    rows, real = [], []
    for site in sites:
        if site.scores is not None:
            label = site_label(site.name, site.simulated)
            rows += [(f"{label}, {zone}", summarised(own)) for zone, own in site.scores.groupby("zone")]
            real += [site.scores] * (not site.simulated)
    rows += [("", summarised(pd.concat(real)))] if real else []
    return [(name, summary) for name, summary in rows if summary]


def write_digest(parent: Path) -> Path:
    sites, reports = [standing(folder) for folder in find_sites(parent)], parent / "reports"
    keep_digest(reports / "history", overview_page(sites, "../../{}/reports/"), date.today())
    write_text(reports / "index.html", overview_page(sites, "../{}/reports/"))
    return reports / "index.html"
