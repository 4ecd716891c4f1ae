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

_NO_FAULT = ("", "excluded", "uncalibrated", "condensation")


def derive_readings(folder: SiteFolder, site: Site, files: pd.DataFrame, as_of: datetime) -> Readings:
    notes: list[Note] = []
    series, units, unmapped = _raw_series(folder, site, notes)
    by_junction = {entry.point for entry in site.calibrations if entry.thermocouple}
    # Cold junctions come before their thermocouples, and temperatures before the RH that they help to judge.
    for key in sorted(series, key=lambda key: (key[1] == "rh", key[0] in by_junction)):
        series[key] = _calibrated(site, *key, series, units[key])
        warmth = _good(series.get((key[0], "temperature"))) if key[1] == "rh" else pd.Series()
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


Series = dict[tuple[str, str], pd.DataFrame]


def _raw_series(
    folder: SiteFolder, site: Site, notes: list[Note]
) -> tuple[Series, dict[tuple[str, str], str], list[str]]:
    series, units, unmapped = {}, {}, []
    with connect(folder) as db:
        channels = {source: raw.channels(db, source) for source in site.sources}
        for name, point in site.points.items():
            quantities, before = [], len(notes)
            with isolated(notes, f"site.toml: points.{name}"):
                quantities = (
                    measured_quantities(point, channels[point.source]) if channels[point.source] else []
                )
            for quantity in quantities:
                with isolated(notes, f"site.toml: points.{name}.{quantity}"):
                    found = find_channels(point, quantity, channels[point.source])
                    corrections = site.sources[point.source].clock_corrections
                    series[name, quantity] = _clock_corrected(raw_series(db, found), corrections)
                    units[name, quantity] = found[0].unit
            if len(notes) > before or not quantities:
                unmapped.append(name)
    return series, units, unmapped


def _clock_corrected(rows: pd.DataFrame, corrections: list[ClockCorrection]) -> pd.DataFrame:
    if not corrections:
        return rows
    times = rows.time.to_numpy()
    minutes = np.zeros(len(rows))
    for entry in corrections:
        added: Floats | float = entry.add_minutes
        if entry.add_minutes_at_end is not None:
            added = np.interp(
                to_seconds(times),
                to_seconds([entry.start, entry.until]),
                [entry.add_minutes, entry.add_minutes_at_end],
            )
        minutes += within(times, entry.start, entry.until) * added
    return rows.assign(time=to_times(to_seconds(times) + 60 * minutes)).sort_values(
        "time", kind="stable", ignore_index=True
    )


def _good(rows: pd.DataFrame | None) -> pd.Series:
    if rows is None:
        return pd.Series(dtype=float)
    times, values, flags = (rows[column].to_numpy() for column in ("time", "value", "flag"))
    good = np.isin(flags, [FLAGS.index(""), FLAGS.index("later")]) & ~np.isnan(values)
    return pd.Series(values[good], times[good])


def _calibrated(site: Site, point: str, quantity: str, series: Series, unit: str) -> pd.DataFrame:
    """Adds the value, and the number in site.toml of the calibration that gave it, or 0."""
    rows = series[point, quantity]
    times, raws = rows.time.to_numpy(), rows.raw.to_numpy()
    # A voltage is no temperature until a calibration makes it one.
    values = np.full(len(rows), np.nan) if unit in ("V", "mV", "µV") else raws.copy()
    numbers = np.zeros(len(rows), np.int16)
    own = [
        (n, entry)
        for n, entry in enumerate(site.calibrations, 1)
        if (entry.point, entry.quantity) == (point, quantity)
    ]
    for number, entry in sorted(own, key=lambda item: item[1].start or datetime.min):
        span = within(times, entry.start, None)
        junction = _good(series.get((entry.cold_junction, "temperature"))) if entry.cold_junction else None
        values[span], numbers[span] = _apply(entry, raws[span], times[span], junction, unit), number
    return rows.assign(value=np.round(values, 6), calibration=numbers)


def _apply(entry: Calibration, raws: Floats, times: Times, junction: pd.Series | None, unit: str) -> Floats:
    if entry.thermocouple:
        millivolts = raws * calibration.MILLIVOLTS_PER.get(unit, 1.0)
        return calibration.thermocouple(millivolts, at_times(junction, to_seconds(times)), entry.thermocouple)
    if entry.reading:
        return calibration.piecewise(raws, entry.pairs)
    return calibration.polynomial(raws, entry.polynomial or [entry.offset or 0.0, entry.gain or 1.0])


def _notes(point: str, quantity: str, rows: pd.DataFrame, unit: str) -> list[Note]:
    texts, flags = [], rows.flag.to_numpy()
    if count := np.count_nonzero(flags == FLAGS.index("uncalibrated")):
        texts.append(
            f"{count} readings have no value. They are in {unit or 'no known unit'}: "
            "a calibration, and any cold junction, must cover them."
        )
    times = rows.time.to_numpy()[flags != FLAGS.index("later")]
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
    sizes = [len(series[key]) for key in keys]

    def joined(column: str, dtype: str) -> np.ndarray:
        return np.concatenate([np.empty(0, dtype), *(series[key][column].to_numpy(dtype) for key in keys)])

    def labelled(codes: np.ndarray, labels: list[str]) -> pd.Categorical:
        distinct, categories = pd.factorize(pd.Index(labels, dtype="str"))
        return pd.Categorical.from_codes(distinct.astype(np.int32)[codes], categories)

    file_rows = pd.Index(files.id).get_indexer(joined("file", "int32"))
    calibrations = ["", *(f"{number}: {entry.summary}" for number, entry in enumerate(site.calibrations, 1))]
    columns = {
        "time": joined("time", "datetime64[s]"),
        "point": labelled(
            np.repeat(np.array([points.index(key[0]) for key in keys], np.int32), sizes), points
        ),
        "quantity": labelled(
            np.repeat(np.array([QUANTITIES.index(key[1]) for key in keys], np.int8), sizes), list(QUANTITIES)
        ),
        "raw": joined("raw", "float64"),
        "value": joined("value", "float64"),
        "flag": labelled(joined("flag", "int8"), FLAGS),
        "file": labelled(file_rows, [*files.name, ""]),
        "sha256": labelled(file_rows, [*files.sha256, ""]),
        "calibration": labelled(joined("calibration", "int16"), calibrations),
    }
    return pd.DataFrame(columns, copy=False)
