"""Cache the models' results and their fits, under a fingerprint of their arguments and of the code.

So a run that finds one there equals one from scratch, and losing the cache costs only time.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import cache, wraps
from inspect import isroutine
from pathlib import Path
from typing import Any, Generic, NamedTuple, ParamSpec

import numpy as np
import pandas as pd
from xxhash import xxh3_128

from slabwatch.errors import EXIT_STATUS
from slabwatch.files import DATA, short_hash
from slabwatch.store.folder import SiteFolder
from slabwatch.store.packing import Result, parts_of, read_packed, write_packed

Arrays = Mapping[str, np.ndarray]
Arguments = ParamSpec("Arguments")


class _OpenCache(NamedTuple):
    folder: Path
    used_paths: set[Path]


_OPEN_CACHE: ContextVar[_OpenCache | None] = ContextVar("cache", default=None)


@cache
def _code_digest() -> bytes:
    """Return a hash of the package's code and its libraries, so that no cached result outlasts a change."""
    code = sorted(Path(__file__).parents[1].rglob("*.py"))
    libraries = sorted(DATA.glob("*.toml"))
    return xxh3_128(b"".join(path.read_bytes() for path in code + libraries)).digest()


def fingerprint(*parts: Any) -> str:
    """Return a hash of the code and of some data: arrays, series, plain values, and objects made of them."""
    digest = xxh3_128(_code_digest())
    _add_to(digest, parts)
    return digest.hexdigest()


def _add_to(digest: xxh3_128, part: Any) -> None:
    digest.update(type(part).__name__.encode())
    if isroutine(part):
        raise TypeError(f"{part} may depend on more than its arguments, so it has no fingerprint")
    if hasattr(type(part), "fingerprint"):
        digest.update(part.fingerprint.encode())
    elif isinstance(part, pd.DataFrame):
        row_hashes = pd.util.hash_pandas_object(part, index=False).to_numpy()
        _add_to(digest, [list(part.columns), row_hashes])
    elif isinstance(part, np.ndarray):
        digest.update(f"{part.dtype.str}{part.shape}".encode())
        digest.update(part.tobytes())
    elif isinstance(part, pd.Series):
        _add_to(digest, [part.index.to_numpy(), part.to_numpy()])
    elif is_dataclass(part):
        _add_to(digest, [getattr(part, field.name) for field in fields(part)])
    elif isinstance(part, Mapping):
        _add_members(digest, part.items())
    elif isinstance(part, list | tuple):
        _add_members(digest, part)
    elif type(part).__repr__ is object.__repr__:  # its repr would be only its address in memory
        _add_to(digest, vars(part))
    else:
        digest.update(repr(part).encode())


def _add_members(digest: xxh3_128, members: Collection[Any]) -> None:
    digest.update(str(len(members)).encode())
    for member in members:
        _add_to(digest, member)


@contextmanager
def caching(folder: Path, tidy: bool = True) -> Iterator[None]:
    """Let the `cached` functions use a folder. With `tidy`, afterwards remove what they did not need."""
    used_paths: set[Path] = set()
    token = _OPEN_CACHE.set(_OpenCache(folder, used_paths))
    try:
        yield
    finally:
        _OPEN_CACHE.reset(token)
    if tidy:
        for path in set(folder.glob("*.*")) - used_paths:
            path.unlink(missing_ok=True)


def cache_folder(folder: SiteFolder, model: str, zone: str) -> Path:
    """Return where a zone's model and its fits are cached. A change in one zone leaves the others' alone."""
    return folder.cache / model / short_hash(zone)


def cached(fit: Callable[Arguments, Arrays]) -> Callable[Arguments, Arrays]:
    """Keep a function's arrays under its positional arguments. Outside `caching` it is simply called.

    Its keyword arguments may only say how the work is done, and must not change the result.
    """

    @wraps(fit)
    def looked_up(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Arrays:
        open_cache = _OPEN_CACHE.get()
        if open_cache is None:
            return fit(*args, **kwargs)
        key = fingerprint(fit.__qualname__, args)
        path = open_cache.folder / f"{key}.zst"
        open_cache.used_paths.add(path)
        arrays = read_packed(path, dict, key)
        if arrays is None:
            arrays = dict(fit(*args, **kwargs))
            _keep(path, arrays, key)
        return arrays

    return looked_up


class CachedModel(Generic[Result]):
    """One call of a model. It can be looked up in this process, and then be run in another process."""

    def __init__(self, folder: Path, model: Callable[..., Result], *arguments: Any) -> None:
        self._folder = folder
        self._model = model
        self._arguments = arguments
        self._path = folder / "result"
        self._key = fingerprint(model.__qualname__, arguments)

    def stored(self) -> Result | None:
        """Return the result of the same call from the cache, or None if it is not there."""
        result_type = parts_of(self._model)["return"]
        return read_packed(self._path, result_type, self._key)

    def __call__(self) -> Result:
        """Run the model. A result with a failure in it is not kept, so the next run tries again."""
        with caching(self._folder):
            output = self._model(*self._arguments)
        notes = getattr(output, "notes", [])
        has_failed = any(EXIT_STATUS[note.level] for note in notes)
        if not has_failed:
            _keep(self._path, output, self._key)
        return output


def _keep(path: Path, output: Any, key: str) -> None:
    with suppress(OSError):  # a read-only store still answers what-ifs
        write_packed(path, output, key)
