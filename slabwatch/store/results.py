"""Results on disk. A result is a dataclass: its tables become Parquet, its fields NPZ, the rest JSON."""

import json
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_type_hints
from zipfile import BadZipFile

import duckdb
import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.files import replacing, write_text
from slabwatch.store.folder import SiteFolder
from slabwatch.store.memory import adapter
from slabwatch.store.summary import literal_path, read_summary, result_file

Result = TypeVar("Result")
# Measured values seldom repeat, so a dictionary of them costs time and saves no space.
_PARQUET = "FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 1, DICTIONARY_SIZE_LIMIT 0"


@cache
def _engine() -> duckdb.DuckDBPyConnection:
    """For Parquet only. Starting one takes longer than most tables, and more threads would slow the run."""
    return duckdb.connect(config={"threads": 1})


def save(folder: SiteFolder, name: str, result: Any, inputs: str | None = None) -> None:
    """`inputs` is a fingerprint of what it was made from. It stands only beside a whole result."""
    result_file(folder, name, "inputs").unlink(missing_ok=True)
    plain = {}
    for field in fields(result):
        value, hint = getattr(result, field.name), get_type_hints(type(result))[field.name]
        if hint is pd.DataFrame:
            write_parquet(value, result_file(folder, name, f"{field.name}.parquet"))
        elif hint == dict[str, xr.Dataset]:
            plain[field.name] = list(value)
            for number, dataset in enumerate(value.values()):
                _write_dataset(dataset, result_file(folder, name, f"{field.name}-{number}.npz"))
        else:
            plain[field.name] = adapter(hint).dump_python(value, mode="json")
    write_text(result_file(folder, name), json.dumps(plain, ensure_ascii=False))
    if inputs:
        write_text(result_file(folder, name, "inputs"), inputs)


def load_if_made_from(folder: SiteFolder, name: str, kind: type[Result], inputs: str) -> Result | None:
    try:
        return load(folder, name, kind) if result_file(folder, name, "inputs").read_text() == inputs else None
    except (OSError, SlabwatchError):
        return None


def load(folder: SiteFolder, name: str, kind: type[Result]) -> Result:
    plain, parts = read_summary(folder, name), {}
    try:
        for field, hint in get_type_hints(kind).items():
            if hint is pd.DataFrame:
                parts[field] = read_parquet(result_file(folder, name, f"{field}.parquet"))
            elif hint == dict[str, xr.Dataset]:
                parts[field] = load_datasets(folder, name, field)
            elif field in plain:  # an older release wrote fewer
                parts[field] = adapter(hint).validate_python(plain[field])
        return kind(**parts)
    except (FileNotFoundError, KeyError, TypeError, ValueError, duckdb.Error, BadZipFile):
        raise UsageError(
            f"{folder.path}: its {name} cannot be loaded. Run `slabwatch run {folder.path}`."
        ) from None


def load_datasets(folder: SiteFolder, name: str, field: str) -> dict[str, xr.Dataset]:
    return {
        key: _read_dataset(result_file(folder, name, f"{field}-{number}.npz"))
        for number, key in enumerate(read_summary(folder, name)[field])
    }


def _write_dataset(dataset: xr.Dataset, path: Path) -> None:
    """Not as NetCDF, whose writer takes cluster-wide locks when it finds itself in a Dask worker."""
    arrays = {str(name): variable.values for name, variable in dataset.variables.items()}
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, allow_pickle=False, _layout=json.dumps(dataset.to_dict(data=False)), **arrays)


def _read_dataset(path: Path) -> xr.Dataset:
    with np.load(path) as arrays:
        layout = json.loads(str(arrays["_layout"]))
        for name, variable in (layout["coords"] | layout["data_vars"]).items():
            variable["data"] = arrays[name]
    return xr.Dataset.from_dict(layout)


def write_parquet(table: pd.DataFrame, path: Path) -> None:
    with replacing(path) as partial, _engine().cursor() as db:
        try:
            db.register("result", table)
            db.execute(f"COPY result TO ? ({_PARQUET})", [str(partial.absolute())])
        except duckdb.IOException as error:
            raise SlabwatchError(
                f"{path} cannot be written ({error}). Free some disk space if it is full."
            ) from None


def read_parquet(path: Path) -> pd.DataFrame:
    with _engine().cursor() as db:
        table = db.read_parquet(literal_path(path), hive_partitioning=False).df()
    times = table.select_dtypes("datetime").columns
    return table.astype(dict.fromkeys(times, "datetime64[s]"))
