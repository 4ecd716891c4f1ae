"""Turn the tables of time series into xarray datasets, after the CF conventions for stations."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from duckdb import DuckDBPyConnection

from slabwatch import __version__
from slabwatch.errors import UsageError
from slabwatch.sensors.flags import FLAGS
from slabwatch.store.dictionary import QUANTITY_UNITS, units_of
from slabwatch.store.queries import document, exported_table
from slabwatch.store.results import as_frame

MAX_CELLS = 100_000_000  # series × times
# The dimension that tells the series apart, and the columns that name one.
TIME_SERIES = {
    "readings": ("point", ["point"]),
    "fluxes": ("path", ["zone", "upper", "lower"]),
    "comparison": ("sensor", ["point", "model"]),
    "flux-comparison": ("path", ["zone", "upper", "lower", "model"]),
    "heat-loss": ("zone", ["zone"]),
    "climates": ("point", ["point"]),
    "hourly-means": ("point", ["point"]),
    "daily-means": ("point", ["point"]),
}
_AXES = [("latitude", "degrees_north"), ("longitude", "degrees_east")]
_LONG_NAMES = {
    "temperature": "temperature",
    "rh": "relative humidity",
    "heat_flux": "heat flux, positive downward",
    "moisture_flux": "moisture flux, positive downward",
    "precipitation": "precipitation since the reading before",
}


def as_dataset(db: DuckDBPyConnection, name: str) -> xr.Dataset:
    """Make each column a variable of series and time. Each quantity gets its own."""
    table = as_frame(exported_table(db, name)).drop(columns=["unit", "simulated"], errors="ignore")
    if name not in TIME_SERIES:
        raise UsageError(f"The table {name} is no time series. Export it as CSV, xlsx or Parquet.")
    dimension, keys = TIME_SERIES[name]
    row = table.groupby(keys, sort=False).ngroup().to_numpy()
    series = table[keys].drop_duplicates()
    times, column = np.unique(table.time.to_numpy(), return_inverse=True)
    if len(series) * len(times) > MAX_CELLS:
        raise UsageError(f"The {name} have too many different times for one grid. Export them as Parquet.")
    labels = [", ".join(names) for names in series.itertuples(index=False)]
    dataset = xr.Dataset(coords={key: (dimension, series[key].to_numpy(str)) for key in keys}).assign_coords(
        {
            dimension: (
                dimension,
                np.array(labels, str),
                {"cf_role": "timeseries_id", "long_name": dimension},
            ),
            "time": ("time", times, {"standard_name": "time", "long_name": "time in UTC", "axis": "T"}),
        }
    )
    groups = table.groupby("quantity").indices if "quantity" in table else {"": np.arange(len(table))}
    for field in table.columns.difference([*keys, "time", "quantity"], sort=False):
        values, attributes = _numbers(table[field], dataset)
        for quantity, rows in groups.items():
            grid = np.full((len(series), len(times)), np.nan, values.dtype)
            grid[row[rows], column[rows]] = values[rows]
            variable = quantity if field == "value" else f"{quantity}_{field}".lstrip("_")
            unit = (
                (QUANTITY_UNITS | units_of(name)).get(field if field == "coverage" else quantity or field)
                if field != "raw" and not attributes
                else None
            )
            described = {"long_name": _LONG_NAMES.get(variable, variable.replace("_", " ")), **attributes}
            dataset[variable] = ((dimension, "time"), grid, described | ({"units": unit} if unit else {}))
    if "point" in keys:
        dataset = dataset.assign_coords(_places(db, dimension, series.point))
    summary = document(db, "readings")
    for (axis, unit), degrees in zip(_AXES, summary.get("coordinates") or [], strict=False):
        attributes = {"standard_name": axis, "long_name": f"the site's {axis}", "units": unit}
        dataset.coords[axis] = (dimension, np.full(len(series), degrees), attributes)
    return dataset.assign_attrs(
        Conventions="CF-1.8",
        featureType="timeSeries",
        title=f"{summary['site']}: {name}",
        source="simulated data" if summary["simulated"] else "logger exports",
        history=f"slabwatch {__version__}, as of {summary['as_of']}Z",
    )


def _places(db: DuckDBPyConnection, dimension: str, names: pd.Series) -> dict[str, Any]:
    """Return the zone, the depth and the distances of each series' point, if the run listed its points."""
    if not db.sql("SELECT 1 FROM duckdb_tables() WHERE table_name = 'points'").fetchall():
        return {}
    points, units = db.table("points").df().set_index("point").reindex(names), units_of("points")
    places = {
        key: (
            dimension,
            points[key].to_numpy(float),
            {"long_name": key.rsplit("_", 1)[0].replace("_", " "), "units": units[key]},
        )
        for key in ("depth_mm", "edge_distance_m", "pipe_distance_mm")
    }
    return places | {"zone": (dimension, points.zone.fillna("").to_numpy(str), {"long_name": "zone"})}


def _numbers(column: pd.Series, dataset: xr.Dataset) -> tuple[Any, dict[str, Any]]:
    """Turn text into numbers: flags as CF has them, and the rest as places in a list in the dataset."""
    if column.dtype.kind == "f":
        return column.to_numpy(), {}
    if column.name == "flag":
        codes, meanings = pd.Index(FLAGS).get_indexer(column), " ".join(flag or "sound" for flag in FLAGS)
        attributes = {"flag_values": np.arange(len(FLAGS), dtype=np.float32), "flag_meanings": meanings}
    else:
        codes, texts = pd.factorize(column, sort=True)
        listed = f"{column.name}_list"
        dataset[listed] = (
            f"{column.name}_number",
            np.array(texts, str),
            {"long_name": f"each {column.name}"},
        )
        attributes = {"comment": f"a place in {listed}, from 0"}
    return codes.astype(np.float32), attributes


def to_netcdf(dataset: xr.Dataset) -> bytes:
    """Return the file.

    CF wants coordinate variables to be numbers, so the names of the series get a variable of their own.
    """
    (dimension,) = (name for name, labels in dataset.coords.items() if "cf_role" in labels.attrs)
    dataset = dataset.drop_indexes([dimension]).rename_vars({dimension: f"{dimension}_name"})
    encoding: dict[Any, Any] = {name: {"zlib": True} for name, grid in dataset.items() if grid.ndim == 2}
    encoding["time"] = {"units": "seconds since 1970-01-01", "dtype": "float64", "_FillValue": None}
    return bytes(dataset.to_netcdf(engine="h5netcdf", encoding=encoding))
