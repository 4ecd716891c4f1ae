"""Tell how a site stands, and what it needs next. This reads only the saved summaries."""

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from slabwatch.dashboards.work import Task, tasks_of
from slabwatch.errors import EXIT_STATUS, SlabwatchError, UsageError
from slabwatch.languages.reasons import Reason, say
from slabwatch.notices.outbox import read_outbox
from slabwatch.store.archived import is_archived
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import document, opened
from slabwatch.verdict.freshness import current_verdicts

OLD = timedelta(days=3)
KEPT_S = 60.0  # for which a standing may decide a site's place in the list


@dataclass
class Standing:
    folder: str
    name: str
    has_report: bool = False
    simulated: bool = False
    is_archived: bool = False
    job: dict[str, Any] = field(default_factory=dict)  # its customer, address and number
    newest: datetime | None = None  # the time of its newest reading, by its own clock
    as_of: date | None = None
    is_old: bool = False
    cause: Reason | None = None  # why its verdicts are not current
    errors: list[str] = field(default_factory=list)
    warnings: list[dict[str, Any]] = field(default_factory=list)
    verdicts: list[dict[str, Any]] = field(default_factory=list)
    visit: dict[str, Any] | None = None  # the next one's `day` and `zones`
    tasks: list[Task] = field(default_factory=list)  # the most urgent first
    seasons: list[dict[str, Any]] = field(default_factory=list)
    fluxes: list[dict[str, Any]] = field(default_factory=list)  # measured, by zone and season
    scores: pd.DataFrame | None = None  # of its forecasts, if it has any

    @cached_property
    def rank(self) -> tuple[Any, ...]:
        """Sort by the most urgent task. Then come those with nothing to do, and last the archived."""
        return (
            self.is_archived,
            not self.tasks,
            self.tasks[0].rank if self.tasks else (),
            not self.warnings,
            self.name,
        )

    @cached_property
    def searched(self) -> str:
        return " ".join([self.name, self.folder, *self.job.values()]).casefold()


def standing(folder: SiteFolder) -> Standing:
    found = Standing(folder.name, folder.name, is_archived=is_archived(folder))
    outbox = read_outbox(folder)
    try:
        last, judged = _of_last_run(folder, folder.results_made_ns()), current_verdicts(folder)
    except (SlabwatchError, OSError) as error:
        if outbox.failure or folder.results_made_ns():
            found.errors = [outbox.failure or str(error)]
        else:
            found.cause = say("outdated/never")
    else:
        warnings = [warning for verdict in judged.verdicts for warning in verdict["warnings"]]
        found = replace(last, is_archived=found.is_archived, verdicts=judged.verdicts, cause=judged.cause)
        found.errors, found.warnings = (
            [*filter(None, [outbox.failure]), *last.errors],
            warnings + last.warnings,
        )
        found.is_old = not found.is_archived and bool(
            last.as_of and datetime.now(UTC).date() - last.as_of > OLD
        )
    if not found.is_archived:
        found.tasks = tasks_of(folder, found.verdicts, found.visit, outbox, found.errors, found.cause)
    return found


@lru_cache(maxsize=2000)
def _of_last_run(folder: SiteFolder, _made_ns: int) -> Standing:
    with opened(folder) as db:
        run = document(db, "run")
        has_scores = db.sql("SELECT 1 FROM forecast_scores LIMIT 1").fetchall()
        return Standing(
            folder.name,
            run["name"],
            has_report=True,
            simulated=run["simulated"],
            job=run.get("job", {}),
            newest=datetime.fromisoformat(run["newest"]) if run["newest"] else None,
            as_of=datetime.fromisoformat(run["as_of"]).date(),
            errors=[note["text"] for note in run["notes"] if EXIT_STATUS[note["level"]]],
            warnings=[note | {"translations": {}} for note in run["notes"] if note["level"] == "warning"],
            visit=run.get("visit"),
            seasons=document(db, "energy")["seasons"],
            fluxes=_by_season(db),
            scores=db.table("forecast_scores").df() if has_scores else None,
        )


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


class RecentStandings:
    """These put many sites in order quickly. What is shown of a site is always looked up anew."""

    def __init__(self) -> None:
        self._kept: dict[Path, tuple[float, int, Standing]] = {}

    def of(self, folder: SiteFolder, anew: bool = False) -> Standing:
        stamp = 0
        with suppress(OSError):  # a run or a notice renames a file into the store
            stamp = folder.store.stat().st_mtime_ns
        kept = self._kept.get(folder.path)
        if anew or not kept or kept[1] != stamp or time.monotonic() - kept[0] > KEPT_S:
            kept = self._kept[folder.path] = time.monotonic(), stamp, standing(folder)
        return kept[2]
