"""This is the one cache. It holds the fits, under a fingerprint of their arguments and of the code.

So a run that finds a fit there equals one from scratch, and losing the cache costs only time.
"""

import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import cache, wraps
from inspect import isroutine
from pathlib import Path
from typing import Any, ParamSpec

import numpy as np
import pandas as pd
from xxhash import xxh3_128

from slabwatch.files import DATA

Arrays = Mapping[str, np.ndarray]
Arguments = ParamSpec("Arguments")
_IN_USE: ContextVar[tuple[Path, set[Path]] | None] = ContextVar("cache", default=None)


@cache
def _code_digest() -> bytes:
    paths = [*sorted(Path(__file__).parents[1].rglob("*.py")), *sorted(DATA.glob("*.toml"))]
    return xxh3_128(b"".join(path.read_bytes() for path in paths)).digest()


def fingerprint(*parts: Any) -> str:
    """Return a hash of the code and of some data: arrays, series, plain values, and objects made of them."""
    digest = xxh3_128(_code_digest())

    def add(part: Any) -> None:
        digest.update(type(part).__name__.encode())
        if isroutine(part):
            raise TypeError(f"{part} may depend on more than its arguments, so it has no fingerprint")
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
        elif type(part).__repr__ is object.__repr__:
            add(vars(part))
        else:
            digest.update(repr(part).encode())

    add(parts)
    return digest.hexdigest()


@contextmanager
def caching(folder: Path, tidy: bool = True) -> Iterator[None]:
    """Let the `cached` functions use a folder. With `tidy`, afterwards remove what they did not need."""
    used: set[Path] = set()
    token = _IN_USE.set((folder, used))
    try:
        yield
    finally:
        _IN_USE.reset(token)
    for path in set(folder.glob("*.npz")) - used if tidy else ():
        path.unlink(missing_ok=True)


def cached(fit: Callable[Arguments, Arrays]) -> Callable[Arguments, Arrays]:
    """Keep a function's arrays under its arguments. Outside `caching` the function is simply called."""

    @wraps(fit)
    def looked_up(*args: Arguments.args, **keys: Arguments.kwargs) -> Arrays:
        if (in_use := _IN_USE.get()) is None:
            return fit(*args, **keys)
        folder, used = in_use
        used.add(path := folder / f"{fingerprint(fit.__qualname__, args, keys)}.npz")
        try:
            with path.open("rb") as file, np.load(file) as saved:
                arrays: Arrays = dict(saved)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):  # a half-written one fails its checksum
            arrays = fit(*args, **keys)
            with suppress(OSError):  # a read-only store still answers what-ifs
                folder.mkdir(parents=True, exist_ok=True)
                np.savez(path, allow_pickle=False, **arrays)
        return arrays

    return looked_up
