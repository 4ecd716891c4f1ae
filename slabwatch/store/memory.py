"""Results of model work, remembered under a fingerprint of everything that went into them.

So a run that recalls them equals one from scratch, and losing them costs only time.
"""

import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import TypeAdapter
from xxhash import xxh3_128

from slabwatch.files import DATA

Arrays = Mapping[str, np.ndarray]
Value = TypeVar("Value")
adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


@cache
def _code_digest() -> bytes:
    paths = [*sorted(Path(__file__).parents[1].rglob("*.py")), *sorted(DATA.glob("*.toml"))]
    return xxh3_128(b"".join(path.read_bytes() for path in paths)).digest()


def fingerprint(*parts: Any) -> str:
    """Of arrays, series, dataclasses, collections of them, and anything whose repr tells its value."""
    digest = xxh3_128(_code_digest())

    def add(part: Any) -> None:
        digest.update(type(part).__name__.encode())
        if isinstance(part, np.ndarray):
            digest.update(f"{part.dtype.str}{part.shape}".encode())
            digest.update(part.tobytes())
        elif isinstance(part, pd.Series):
            add([part.index.to_numpy(), part.to_numpy()])
        elif is_dataclass(part):
            add([getattr(part, field.name) for field in fields(part)])
        elif isinstance(part, Mapping | list | tuple):
            digest.update(str(len(part)).encode())
            for item in part.items() if isinstance(part, Mapping) else part:
                add(item)
        else:
            digest.update(repr(part).encode())

    add(parts)
    return digest.hexdigest()


class Memory:
    """Without a folder it remembers nothing."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._used: set[Path] = set()

    def recall(self, inputs: Any, compute: Callable[[], Arrays]) -> Arrays:
        if self._folder is None:
            return compute()
        path = self._folder / f"{fingerprint(inputs)}.npz"
        self._used.add(path)
        try:
            with path.open("rb") as file, np.load(file) as saved:
                arrays: Arrays = dict(saved)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):  # a half-written one fails its checksum
            arrays = compute()
            self._folder.mkdir(parents=True, exist_ok=True)
            np.savez(path, allow_pickle=False, **arrays)
        return arrays

    def recall_value(self, kind: type[Value], inputs: Any, compute: Callable[[], Value]) -> Value:
        """For a small result that is no array: a dataclass, or a list of them."""
        saved = self.recall(inputs, lambda: {"json": np.array(json.dumps(compute(), default=vars))})
        return adapter(kind).validate_python(json.loads(str(saved["json"])))

    def forget_unused(self) -> None:
        for path in set(self._folder.glob("*.npz") if self._folder else []) - self._used:
            path.unlink()


NO_MEMORY = Memory()
