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
    """Print rows in aligned columns. A cell that is None is left empty."""
    lines = []
    for row in [header, *rows]:
        lines.append([_cell_text(cell) for cell in row])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for cells in lines:
        padded = [cell.ljust(width) for cell, width in zip(cells, widths, strict=True)]
        print("  ".join(padded).rstrip())


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    return plain(cell)


def tell(notes: Sequence[Note], prefix: str = "") -> int:
    """Print the errors and warnings, and return the exit status that they call for. Hints are left out."""
    status = 0
    for note in notes:
        status = max(status, EXIT_STATUS[note.level])
        if note.level == "warning":
            log.warning("warning: %s%s", prefix, note.text)
        elif note.level != "hint":
            log.warning("error: %s%s", prefix, note.text)
    return status


def site_label(name: str, is_simulated: bool) -> str:
    """Return a site's name, which is marked if its data are simulated and the name does not say so."""
    if is_simulated and "simulated" not in name.lower():
        return f"{name} (simulated data)"
    return name
