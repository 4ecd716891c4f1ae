"""Make each point's readings from its raw values: clock-corrected, calibrated and flagged."""

from datetime import datetime
from statistics import mode

import numpy as np
import pandas as pd

from slabwatch.analysis.channels import find_channels, measured_quantities, raw_series
from slabwatch.analysis.flags import FLAGS, flag_readings
from slabwatch.analysis.readings import SPOTS_FILES, Readings
from slabwatch.arrays import Floats, Times, to_seconds, to_times, within
from slabwatch.description.instruments import QUANTITIES, Calibration, ClockCorrection
from slabwatch.description.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.files import sha256_of
from slabwatch.ingest.spots import SpotReading, read_spots
from slabwatch.sensors import calibration
from slabwatch.sensors.series import at_times
from slabwatch.store import raw
from slabwatch.store.access import connect
from slabwatch.store.folder import SiteFolder
from slabwatch.store.raw import StoredChannel
from slabwatch.tables import Part, as_category

Key = tuple[str, str]  # point, quantity
Series = dict[Key, Part]
_NO_VALUES = pd.Series(index=pd.DatetimeIndex([]), dtype=float)
_NO_FAULT = ("", "excluded", "uncalibrated", "condensation")


def derive_readings(folder: SiteFolder, site: Site, files: pd.DataFrame, as_of: datetime) -> Readings:
    notes: list[Note] = []
    series, units, unmapped = _raw_series(folder, site, notes)
    by_junction = {entry.point for entry in site.calibrations if entry.thermocouple}
    # Cold junctions come before their thermocouples, and temperatures before the RH that they help to judge.
    for key in sorted(series, key=lambda key: (key[1] == "rh", key[0] in by_junction)):
        series[key] = _calibrated(site, *key, series, units[key])
        warmth = _good(series.get((key[0], "temperature"))) if key[1] == "rh" else _NO_VALUES
        series[key]["flag"] = flag_readings(site, *key, series[key], warmth, as_of)
        notes += _notes(*key, series[key], units[key])
    spots, hashes, refusals = _spots(folder, site, as_of)
    return Readings(
        _table(site, series, files),
        spots,
        hashes,
        bool(refusals),
        unmapped,
        as_of,
        site.name,
        site.is_simulated,
        notes + refusals,
    )


def _raw_series(
    folder: SiteFolder, site: Site, notes: list[Note]
) -> tuple[Series, dict[Key, str], list[str]]:
    """Each sensor's values and unit, and the points that lack some of theirs."""
    with connect(folder) as db:
        stored = {source: raw.channels(db, source) for source in site.sources}
        channels, unmapped = _map_points(site, stored, notes)
        values = raw.values(db, {channel.id for found in channels.values() for channel in found})
    series = {}
    for (name, quantity), found in channels.items():
        with isolated(notes, f"site.toml: points.{name}.{quantity}"):
            corrections = site.sources[site.points[name].source].clock_corrections
            series[name, quantity] = _clock_corrected(raw_series(found, values), corrections)
    unmapped |= {name for name, _ in channels.keys() - series.keys()}
    return series, {key: found[0].unit for key, found in channels.items()}, sorted(unmapped)


def _map_points(
    site: Site, stored: dict[str, list[StoredChannel]], notes: list[Note]
) -> tuple[dict[Key, list[StoredChannel]], set[str]]:
    channels, unmapped = {}, set()
    for name, point in site.points.items():
        quantities, before, own = [], len(notes), stored[point.source]
        with isolated(notes, f"site.toml: points.{name}"):
            quantities = measured_quantities(point, own) if own else []
        for quantity in quantities:
            with isolated(notes, f"site.toml: points.{name}.{quantity}"):
                channels[name, quantity] = find_channels(point, quantity, own)
        if len(notes) > before or not quantities:
            unmapped.add(name)
    return channels, unmapped


def _clock_corrected(rows: Part, corrections: list[ClockCorrection]) -> Part:
    if not corrections:
        return rows
    times = rows["time"]
    minutes = np.zeros(len(times))
    for entry in corrections:
        added: Floats | float = entry.add_minutes
        if entry.add_minutes_at_end is not None:
            added = np.interp(
                to_seconds(times),
                to_seconds([entry.start, entry.until]),
                [entry.add_minutes, entry.add_minutes_at_end],
            )
        minutes += within(times, entry.start, entry.until) * added
    corrected = to_times(to_seconds(times) + 60 * minutes)
    order = np.argsort(corrected, kind="stable")
    return {name: column[order] for name, column in (rows | {"time": corrected}).items()}


def _good(rows: Part | None) -> pd.Series:
    if rows is None:
        return _NO_VALUES
    good = np.isin(rows["flag"], [FLAGS.index(""), FLAGS.index("later")]) & ~np.isnan(rows["value"])
    return pd.Series(rows["value"][good], rows["time"][good])


def _calibrated(site: Site, point: str, quantity: str, series: Series, unit: str) -> Part:
    """Adds the value, and the number in site.toml of the calibration that gave it, or 0."""
    rows = series[point, quantity]
    times, raws = rows["time"], rows["raw"]
    # A voltage is no temperature until a calibration makes it one.
    values = np.full(len(times), np.nan) if unit in ("V", "mV", "µV") else raws.copy()
    numbers = np.zeros(len(times), np.int16)
    own = [
        (n, entry)
        for n, entry in enumerate(site.calibrations, 1)
        if (entry.point, entry.quantity) == (point, quantity)
    ]
    for number, entry in sorted(own, key=lambda item: item[1].start or datetime.min):
        span = within(times, entry.start, None)
        junction = _good(series.get((entry.cold_junction, "temperature"))) if entry.cold_junction else None
        values[span], numbers[span] = _apply(entry, raws[span], times[span], junction, unit), number
    return rows | {"value": np.round(values, 6), "calibration": numbers}


def _apply(entry: Calibration, raws: Floats, times: Times, junction: pd.Series | None, unit: str) -> Floats:
    if entry.thermocouple:
        millivolts = raws * calibration.MILLIVOLTS_PER.get(unit, 1.0)
        return calibration.thermocouple(millivolts, at_times(junction, to_seconds(times)), entry.thermocouple)
    if entry.reading:
        return calibration.piecewise(raws, entry.pairs)
    return calibration.polynomial(raws, entry.polynomial or [entry.offset or 0.0, entry.gain or 1.0])


def _notes(point: str, quantity: str, rows: Part, unit: str) -> list[Note]:
    texts, flags = [], rows["flag"]
    if count := np.count_nonzero(flags == FLAGS.index("uncalibrated")):
        texts.append(
            f"{count} readings have no value. They are in {unit or 'no known unit'}: "
            "a calibration, and any cold junction, must cover them."
        )
    times = rows["time"][flags != FLAGS.index("later")]
    lately = flags[: len(times)][times > times[-1:] - np.timedelta64(3, "D")]
    faults = [FLAGS[flag] for flag in lately if FLAGS[flag] not in _NO_FAULT]
    if 2 * len(faults) > len(lately):
        texts.append(f"its last three days are mostly flagged {mode(faults)}. Check the sensor.")
    return [Note("warning", f"{point} {quantity}: {text}") for text in texts]


def _spots(
    folder: SiteFolder, site: Site, as_of: datetime
) -> tuple[list[SpotReading], dict[str, str], list[Note]]:
    spots: list[SpotReading] = []
    hashes = {}
    notes: list[Note] = []
    for path in sorted(folder.path.iterdir()):
        if path.name.casefold() in SPOTS_FILES:
            with isolated(notes, path.name):
                found, faults = read_spots(path, site.zones, site.zone_info)
                spots += found
                notes += [Note("refused", f"{path.name}, {fault}") for fault in faults]
                hashes[path.name] = sha256_of(path)
    return [spot for spot in spots if spot.time <= as_of], hashes, notes


def _table(site: Site, series: Series, files: pd.DataFrame) -> pd.DataFrame:
    """Texts are categories, since a site may have ten million readings."""
    points = sorted(site.points)
    keys = [(point, quantity) for point in points for quantity in QUANTITIES if (point, quantity) in series]
    sizes = [len(series[key]["time"]) for key in keys]

    def joined(column: str, dtype: str) -> np.ndarray:
        return np.concatenate([np.empty(0, dtype), *(series[key][column] for key in keys)], dtype=dtype)

    file_rows = pd.Index(files.id).get_indexer(joined("file", "int32"))
    calibrations = ["", *(f"{number}: {entry.summary}" for number, entry in enumerate(site.calibrations, 1))]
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
