"""Read the last run's results. This needs no lock, and none of the imports that a run takes."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from slabwatch.errors import Note, SlabwatchError, UsageError, isolated, suggestion
from slabwatch.messages import Message
from slabwatch.store.dictionary import EXPORTED, TABLES
from slabwatch.store.folder import SiteFolder
from slabwatch.store.format_1 import gather_format_1
from slabwatch.store.results_file import Document
from slabwatch.store.sql_text import literal

_FILE_COMMANDS = re.compile(rb"(attach|detach|connect|copy|export|import)\b", re.IGNORECASE)


@contextmanager
def scratch_database() -> Iterator[DuckDBPyConnection]:
    """Yield an empty database. Files attached to it are read afresh, unlike those that DuckDB connects to."""
    settings = {"python_enable_replacements": False, "autoinstall_known_extensions": False}
    with TemporaryDirectory() as spill, duckdb.connect(config={**settings, "temp_directory": spill}) as db:
        db.execute("SET enable_progress_bar = false")
        yield db


def scratch_folder(db: DuckDBPyConnection) -> Path:
    """Return a folder that lasts as long as a scratch database."""
    return Path(db.execute("SELECT current_setting('temp_directory')").fetchall()[0][0])


def attach(db: DuckDBPyConnection, folder: SiteFolder, alias: str = "results") -> None:
    """Attach a site's results for reading.

    Only a run upgrades a store, so those of format 1 are read through a copy in the present format.
    """
    path = folder.results
    old = folder.format_1_results
    copy = scratch_folder(db) / f"{alias}.duckdb"
    # The folder is looked for last, since a run may have moved it while it was being copied.
    if folder.stored_format() == 1 and gather_format_1(old, copy) and old.exists():
        path = copy
    elif not path.exists():
        raise _no_results(folder)
    try:
        db.execute(f"ATTACH {literal(path.absolute())} AS {alias} (TYPE duckdb, READ_ONLY)")
    except duckdb.Error as error:
        raise _unreadable(folder, error) from None


def _no_results(folder: SiteFolder) -> UsageError:
    return UsageError(Message("results/none_yet", site=folder.path))


def _unreadable(folder: SiteFolder, error: duckdb.Error) -> SlabwatchError:
    first_line = str(error).splitlines()[0]
    return SlabwatchError(
        Message("results/unreadable", file=folder.results, error=first_line, site=folder.path)
    )


@contextmanager
def opened(folder: SiteFolder) -> Iterator[DuckDBPyConnection]:
    """Yield one run's results. They stay the same even if another run ends meanwhile."""
    # A new site's run asks often, and a database is slow to start.
    if folder.stored_format() != 1 and not folder.results.exists():
        raise _no_results(folder)
    with scratch_database() as db:
        attach(db, folder)
        db.execute("USE results")
        try:
            yield db
        except (duckdb.IOException, duckdb.SerializationException, duckdb.CatalogException) as error:
            raise _unreadable(folder, error) from None


def document(db: DuckDBPyConnection, name: str) -> Document:
    """Return the part of a result that is neither a table nor a field."""
    rows = db.execute("SELECT body FROM internal.documents WHERE name = ?", [name]).fetchall()
    if not rows:
        raise UsageError(Message("results/part_missing", name=name))
    (body,) = rows[0]
    return dict(json.loads(body))


def read_document(folder: SiteFolder, name: str) -> Document:
    with opened(folder) as db:
        return document(db, name)


def exported_table(db: DuckDBPyConnection, name: str) -> DuckDBPyRelation:
    """Return a table as it is exported. Only a simulated site's has the column that says so."""
    stored_name = name.replace("-", "_")
    if stored_name not in TABLES:
        raise UsageError(Message("results/no_table", name=name, suggestion=suggestion(name, EXPORTED)))
    table = db.table(stored_name)
    if document(db, "run")["simulated"]:
        return table
    return table.select("* EXCLUDE simulated")


def attach_all(db: DuckDBPyConnection, folders: Sequence[SiteFolder]) -> list[Note]:
    """Make each table span the sites, with a first column `site`. Return a note on each that is left out."""
    notes: list[Note] = []
    site_names = {}  # by the alias that their results are attached as
    for number, folder in enumerate(folders):
        alias = f"site_{number}"
        with isolated(notes, "Left out"):
            attach(db, folder, alias)
            site_names[alias] = folder.path.name
    if not site_names:
        raise UsageError(f"No site in {folders[0].path.parent} has results. {notes[0].text}")
    present = set(db.sql("SELECT table_catalog, table_name FROM information_schema.tables").fetchall())
    for table in TABLES:
        selects = []
        for alias, site_name in site_names.items():
            if (alias, table) in present:  # an older release's results lack some tables
                selects.append(f"SELECT {literal(site_name)} AS site, * FROM {alias}.{table}")
        if selects:
            db.execute(f"CREATE VIEW {table} AS {' UNION ALL BY NAME '.join(selects)}")
    return notes


@contextmanager
def querying(db: DuckDBPyConnection, query: str) -> Iterator[DuckDBPyRelation]:
    """Yield the answer to a user's query. It can reach the attached results, and no other file."""
    db.execute(f"SET TimeZone = 'UTC'; SET allowed_directories = [{literal(scratch_folder(db))}]")
    db.execute("SET enable_external_access = false; SET lock_configuration = true")
    try:
        _refuse_writing(db, query)
        answer = db.sql(query)
        if answer is None:
            raise UsageError(
                "That gives no table. The results can only be read, with a query such as SELECT."
            )
        yield answer
    except duckdb.Error as error:
        raise UsageError(f"The query failed. {error}\nThe tables are {', '.join(TABLES)}.") from None


def _refuse_writing(db: DuckDBPyConnection, query: str) -> None:
    """Refuse what could reach the results' file itself, which DuckDB lets any query attach or overwrite."""
    if all(statement.type == duckdb.StatementType.SELECT for statement in db.extract_statements(query)):
        return
    encoded = query.encode()  # the tokens' places are counted in bytes
    for start, token_type in duckdb.tokenize(query):
        command = _FILE_COMMANDS.match(encoded, start)
        if command and token_type == duckdb.token_type.keyword:
            raise UsageError(
                f"The results can only be read, so a query cannot {command[0].decode().upper()}."
            )
