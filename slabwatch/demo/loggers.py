"""Turn true signals into what loggers write: raw values with noise, gaps and faults, in makers' formats."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from slabwatch.arrays import Floats, within
from slabwatch.config.instruments import QUANTITIES, Calibration
from slabwatch.config.site import Site
from slabwatch.demo.recipe import Logger, Recipe
from slabwatch.demo.truth import Signals
from slabwatch.sensors import calibration

NOISE = {"temperature": 0.04, "rh": 0.15}
DECIMALS = {"mV": 4, "V": 4, "°C": 2, "%": 1}
CLOCK = pd.Timedelta(hours=2)  # the loggers keep Finnish winter time


def write_exports(folder: Path, site: Site, recipe: Recipe, signals: Signals) -> None:
    random = np.random.default_rng(recipe.seed)
    for source, logger in recipe.loggers.items():
        columns = {}
        for name, point in site.points.items():
            for quantity in (q for q in QUANTITIES if point.source == source and getattr(point, q)):
                true = signals[name, quantity]
                felt = _felt(true[true.index.hour % logger.hours == 0], name, quantity, recipe, random)
                raw, unit = _raw(site, name, quantity, felt, signals)
                columns[getattr(point, quantity), unit] = _with_gaps(raw.round(DECIMALS[unit]), logger)
        table = pd.DataFrame(columns)
        ends = np.linspace(0, len(table), logger.downloads + 1).astype(int)
        for number in range(logger.downloads):
            path = folder / logger.file.format(number + 1)
            path.parent.mkdir(parents=True, exist_ok=True)
            WRITERS[logger.format](path, table.iloc[max(ends[number] - 20, 0) : ends[number + 1]])


def _felt(
    true: pd.Series, name: str, quantity: str, recipe: Recipe, random: np.random.Generator
) -> pd.Series:
    values = true + NOISE[quantity] * random.standard_normal(len(true))
    for fault in (fault for fault in recipe.faults if fault.point == name):
        failing = values.index >= fault.since
        if fault.kind == "drift":
            values += 2.5 * np.cumsum(failing) / failing.sum()
        elif fault.kind == "spikes":
            values += 25 * failing * (random.random(len(values)) < 0.01)
        elif quantity == "rh":
            values = values.mask(failing, values[failing].iloc[0])
    return values


def _raw(site: Site, name: str, quantity: str, felt: pd.Series, signals: Signals) -> tuple[pd.Series, str]:
    """Return what the site's own calibrations turn back into the felt values."""
    raw, unit = felt.copy(), "%" if quantity == "rh" else "°C"
    own = [entry for entry in site.calibrations if (entry.point, entry.quantity) == (name, quantity)]
    for entry in sorted(own, key=lambda entry: entry.start or datetime.min):
        rows = within(felt.index.to_numpy(), entry.start, None)
        raw[rows] = _inverse(entry, felt[rows], signals)
        unit = "mV" if entry.thermocouple else "V" if (entry.gain or 1) > 10 else unit
    return raw, unit


def _inverse(entry: Calibration, values: pd.Series, signals: Signals) -> Floats:
    if entry.thermocouple and entry.cold_junction:
        terminals = signals[entry.cold_junction, "temperature"][values.index].to_numpy()
        return calibration.emf(values.to_numpy(), entry.thermocouple) - calibration.emf(
            terminals, entry.thermocouple
        )
    if entry.reading:
        return calibration.piecewise(values.to_numpy(), [(true, read) for read, true in entry.pairs])
    return (values.to_numpy() - (entry.offset or 0)) / (entry.gain or 1)


def _with_gaps(series: pd.Series, logger: Logger) -> pd.Series:
    for start, until in logger.gaps:
        series = series[~within(series.index.to_numpy(), start, until)]
    return series


def _toa5(path: Path, table: pd.DataFrame) -> None:
    names, units = zip(*table.columns, strict=True)
    header = [
        ["TOA5", "Simulated", "CR1000", "0", "CR1000.Std.32", "CPU:slab.CR1", "0", "Slab"],
        ["TIMESTAMP", "RECORD", *names],
        ["TS", "RN", *(unit.replace("°C", "Deg C") for unit in units)],
        ["", "", *["Smp"] * len(names)],
    ]
    lines = [",".join(f'"{cell}"' for cell in row) for row in header]
    lines += [
        f'"{time + CLOCK:%Y-%m-%d %H:%M:%S}",{number},' + ",".join(map(str, values))
        for number, (time, *values) in enumerate(table.itertuples())
    ]
    path.write_bytes("\r\n".join([*lines, ""]).encode())


def _hobo(path: Path, table: pd.DataFrame) -> None:
    lines = ['"Plot Title: Simulated"', '"#","Date Time, GMT+02:00","Temp, °F","RH, %"']
    lines += [
        f"{number},{time + CLOCK:%m/%d/%y %I:%M:%S} "
        f"{'PM' if (time + CLOCK).hour >= 12 else 'AM'},{celsius * 1.8 + 32:.3f},{rh}"
        for number, (time, celsius, rh) in enumerate(table.itertuples(), 1)
    ]
    path.write_bytes("\r\n".join([*lines, ""]).encode("utf-8-sig"))


def _finnish_csv(path: Path, table: pd.DataFrame) -> None:
    flat = table.set_axis([f"{name} [{unit}]" for name, unit in table.columns], axis=1).set_axis(
        table.index + CLOCK
    )
    body = flat.to_csv(
        sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", index_label="Aika", lineterminator="\r\n"
    )
    path.write_bytes(f"Simulated\r\n\r\n{body}".encode("cp1252"))


def _fmi(path: Path, table: pd.DataFrame) -> None:
    lines = ["Havaintoasema,Vuosi,Kuukausi,Päivä,Aika [UTC],Ilman lämpötila [°C],Suhteellinen kosteus [%]"]
    lines += [
        f"Simulated,{t.year},{t.month},{t.day},{t:%H:%M},{celsius:.1f},{min(rh, 100):.0f}"
        for t, celsius, rh in table.itertuples()
    ]
    path.write_bytes("\n".join([*lines, ""]).encode())


def _workbook(path: Path, table: pd.DataFrame) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet("Simulated")
        sheet.write_row(0, 0, ["Time", *(f"{name} ({unit})" for name, unit in table.columns)])
        for row, (time, *values) in enumerate(table.itertuples(), 1):
            sheet.write_row(row, 0, [(time + CLOCK).to_pydatetime(), *values])


WRITERS: dict[str, Callable[[Path, pd.DataFrame], None]] = {
    "toa5": _toa5,
    "hobo": _hobo,
    "finnish-csv": _finnish_csv,
    "fmi": _fmi,
    "workbook": _workbook,
}
