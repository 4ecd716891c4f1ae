"""Find the times at which a slab got wetter than its room explains, as by a leak or a new screed.

A step of a probe's track is a day, or longer in a long record. Every threshold here is ours.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.events import Event
from slabwatch.forecast.fit.floor import screed_of
from slabwatch.forecast.fit.history import History, PastWetting
from slabwatch.forecast.fit.tracks import PROBE_NOISE_RH, Track
from slabwatch.models.fitting import prior_only
from slabwatch.store.cache import Arrays, cached
from slabwatch.verdict.rules.limits import points_per_kelvin

RISE_RH = 2.0  # points that make a wetting. That is far over a probe's noise and its drift in a week
RISE_STEPS = 7  # within which that rise must come
SETTLING_STEPS = 2  # a new probe rises by itself, so its first steps are never the foot of a rise
MAX_SEEN_WETTINGS = 3  # each adds two parameters to the fit, and the latest matter most
# Water takes time to reach a probe. So a rise that begins this soon after an event is that event's doing.
SOAKING_S = 5 * DAY_S
# How deep water is expected to go. A wetting that a probe has felt has gone deeper than any spill need go.
SPILL_REACH_M = 0.02
SEEN_REACH_M = 0.04


class _Rise(NamedTuple):
    """A rise of one probe, by the rows of its history's times."""

    foot_row: int
    peak_row: int


def with_wettings(history: History, events: Sequence[Event]) -> History:
    """Return a history with its wettings: the last few that its probes saw, and those that events tell of.

    The model adds a wetting's water all at once. So the probes' readings during the rise are left out.
    """
    times_s = history.forcing.times_s
    wettings = _seen_by_probes(history)[-MAX_SEEN_WETTINGS:]
    for event in events:
        if not (event.wets and times_s[0] < to_seconds(event.date) <= times_s[-1]):
            continue
        wetting = _caused_by(event, wettings, times_s)
        wettings = [other for other in wettings if other is not wetting]
        wettings.append(replace(wetting, is_in_plan=True, screed=(*screed_of(event), *wetting.screed)))
    wettings.sort(key=lambda wetting: wetting.peaked_row)
    tracks = [_without_rises(track, wettings) for track in history.tracks]
    return replace(history, wettings=wettings, tracks=tracks)


def _caused_by(event: Event, wettings: Sequence[PastWetting], times_s: Floats) -> PastWetting:
    """Return the first of the known wettings that an event explains, or else a new one at its time."""
    event_s = to_seconds(event.date)
    for wetting in wettings:
        if times_s[wetting.began_row] - SOAKING_S <= event_s <= times_s[wetting.ended_row] + DAY_S:
            return wetting
    row = int(times_s.searchsorted(event_s))
    reach_m = SPILL_REACH_M if event.kind == "water" else 0.0
    return PastWetting(began_row=row, peaked_row=row, ended_row=row, reach_m=reach_m)


def _seen_by_probes(history: History) -> list[PastWetting]:
    if not history.probe_tracks:
        return []
    modelled = _before_any_fit(history)
    rises: list[_Rise] = []
    for track, rh, celsius in zip(history.tracks, modelled["rh"].T, modelled["celsius"].T, strict=True):
        if not track.is_spot:
            rises += _rises(track, rh, celsius)
    return _merged(rises)


@cached
def _before_any_fit(history: History) -> Arrays:
    """Return the `rh` and `celsius` by time and track, with every parameter at its prior."""
    course = history.at_tracks(prior_only(history.parameters).values())
    return {"rh": course.rh, "celsius": course.celsius}


def _rises(probe: Track, modelled_rh: Floats, modelled_celsius: Floats) -> Iterator[_Rise]:
    """Yield each rise of a probe that neither the slab's warming nor the model of its room explains."""
    rh = probe.rh
    over_model_rh = rh - modelled_rh[probe.rows]
    celsius = modelled_celsius[probe.rows]
    last_peak = 0
    step = SETTLING_STEPS + 1
    while step < len(rh):
        earliest = max(step - RISE_STEPS, SETTLING_STEPS)
        lowest = earliest + int(rh[earliest:step].argmin())
        foot = max(lowest, last_peak)
        by_warming_rh = points_per_kelvin(rh[foot]) * max(celsius[step] - celsius[foot], 0)
        beyond_warming_rh = rh[step] - rh[foot] - by_warming_rh
        beyond_model_rh = over_model_rh[step] - over_model_rh[foot]
        if min(beyond_warming_rh, beyond_model_rh) > RISE_RH:
            while step + 1 < len(rh) and rh[step + 1] > rh[step] + PROBE_NOISE_RH:  # go on to the peak
                step += 1
            yield _Rise(int(probe.rows[foot]), int(probe.rows[step]))
            last_peak = step
        step += 1


def _merged(rises: list[_Rise]) -> list[PastWetting]:
    """Join rises that overlap, since probes at different depths feel one wetting at different times."""
    wettings: list[PastWetting] = []
    for foot, peak in sorted(rises):
        if wettings and foot <= wettings[-1].ended_row:
            last = wettings[-1]
            wettings[-1] = replace(
                last, peaked_row=min(last.peaked_row, peak), ended_row=max(last.ended_row, peak)
            )
        else:
            wettings.append(
                PastWetting(began_row=foot, peaked_row=peak, ended_row=peak, reach_m=SEEN_REACH_M)
            )
    return wettings


def _without_rises(track: Track, wettings: Sequence[PastWetting]) -> Track:
    """Return a track without a probe's readings from inside the wettings. Its last reading always stays."""
    if track.is_spot:
        return track
    is_kept = np.ones(len(track.rows), bool)
    for wetting in wettings:
        is_kept &= (track.rows <= wetting.began_row) | (track.rows >= wetting.ended_row)
    is_kept[-1] = True
    return replace(track, rows=track.rows[is_kept], rh=track.rh[is_kept])
