"""Tell what a probe shows at a moment, and when it last showed its place wet."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Bools, Floats, to_seconds
from slabwatch.sensors.flags import MISDATED, OUT_OF_CONCRETE, Flag
from slabwatch.sensors.series import since, usual_step_s
from slabwatch.verdict.rules.conditions import (
    cold_correction,
    daily_means,
    is_wetted_since,
    slab_temperature,
    state_doubts,
)
from slabwatch.verdict.rules.doubts import (
    Doubt,
    Place,
    Reading,
    applying,
    flag_doubts,
    highest_dry,
    placement_doubts,
)
from slabwatch.verdict.rules.evidence import DAY, Evidence, Probe
from slabwatch.verdict.rules.limits import Limit

DAYS = 3  # that a probe's figure spans, that it takes to settle, and that it stays fresh
SATURATED_RH = 120.0  # a probe in water reads up to about 112 %; anything higher is an error code
FRACTION = (0.3, 1.2)  # raw values that are RH written as a fraction; a dead probe reads nearer to zero
LEAK_UNSEEN = 7 * DAY  # a seal may have leaked for so long before that shows


def current_reading(evidence: Evidence, probe: Probe, limit: Limit) -> Reading:
    """Return the reading at the end of the probe's record, which must hold a well-dated reading."""
    reading = reading_at(evidence, probe, limit, probe.dated.index[-1])
    late = {
        Doubt.STALE: evidence.as_of - reading.time > DAYS * DAY,
        Doubt.VANISHED: probe.vanished,
        Doubt.WETTED: is_wetted_since(evidence, reading.time),
    }
    return replace(reading, doubts=reading.doubts | applying(late))


def reading_at(evidence: Evidence, probe: Probe, limit: Limit, end: datetime) -> Reading:
    """Return the reading as it stood at `end`, the time of one of its rows."""
    slab = slab_temperature(evidence, probe.position, end, probe.name)
    means, service = daily_means(slab, end, DAYS), evidence.rules.service_temperature
    temperature = max(means[~np.isnan(means)].tolist(), key=lambda mean: abs(mean - service), default=None)
    doubts = state_doubts(evidence, probe.position, end, temperature, slab)
    doubts |= placement_doubts(probe.position, limit, evidence.rules, evidence.heated_from <= end)
    flags = since(probe.dated, end - DAYS * DAY, end).flag
    faults = flags[flags != Flag.SOUND]
    # One low reading at the end may yet turn out to be a spike.
    out = flags.iloc[-2:].isin(OUT_OF_CONCRETE).all()
    faulty = 2 * len(faults) > len(flags)
    young = not (faulty or out or _covers(probe.sound, end))
    doubts |= applying({Doubt.NOT_IN_CONCRETE: out, Doubt.FAULTY: faulty, Doubt.TOO_NEW: young})
    sound = since(probe.sound, None, end)
    sound = since(sound, sound.index[-1] - DAYS * DAY) if len(sound) else sound
    rh = _figure(sound + _corrections(evidence, sound, slab))
    return Reading(
        Place(probe.name),
        probe.position,
        limit,
        end,
        rh,
        probe.uncertainty_rh,
        doubts,
        temperature=temperature,
        cold_correction=(rh or 0.0) - (_figure(sound) or 0.0),
        fault=str(faults.mode().iloc[0]) if faulty else "",
    )


def _figure(rh: pd.Series) -> float | None:
    """Return the highest of the last three daily means, or the level of the last few readings."""
    if rh.empty:
        return None
    return float(max(np.nanmax(daily_means(rh, rh.index[-1], DAYS)), np.median(rh.iloc[-3:])))


def _corrections(evidence: Evidence, rh: pd.Series, slab: pd.Series) -> Floats:
    if slab.empty:
        return np.zeros(len(rh))
    temperature = np.interp(to_seconds(rh.index), to_seconds(slab.index), slab.to_numpy())
    return cold_correction(rh.to_numpy(), temperature, evidence.rules)


def _covers(sound: pd.Series, end: datetime) -> bool:
    """Tell whether sound readings reach over the 72 hours up to `end`, with no gap of over a day."""
    times_s = to_seconds(since(sound, end - 2 * DAYS * DAY, end).index)
    first = np.searchsorted(times_s, to_seconds(end - DAYS * DAY), "right") - 1
    longest_s = max(DAY_S, min(1.5 * usual_step_s(times_s), 2 * DAY_S))
    return bool(first >= 0 and np.diff(times_s[first:], append=to_seconds(end)).max() <= longest_s)


def readings_after(evidence: Evidence, probe: Probe, limit: Limit, time: datetime) -> Iterator[Reading]:
    """Yield the reading at the end of each day after `time`, newest first, but none just before a leak."""
    sound = probe.sound[probe.sound.index > time]
    leaks = probe.dated.flag[probe.dated.flag.isin(OUT_OF_CONCRETE)]
    for end in sound.index[~sound.index.normalize().duplicated("last")][::-1]:
        if len(since(leaks, end, end + LEAK_UNSEEN)) < 2:
            yield reading_at(evidence, probe, limit, end)


def seen_wet(evidence: Evidence, probe: Probe, limit: Limit) -> Iterator[Reading]:
    """Yield the last wet reading of each kind: well dated, misdated in either way, and unexcused."""
    placement = placement_doubts(
        probe.position, limit, evidence.rules, evidence.heated_from <= evidence.as_of
    )
    kinds = [probe.dated, *(probe.record[probe.record.flag == flag] for flag in MISDATED)]
    for rows in filter(len, [*kinds, probe.unexcused]):
        rh = _whatever_is_wrong(evidence, probe, rows)
        # A lone wet reading is a spike, unless no later one shows that.
        level = np.minimum(rh, pd.Series(rh).rolling(3, min_periods=1).median().to_numpy())
        wet = level > highest_dry(probe.position, probe.uncertainty_rh, limit)
        wet[-1] |= rh[-1] > limit.rh
        if wet.any():
            last = np.flatnonzero(wet)[-1]
            flag = str(rows.flag.iloc[last])
            row = rows.index[last] if flag in MISDATED else _news(rows, wet, last)
            time = _latest_true_time(evidence, probe, rows) if flag in MISDATED else row
            doubts = placement | flag_doubts(flag) | applying({Doubt.UNEXCUSED: rows is probe.unexcused})
            place, figure = Place(probe.name), float(rh[last])
            yield Reading(place, probe.position, limit, time, figure, probe.uncertainty_rh, doubts, row=row)


def _whatever_is_wrong(evidence: Evidence, probe: Probe, rows: pd.DataFrame) -> Floats:
    """Return the RH that each row points to, flagged or not, or 0 where it points to none."""
    rh = rows.value.mask(rows.raw.between(*FRACTION) & (rows.value <= 10), 100 * rows.raw)
    rh = rh.where((rh <= SATURATED_RH) & (rows.flag != Flag.SPIKE), 0.0)
    slab = slab_temperature(evidence, probe.position, rh.index[-1], probe.name)
    return rh.to_numpy() + _corrections(evidence, rh, slab)


def _news(rows: pd.DataFrame, wet: Bools, last: int) -> datetime:
    """Return the time of the last wet row. A stuck or drowned probe tells nothing new after its first."""
    flag = rows.flag.iloc[last]
    same_spell = (wet & (rows.flag == flag).to_numpy())[last::-1]
    return rows.index[last if flag == Flag.SOUND else last + 1 - np.logical_and.accumulate(same_spell).sum()]


def _latest_true_time(evidence: Evidence, probe: Probe, rows: pd.DataFrame) -> datetime:
    """Return the latest time at which a probe's misdated rows can have been taken."""
    latest, dated = min(probe.misdated_arrived, evidence.as_of), probe.dated.index
    if dated.empty or rows.flag.iloc[0] == Flag.FUTURE:
        return latest
    # They came first if they lead up to the others, or if they took longer than the time since those.
    leads_up = dated[0] - rows.index[-1] <= DAYS * DAY
    fits_after = rows.index[-1] - rows.index[0] <= latest - dated[-1] + DAY
    return latest if fits_after and not leads_up else dated[0]
