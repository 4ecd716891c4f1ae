"""Find the times at which a slab got wetter than its room explains, as by a leak or a new screed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.forecast.history import NOISE, History, Track, Wetting

RISE_RH = 2.0  # points, both in the readings and over the model
LOOK_BACK = 7  # steps in which that rise must come
SETTLING = 2  # a probe's first steps, which are never the foot of a rise
MAX_WETTINGS = 3


def with_wettings(history: History) -> History:
    """Return the history with its last few wettings, and without the readings taken during them."""
    modelled = history.modelled({})
    probes = [track for track in history.tracks if not track.is_spot]
    rises = [rise for track in probes for rise in _rises(track, modelled[track.name][track.rows])]
    wettings = _merged(rises)[-MAX_WETTINGS:]
    return replace(history, wettings=wettings, tracks=[_outside(track, wettings) for track in history.tracks])


def _rises(track: Track, modelled: Floats) -> Iterator[tuple[int, int]]:
    """Yield the forcing's rows at the foot and at the peak of each rise of one probe."""
    rh, excess = track.rh, track.rh - modelled
    at, last_peak = SETTLING + 1, 0
    while at < len(rh):
        earliest = max(at - LOOK_BACK, SETTLING)
        foot = max(earliest + int(rh[earliest:at].argmin()), last_peak)
        if min(rh[at] - rh[foot], excess[at] - excess[foot]) > RISE_RH:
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
    for wetting in wettings:
        kept &= (track.rows <= wetting.began) | (track.rows >= wetting.ended)
    kept[-1] = True
    return replace(track, rows=track.rows[kept], rh=track.rh[kept])
