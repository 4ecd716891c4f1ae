"""Write a table as CSV, xlsx, Parquet or NetCDF."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import TextIO

import duckdb

from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.files import replacing
from slabwatch.store.folder import SiteFolder
from slabwatch.store.tables import UNITS, open_table

SHEET_ROWS = 1_048_575  # under the header; a longer table goes on in further sheets


def stream_csv(folder: SiteFolder, name: str, stream: TextIO) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        write_file(folder, name, path := Path(scratch) / "table.csv")
        with path.open(encoding="utf-8") as written:
            shutil.copyfileobj(written, stream)


def write_file(folder: SiteFolder, name: str, path: Path) -> None:
    write = _WRITERS.get(path.suffix.lower())
    if not write:
        raise UsageError(f"{path} must end in one of {', '.join(_WRITERS)}.")
    with replacing(path) as partial, duckdb.connect() as db:
        try:
            write(db, folder, name, partial.absolute())
        except duckdb.IOException as error:
            raise SlabwatchError(f"{path} cannot be written ({error}).") from None


def _csv(db: duckdb.DuckDBPyConnection, folder: SiteFolder, name: str, path: Path) -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    table = open_table(db, folder, name)
    columns = [
        rf"""nullif(regexp_replace("{column}", '^(\s*[-=+@]|[\t\r])', '''\1'), '') AS "{column}" """
        if kind == "VARCHAR"
        else f'"{column}"'
        for column, kind in zip(table.columns, table.types, strict=True)
    ]
    table.select(", ".join(columns)).write_csv(str(path), timestamp_format="%Y-%m-%dT%H:%M:%SZ")


def _parquet(db: duckdb.DuckDBPyConnection, folder: SiteFolder, name: str, path: Path) -> None:
    table = open_table(db, folder, name)
    db.execute("SET TimeZone = 'UTC'")
    columns = [
        f'"{column}"::TIMESTAMPTZ AS "{column}"' if str(kind).startswith("TIMESTAMP") else f'"{column}"'
        for column, kind in zip(table.columns, table.types, strict=True)
    ]
    table.select(", ".join(columns)).create_view("exported")
    options = f"FORMAT parquet, COMPRESSION zstd, KV_METADATA {{units: '{json.dumps(_units(table))}'}}"
    db.execute(f"COPY exported TO ? ({options})", [str(path)])


def _units(table: duckdb.DuckDBPyRelation) -> dict[str, str]:
    known = UNITS | {"time": "UTC", "raw": "as in the file, with °F and K turned into °C"}
    if "unit" in table.columns:
        known |= dict.fromkeys(["value", "measured", "modelled", "fitted"], "see the column unit")
    return {column: known[column] for column in table.columns if column in known}


def _xlsx(db: duckdb.DuckDBPyConnection, folder: SiteFolder, name: str, path: Path) -> None:
    import xlsxwriter

    table = open_table(db, folder, name)
    as_text = dict.fromkeys(["strings_to_formulas", "strings_to_urls"], False)
    options = {**as_text, "constant_memory": True, "nan_inf_to_errors": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as workbook:
        as_time = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for number, row in enumerate(_rows(db.execute(table.sql_query()))):
            sheet_number, at = divmod(number, SHEET_ROWS)
            if at == 0:
                sheet = workbook.add_worksheet(f"{name} {sheet_number + 1}" if sheet_number else name)
                sheet.write_row(0, 0, table.columns)
                sheet.set_column(0, len(table.columns) - 1, 19)
                sheet.freeze_panes(1, 0)
            for column, cell in enumerate(row):
                if isinstance(cell, str):  # write() would make "{=1+1}" a formula whatever the options
                    sheet.write_string(at + 1, column, cell)
                else:
                    sheet.write(at + 1, column, cell, as_time if isinstance(cell, date) else None)
        units = workbook.add_worksheet("units")
        for at, pair in enumerate([("column", "unit"), *_units(table).items()]):
            units.write_row(at, 0, pair)


def _rows(result: duckdb.DuckDBPyConnection) -> Iterator[tuple[object, ...]]:
    """At least one, so that an empty table gets its header."""
    yield result.fetchone() or ()
    while batch := result.fetchmany(10_000):
        yield from batch


def _netcdf(db: duckdb.DuckDBPyConnection, folder: SiteFolder, name: str, path: Path) -> None:
    from slabwatch.outputs.datasets import as_dataset, to_netcdf

    path.write_bytes(to_netcdf(as_dataset(folder, name)))


_WRITERS: dict[str, Callable[[duckdb.DuckDBPyConnection, SiteFolder, str, Path], None]] = {
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".parquet": _parquet,
    ".nc": _netcdf,
}
