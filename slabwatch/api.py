"""The Python API. Times are UTC, temperatures °C and humidities %."""

from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from slabwatch.config.base import parse_moment
from slabwatch.config.instruments import DateOrder
from slabwatch.config.site import load_site
from slabwatch.errors import SlabwatchError as SlabwatchError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_named
from slabwatch.outputs.datasets import as_dataset, as_frame
from slabwatch.store import results
from slabwatch.store.folder import one_site
from slabwatch.store.summary import read_summary

Location = str | PathLike[str]


class Results:
    """What a site's last run found. Reading it never waits for a run that is going on."""

    def __init__(self, site: Location) -> None:
        self._folder = one_site(Path(site))
        read_summary(self._folder, "readings")

    def readings(self) -> xr.Dataset:
        """`temperature` and `rh` by point and time, each with `_raw`, `_flag`, `_file` and `_calibration`."""
        return as_dataset(self._folder, "readings")

    def fluxes(self) -> xr.Dataset:
        """By path and time, positive downward."""
        return as_dataset(self._folder, "fluxes")

    def comparison(self) -> xr.Dataset:
        """Measured, modelled and fitted values, by sensor and time."""
        return as_dataset(self._folder, "comparison")

    def fields(self, model: str) -> dict[str, xr.Dataset]:
        """The fields of the "columns" by measuring line, or of the "ground" or "pipes" by zone."""
        if model not in ("columns", "ground", "pipes"):
            raise SlabwatchError(f'There is no model "{model}". Choose from: columns, ground, pipes.')
        return results.load_datasets(self._folder, model, "fields")

    def estimates(self) -> pd.DataFrame:
        """The fitted properties, with their 90 % intervals."""
        fits = [fit for model in ("ground", "columns") for fit in read_summary(self._folder, model)["fits"]]
        rows = [
            {"fit": fit["name"], "model": fit["model"], **row} for fit in fits for row in fit["estimates"]
        ]
        return pd.DataFrame(rows)

    def table(self, name: str) -> pd.DataFrame:
        """Any table of `slabwatch export`."""
        return as_frame(self._folder, name)

    def verdicts(self) -> list[dict[str, Any]]:
        """As `slabwatch verdict --json` prints them."""
        return list(read_summary(self._folder, "verdicts")["zones"])

    def notes(self) -> list[dict[str, str]]:
        """What the run had to say: a `level` (hint, warning, refused or mistake) and a `text`."""
        return list(read_summary(self._folder, "report")["notes"])


def open_site(site: Location) -> Results:
    return Results(site)


def run(site: Location, as_of: str | datetime | None = None) -> Results:
    """As `slabwatch run`, for one site. A refused file raises nothing: see `Results.notes`."""
    from slabwatch.pipelines.steps import run_site

    folder = one_site(Path(site))
    zone = load_site(folder.path).zone_info
    run_site(folder, parse_moment(as_of, "as_of", zone) if as_of else None)
    return Results(folder.path)


def read_export(file: Location, clock: str = "UTC", date_order: DateOrder | None = None) -> xr.Dataset:
    """A logger or weather file, with a variable for each channel."""
    logger_file = read_named(Path(file), ReadOptions(clock, date_order))
    channels = {
        c.name: xr.DataArray(
            c.values, {"time": c.times}, "time", attrs={"quantity": c.quantity, "units": c.unit}
        )
        for c in logger_file.channels
    }
    aligned = dict(zip(channels, xr.align(*channels.values(), join="outer"), strict=True))
    return xr.Dataset(aligned, attrs={"format": logger_file.format, "warnings": logger_file.warnings})


def simulate(case: Location) -> xr.Dataset:
    """Solve a case file: a column by day and depth, or a section with its field, heat flows and probes."""
    from slabwatch.calculations.cases import solve_case

    return solve_case(Path(case))
