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
from slabwatch.sensors.readings import Readings
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Kind
from slabwatch.tables import stacked

COLUMNS = {
    "time": "datetime64[s]",
    "zone": "category",
    **dict.fromkeys(["p10", "p50", "p90", "basis"], "category"),
    "replay": "bool",
}


@dataclass
class TrackRecord:
    table: pd.DataFrame  # the dates are text, and empty past the horizon
    scores: pd.DataFrame  # of the slabs that have turned ready
    notes: list[Note]


def track_forecasts(folder: SiteFolder, site: Site, readings: Readings, forecasts: Forecasts) -> TrackRecord:
    """Keep the day's forecasts, and score the earlier ones of each slab that has turned ready."""
    notes: list[Note] = []
    as_of, today = readings.as_of, site.local(readings.as_of).date()
    _keep(folder, forecasts, as_of, today, readings.is_replay)
    table = _kept(folder)
    scores = score_forecasts(site, readings, table[:0])
    with isolated(notes, "The scoring of the forecasts"):
        scores = score_forecasts(site, readings, table)
    return TrackRecord(table, scores, notes)


def _keep(folder: SiteFolder, forecasts: Forecasts, as_of: datetime, today: date, is_replay: bool) -> None:
    """Keep each day's dates. A later run on that day may change them, but a replay only fills a gap."""
    rows = [
        {"time": as_of.isoformat(), "zone": one.zone, "basis": one.basis, "replay": is_replay}
        | {key: str(day or "") for key, day in vars(dates).items()}
        for one in forecasts.zones
        if (dates := one.dates_on(today))
    ]
    if not rows:
        return
    with acting(folder, is_marked=False) as act:
        earlier = act.value(Kind.FORECAST, str(today))
        if not earlier or (not is_replay and _untimed(earlier) != _untimed(rows)):
            act.add(Kind.FORECAST, str(today), rows)


def _untimed(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [row | {"time": None} for row in rows]


def _kept(folder: SiteFolder) -> pd.DataFrame:
    days = ledger.values(folder, Kind.FORECAST)
    rows = [{"replay": False} | row for day in sorted(days) for row in days[day]]
    return stacked([row | {"time": [np.datetime64(row["time"], "s")]} for row in rows], COLUMNS)
