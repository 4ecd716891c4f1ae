"""Write each sheet of a workbook out as text, for the table reader."""

import csv
import io
import re
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_CELLS, MAX_UNPACKED_BYTES, ReadOptions
from slabwatch.ingest.tables.layout import NoTableError
from slabwatch.ingest.tables.table import read_table
from slabwatch.store.logger_file import LoggerFile

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TOO_LARGE = "Save the readings as CSV instead."


def read_workbook(path: Path, options: ReadOptions) -> LoggerFile:
    sheets: dict[str, LoggerFile] = {}
    for name, text in sheets_as_text(path).items():
        try:
            sheets[name] = read_table(io.StringIO(text), options, "workbook")
        except NoTableError:
            continue
        except UnreadableError as error:
            raise UnreadableError(f'sheet "{name}": {error}') from None
    if not sheets:
        raise UnreadableError("no sheet has a table with a date, a time and a value.")
    logger_file = LoggerFile("workbook", [], recognised={"sheets": ", ".join(sheets)})
    for name, sheet in sheets.items():
        for channel in sheet.channels:
            named = replace(channel, name=f"{name} {channel.name}", device=f"{name} {channel.device}".strip())
            logger_file.channels.append(named if len(sheets) > 1 else channel)
        logger_file.warnings += [f'Sheet "{name}": {warning}' for warning in sheet.warnings]
        logger_file.recognised |= {
            k: v for k, v in sheet.recognised.items() if k not in ("separator", "decimal mark")
        }
        logger_file.assumed |= sheet.assumed
    return logger_file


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
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise UnreadableError(f"it unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. {_TOO_LARGE}")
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
                        f"a sheet spans over {MAX_CELLS // 10**6} million cells. {_TOO_LARGE}"
                    )
