"""Give the pages and the records what they are drawn from: the stored results of a site's last run.

The results are loaded once for each run, and only those of the last few sites stay in memory.
"""

import threading
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from slabwatch.dashboards.floor_page import floor_values
from slabwatch.dashboards.researchers_report import report_values
from slabwatch.errors import SlabwatchError
from slabwatch.messages import Message
from slabwatch.run_results import RunResults, SlabResults
from slabwatch.store.changes import LoggedChange, read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.packing import adapter
from slabwatch.verdict.freshness import CurrentVerdicts
from slabwatch.verdict.result import Verdict

# Ours: more sites than a firm has open at one moment. The researcher's report is far larger, and seldom read.
SITES_IN_MEMORY = 8
REPORTS_IN_MEMORY = 2

Results = TypeVar("Results", bound=SlabResults)
_LOADING_SITE: defaultdict[SiteFolder, threading.Lock] = defaultdict(threading.Lock)
_DRAWING_REPORT = threading.Lock()  # it needs all of a site's readings, so one is drawn at a time


class OtherRunError(SlabwatchError):
    """The stored results are not of the run whose verdicts were asked for."""


@dataclass
class LastRun:
    results: SlabResults
    changes: list[LoggedChange]  # the log, as it stood when the results were loaded

    @cached_property
    def floor_values(self) -> dict[str, Any]:
        return floor_values(self.results)


def last_run(folder: SiteFolder) -> LastRun:
    with _LOADING_SITE[folder]:
        return _last_run(folder, folder.results_version())


@lru_cache(maxsize=SITES_IN_MEMORY)
def _last_run(folder: SiteFolder, _version: tuple[int, ...]) -> LastRun:
    return LastRun(SlabResults.stored(folder), read_changes(folder))


def present_floor_values(folder: SiteFolder, judged: CurrentVerdicts) -> dict[str, Any]:
    """Return what floor.html needs, with the verdicts as they stand now."""
    stored = last_run(folder)
    _require_run(stored.results, judged.run)
    if judged.cause:
        return floor_values(_with_verdicts(stored.results, judged.verdicts))
    return stored.floor_values


def present_report_values(folder: SiteFolder, judged: CurrentVerdicts) -> dict[str, Any]:
    """Return what report.html needs, with the verdicts as they stand now."""
    values = present_floor_values(folder, judged)
    statuses = tuple(verdict["status"] for verdict in judged.verdicts)
    asked = _AskedReport(folder, folder.results_version(), judged.run, statuses, judged)
    with _DRAWING_REPORT:
        return values | _report_values(asked)


@dataclass(frozen=True)
class _AskedReport:
    """The key of a drawn report. It changes with the results, and whenever a verdict ceases to hold."""

    folder: SiteFolder
    results_version: tuple[int, ...]
    run: str
    statuses: tuple[str, ...]
    judged: CurrentVerdicts = field(compare=False)


@lru_cache(maxsize=REPORTS_IN_MEMORY)
def _report_values(asked: _AskedReport) -> dict[str, Any]:
    results = RunResults.stored(asked.folder)
    _require_run(results, asked.run)
    if asked.judged.cause:
        results = _with_verdicts(results, asked.judged.verdicts)
    return report_values(results, notes=[])


def _require_run(results: SlabResults, run: str) -> None:
    if results.verdicts.run != run:
        raise OtherRunError(Message("report_part/other_run"))


def _with_verdicts(results: Results, published: list[dict[str, Any]]) -> Results:
    zones = adapter(list[Verdict]).validate_python(published)
    return replace(results, verdicts=replace(results.verdicts, zones=zones))
