"""Write a table as CSV, xlsx, Parquet or NetCDF."""

import json
import shutil
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Any, TextIO

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.files import replacing
from slabwatch.store.dictionary import units_of
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import exported_table, opened, scratch_folder
from slabwatch.store.sql_text import identifier, literal

SHEET_ROWS = 1_048_575  # under the header; a longer table goes on in further sheets


def stream_csv(folder: SiteFolder, name: str, stream: TextIO) -> None:
    with opened(folder) as db:
        stream_rows(db, exported_table(db, name), stream)


def stream_rows(db: DuckDBPyConnection, rows: DuckDBPyRelation, stream: TextIO) -> None:
    """Print rows as CSV. Nothing is printed unless all of them could be worked out."""
    path = scratch_folder(db) / "table.csv"
    _write_csv(rows, path)
    with path.open(encoding="utf-8") as written:
        shutil.copyfileobj(written, stream)


def write_file(folder: SiteFolder, name: str, path: Path) -> None:
    write = _WRITERS.get(path.suffix.lower())
    if not write:
        raise UsageError(f"{path} must end in one of {', '.join(_WRITERS)}.")
    with opened(folder) as db, replacing(path) as partial:
        try:
            write(db, name, partial.absolute())
        except duckdb.IOException as error:
            raise SlabwatchError(f"{path} cannot be written ({error}).") from None


def _csv(db: DuckDBPyConnection, name: str, path: Path) -> None:
    _write_csv(exported_table(db, name), path)


def _write_csv(rows: DuckDBPyRelation, path: Path) -> None:
    """Write the rows. Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    guarded = r"""nullif(regexp_replace(#{}, '^(\s*[-=+@]|[\t\r])', '''\1'), '')"""
    # Columns go by their number, since a query may give two of them one name.
    columns = []
    for number, (name, kind) in enumerate(zip(rows.columns, rows.types, strict=True), 1):
        value = guarded.format(number) if kind == "VARCHAR" else f"#{number}"
        columns.append(f"{value} AS {identifier(name)}")
    rows.select(", ".join(columns)).write_csv(str(path), timestamp_format="%Y-%m-%dT%H:%M:%SZ")


def _parquet(db: DuckDBPyConnection, name: str, path: Path) -> None:
    table = exported_table(db, name)
    db.execute("SET TimeZone = 'UTC'")
    columns = []
    for column, kind in zip(table.columns, table.types, strict=True):
        if kind == "TIMESTAMP":
            columns.append(f'"{column}"::TIMESTAMPTZ AS "{column}"')
        else:
            columns.append(f'"{column}"')
    query = table.select(", ".join(columns)).sql_query()
    units = literal(json.dumps(units_of(name)))
    options = f"FORMAT parquet, COMPRESSION zstd, KV_METADATA {{units: {units}}}"
    db.execute(f"COPY ({query}) TO ? ({options})", [str(path)])


def _xlsx(db: DuckDBPyConnection, name: str, path: Path) -> None:
    import xlsxwriter

    table = exported_table(db, name)
    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "constant_memory": True,
        "nan_inf_to_errors": True,
    }
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as workbook:
        time_format = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for number, row in enumerate(_rows(db.execute(table.sql_query()))):
            sheet_number, row_number = divmod(number, SHEET_ROWS)
            if row_number == 0:
                sheet = workbook.add_worksheet(f"{name} {sheet_number + 1}" if sheet_number else name)
                sheet.write_row(0, 0, table.columns)
                sheet.set_column(0, len(table.columns) - 1, 19)
                sheet.freeze_panes(1, 0)
            _write_cells(sheet, row_number + 1, row, time_format)
        units = workbook.add_worksheet("units")
        for row_number, pair in enumerate([("column", "unit"), *units_of(name).items()]):
            units.write_row(row_number, 0, pair)


def _write_cells(sheet: Any, row_number: int, cells: tuple[object, ...], time_format: Any) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, list):
            sheet.write_string(row_number, column, " ".join(cell))
        elif isinstance(cell, str):  # write() would make "{=1+1}" a formula whatever the options
            sheet.write_string(row_number, column, cell)
        elif isinstance(cell, date):
            sheet.write(row_number, column, cell, time_format)
        else:
            sheet.write(row_number, column, cell)


def _rows(result: DuckDBPyConnection) -> Iterator[tuple[object, ...]]:
    """Yield at least one row, so that an empty table gets its header."""
    yield result.fetchone() or ()
    while batch := result.fetchmany(10_000):
        yield from batch


def _netcdf(db: DuckDBPyConnection, name: str, path: Path) -> None:
    from slabwatch.outputs.datasets import as_dataset, to_netcdf

    path.write_bytes(to_netcdf(as_dataset(db, name)))


_WRITERS: dict[str, Callable[[DuckDBPyConnection, str, Path], None]] = {
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".parquet": _parquet,
    ".nc": _netcdf,
}
