"""Make the store's copy of a wet reading, and find that reading again in a later run's records.

By then a probe may have been renamed or recalibrated, its logger's clock may have been corrected, and a spot
reading's row may have been mended.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from slabwatch.ingest.rh_channels import as_percent
from slabwatch.ingest.spots import SpotReading
from slabwatch.text.place_names import place_key
from slabwatch.verdict.rules.doubts import Category, Doubt
from slabwatch.verdict.rules.evidence import Evidence, Probe
from slabwatch.verdict.rules.kept_evidence import Trace, WetPlace
from slabwatch.verdict.rules.places import is_always_wetter
from slabwatch.verdict.rules.probes import NO_PERCENTAGE
from slabwatch.verdict.rules.reading import Reading

TRACE_ROWS = 6  # ours: so many raw values in a row seldom recur by chance in one record
SAME_RAW_RH = 1.0  # ours: another export of the same reading may be rounded to whole points


@dataclass(frozen=True, eq=False)
class TracedProbe:
    """The sensor that gave a kept wet reading, as it is described today."""

    probe: Probe
    rows: pd.DataFrame  # its record, from the wet reading on


def as_wet_place(
    evidence: Evidence, wet: Reading, *, zone: str, lowered_rh: float, now: datetime, kept_count: int
) -> WetPlace:
    """Return what the store keeps of a wet reading: its figure, and the terms on which it was judged.

    Args:
        evidence: The zone's evidence.
        wet: The reading that keeps a place open.
        zone: The zone's name.
        lowered_rh: The points by which changes of calibration have lowered its probe since it was first wet.
        now: The time of this run.
        kept_count: How many kept files this run has read.
    """
    trace = None
    if not wet.spot:
        trace = _trace_of(evidence, wet, lowered_rh)
    # Only these doubts bear on how the place can be closed.
    lasting_doubts = set(wet.doubts_of(Category.PLACEMENT))
    if Doubt.MISDATED in wet.doubts:
        lasting_doubts.add(Doubt.MISDATED)
    return WetPlace(
        zones=(zone,),
        time=pd.Timestamp(wet.time).to_pydatetime(),
        rh=wet.figure_or_zero,
        uncertainty_rh=wet.uncertainty_rh,
        position=wet.position,
        limit_depth_mm=wet.limit.depth_mm,
        limit_rh=wet.limit.highest,
        is_shallow=wet.limit.is_shallow,
        doubts=tuple(sorted(doubt.key for doubt in lasting_doubts)),
        trace=trace,
        spot=wet.spot,
        stored=now,
        kept_count=kept_count,
        practice=evidence.rules.practice,
    )


def _trace_of(evidence: Evidence, wet: Reading, lowered_rh: float) -> Trace:
    probes_by_name = {probe.name: probe for probe in evidence.all_probes}
    probe = probes_by_name[wet.place.probe]
    rows = probe.record
    if Doubt.UNEXCUSED in wet.doubts:
        rows = probe.unexcused
    last_rows = rows[rows.index <= wet.row_time].tail(TRACE_ROWS)
    return Trace(
        point=probe.name,
        channels=probe.channels,
        raws=tuple(as_percent(last_rows.raw.to_numpy()).tolist()),
        added_rh=added_by_calibration_rh(last_rows, -1),
        calibration=probe.calibration,
        lowered_rh=lowered_rh,
        service_temperature=evidence.rules.service_temperature,
    )


def added_by_calibration_rh(rows: pd.DataFrame, row_number: int) -> float:
    """Return a row's calibrated RH less its raw RH, in points. It is 0 for a refused row, or a fraction."""
    calibrated_rh = float(rows.value.iloc[row_number])
    if calibrated_rh > NO_PERCENTAGE:
        return calibrated_rh - float(as_percent(rows.raw.iloc[row_number]))
    return 0.0


def find_probe(evidence: Evidence, trace: Trace, time: datetime) -> TracedProbe | None:
    """Return the probe that gave a kept reading, or None if the zone no longer judges that sensor.

    The probe must have the same name or read one of the same channels, and its record must hold the reading.
    So a new sensor under the old name is not the same. Nor is one that is now said to lie in the lower half.
    """
    for probe in evidence.all_probes:
        shares_a_channel = not set(probe.channels).isdisjoint(trace.channels)
        if probe.name != trace.point and not shares_a_channel:
            continue
        if is_always_wetter(probe.position, evidence.rules):
            continue
        for rows in (probe.record, probe.unexcused):
            row_number = _find_row(rows, trace, time)
            if row_number is not None:
                return TracedProbe(probe, rows.iloc[row_number:])
    return None


def _find_row(rows: pd.DataFrame, trace: Trace, time: datetime) -> int | None:
    """Return the number of a kept reading's row, or None if these rows do not hold it.

    Usually the row is still at its time. If the logger's clock has been corrected since, the row is where
    the trace's run of raw values ends. Of several such runs, the one nearest to the old time is taken.
    """
    raw_rh = as_percent(rows.raw.to_numpy())
    at_old_time = int(rows.index.searchsorted(np.datetime64(time, "s")))
    has_row_then = at_old_time < len(rows) and rows.index[at_old_time] <= time
    if has_row_then and abs(raw_rh[at_old_time] - trace.raws[-1]) <= SAME_RAW_RH:
        return at_old_time

    run_length = len(trace.raws)
    if len(raw_rh) < run_length:
        return None
    runs = np.lib.stride_tricks.sliding_window_view(raw_rh, run_length)
    is_the_trace = np.isclose(runs, trace.raws).all(axis=1)
    if not is_the_trace.any():
        return None
    last_rows = np.flatnonzero(is_the_trace) + run_length - 1
    nearest = np.abs(last_rows - at_old_time).argmin()
    return int(last_rows[nearest])


def find_spot(kept: SpotReading, spots: list[SpotReading]) -> SpotReading | None:
    """Return the row that a kept spot reading is today, or None if it is gone.

    Its date may have been mended, and its blanks filled in. Of several rows that fit, the nearest in time is
    taken, and of those one at the same distance from the wall.
    """

    def unlikeness(spot: SpotReading) -> tuple[timedelta, bool, str]:
        is_at_other_distance = spot.edge_distance_m != kept.edge_distance_m
        return abs(spot.time - kept.time), is_at_other_distance, spot.place

    candidates = [spot for spot in spots if _is_same_measurement(kept, spot)]
    return min(candidates, key=unlikeness, default=None)


def _is_same_measurement(kept: SpotReading, spot: SpotReading) -> bool:
    """Tell whether a row has a kept reading's values, and its place's name if it had one."""
    has_same_values = (
        spot.figure == kept.figure
        and spot.depth_mm == kept.depth_mm
        and spot.temperature == kept.temperature
        and spot.method == kept.method
        and spot.layer == kept.layer
    )
    return has_same_values and place_key(kept.place) in ("", place_key(spot.place))
