"""Find the times at which a slab got wetter than its room explains, as by a leak or a new screed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.events import Event
from slabwatch.forecast.fit.floor import screed_of
from slabwatch.forecast.fit.history import NOISE, History, Track, Wetting
from slabwatch.models.fitting import prior_only
from slabwatch.store.cache import Arrays, cached
from slabwatch.verdict.rules.limits import points_per_kelvin

RISE_RH = 2.0  # points, both over the model and over what warming explains
LOOK_BACK = 7  # steps in which that rise must come
SETTLING = 2  # a probe's first steps, which are never the foot of a rise
MAX_WETTINGS = 3
SAME_S = 5 * DAY_S  # a rise that begins this soon after a spill or a screed is its doing
SPILL_REACH_M = 0.02


def with_wettings(history: History, events: Sequence[Event]) -> History:
    """Return the history with its wettings, and without the readings taken during those that probes saw.

    They are the last few that the probes saw, and those that the site's plan tells of.
    """
    rises = []
    if not all(track.is_spot for track in history.tracks):
        expected = _as_described(history)
        own = zip(history.tracks, expected["rh"].T, expected["celsius"].T, strict=True)
        rises = [
            rise for track, rh, celsius in own if not track.is_spot for rise in _rises(track, rh, celsius)
        ]
    wettings, times_s = _merged(rises)[-MAX_WETTINGS:], history.forcing.times_s
    for event in events:
        if event.wets and times_s[0] < (time_s := to_seconds(event.date)) <= times_s[-1]:
            row = int(times_s.searchsorted(time_s))
            seen = [
                one for one in wettings if times_s[one.began] - SAME_S <= time_s <= times_s[one.ended] + DAY_S
            ]
            told = seen[0] if seen else Wetting(row, row, row, SPILL_REACH_M * (event.kind == "water"))
            wettings = [one for one in wettings if one is not told] + [
                replace(told, is_told=True, screed=(*screed_of(event), *told.screed))
            ]
    wettings.sort(key=lambda one: one.peaked)
    return replace(history, wettings=wettings, tracks=[_outside(track, wettings) for track in history.tracks])


@cached
def _as_described(history: History) -> Arrays:
    course = history.at_tracks(prior_only(history.parameters).values())
    return {"rh": course.rh, "celsius": course.celsius}


def _rises(track: Track, modelled: Floats, celsius: Floats) -> Iterator[tuple[int, int]]:
    """Yield the forcing's rows at the foot and at the peak of each rise of one probe."""
    rh, excess, celsius = track.rh, track.rh - modelled[track.rows], celsius[track.rows]
    at, last_peak = SETTLING + 1, 0
    while at < len(rh):
        earliest = max(at - LOOK_BACK, SETTLING)
        foot = max(earliest + int(rh[earliest:at].argmin()), last_peak)
        by_warming = points_per_kelvin(rh[foot]) * max(celsius[at] - celsius[foot], 0)
        if min(rh[at] - rh[foot] - by_warming, excess[at] - excess[foot]) > RISE_RH:
            while at + 1 < len(rh) and rh[at + 1] > rh[at] + NOISE:
                at += 1
            yield int(track.rows[foot]), int(track.rows[at])
            last_peak = at
        at += 1


def _merged(rises: list[tuple[int, int]]) -> list[Wetting]:
    """Join rises that overlap, since probes at different depths feel one wetting at different times."""
    wettings: list[Wetting] = []
    for foot, peak in sorted(rises):
        if wettings and foot <= wettings[-1].ended:
            last = wettings[-1]
            wettings[-1] = Wetting(last.began, min(last.peaked, peak), max(last.ended, peak))
        else:
            wettings.append(Wetting(foot, peak, peak))
    return wettings


def _outside(track: Track, wettings: Sequence[Wetting]) -> Track:
    kept = np.ones(len(track.rows), bool)
    for wetting in () if track.is_spot else wettings:
        kept &= (track.rows <= wetting.began) | (track.rows >= wetting.ended)
    kept[-1] = True
    return replace(track, rows=track.rows[kept], rh=track.rh[kept])
