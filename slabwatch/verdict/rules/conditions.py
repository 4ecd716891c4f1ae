"""Describe the slab around a reading: its temperature, whether that has settled, and whether RH is rising."""

from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.sensors.series import since
from slabwatch.verdict.rules.doubts import Doubt, applying
from slabwatch.verdict.rules.evidence import DAY, Evidence, Probe
from slabwatch.verdict.rules.limits import SERVICE_K, Position, Rules, points_per_kelvin

SETTLING_DAYS, SETTLED_K = 7, 3.0
WETTED_DAYS = 7  # that water from above takes to show at a reading's depth
RISING_RH = 1.0  # points a day


def daily_means(series: pd.Series, end: datetime, days: int) -> Floats:
    """Return the means of the 24 hours up to `end` and of those before, newest first, with NaN for a gap."""
    recent = since(series, end - days * DAY, end)
    day = ((to_seconds(end) - to_seconds(recent.index)) // DAY_S).astype(int)
    totals, counts = (np.bincount(day, weights, days)[:days] for weights in (recent.to_numpy(), None))
    return totals / np.where(counts, counts, np.nan)


def spread(means: Floats) -> float:
    known = means[~np.isnan(means)]
    return float(np.ptp(known)) if len(known) else 0.0


def slab_temperature(evidence: Evidence, position: Position, end: datetime, name: str = "") -> pd.Series:
    """Return the record of the thermometer that was working at `end`: the named one, or else the nearest."""
    ranked = sorted(
        evidence.thermometers,
        key=lambda one: (
            one.name != name,
            not on_one_line(one.position, position),
            abs(one.position.depth_mm - position.depth_mm),
            one.name,
        ),
    )
    working = (one.sound for one in ranked if len(since(one.sound, end - DAY, end)))
    return next(working, evidence.room_temperature.iloc[:0])


def on_one_line(one: Position, other: Position) -> bool:
    """Tell whether two positions lie one above the other. A distance that is left out fits any."""
    pairs = ((one.edge_distance_m, other.edge_distance_m), (one.pipe_distance_mm, other.pipe_distance_mm))
    return all(None in pair or pair[0] == pair[1] for pair in pairs)


def cold_correction(rh: Floats, temperature: Floats, rules: Rules) -> Floats:
    """Return the points that RH will gain at the service temperature. A warm slab's is never lowered."""
    return points_per_kelvin(np.minimum(rh, 100)) * np.maximum(rules.service_temperature - temperature, 0)


def state_doubts(
    evidence: Evidence, position: Position, end: datetime, temperature: float | None, slab: pd.Series
) -> frozenset[Doubt]:
    """Return the doubts about the slab's state at `end`."""
    week = daily_means(slab, end, SETTLING_DAYS)
    swing_k, switched = spread(week), False
    if np.isnan(week).any():  # the slab's own sensors did not see all of it
        swing_k = max(swing_k, spread(daily_means(evidence.room_temperature, end, SETTLING_DAYS)))
        switched = any(end - SETTLING_DAYS * DAY < time <= end for time in evidence.heating_switched)
    line = [probe for probe in evidence.probes if on_one_line(probe.position, position)]
    off_k = 0.0 if temperature is None else abs(temperature - evidence.rules.service_temperature)
    tests = {
        Doubt.NO_TEMPERATURE: temperature is None,
        Doubt.TEMPERATURE: off_k > SERVICE_K,
        Doubt.UNSETTLED: swing_k > SETTLED_K or switched,
        Doubt.RISING: any(is_rising(evidence, probe, end) for probe in line),
        Doubt.WETTED: any(end - WETTED_DAYS * DAY < time <= end for time in evidence.wetted),
    }
    return applying(tests)


def is_wetted_since(evidence: Evidence, time: datetime) -> bool:
    """Tell whether water or screed has gone on the slab after a reading."""
    return any(time < wetted for wetted in evidence.wetted)


def is_rising(evidence: Evidence, probe: Probe, end: datetime) -> bool:
    """Tell whether a probe has gained over a point a day up to `end`, beyond what warming explains."""
    rh = daily_means(probe.sound, end, 4)
    if np.isnan(rh[0]):
        return False
    warmth = daily_means(slab_temperature(evidence, probe.position, end, probe.name), end, 4)
    unexplained = rh + points_per_kelvin(rh) * np.fmax(warmth[0] - warmth, 0)
    # A mean lags, so water that came today shows only in the last few readings.
    today = np.median(since(probe.sound, None, end).iloc[-3:]) - unexplained[1]
    gains = (today / 3, (rh[0] - unexplained[2]) / 2, (rh[0] - unexplained[3]) / 3)
    return any(gain > RISING_RH for gain in gains)
