"""Tell how a site stands, and what it needs next. What a run has left is read once, so it is quick."""

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from slabwatch.config.firm import Firm
from slabwatch.config.reading import load_site
from slabwatch.dashboards.work import Task, casting_task, tasks_of, visit_task
from slabwatch.editing.casting import undated_zones
from slabwatch.errors import EXIT_STATUS, SlabwatchError, UsageError
from slabwatch.languages import in_all_languages
from slabwatch.languages.reasons import Reason, say
from slabwatch.messages import from_plain, message_of
from slabwatch.notices.outbox import Outbox, read_outbox
from slabwatch.store.archived import is_archived
from slabwatch.store.folder import SPOTS_FILES, SiteFolder
from slabwatch.store.queries import document, opened
from slabwatch.verdict.freshness import current_verdicts
from slabwatch.verdict.unsigned_passes import has_passed

OLD_RUN = timedelta(days=3)  # Ours: a site should run every night, so this is more than a slip
CACHED_FOR_S = 60.0  # so long a standing may decide a site's place in the list


class SeasonalFluxRange(NamedTuple):
    """The range of a zone's measured mean heat fluxes, in W/m², in one year from July to June."""

    zone: str
    season: str
    days: int  # of the longest record
    lowest: float
    highest: float
    uncertainty: float  # the largest


@dataclass
class Standing:
    """How one site stands, as the overview shows it.

    Attributes:
        folder: The name of the site's folder.
        name: The site's name, or its folder's until it has run.
        has_report: Whether it has run.
        simulated: Whether its readings are made up.
        is_archived: Whether its job is closed.
        job: The job's `customer`, `address` and `number`.
        firm: The letterhead of its records.
        time_zone: The site's.
        undated: The zones that wait for their day of casting.
        newest: The time of its newest reading, by its own clock.
        as_of: The day, in UTC, for which its last run judged.
        is_old: Whether that day is more than `OLD_RUN` ago.
        cause: Why its verdicts are not current.
        errors: What went wrong in its last run. Each may be a `Message`.
        warnings: Those of its verdicts and of its last run, each with its `text` and `translations`.
        verdicts: As they stand now.
        visit: The next visit's `day` and `zones`.
        tasks: What its measurer should do, the most urgent first.
        seasons: Its modelled heat losses, by zone and season.
        fluxes: Its measured heat fluxes, by zone and season.
        scores: How well its forecasts did, if any slab has turned ready.
    """

    folder: str
    name: str
    has_report: bool = False
    simulated: bool = False
    is_archived: bool = False
    job: dict[str, Any] = field(default_factory=dict)
    firm: Firm | None = None
    time_zone: tzinfo = UTC
    undated: list[str] = field(default_factory=list)
    newest: datetime | None = None
    as_of: date | None = None
    is_old: bool = False
    cause: Reason | None = None
    errors: list[str] = field(default_factory=list)
    warnings: list[dict[str, Any]] = field(default_factory=list)
    verdicts: list[dict[str, Any]] = field(default_factory=list)
    visit: dict[str, Any] | None = None
    tasks: list[Task] = field(default_factory=list)
    seasons: list[dict[str, Any]] = field(default_factory=list)
    fluxes: list[SeasonalFluxRange] = field(default_factory=list)
    scores: pd.DataFrame | None = None

    @cached_property
    def rank(self) -> tuple[Any, ...]:
        """Sort by the most urgent task. Then come the sites with nothing to do, and last the archived."""
        most_urgent = self.tasks[0].rank if self.tasks else ()
        return self.is_archived, not self.tasks, most_urgent, not self.warnings, self.name

    @cached_property
    def searched(self) -> str:
        """Return the text in which the overview's search looks."""
        return " ".join([self.name, self.folder, *self.job.values()]).casefold()

    @property
    def today(self) -> date:
        """Return the day by the site's own clock, which may not be the server's."""
        return datetime.now(self.time_zone).date()

    @property
    def todays_tasks(self) -> list[Task]:
        return [task for task in self.tasks if task.kind != "later"]

    @property
    def has_spot_errors(self) -> bool:
        """Tell whether an error names a file of spot readings, whose rows the pages can correct."""
        errors = " ".join(self.errors)
        return any(file_name in errors for file_name in SPOTS_FILES)


def standing(folder: SiteFolder) -> Standing:
    outbox = read_outbox(folder)
    try:
        site = _with_results(folder, outbox)
    except (SlabwatchError, OSError) as error:
        site = _without_results(folder, outbox, error)
    site.is_archived = is_archived(folder)
    if site.is_archived:
        return site
    if site.as_of:
        site.is_old = datetime.now(UTC).date() - site.as_of > OLD_RUN
    tasks = tasks_of(folder, site.verdicts, outbox, site.errors, site.cause, site.today)
    if site.undated:
        tasks.append(casting_task(site.undated))
    if site.visit:
        tasks.append(visit_task(site.visit, site.today))
    site.tasks = sorted(tasks, key=lambda task: task.rank)
    return site


def _with_results(folder: SiteFolder, outbox: Outbox) -> Standing:
    last_run = _of_last_run(folder, folder.results_made_ns())
    judged = current_verdicts(folder)
    errors = list(last_run.errors)
    if outbox.failure:
        errors.insert(0, outbox.failure)
    warnings = []
    for verdict in judged.verdicts:
        warnings += verdict["warnings"]
    warnings += last_run.warnings
    site = replace(last_run, verdicts=judged.verdicts, cause=judged.cause, errors=errors, warnings=warnings)
    passed = {verdict["zone"] for verdict in site.verdicts if has_passed(verdict)}
    site.undated = [zone for zone in site.undated if zone not in passed]
    site.visit = _visit_without_undated(site)
    return site


def _visit_without_undated(site: Standing) -> dict[str, Any] | None:
    """Return the next visit, but not to a slab with no day of casting and no reading. It may not exist."""
    if not site.visit:
        return None
    measured = {verdict["zone"] for verdict in site.verdicts if verdict.get("is_measured")}
    zones = [zone for zone in site.visit["zones"] if zone in measured or zone not in site.undated]
    if not zones:
        return None
    return site.visit | {"zones": zones}


def _without_results(folder: SiteFolder, outbox: Outbox, reading_error: Exception) -> Standing:
    """Return the standing of a site whose runs have failed, whose results are unreadable, or that is new."""
    site = Standing(folder=folder.name, name=folder.name)
    if outbox.failure:
        site.errors = [outbox.failure]
    elif folder.results_made_ns():
        site.errors = [message_of(reading_error)]
    else:
        site.cause = say("outdated/never")
    return site


@lru_cache(maxsize=2000)
def _of_last_run(folder: SiteFolder, _made_ns: int) -> Standing:
    """Return what the last run's results tell. The time of their file makes a new run miss the cache."""
    with opened(folder) as db:
        run = document(db, "run")
        site = Standing(
            folder=folder.name,
            name=run["name"],
            has_report=True,
            simulated=run["simulated"],
            job=run.get("job", {}),
            as_of=datetime.fromisoformat(run["as_of"]).date(),
            visit=run.get("visit"),
            seasons=document(db, "energy")["seasons"],
            fluxes=_seasonal_flux_ranges(db),
        )
        if db.sql("SELECT 1 FROM forecast_scores LIMIT 1").fetchall():
            site.scores = db.table("forecast_scores").df()
    with suppress(SlabwatchError):  # the next run tells what is wrong with site.toml
        described = load_site(folder.path)
        site.firm = described.firm
        site.time_zone = described.time_zone
        site.undated = undated_zones(described)
    if run["newest"]:
        site.newest = datetime.fromisoformat(run["newest"])
    for note in run["notes"]:
        message = from_plain(note["text"])
        if EXIT_STATUS[note["level"]]:
            site.errors.append(message)
        elif note["level"] == "warning":
            site.warnings.append({"text": message, "translations": in_all_languages(message)})
    return site


def _seasonal_flux_ranges(db: DuckDBPyConnection) -> list[SeasonalFluxRange]:
    """Return the range of each zone's measured heat fluxes through the insulation, season by season."""
    by_zone_and_season: dict[tuple[str, str], list[dict[str, Any]]] = {}
    with suppress(UsageError):  # the oldest runs have none
        for flux in document(db, "flux_comparison").get("seasons", []):
            zone, _upper, _lower, quantity = flux["path"]
            if quantity == "heat_flux":
                by_zone_and_season.setdefault((zone, flux["name"]), []).append(flux)
    ranges = []
    for (zone, season), fluxes in by_zone_and_season.items():
        means = [flux["mean"] for flux in fluxes]
        days = max(flux["days"] for flux in fluxes)
        uncertainty = max(flux["uncertainty"] for flux in fluxes)
        ranges.append(
            SeasonalFluxRange(
                zone, season, days, lowest=min(means), highest=max(means), uncertainty=uncertainty
            )
        )
    return ranges


class _CachedStanding(NamedTuple):
    standing: Standing
    made_s: float  # by the monotonic clock
    store_changed_ns: int


class RecentStandings:
    """A cache by which many sites are put in order quickly. What is shown of a site is looked up anew."""

    def __init__(self) -> None:
        self._cached: dict[Path, _CachedStanding] = {}

    def of(self, folder: SiteFolder, anew: bool = False) -> Standing:
        store_changed_ns = 0
        with suppress(OSError):  # a run or a notice renames a file into the store
            store_changed_ns = folder.store.stat().st_mtime_ns
        now_s = time.monotonic()
        cached = self._cached.get(folder.path)
        if cached and not anew:
            is_recent = now_s - cached.made_s <= CACHED_FOR_S
            if is_recent and cached.store_changed_ns == store_changed_ns:
                return cached.standing
        fresh = standing(folder)
        self._cached[folder.path] = _CachedStanding(fresh, now_s, store_changed_ns)
        return fresh
