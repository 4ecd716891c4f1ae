"""Write each sheet of a workbook out as text, for the table reader."""

import csv
import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_CELLS, ReadOptions
from slabwatch.ingest.shapes.archives import open_zip
from slabwatch.ingest.shapes.parts import join_parts, read_parts
from slabwatch.ingest.tables.table import read_table
from slabwatch.messages import Message
from slabwatch.store.logger_file import LoggerFile

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of .xlsx and .ods, which are zip files, and of .xls
_WORKBOOK_MEMBER = re.compile(r"xl/workbook\.|mimetype$")  # in .xlsx, and in .ods
_SHEET_MEMBER = re.compile(r"worksheets/[^/]+\.xml$")
# The tag of a cell that has content, such as <c r="AB12">. The blank is for its address.
_FILLED_CELL = rb"""<(?:\w+:)?c\b[^>]*?\br=["']%b["'][^>]*(?<!/)>"""
_COLUMN_LETTERS = re.compile(_FILLED_CELL % rb"([A-Z]+)\d+")
_ROW_NUMBER = re.compile(_FILLED_CELL % rb"[A-Z]+(\d+)")


def is_zipped_workbook(path: Path) -> bool:
    """Tell a workbook from other zip files."""
    with open_zip(path) as archive:
        return any(map(_WORKBOOK_MEMBER.match, archive.namelist()))


def read_workbook(path: Path, options: ReadOptions) -> LoggerFile:
    """Read every sheet that holds readings."""
    readers = {name: partial(_read_sheet, text, options) for name, text in sheets_as_text(path).items()}
    return join_parts("workbook", "sheet", read_parts("sheet", readers))


def _read_sheet(text: str, options: ReadOptions) -> LoggerFile:
    return read_table(io.StringIO(text), options, "workbook")


def sheets_as_text(path: Path, fills_merged: bool = False) -> dict[str, str]:
    """Return each sheet as tab-separated text, by its name.

    With `fills_merged`, a cell that is merged over several rows stands in each of them.
    """
    sheets = {}
    try:
        if zipfile.is_zipfile(path):
            _refuse_huge_sheets(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            sheets[name] = sheet.to_python(skip_empty_area=False)
            if fills_merged:
                _fill_merged_rows(sheet, sheets[name])
    except (UnreadableError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the parser is compiled, and reports some damage as a panic
        raise UnreadableError(Message("reader/damaged_workbook", error=error)) from None
    return {name: _sheet_text(rows) for name, rows in sheets.items()}


def _fill_merged_rows(sheet: CalamineSheet, rows: list[list[Any]]) -> None:
    """Copy each merged cell down its first column. Copied across, one figure would be read as several."""
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or []:
        for row in rows[top + 1 : bottom + 1]:
            if column < len(row) and row[column] == "":
                row[column] = rows[top][column]


def _sheet_text(rows: Sequence[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        writer.writerow(map(_cell_text, row))
    return text.getvalue()


def _cell_text(cell: object) -> str:
    """Return a cell as a logger would have written it, on one line."""
    if isinstance(cell, datetime):
        # A sheet holds a time as a fraction of a day, so 12:00 may come as 11:59:59.999.
        return f"{cell + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    return " ".join(str(cell).split())


def _refuse_huge_sheets(path: Path) -> None:
    """Refuse a workbook that would fill the memory when it is parsed."""
    with open_zip(path) as archive:
        for member in filter(_SHEET_MEMBER.search, archive.namelist()):
            if _spanned_cells(archive.read(member)) > MAX_CELLS:
                raise UnreadableError(Message("reader/sheet_too_large", millions=MAX_CELLS // 10**6))


def _spanned_cells(sheet_xml: bytes) -> int:
    """Count the cells of the full grid that a sheet is held as. One far-off cell can make that huge."""
    column_names = set(_COLUMN_LETTERS.findall(sheet_xml))
    width = max(map(_column_number, column_names), default=1)
    height = max(map(int, _ROW_NUMBER.findall(sheet_xml)), default=0)
    return width * height


def _column_number(letters: bytes) -> int:
    """Return 1 for column A, 26 for Z, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
        if number > MAX_CELLS:  # too wide already, and a very long name would be slow to finish
            break
    return number
