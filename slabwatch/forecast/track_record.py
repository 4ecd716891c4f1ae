"""Keep each day's forecast. It cannot be derived again, so it is part of the store's record."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.forecast.forecasts import Forecasts
from slabwatch.forecast.scores import score_forecasts
from slabwatch.messages import Message
from slabwatch.sensors.readings import Readings
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind
from slabwatch.tables import stacked

COLUMNS = {
    "time": "datetime64[s]",
    "zone": "category",
    "p10": "category",
    "p50": "category",
    "p90": "category",
    "basis": "category",
    "replay": "bool",
}


@dataclass
class TrackRecord:
    """All of a site's kept forecasts, and how good they were."""

    table: pd.DataFrame  # the dates are text, and empty past the horizon
    scores: pd.DataFrame  # of the slabs that have turned ready
    notes: list[Note]


def track_forecasts(folder: SiteFolder, site: Site, readings: Readings, forecasts: Forecasts) -> TrackRecord:
    """Keep the day's forecasts, and score the earlier ones of each slab that has turned ready."""
    today = site.local(readings.as_of).date()
    rows = _rows(forecasts, readings.as_of, today, readings.is_replay)
    if rows:
        _keep(folder, today, rows, readings.is_replay)
    table = _all_kept(folder)
    notes: list[Note] = []
    scores = score_forecasts(site, readings, table[:0])  # no rows, in case the scoring fails
    with isolated(notes, Message("forecast/scoring")):
        scores = score_forecasts(site, readings, table)
    return TrackRecord(table, scores, notes)


def _rows(forecasts: Forecasts, as_of: datetime, today: date, is_replay: bool) -> list[dict[str, Any]]:
    """Return the ledger's row for each zone that has dates today."""
    rows = []
    for forecast in forecasts.zones:
        dates = forecast.dates_on(today)
        if dates is None:
            continue
        row = {
            "time": as_of.isoformat(),
            "zone": forecast.zone,
            "basis": forecast.basis,
            "replay": is_replay,
            "p10": str(dates.p10 or ""),
            "p50": str(dates.p50 or ""),
            "p90": str(dates.p90 or ""),
        }
        rows.append(row)
    return rows


def _keep(folder: SiteFolder, today: date, rows: list[dict[str, Any]], is_replay: bool) -> None:
    """Keep a day's rows. A later run on that day may change them, but a replay only fills a gap."""
    with acting(folder, is_marked=False) as act:
        earlier_rows = act.value(EntryKind.FORECAST, str(today))
        if earlier_rows and (is_replay or _without_times(earlier_rows) == _without_times(rows)):
            return
        act.add(EntryKind.FORECAST, str(today), rows)


def _without_times(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [row | {"time": None} for row in rows]


def _all_kept(folder: SiteFolder) -> pd.DataFrame:
    rows_by_day = ledger.values(folder, EntryKind.FORECAST)
    parts = []
    for day in sorted(rows_by_day):
        for row in rows_by_day[day]:
            is_replay = row.get("replay", False)  # older releases did not say
            parts.append(row | {"time": [np.datetime64(row["time"], "s")], "replay": is_replay})
    return stacked(parts, COLUMNS)
