"""Turn a file of typed rows into text. In a workbook's, a line such as "=== B-porras ===" begins each sheet.

A form holds a table as text until it is saved, so the text itself must tell the sheets apart.
"""

import re
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from slabwatch.ingest.reader import refuse_if_over
from slabwatch.ingest.shapes import workbook
from slabwatch.text.encoding import decode

MAX_BYTES = 2_000_000
_SHEET_LINE = re.compile(r"=== (.+) ===")
_UNNAMED_SHEET = re.compile(r"(?i)(?:sheet|taul|taulukko|blad) ?\d*")


def table_text(path: Path) -> str:
    """Return the text of a file, or that of a workbook's sheets. A hidden sheet has only its name there."""
    sheets = sheet_texts(path)
    if "" in sheets:
        return sheets[""]
    with path.open("rb") as file:
        described = CalamineWorkbook.from_filelike(file).sheets_metadata
    visible = {sheet.name for sheet in described if sheet.visible == SheetVisibleEnum.Visible}

    text = ""
    for name, sheet_text in sheets.items():
        if len(sheets) > 1 or not _UNNAMED_SHEET.fullmatch(name):
            text += f"=== {' '.join(name.split())} ===\n"
        if name in visible:
            text += sheet_text
    return text


def sheet_texts(path: Path) -> dict[str, str]:
    """Return the text of each sheet that has content, by its name. A file of text is one with no name."""
    refuse_if_over(path.stat().st_size, MAX_BYTES)
    content = path.read_bytes()
    if not content.startswith(workbook.SIGNATURES):
        return {"": decode(content)}
    sheets = workbook.sheets_as_text(path, fills_merged=True)
    return {name: text for name, text in sheets.items() if text.strip('"\t\n ')}


def sheet_begun_by(line: str) -> str:
    """Return the name of the sheet that a line of `table_text` begins, or else an empty string."""
    match = _SHEET_LINE.fullmatch(line.strip())
    if match:
        return match[1]
    return ""
