"""Write a result to one compressed file, and read it back exactly. The assets and the cache are kept so.

A result is a dataclass of DataFrames, xarray fields and plain values, or else a mapping of arrays. The file
is a series of NumPy arrays, the first of which is JSON that describes the rest. Nothing in it is pickled.
"""

import io
import json
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np
import pandas as pd
import xarray as xr
import zstandard
from pydantic import TypeAdapter

from slabwatch.files import replacing

Result = TypeVar("Result")
Fields = dict[str, xr.Dataset]
adapter = cache(TypeAdapter)
parts_of: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


def write_packed(path: Path, result: Any, stamp: str) -> None:
    """Store a result. The stamp says what it was made from."""
    arrays: list[np.ndarray] = []

    def number(array: np.ndarray) -> int:
        arrays.append(array)
        return len(arrays) - 1

    def column(own: pd.Series) -> dict[str, Any]:
        if isinstance(own.dtype, pd.CategoricalDtype):
            return {"categories": own.cat.categories.tolist(), "array": number(own.cat.codes.to_numpy())}
        if isinstance(own.dtype, np.dtype) and own.dtype.kind != "O":
            return {"array": number(own.to_numpy())}
        return {
            "values": json.loads(own.to_json(orient="values", date_format="iso", double_precision=15)),
            "dtype": str(own.dtype),
        }

    def packed(value: Any, kind: Any) -> Any:
        if kind is pd.DataFrame:
            return {name: column(own) for name, own in value.items()}
        if kind == Fields:
            return {key: number(np.frombuffer(as_npz(own), np.uint8)) for key, own in value.items()}
        return adapter(kind).dump_python(value, mode="json")

    if isinstance(result, Mapping):
        parts = {name: number(np.asarray(array)) for name, array in result.items()}
    else:
        parts = {name: packed(getattr(result, name), kind) for name, kind in parts_of(type(result)).items()}
    head = json.dumps({"stamp": stamp, "count": len(arrays), "parts": parts}).encode()
    compressor = zstandard.ZstdCompressor(1, write_checksum=True)
    with replacing(path) as partial, zstandard.open(partial, "wb", compressor) as file:
        for array in (np.frombuffer(head, np.uint8), *arrays):
            np.lib.format.write_array(file, array, allow_pickle=False)


def read_packed(path: Path, kind: type[Result], stamp: str | None = None) -> Result | None:
    """Return a stored result, or None if it is missing, damaged, or lacks the stamp that is asked for."""
    try:
        with zstandard.open(path, "rb") as file:
            head = json.loads(np.lib.format.read_array(file).tobytes())
            if stamp not in (None, head["stamp"]):
                return None
            arrays = [np.lib.format.read_array(file) for _ in range(head["count"])]
            file.read()  # the checksum comes last
    except (OSError, ValueError, zstandard.ZstdError):
        return None

    def column(own: dict[str, Any]) -> Any:
        if "categories" in own:
            return pd.Categorical.from_codes(arrays[own["array"]], pd.Index(own["categories"], dtype="str"))
        return arrays[own["array"]] if "array" in own else pd.Series(own["values"], dtype=own["dtype"])

    def unpacked(value: Any, own: Any) -> Any:
        if own is pd.DataFrame:
            return pd.DataFrame({name: column(part) for name, part in value.items()}, copy=False)
        if own == Fields:
            return {key: from_npz(arrays[number].tobytes()) for key, number in value.items()}
        return adapter(own).validate_python(value)

    if issubclass(kind, Mapping):
        return kind(**{name: arrays[number] for name, number in head["parts"].items()})
    return kind(**{name: unpacked(head["parts"][name], own) for name, own in parts_of(kind).items()})


def as_npz(dataset: xr.Dataset) -> bytes:
    """Return NPZ.

    NetCDF would do, but its writer takes cluster-wide locks when it finds itself in a Dask worker.
    """
    arrays = {str(name): variable.values for name, variable in dataset.variables.items()}
    np.savez(
        file := io.BytesIO(), allow_pickle=False, _layout=json.dumps(dataset.to_dict(data=False)), **arrays
    )
    return file.getvalue()


def from_npz(npz: bytes) -> xr.Dataset:
    with np.load(io.BytesIO(npz)) as arrays:
        layout = json.loads(str(arrays["_layout"]))
        for name, variable in (layout["coords"] | layout["data_vars"]).items():
            variable["data"] = arrays[name]
    return xr.Dataset.from_dict(layout)
