"""Make each point's readings from its raw values: clock-corrected, calibrated and flagged."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from statistics import mode

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats, Times, to_seconds, within
from slabwatch.config.instruments import QUANTITIES, Calibration
from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.ingest.raw_readings import Key, RawReadings
from slabwatch.sensors import calibration
from slabwatch.sensors.flagging import Sensor, flag_readings
from slabwatch.sensors.flags import FLAGS, MISDATED, SET_ASIDE, USABLE, Flag
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.refusing import refused_rows
from slabwatch.sensors.series import at_times, since
from slabwatch.sensors.spot_flags import flag_spots
from slabwatch.store.reasons import files_covered
from slabwatch.tables import Part, as_category
from slabwatch.text.units import CONVERTED, FACTORS, VOLTAGES, as_written

Series = dict[Key, Part]
_NO_VALUES = pd.Series(index=pd.DatetimeIndex([]), dtype=float)
_NO_FAULT = (*USABLE, *SET_ASIDE, *MISDATED, Flag.UNCALIBRATED, Flag.REFUSED)  # these have their own notes
CLOCK_AHEAD = np.timedelta64(1, "D")  # a reading dated so long after its file came never becomes true


def derive_readings(site: Site, raw: RawReadings, as_of: datetime, now: datetime) -> Readings:
    """Return the readings as of a moment. `now` is the real clock, past which no reading can be true."""
    spots, notes = flag_spots(site, raw.spots, raw.reasons, as_of, now)
    series, misdated_arrived = dict(raw.series), {}
    refused: list[str] = []
    unexcused = {}
    by_junction = {entry.point for entry in site.calibrations if entry.thermocouple}

    def turn(key: Key) -> tuple[bool, bool, bool]:
        """Sort cold junctions before their thermocouples, and all that helps to judge a probe before it."""
        return key[1] == "rh", key[0] in by_junction, site.setting(key[0]) == "concrete"

    for key in sorted(series, key=turn):
        rows = series[key] = _calibrated(site, *key, series, raw.columns[key].unit)
        rows["refused"], refusals = refused_rows(site, key, rows, raw.columns[key], raw.files)
        rows["value"][rows["refused"]] = np.nan
        file_rows = pd.Index(raw.files.id).get_indexer(rows["file"])
        arrived = raw.files.arrived.to_numpy()[file_rows]
        rows["future"] = rows["time"] > np.minimum(arrived + CLOCK_AHEAD, np.datetime64(now))
        rows["flag"] = flag_readings(_sensor(site, *key, series, as_of), rows, as_of)
        misdated = np.isin(rows["flag"], [flag.number for flag in MISDATED])
        if key[1] == "rh" and misdated.any():
            misdated_arrived[key[0]] = arrived[misdated].max().astype("datetime64[s]").item()
        if key[1] == "rh" and (periods := _unexcused(site, key[0], rows, raw, file_rows, as_of)):
            unexcused[key[0]] = periods
        refused += [key[0]] * (key[1] == "rh" and Flag.REFUSED.number in rows["flag"])
        notes += refusals + _notes(site, *key, rows, raw.columns[key].unit)
    table = _table(site, series, raw.files)
    doubts = replace(raw.doubts, misdated_arrived=misdated_arrived, refused=refused, unexcused=unexcused)
    return Readings(
        table,
        spots,
        as_of,
        site.name,
        site.is_simulated,
        raw.notes + notes,
        doubts,
        coordinates=site.coordinates,
        rh_channels=raw.rh_channels,
    )


def _unexcused(
    site: Site, point: str, rows: Part, raw: RawReadings, file_rows: np.ndarray, as_of: datetime
) -> list[tuple[datetime, datetime]]:
    """Return the periods of a probe's readings that are set aside, but came after every reason for that."""
    times = rows["time"]
    aside, excused = np.zeros((2, len(times)), bool)
    for entry in site.excluded(point, "rh"):
        meant = within(times, entry.start, entry.until) | entry.covers(as_of)
        aside |= meant
        is_covered = raw.files.kept.to_numpy() < files_covered(raw.reasons, entry)
        excused |= meant & is_covered[file_rows]
    late = aside & ~excused & (rows["flag"] != Flag.LATER.number)
    edges = np.flatnonzero(np.diff(late, prepend=False, append=False)).reshape(-1, 2)
    seconds = times.astype("datetime64[s]")
    return [(seconds[first].item(), seconds[end - 1].item()) for first, end in edges]


def _sensor(site: Site, name: str, quantity: str, series: Series, as_of: datetime) -> Sensor:
    point, setting = site.points[name], site.setting(name)
    is_probe = quantity == "rh" and setting == "concrete"
    room = (site.above(point.zone) if point.zone else None) or ""
    room = room if room and site.points[room].air else ""
    others = [(name, "temperature"), (room, "temperature"), (room, "rh")]
    return Sensor(
        quantity,
        setting,
        point.depth_mm or 0.0,
        site.zones[point.zone].cast if point.zone else None,
        bool(point.zone and site.zones[point.zone].heating),
        site.excluded(name, quantity),
        *(since(_good(series.get(key) if is_probe else None), None, as_of) for key in others),
    )


def _good(rows: Part | None) -> pd.Series:
    if rows is None or "flag" not in rows:
        return _NO_VALUES
    good = np.isin(rows["flag"], [Flag.SOUND.number, Flag.LATER.number]) & ~np.isnan(rows["value"])
    return pd.Series(rows["value"][good], rows["time"][good])


def _calibrated(site: Site, point: str, quantity: str, series: Series, unit: str) -> Part:
    """Add the `value`, the number of its `calibration` or 0, and how far calibrations have `lowered` it."""
    rows = series[point, quantity]
    times, raws = rows["time"], rows["raw"]
    # A voltage is no temperature until a calibration makes it one.
    converted = (
        np.full(len(times), np.nan) if unit in VOLTAGES else raws * FACTORS.get(quantity, {}).get(unit, 1.0)
    )
    values, numbers, lowered = converted.copy(), np.zeros(len(times), np.int16), np.zeros(len(times))
    own = [
        (n, entry)
        for n, entry in enumerate(site.calibrations, 1)
        if (entry.point, entry.quantity) == (point, quantity)
    ]
    for number, entry in sorted(own, key=lambda item: item[1].start or datetime.min):
        span = within(times, entry.start, None)
        if not entry.corrects:
            junction = (
                _good(series.get((entry.cold_junction, "temperature"))) if entry.cold_junction else None
            )
            convert = partial(_apply, entry, times=times[span], junction=junction, unit=unit)
            converted[span] = _converted_once(convert, raws[span], unit)
        new = _converted_once(partial(np.add, (entry.offset or 0.0) * entry.corrects), converted[span], unit)
        lowered[span] += np.fmax(values[span][:1] - new[:1], 0).sum()
        values[span], numbers[span] = new, number
    return rows | {"value": np.round(values, 6), "calibration": numbers, "lowered": lowered}


def _converted_once(calibrate: Callable[[Floats], Floats], values: Floats, unit: str) -> Floats:
    """Calibrate values that the reader may have converted from `unit`.

    A calibration that does the same conversion itself is given the file's own numbers.
    """
    plain = calibrate(values)
    if unit not in CONVERTED or np.isnan(plain).all():
        return plain
    return min(plain, calibrate(as_written(values, unit)), key=lambda new: np.nanmedian(abs(new - values)))


def _apply(entry: Calibration, raws: Floats, times: Times, junction: pd.Series | None, unit: str) -> Floats:
    if entry.thermocouple:
        millivolts = raws * calibration.MILLIVOLTS_PER.get(unit, 1.0)
        return calibration.thermocouple(millivolts, at_times(junction, to_seconds(times)), entry.thermocouple)
    if entry.reading:
        return calibration.piecewise(raws, entry.pairs)
    return calibration.polynomial(raws, entry.polynomial or [entry.offset or 0.0, entry.gain or 1.0])


def _notes(site: Site, point: str, quantity: str, rows: Part, unit: str) -> list[Note]:
    texts, flags, source = [], rows["flag"], site.points[point].source
    if count := np.count_nonzero(flags == Flag.UNCALIBRATED.number):
        texts.append(
            f"{count} readings have no value. They are in {unit or 'no known unit'}: "
            "a calibration, and any cold junction, must cover them."
        )
    misdated = {
        "in the future": rows["future"]
        & (flags != Flag.EXCLUDED.number)
        & (not site.sources[source].service),
        "before the slab was cast": flags == Flag.BEFORE_CASTING.number,
    }
    for when, marked in misdated.items():
        if marked.any():
            first = site.local(rows["time"][marked][0])
            texts.append(
                f"{marked.sum()} readings are dated {when}, from {first:%Y-%m-%d}. "
                f"If the logger's clock was wrong, add sources.{source}.clock_corrections."
            )
    dated = (flags != Flag.LATER.number) & ~rows["future"]
    times = rows["time"][dated]
    lately = flags[dated][times > times[-1:] - np.timedelta64(3, "D")]
    faults = [FLAGS[flag] for flag in lately if FLAGS[flag] not in _NO_FAULT]
    if 2 * len(faults) > len(lately):
        texts.append(f"its last three days are mostly flagged {mode(faults)}. Check the sensor.")
    return [Note("warning", f"{point} {quantity}: {text}") for text in texts]


def _table(site: Site, series: Series, files: pd.DataFrame) -> pd.DataFrame:
    """Stack the series. Texts are categories, since a site may have ten million readings."""
    points = sorted(site.points)
    keys = [(point, quantity) for point in points for quantity in QUANTITIES if (point, quantity) in series]
    sizes = [len(series[key]["time"]) for key in keys]

    def joined(column: str, dtype: str) -> np.ndarray:
        return np.concatenate([np.empty(0, dtype), *(series[key][column] for key in keys)], dtype=dtype)

    file_rows = pd.Index(files.id).get_indexer(joined("file", "int32"))
    calibrations = [
        "",
        *(f"{number}: {entry.summary()}" for number, entry in enumerate(site.calibrations, 1)),
    ]
    columns = {
        "time": joined("time", "datetime64[s]"),
        "point": as_category(points)[[points.index(point) for point, _ in keys]].repeat(sizes),
        "quantity": as_category(QUANTITIES)[[QUANTITIES.index(own) for _, own in keys]].repeat(sizes),
        "raw": joined("raw", "float64"),
        "value": joined("value", "float64"),
        "flag": as_category(FLAGS)[joined("flag", "int8")],
        "file": as_category([*files.name, ""])[file_rows],
        "sha256": as_category([*files.sha256, ""])[file_rows],
        "calibration": as_category(calibrations)[joined("calibration", "int16")],
    }
    return pd.DataFrame(columns, copy=False)
