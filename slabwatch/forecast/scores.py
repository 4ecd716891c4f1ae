"""Score the forecasts that were kept, once their slab has turned ready."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.config.site import Site
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.gathering import gather
from slabwatch.verdict.rules.assessment import assess

COLUMNS = {
    "time": "datetime64[s]",
    **dict.fromkeys(["zone", "basis", "p50", "ready"], "str"),
    **dict.fromkeys(["wait_days", "error_days"], "float64"),
    **dict.fromkeys(["in_range", "replay"], "bool"),
}
SEARCHED = timedelta(days=365)  # after the last forecast


class Summary(NamedTuple):
    forecasts: int
    error_days: float  # the median, whether early or late
    error_percent: float  # of the wait, likewise
    bias_days: float  # the median; positive is late
    in_range: int


def score_forecasts(site: Site, readings: Readings, kept: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each kept forecast of the slabs that have turned ready since."""
    rows = []
    for zone in filter(site.slab, site.zones):
        own = kept[(kept.zone == zone) & (kept.time <= readings.as_of)]
        if len(own) and (ready := ready_day(site, readings, zone, own.time.max().to_pydatetime())):
            scored = (_scored(row, site.local(row["time"]).date(), ready) for row in own.to_dict("records"))
            rows += [row for row in scored if row["wait_days"] > 0]
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)


def ready_day(site: Site, readings: Readings, zone: str, since: datetime) -> date | None:
    """Return the first day after a moment on which the verdict was ready, even if no run was made then."""
    end = min(readings.at_newest.as_of, site.zones[zone].coated or datetime.max, since + SEARCHED)
    for moment in [*pd.date_range(since, end, freq="D")[1:].to_pydatetime(), end]:
        if moment >= since and assess(gather(site, readings.until(moment), zone)).status == "ready":
            return site.local(moment).date()
    return None


def _scored(row: dict, told: date, ready: date) -> dict:
    low, middle, high = (date.fromisoformat(row[key]) if row[key] else None for key in ("p10", "p50", "p90"))
    return row | {
        "ready": ready.isoformat(),
        "wait_days": (ready - told).days,
        "error_days": (middle - ready).days if middle else np.inf,
        "in_range": (low or date.max) <= ready <= (high or date.max),
    }


def summarised(scores: pd.DataFrame) -> Summary | None:
    """Sum up the forecasts that rest on measurements. Planning estimates would only blur them."""
    if (own := scores[scores.basis != "planning"]).empty:
        return None
    errors = own.error_days.abs()
    share = (errors / own.wait_days).median()
    return Summary(len(own), errors.median(), 100 * share, own.error_days.median(), int(own.in_range.sum()))
