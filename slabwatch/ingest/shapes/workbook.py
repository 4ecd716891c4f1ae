"""Write each sheet of a workbook out as text, for the table reader."""

import csv
import io
import re
import zipfile
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from python_calamine import CalamineWorkbook

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_CELLS, ReadOptions
from slabwatch.ingest.shapes.archives import open_zip
from slabwatch.ingest.shapes.parts import joined, read_parts
from slabwatch.ingest.tables.table import read_table
from slabwatch.store.logger_file import LoggerFile

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(path: Path) -> bool:
    """Tell a workbook from other zip files."""
    with open_zip(path) as archive:
        return any(re.match(r"xl/workbook\.|mimetype$", name) for name in archive.namelist())


def read_workbook(path: Path, options: ReadOptions) -> LoggerFile:
    sheets = sheets_as_text(path).items()
    readers = ((name, partial(read_table, io.StringIO(text), options, "workbook")) for name, text in sheets)
    return joined("workbook", "sheet", read_parts("sheet", readers))


def sheets_as_text(path: Path) -> dict[str, str]:
    """Return each sheet as tab-separated text."""
    try:
        if zipfile.is_zipfile(path):
            _refuse_if_huge(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheets = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except (UnreadableError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the parser is compiled, and reports some damage as a panic
        raise UnreadableError(
            f"it is damaged, locked with a password or not a workbook ({error}). Save it again."
        ) from None
    texts = {}
    for name, rows in sheets.items():
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            [_cell_text(cell) for cell in row] for row in rows
        )
        texts[name] = text.getvalue()
    return texts


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime):
        return f"{cell + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    return " ".join(str(cell).split())


def _refuse_if_huge(path: Path) -> None:
    """Refuse a huge sheet.

    A sheet is held as a full grid, so one far-off cell costs as much as all those before it.
    """
    with open_zip(path) as archive:
        for member in archive.namelist():
            if re.search(r"worksheets/[^/]+\.xml$", member):
                content = archive.read(member)
                filled = rb"""<(?:\w+:)?c\b[^>]*?\br=["']%b["'][^>]*(?<!/)>"""
                letters = max(
                    set(re.findall(filled % rb"([A-Z]+)\d+", content)),
                    key=lambda s: (len(s), s),
                    default=b"A",
                )
                width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
                if (
                    width * max(map(int, re.findall(filled % rb"[A-Z]+(\d+)", content)), default=0)
                    > MAX_CELLS
                ):
                    raise UnreadableError(
                        f"a sheet spans over {MAX_CELLS // 10**6} million cells. Save it as CSV instead."
                    )
