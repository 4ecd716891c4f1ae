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
adapter = cache(TypeAdapter)  # turns the values of a type into plain JSON and back
parts_of: Callable[[Any], dict[str, Any]] = cache(get_type_hints)  # a dataclass's fields, with their types


def write_packed(path: Path, result: Any, stamp: str) -> None:
    """Store a result. The stamp says what it was made from."""
    packer = _Packer()
    parts = packer.describe(result)
    head = json.dumps({"stamp": stamp, "count": len(packer.arrays), "parts": parts}).encode()
    compressor = zstandard.ZstdCompressor(level=1, write_checksum=True)
    with replacing(path) as partial, zstandard.open(partial, "wb", compressor) as file:
        for array in (np.frombuffer(head, np.uint8), *packer.arrays):
            np.lib.format.write_array(file, array, allow_pickle=False)


def read_packed(path: Path, kind: type[Result], stamp: str | None = None) -> Result | None:
    """Return a stored result, or None if it is missing, damaged, or lacks the stamp that is asked for."""
    try:
        with zstandard.open(path, "rb") as file:
            head = json.loads(np.lib.format.read_array(file).tobytes())
            if stamp is not None and stamp != head["stamp"]:
                return None
            arrays = [np.lib.format.read_array(file) for _ in range(head["count"])]
            file.read()  # the checksum comes last
    except (OSError, ValueError, zstandard.ZstdError):
        return None

    if issubclass(kind, Mapping):
        return kind(**{name: arrays[number] for name, number in head["parts"].items()})
    parts = {}
    for name, part_type in parts_of(kind).items():
        parts[name] = _unpack_part(head["parts"][name], part_type, arrays)
    return kind(**parts)


class _Packer:
    """Describes a result in JSON. Its arrays are collected, and the description gives only their numbers."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []

    def describe(self, result: Any) -> dict[str, Any]:
        if isinstance(result, Mapping):
            return {name: self._collect(np.asarray(array)) for name, array in result.items()}
        parts = {}
        for name, part_type in parts_of(type(result)).items():
            parts[name] = self._describe_part(getattr(result, name), part_type)
        return parts

    def _describe_part(self, part: Any, part_type: Any) -> Any:
        if part_type is pd.DataFrame:
            return {name: self._describe_column(column) for name, column in part.items()}
        if part_type == Fields:
            numbers = {}
            for key, dataset in part.items():
                numbers[key] = self._collect(np.frombuffer(as_npz(dataset), np.uint8))
            return numbers
        return adapter(part_type).dump_python(part, mode="json")

    def _describe_column(self, column: pd.Series) -> dict[str, Any]:
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes = column.cat.codes.to_numpy()
            return {"categories": column.cat.categories.tolist(), "array": self._collect(codes)}
        if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":  # numbers and times
            return {"array": self._collect(column.to_numpy())}
        as_json = column.to_json(orient="values", date_format="iso", double_precision=15)
        return {"values": json.loads(as_json), "dtype": str(column.dtype)}

    def _collect(self, array: np.ndarray) -> int:
        """Add an array to those that will be written, and return its number."""
        self.arrays.append(array)
        return len(self.arrays) - 1


def _unpack_part(description: Any, part_type: Any, arrays: list[np.ndarray]) -> Any:
    if part_type is pd.DataFrame:
        columns = {name: _unpack_column(column, arrays) for name, column in description.items()}
        return pd.DataFrame(columns, copy=False)
    if part_type == Fields:
        return {key: from_npz(arrays[number].tobytes()) for key, number in description.items()}
    return adapter(part_type).validate_python(description)


def _unpack_column(description: dict[str, Any], arrays: list[np.ndarray]) -> Any:
    if "categories" in description:
        categories = pd.Index(description["categories"], dtype="str")
        return pd.Categorical.from_codes(arrays[description["array"]], categories)
    if "array" in description:
        return arrays[description["array"]]
    return pd.Series(description["values"], dtype=description["dtype"])


def as_npz(dataset: xr.Dataset) -> bytes:
    """Return a dataset as NumPy's NPZ file, with its dimensions and attributes as JSON in `_layout`.

    NetCDF would do, but its writer takes cluster-wide locks when it finds itself in a Dask worker.
    """
    arrays = {str(name): variable.values for name, variable in dataset.variables.items()}
    layout = json.dumps(dataset.to_dict(data=False))
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, _layout=layout, **arrays)
    return file.getvalue()


def from_npz(npz: bytes) -> xr.Dataset:
    with np.load(io.BytesIO(npz)) as arrays:
        layout = json.loads(str(arrays["_layout"]))
        for name, variable in (layout["coords"] | layout["data_vars"]).items():
            variable["data"] = arrays[name]
    return xr.Dataset.from_dict(layout)
