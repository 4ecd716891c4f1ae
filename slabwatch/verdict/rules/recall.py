"""Hold the wet readings that the store has kept against the site as it is described today.

A change of the description closes none of them, unless it is a covering with a higher limit or a small
calibration. A probe closes its own only if it is still the same sensor, and passes as it was judged then.
"""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.ingest.rh_channels import as_percent
from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.flags import MISDATED
from slabwatch.text.encoding import folded
from slabwatch.verdict.rules.boreholes import place_of
from slabwatch.verdict.rules.doubts import PLACEMENT, Doubt, Place, Reading, placement_doubts
from slabwatch.verdict.rules.evidence import Evidence, Probe
from slabwatch.verdict.rules.kept_evidence import Trace, WetPlace
from slabwatch.verdict.rules.limits import ROUNDING, UNCALIBRATED_RH, points_per_kelvin
from slabwatch.verdict.rules.places import closes, is_always_wetter, is_retested
from slabwatch.verdict.rules.probes import readings_after

SMALL_CALIBRATION_RH = 3.0
TRACE_ROWS = 6
SAME_RAW_RH = 1.0  # by which another export of one reading may differ


@dataclass(frozen=True)
class Recalled:
    kept: WetPlace
    reading: Reading | None = None  # if its place is open for this alone
    seen_as: Reading | None = None  # the present reading that keeps its place open on the same terms
    is_outlived: bool = False  # its own probe has since shown the place dry
    lowered_rh: float = 0.0  # by changes of its probe's calibration


def recall(evidence: Evidence, taken: list[Reading], opened: list[Reading]) -> list[Recalled]:
    """Tell what has become of each kept place. `opened` are those that today's description shows open."""
    return [
        _of_probe(evidence, kept, kept.trace, taken, opened)
        if kept.trace
        else _of_spot(evidence, kept, taken, opened)
        for kept in evidence.remembered
    ]


def remember(
    evidence: Evidence, zone: str, wet: Reading, lowered_rh: float, now: datetime, kept_count: int
) -> WetPlace:
    trace = None
    if not wet.spot:
        probe = next(one for one in evidence.probes + evidence.closed_probes if one.name == wet.place.probe)
        rows = probe.unexcused if Doubt.UNEXCUSED in wet.doubts else probe.record
        rows = rows[rows.index <= wet.row].iloc[-TRACE_ROWS:]
        raws, service = tuple(as_percent(rows.raw.to_numpy()).tolist()), evidence.rules.service_temperature
        added_rh = _added_rh(rows, -1)
        trace = Trace(probe.name, probe.channels, raws, added_rh, probe.calibration, lowered_rh, service)
    return WetPlace(
        zones=(zone,),
        time=pd.Timestamp(wet.time).to_pydatetime(),
        rh=wet.rh or 0.0,
        uncertainty_rh=wet.uncertainty_rh,
        position=wet.position,
        limit_depth_mm=wet.limit.depth_mm,
        limit_rh=wet.limit.rh,
        is_shallow=wet.limit.is_shallow,
        doubts=tuple(sorted(doubt.value for doubt in wet.doubts & (PLACEMENT | {Doubt.MISDATED}))),
        trace=trace,
        spot=wet.spot,
        stored=now,
        kept_count=kept_count,
        practice=evidence.rules.practice,
    )


def twin_of(kept: SpotReading, spots: list[SpotReading]) -> SpotReading | None:
    """Return the row that a kept spot reading is today. Its date or its blanks may have been mended."""

    def cells(spot: SpotReading) -> tuple[object, ...]:
        return spot.figure, spot.depth_mm, spot.temperature, spot.method, spot.layer

    alike = (
        one for one in spots if cells(one) == cells(kept) and folded(kept.place) in ("", folded(one.place))
    )
    return min(
        alike,
        key=lambda one: (abs(one.time - kept.time), one.edge_distance_m != kept.edge_distance_m, one.place),
        default=None,
    )


def _as_reading(evidence: Evidence, kept: WetPlace, place: Place, time: datetime) -> Reading:
    """Return it against the limit of today's covering, and by the practice that it was seen under."""
    rules, practice = evidence.rules, kept.practice
    present = (rules.limits_of(kept.spot) if kept.spot else rules.limits_at(kept.position.depth_mm))[0]
    rh = next((one for one in rules.limits if one.is_shallow == kept.is_shallow), rules.limits[0]).rh
    if present.is_cm:
        limit = replace(present, depth_mm=kept.limit_depth_mm, rh=min(present.rh, kept.limit_rh))
    else:
        rh = rh if practice.judges_like(rules.practice) else min(rh, kept.limit_rh)
        limit = replace(present, depth_mm=kept.limit_depth_mm, rh=rh, is_shallow=kept.is_shallow)
        limit = replace(
            limit, adds_uncertainty=practice.adds_uncertainty, correction_rh=practice.correction_rh
        )
    doubts = frozenset(map(Doubt, kept.doubts))
    doubts |= placement_doubts(kept.position, present, rules, evidence.heated_from <= evidence.as_of)
    return Reading(
        place, kept.position, limit, time, kept.rh, kept.uncertainty_rh, doubts, kept.spot, kept=kept
    )


def _unless_closed(kept: WetPlace, wet: Reading, taken: list[Reading], lowered_rh: float = 0.0) -> Recalled:
    is_open = wet.is_over(wet.limit) and not is_retested(wet, taken)
    return Recalled(kept, wet if is_open else None, lowered_rh=lowered_rh)


def _of_spot(evidence: Evidence, kept: WetPlace, taken: list[Reading], opened: list[Reading]) -> Recalled:
    assert kept.spot is not None
    twin = twin_of(kept.spot, evidence.spots)
    own = [one for one in taken if one.spot == twin]
    if any(one.is_over(one.limit) for one in own):
        return Recalled(kept, seen_as=next((one for one in opened if one in own), None))
    time = own[0].time if own and Doubt.MISDATED.value in kept.doubts else kept.time
    return _unless_closed(
        kept, _as_reading(evidence, kept, place_of(twin or kept.spot, evidence), time), taken
    )


def _of_probe(
    evidence: Evidence, kept: WetPlace, trace: Trace, taken: list[Reading], opened: list[Reading]
) -> Recalled:
    for probe in evidence.probes + evidence.closed_probes:
        is_same = probe.name == trace.point or set(probe.channels) & set(trace.channels)
        if is_same and not is_always_wetter(probe.position, evidence.rules):
            for rows in (probe.record, probe.unexcused):
                if (row := _find(rows, trace, kept.time)) is not None:
                    return _of_same_probe(evidence, kept, probe, rows.iloc[row:], taken, opened)
    return _unless_closed(kept, _as_reading(evidence, kept, Place(trace.point), kept.time), taken)


def _of_same_probe(
    evidence: Evidence,
    kept: WetPlace,
    probe: Probe,
    rows: pd.DataFrame,
    taken: list[Reading],
    opened: list[Reading],
) -> Recalled:
    """Recall a reading that is the first of a probe's `rows`."""
    trace = kept.trace
    assert trace is not None
    is_dated = rows.flag.iloc[0] not in MISDATED
    time = rows.index[0] if is_dated else kept.time
    was_misdated = Doubt.MISDATED.value in kept.doubts
    wet = _as_reading(evidence, kept, Place(probe.name), time if was_misdated else max(time, kept.time))
    lowered_rh = trace.lowered_rh
    if probe.calibration != trace.calibration:
        lowered_rh += trace.added_rh - min(_added_rh(rows, 0), _added_rh(rows, -1))
    if lowered_rh <= SMALL_CALIBRATION_RH + ROUNDING:
        wet = replace(wet, rh=kept.rh - max(trace.added_rh - _added_rh(rows, 0), 0))
        if probe.is_calibrated and kept.uncertainty_rh == UNCALIBRATED_RH:
            wet = replace(wet, uncertainty_rh=probe.uncertainty_rh)
    # These are the points by which the description now favours the probe.
    cooler_k = max(trace.service_temperature - evidence.rules.service_temperature, 0)
    eased_rh = max(wet.uncertainty_rh - probe.uncertainty_rh, 0) + points_per_kelvin(wet.limit.rh) * cooler_k
    eased_rh += lowered_rh * (lowered_rh > SMALL_CALIBRATION_RH + ROUNDING)
    limits = evidence.rules.limits_at(probe.position.depth_mm)
    is_judged_alike = not eased_rh and kept.practice.judges_like(evidence.rules.practice)
    if is_judged_alike and (probe.position, wet.limit.depth_mm) in [
        (kept.position, one.depth_mm) for one in limits
    ]:
        own = (one for one in opened if not one.spot and one.place == wet.place)
        for one in own:
            if one.limit.depth_mm == wet.limit.depth_mm and (
                one.time >= wet.time or one.row == rows.index[0]
            ):
                return Recalled(kept, seen_as=one, lowered_rh=lowered_rh)
    later = (one for limit in limits for one in readings_after(evidence, probe, limit, time))
    if any(closes(replace(one, rh=(one.rh or 0) + eased_rh), replace(wet, time=time)) for one in later):
        return Recalled(kept, is_outlived=True)
    return _unless_closed(kept, wet, taken, lowered_rh)


def _find(rows: pd.DataFrame, trace: Trace, time: datetime) -> int | None:
    """Return the row of a kept reading: by its time, or by its last raw values if its clock has changed."""
    raws, at = as_percent(rows.raw.to_numpy()), int(rows.index.searchsorted(np.datetime64(time, "s")))
    if at < len(rows) and rows.index[at] <= time and abs(raws[at] - trace.raws[-1]) <= SAME_RAW_RH:
        return at
    if len(raws) < len(trace.raws):
        return None
    windows = np.lib.stride_tricks.sliding_window_view(raws, len(trace.raws))
    ends = np.flatnonzero(np.isclose(windows, trace.raws).all(axis=1)) + len(trace.raws) - 1
    return int(ends[np.abs(ends - at).argmin()]) if len(ends) else None


def _added_rh(rows: pd.DataFrame, at: int) -> float:
    """Return what its calibration adds to a row. One that is refused, or is a fraction, has none."""
    value = float(rows.value.iloc[at])
    return value - float(as_percent(rows.raw.iloc[at])) if value > 10 else 0.0
