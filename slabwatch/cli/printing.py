"""Print results on standard output, for people and for programs, and notes on standard error."""

import json
import re
import shutil
import textwrap
from collections.abc import Sequence
from typing import Any

from slabwatch.errors import EXIT_STATUS, Note, log


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False, default=str))


def plain(text: object) -> str:
    """Remove control signs, since users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def print_wrapped(text: str, bullet: str = "  ") -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    print(textwrap.fill(plain(text), width, initial_indent=bullet, subsequent_indent=" " * len(bullet)))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    cells = [[plain("" if cell is None else cell) for cell in row] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def tell(notes: Sequence[Note], prefix: str = "") -> int:
    """Print the notes, but for hints, which are in the report. Returns the exit status that they call for."""
    for note in notes:
        if note.level != "hint":
            log.warning("%s: %s%s", "warning" if note.level == "warning" else "error", prefix, note.text)
    return max((EXIT_STATUS[note.level] for note in notes), default=0)
