"""What a logged probe shows at a moment, and when it last showed its place wet."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Bools, Floats, to_seconds
from slabwatch.sensors.flags import MISDATED, OUT_OF_CONCRETE, Flag
from slabwatch.sensors.series import in_period, usual_step_s
from slabwatch.verdict.rules.conditions import (
    LATEST_ROWS,
    cold_correction,
    daily_means,
    is_wetted_since,
    latest_level,
    slab_temperature,
    state_doubts,
)
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.rules.evidence import DAY, Evidence, Probe
from slabwatch.verdict.rules.limits import Limit
from slabwatch.verdict.rules.reading import Place, Reading, flag_doubts, highest_dry, placement_doubts

# Ours: a probe's figure spans so many days, which is the time that Nordic practice lets a hole settle.
# The probe must have been sound for as long, and its last reading stays fresh for as long.
FIGURE_DAYS = 3
WINDOW = FIGURE_DAYS * DAY
# Ours: sound readings may pause for a day. A logger with a longer step may pause for a step and a half,
# which allows for jitter but not for a missed reading, and for two days at most.
USUAL_GAP_S = DAY_S
GAP_STEPS = 1.5
LONGEST_GAP_S = 2 * DAY_S
LEAK_ROWS = 2  # ours: so many readings show a probe to be in air. A single low one may be a spike
LEAK_UNSEEN = 7 * DAY  # ours: a seal may have leaked for so long before that shows
HIGHEST_TRUE_RH = 120.0  # ours: a probe in water reads up to about 112 %, so anything higher is an error code
# Ours: raw values in this range are RH written as a fraction. A dead probe reads nearer to zero.
LOWEST_FRACTION = 0.3
HIGHEST_FRACTION = 1.2
NO_PERCENTAGE = 10  # ours: no concrete is this dry, so a value up to this is not in % RH


def current_reading(evidence: Evidence, probe: Probe, limit: Limit) -> Reading:
    """Return the reading at the end of a probe's record, which must hold a well-dated row."""
    reading = reading_at(evidence, probe, limit, probe.dated.index[-1])
    doubts = set()
    if evidence.as_of - reading.time > WINDOW:
        doubts.add(Doubt.STALE)
    if probe.vanished:
        doubts.add(Doubt.VANISHED)
    if is_wetted_since(evidence, reading.time):
        doubts.add(Doubt.WETTED)
    return reading.with_doubts(doubts)


def reading_at(evidence: Evidence, probe: Probe, limit: Limit, end: datetime) -> Reading:
    """Return a probe's reading as it stood at `end`, which is the time of one of its rows."""
    slab = slab_temperature(evidence, probe.position, end, probe.name)
    temperature = _furthest_from_service(slab, end, evidence.rules.service_temperature)
    flags = in_period(probe.dated, end - WINDOW, end).flag
    fault = _prevailing_fault(flags)

    doubts = state_doubts(evidence, probe.position, end, temperature, slab)
    doubts |= placement_doubts(probe.position, limit, evidence.rules, evidence.is_heated_by(end))
    is_in_air = flags.iloc[-LEAK_ROWS:].isin(OUT_OF_CONCRETE).all()
    if is_in_air:
        doubts.add(Doubt.NOT_IN_CONCRETE)
    if fault:
        doubts.add(Doubt.FAULTY)
    if not (is_in_air or fault or _covers_window(probe.sound, end)):
        doubts.add(Doubt.TOO_NEW)

    figure_rh = None
    correction_rh = 0.0
    sound = in_period(probe.sound, None, end)
    if not sound.empty:
        recent_rh = in_period(sound, sound.index[-1] - WINDOW)
        figure_rh = _figure_rh(recent_rh + _cold_corrections(evidence, recent_rh, slab))
        correction_rh = figure_rh - _figure_rh(recent_rh)
    return Reading(
        place=Place(probe.name),
        position=probe.position,
        limit=limit,
        time=end,
        figure=figure_rh,
        uncertainty_rh=probe.uncertainty_rh,
        doubts=frozenset(doubts),
        temperature=temperature,
        cold_correction=correction_rh,
        fault=fault,
    )


def _furthest_from_service(slab: pd.Series, end: datetime, service_temperature: float) -> float | None:
    """Return the slab's least favourable daily mean temperature in a probe's window, in °C."""
    means = daily_means(slab, end, FIGURE_DAYS)
    known_means: list[float] = means[~np.isnan(means)].tolist()
    return max(known_means, key=lambda mean: abs(mean - service_temperature), default=None)


def _prevailing_fault(flags: pd.Series) -> str:
    """Return the commonest flag if over half of some readings are flagged, and otherwise nothing."""
    faults = flags[flags != Flag.SOUND]
    if len(faults) > len(flags) / 2:
        return str(faults.mode().iloc[0])
    return ""


def _figure_rh(rh: pd.Series) -> float:
    """Return the highest of the last three daily means, or the latest level if that is higher."""
    highest_mean_rh = float(np.nanmax(daily_means(rh, rh.index[-1], FIGURE_DAYS)))
    return max(highest_mean_rh, latest_level(rh))


def _cold_corrections(evidence: Evidence, rh: pd.Series, slab: pd.Series) -> Floats:
    """Return the points that each reading gains at the service temperature, from the slab's at its time."""
    if slab.empty:
        return np.zeros(len(rh))
    temperature = np.interp(to_seconds(rh.index), to_seconds(slab.index), slab.to_numpy())
    return cold_correction(rh.to_numpy(), temperature, evidence.rules)


def _covers_window(sound: pd.Series, end: datetime) -> bool:
    """Tell whether sound readings reach over the 72 hours up to `end`, with no long gap."""
    times_s = to_seconds(in_period(sound, end - 2 * WINDOW, end).index)
    count_up_to_start = np.searchsorted(times_s, to_seconds(end - WINDOW), "right")
    if count_up_to_start == 0:
        return False
    # The first gap runs from the last reading before the window, and the last gap up to `end`.
    gaps_s = np.diff(times_s[count_up_to_start - 1 :], append=to_seconds(end))
    allowed_gap_s = max(USUAL_GAP_S, min(GAP_STEPS * usual_step_s(times_s), LONGEST_GAP_S))
    return bool(gaps_s.max() <= allowed_gap_s)


def readings_after(evidence: Evidence, probe: Probe, limit: Limit, time: datetime) -> Iterator[Reading]:
    """Yield a probe's reading at the end of each day after `time`, newest first.

    The week before the probe is seen to be in air is left out, since a slow leak looks like drying.
    """
    later_times = probe.sound.index[probe.sound.index > time]
    is_last_of_its_day = ~later_times.normalize().duplicated(keep="last")
    in_air = probe.dated.flag[probe.dated.flag.isin(OUT_OF_CONCRETE)]
    for end in later_times[is_last_of_its_day][::-1]:
        leaks_soon = len(in_period(in_air, end, end + LEAK_UNSEEN)) >= LEAK_ROWS
        if not leaks_soon:
            yield reading_at(evidence, probe, limit, end)


def last_wet_readings(evidence: Evidence, probe: Probe, limit: Limit) -> Iterator[Reading]:
    """Yield a probe's last wet reading among its well-dated, its misdated and its unexcused rows.

    The kinds are searched apart, since a wrong date does not tell which of two readings came later.
    """
    placement = placement_doubts(probe.position, limit, evidence.rules, evidence.is_heated_by(evidence.as_of))
    kinds = [(probe.dated, placement)]
    for flag in MISDATED:
        kinds.append((probe.record[probe.record.flag == flag], placement))
    kinds.append((probe.unexcused, placement | {Doubt.UNEXCUSED}))
    for rows, doubts in kinds:
        if wet := _last_wet_among(evidence, probe, limit, rows):
            yield wet.with_doubts(doubts)


def _last_wet_among(evidence: Evidence, probe: Probe, limit: Limit, rows: pd.DataFrame) -> Reading | None:
    """Return the last of some rows of a probe that is too wet, if any is."""
    if rows.empty:
        return None
    rh = _indicated_rh(evidence, probe, rows)
    is_wet = _mark_wet(rh, probe, limit)
    if not is_wet.any():
        return None
    last_wet = np.flatnonzero(is_wet)[-1]
    flag = str(rows.flag.iloc[last_wet])
    if flag in MISDATED:
        row_time = rows.index[last_wet]
        time = _latest_true_time(evidence, probe, rows)
    else:
        row_time = time = rows.index[_last_informative_row(rows, is_wet, last_wet)]
    return Reading(
        place=Place(probe.name),
        position=probe.position,
        limit=limit,
        time=time,
        figure=float(rh[last_wet]),
        uncertainty_rh=probe.uncertainty_rh,
        doubts=frozenset(flag_doubts(flag)),
        row_time=row_time,
    )


def _indicated_rh(evidence: Evidence, probe: Probe, rows: pd.DataFrame) -> Floats:
    """Return the RH in % at the service temperature that each row points to, even if the row is flagged.

    A fraction is read as a percentage. An error code or a spike points to no RH, and gives 0.
    """
    is_fraction = rows.raw.between(LOWEST_FRACTION, HIGHEST_FRACTION) & (rows.value <= NO_PERCENTAGE)
    rh = rows.value.mask(is_fraction, 100 * rows.raw)
    is_telling = (rh <= HIGHEST_TRUE_RH) & (rows.flag != Flag.SPIKE)
    rh = rh.where(is_telling, 0.0)
    slab = slab_temperature(evidence, probe.position, rh.index[-1], probe.name)
    return rh.to_numpy() + _cold_corrections(evidence, rh, slab)


def _mark_wet(rh: Floats, probe: Probe, limit: Limit) -> Bools:
    """Mark the readings that show a probe's place wet.

    A lone wet reading among dry ones is taken for a spike. Nothing can show the very last reading to be a
    spike, so that one is wet if it is over the limit itself.
    """
    running_median_rh = pd.Series(rh).rolling(LATEST_ROWS, min_periods=1).median().to_numpy()
    is_wet = np.minimum(rh, running_median_rh) > highest_dry(probe.position, probe.uncertainty_rh, limit)
    if rh[-1] > limit.rh:
        is_wet[-1] = True
    return is_wet


def _last_informative_row(rows: pd.DataFrame, is_wet: Bools, last_wet: int) -> int:
    """Return the number of the row from which a wet place dates.

    That is the last wet row of a sound probe. A stuck or drowned probe tells nothing new after the first row
    of its spell, so a borehole from any later time can close its place.
    """
    flag = rows.flag.iloc[last_wet]
    if flag == Flag.SOUND:
        return last_wet
    is_like_last = is_wet & (rows.flag == flag).to_numpy()
    unlike_rows = np.flatnonzero(~is_like_last[:last_wet])
    if not len(unlike_rows):
        return 0
    return int(unlike_rows[-1]) + 1


def _latest_true_time(evidence: Evidence, probe: Probe, misdated: pd.DataFrame) -> datetime:
    """Return the latest time at which a probe's misdated rows can have been taken.

    That is when their file arrived, unless they must have come before the well-dated rows. Rows that are
    dated before the casting did so if they lead up to the well-dated rows, or if they took longer than the
    time from the last well-dated row to the file's arrival, with a day to spare.
    """
    arrived = min(probe.misdated_arrived, evidence.as_of)
    dated_times = probe.dated.index
    if dated_times.empty or misdated.flag.iloc[0] == Flag.FUTURE:
        return arrived
    leads_up = dated_times[0] - misdated.index[-1] <= WINDOW
    duration = misdated.index[-1] - misdated.index[0]
    fits_after = duration <= arrived - dated_times[-1] + DAY
    if leads_up or not fits_after:
        return dated_times[0]
    return arrived
