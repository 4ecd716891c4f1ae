"""This is the one cache. It holds models and fits, under a fingerprint of their arguments and of the code.

So a run that finds one there equals one from scratch, and losing the cache costs only time.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import cache, wraps
from inspect import isroutine
from pathlib import Path
from typing import Any, Generic, ParamSpec

import numpy as np
import pandas as pd
from xxhash import xxh3_128

from slabwatch.errors import EXIT_STATUS
from slabwatch.files import DATA, short_hash
from slabwatch.store.folder import SiteFolder
from slabwatch.store.packing import Result, parts_of, read_packed, write_packed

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
        if hasattr(type(part), "fingerprint"):
            digest.update(part.fingerprint.encode())
        elif isinstance(part, pd.DataFrame):
            add([list(part), pd.util.hash_pandas_object(part, index=False).to_numpy()])
        elif isinstance(part, np.ndarray):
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
    for path in set(folder.glob("*.*")) - used if tidy else ():
        path.unlink(missing_ok=True)


def cache_folder(folder: SiteFolder, model: str, zone: str) -> Path:
    """Return where a zone's model and its fits are cached. A change in one zone leaves the others' alone."""
    return folder.cache / model / short_hash(zone)


def cached(fit: Callable[Arguments, Arrays]) -> Callable[Arguments, Arrays]:
    """Keep a function's arrays under its positional arguments. Outside `caching` it is simply called.

    Its keyword arguments may only say how the work is done, and must not change the result.
    """

    @wraps(fit)
    def looked_up(*args: Arguments.args, **keys: Arguments.kwargs) -> Arrays:
        if (in_use := _IN_USE.get()) is None:
            return fit(*args, **keys)
        folder, used = in_use
        key = fingerprint(fit.__qualname__, args)
        used.add(path := folder / f"{key}.zst")
        if (arrays := read_packed(path, dict, key)) is None:
            _keep(path, arrays := dict(fit(*args, **keys)), key)
        return arrays

    return looked_up


class CachedModel(Generic[Result]):
    """This is one call of a model. It can be looked up here, and then be run in another process."""

    def __init__(self, folder: Path, model: Callable[..., Result], *arguments: Any) -> None:
        self._folder, self._model, self._arguments = folder, model, arguments
        self._path, self._key = folder / "result", fingerprint(model.__qualname__, arguments)

    def stored(self) -> Result | None:
        return read_packed(self._path, parts_of(self._model)["return"], self._key)

    def __call__(self) -> Result:
        """Run the model. One that fails is not kept, so the next run tries it again."""
        with caching(self._folder):
            result = self._model(*self._arguments)
        if not any(EXIT_STATUS[note.level] for note in getattr(result, "notes", [])):
            _keep(self._path, result, self._key)
        return result


def _keep(path: Path, result: Any, key: str) -> None:
    with suppress(OSError):  # a read-only store still answers what-ifs
        write_packed(path, result, key)
