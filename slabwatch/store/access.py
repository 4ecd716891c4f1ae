"""Reach a store safely: one run and one edit at a time, and brief connections to the raw values."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

import duckdb
from filelock import FileLock, Timeout

from slabwatch.errors import SlabwatchError, log
from slabwatch.files import replacing
from slabwatch.messages import Message
from slabwatch.store.catching_up import settle_waiting_copies, take_back_copies
from slabwatch.store.folder import SiteFolder
from slabwatch.store.migrations import mend_ledger, upgrade
from slabwatch.store.saves import finish_save
from slabwatch.store.spares import take_back_spares

Connection = duckdb.DuckDBPyConnection
# DuckDB tells only in words that a file is in use. On Windows, "already open" is the same in any language.
_IN_USE = ("set lock", "different configuration", "already open", "another process", "Sharing violation")
SCHEMA = """
CREATE TABLE files (  -- one row for each kept file and source that has read it
    id INTEGER, source VARCHAR, kept INTEGER, name VARCHAR, sha256 VARCHAR, priority INTEGER,
    arrived TIMESTAMP, options VARCHAR, format VARCHAR, first TIMESTAMP, last TIMESTAMP, warnings VARCHAR[],
    refusal VARCHAR);
CREATE TABLE channels (
    id INTEGER, source VARCHAR, key VARCHAR, name VARCHAR, header VARCHAR, device VARCHAR, quantity VARCHAR,
    unit VARCHAR);
-- No primary keys: they would make a value 20 times as large.
CREATE TABLE raw_values (channel INTEGER, time TIMESTAMP_S, value DOUBLE, file INTEGER);
CREATE TABLE overruled_values (channel INTEGER, time TIMESTAMP_S, value DOUBLE, file INTEGER);
"""
BRIEF_WAIT_S = 2.0  # ours: as long as a person will wait for a page
_is_wait_brief = ContextVar("is_wait_brief", default=False)


def lock_wait_s() -> float:
    """Return how long to wait for another run, or for another program that has the database open."""
    if _is_wait_brief.get():
        return BRIEF_WAIT_S
    return float(os.environ.get("SLABWATCH_LOCK_WAIT_S", "600"))


@contextmanager
def briefly_waiting() -> Iterator[None]:
    """Give up soon if the database is in use, for work that a page can do without."""
    previous = _is_wait_brief.set(True)
    try:
        yield
    finally:
        _is_wait_brief.reset(previous)


@cache
def _run_lock(path: str) -> FileLock:
    return FileLock(path)  # one object for each path, so that a holder may take it again


@contextmanager
def holding(folder: SiteFolder) -> Iterator[None]:
    """Be the only run of a site, whose store is made, upgraded or mended first. A kill frees the lock."""
    folder.stored_format()
    folder.store.mkdir(exist_ok=True)
    lock = _run_lock(str(folder.store.resolve() / "run.lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("%s: waiting for another run to finish", folder.path)
        try:
            lock.acquire(timeout=lock_wait_s())
        except Timeout:
            raise SlabwatchError(Message("store/busy", store=folder.store, seconds=lock_wait_s())) from None
    try:
        _prepare(folder)
        yield
    finally:
        lock.release()


@contextmanager
def locked(folder: SiteFolder) -> Iterator[None]:
    """Be the only one who edits a site, whose last edit is finished first. This never waits for a run."""
    upgrade(folder)
    with FileLock(folder.inside("store/edit.lock"), timeout=60):
        take_back_copies(folder)
        take_back_spares(folder)
        finish_save(folder)
        yield


def _prepare(folder: SiteFolder) -> None:
    """Put right whatever an older release, a kill or a setback has left in the store."""
    upgrade(folder)
    mend_ledger(folder)
    with locked(folder):
        settle_waiting_copies(folder)
    if not folder.database.exists():
        _create_database(folder)


def _create_database(folder: SiteFolder) -> None:
    folder.database.with_suffix(".duckdb.wal").unlink(missing_ok=True)  # of a database that was deleted
    with replacing(folder.database) as partial, _explaining_faults(folder):
        for leftover in folder.store.glob(f"{partial.name}*"):
            leftover.unlink()
        with duckdb.connect(partial) as fresh:
            fresh.execute(SCHEMA)


@contextmanager
def _explaining_faults(folder: SiteFolder) -> Iterator[None]:
    """Turn DuckDB's errors about a full disk or a damaged file into one that names the cure."""
    try:
        yield
    except (
        duckdb.IOException,
        duckdb.TransactionException,
        duckdb.FatalException,
        duckdb.SerializationException,
    ) as error:
        first_line = str(error).splitlines()[0]
        raise SlabwatchError(
            Message("store/database_unusable", file=folder.database, error=first_line)
        ) from None


@contextmanager
def connect(folder: SiteFolder, write: bool = False) -> Iterator[Connection]:
    """Yield a connection to the raw values, once no other program is in the way."""
    with _explaining_faults(folder), _open_when_free(folder, write) as connection:
        connection.execute("SET memory_limit = '400MB'; SET enable_progress_bar = false")
        connection.execute("SET preserve_insertion_order = false")  # so that inserts use every core
        yield connection


def _open_when_free(folder: SiteFolder, write: bool) -> Connection:
    deadline_s = time.monotonic() + lock_wait_s()
    has_logged_waiting = False
    while True:
        try:
            return duckdb.connect(folder.database, read_only=not write)
        except (duckdb.IOException, duckdb.ConnectionException) as error:
            is_in_use = any(sign in str(error) for sign in _IN_USE)
            if not is_in_use:
                raise
        if time.monotonic() > deadline_s:
            raise SlabwatchError(Message("store/database_held", file=folder.database))
        if not has_logged_waiting:
            log.info("%s: waiting for another program to close the store", folder.path)
            has_logged_waiting = True
        time.sleep(0.2)


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        connection.rollback()
        raise
    connection.commit()
