"""Read a small table in its author's own layout: a visit's results, or a room schedule.

The page shows how each row was read before anything is saved, and which columns were not used.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan

from slabwatch.config.library import shipped
from slabwatch.errors import UnreadableError
from slabwatch.text.encoding import tidy_words
from slabwatch.text.numbers import NO_VALUE_WORDS, parse_number

MAX_ROWS, MAX_COLUMNS, HEADER_LINES = 2000, 100, 30
Cells = dict[str, str]
_UNIT = re.compile(r"(?<![a-z])(mm|cm|m2|m|in|inch|ft2|ft|sq ft|c|f)$")
_DEPTH = re.compile(r"(\d+(?:[.,]\d+)?) ?(mm|in)\b")
_OF_A_HOLE = ("depth_mm", "rh", "temperature", "cm_percent")


@dataclass(frozen=True)
class Column:
    number: int
    header: str
    name: str  # empty if it is not used
    unit: str = ""
    depth: str = ""  # that its header gives, with its unit


@dataclass(frozen=True)
class PastedTable:
    columns: list[Column]
    rows: dict[int, list[str]]  # by line

    @property
    def unused(self) -> list[str]:
        """Return the headers of the columns that hold something, and are not read."""
        filled = [one for one in self.columns if any(row[one.number] for row in self.rows.values())]
        return [one.header or f"#{one.number + 1}" for one in filled if not one.name]

    def named(self, name: str) -> list[Column]:
        return [column for column in self.columns if column.name == name]


def plain_words(text: str) -> list[str]:
    """Return a text's words and numbers, without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W\d_]+|\d+", "".join(one for one in letters if not unicodedata.combining(one)))


def our_word(given: str, table: str) -> str:
    """Return our word for what a cell says, or else the cell."""
    words = " ".join(plain_words(given))
    return next((own for own, others in shipped("headers")[table].items() if words in others), given)


def read_pasted(text: str, kind: str, needed: tuple[str, ...]) -> PastedTable:
    """Return the table under the line that names the most columns. One of them must be a `needed` one."""
    tried = []
    for mark in "\t;,|":
        try:
            lines = [
                list(map(tidy_words, row))
                for row in csv.reader(io.StringIO(text, newline=None), delimiter=mark)
            ]
        except csv.Error:
            continue
        for at, line in enumerate(lines[:HEADER_LINES]):
            columns = _columns(line[:MAX_COLUMNS], lines[at - 1] if at else [], kind)
            if any(one.name in needed for one in columns):
                tried.append((sum(bool(one.name) for one in columns), at, columns, lines))
    if not tried:
        raise UnreadableError(
            f"no line of it has the header {' or '.join(needed)}. Include the table's headers."
        )
    _, at, columns, lines = max(tried, key=lambda one: (one[0], -one[1]))
    rows = {
        number: row for number, row in enumerate(lines[at + 1 :], at + 2) if any(row) and row != lines[at]
    }
    if len(rows) > MAX_ROWS:
        raise UnreadableError(f"it has over {MAX_ROWS} rows. Enter it in parts.")
    if long := [number for number, row in rows.items() if any(row[len(columns) :])]:
        raise UnreadableError(f"line {long[0]} has more cells than the header. Give every column a header.")
    return PastedTable(columns, {number: [*row, *[""] * len(columns)] for number, row in rows.items()})


def _columns(line: list[str], above: list[str], kind: str) -> list[Column]:
    """Name a header's columns. A cell above, which may span several, can say "air" or give a depth."""
    columns, over = [], ""
    is_heading = sum(map(bool, above)) > 1 or not any(above[:1])  # and not the table's title
    for number, header in enumerate(line):
        own = above[number] if number < len(above) and is_heading else ""
        over = own or over
        column = _column(number, header or own, kind)
        if header and over and column.name in _OF_A_HOLE:
            whole = _column(number, f"{over} {header}", kind)
            is_elsewhere = set(plain_words(over)) & set(shipped("headers")["outdoor"].split())
            column = whole if whole.name or is_elsewhere else column
        columns.append(column)
    return columns


def _column(number: int, header: str, kind: str) -> Column:
    words = shipped("headers")
    depth = _DEPTH.search(header.casefold())
    text = (
        " ".join(plain_words(_DEPTH.sub("", header.casefold()))).replace("m 2", "m2").replace("ft 2", "ft2")
    )
    unit = _UNIT.search(text) if text != "cm" else None
    given = [one for one in text[: unit.start() if unit else None].split() if not one.isdecimal()]
    bare = [one for one in given if one not in words["noise"].split()]
    of_air = [one for one in bare if one not in words["air"].split()]
    if unit and not of_air:  # the unit alone tells
        alone = {"c": "temperature", "f": "temperature", "mm": "depth", "m2": "area"}.get(unit[0], "")
        of_air, bare = alone.split(), bare + alone.split()
    names = {phrase: name for name, phrases in words[kind].items() for phrase in phrases}
    name = names.get(" ".join(given)) or names.get(" ".join(bare)) or ""
    if not name and (air := names.get(" ".join(of_air))) in ("rh", "temperature"):
        name = f"air_{air}"
    if not name and depth and not given and kind == "visit":
        name = "rh"
    return Column(number, header, name, unit[0] if unit else "", depth[0] if depth else "")


def in_si(cell: str, unit: str, column: str) -> str:
    """Return a number in its column's own unit. A unit in the cell comes before that of the header."""
    own = re.fullmatch(r"(.*?\d) ?°? ?(mm|cm|m|in|\"|ft|c|f)", cell.casefold())
    value, unit = parse_number(own[1] if own else cell), own[2] if own else unit
    factors = {
        "mm": {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, '"': 25.4},
        "m": {"mm": 0.001, "cm": 0.01, "m": 1, "in": 0.0254, "ft": 0.3048},
        "m2": {"m2": 1, "ft2": 0.3048**2, "sq ft": 0.3048**2},
    }.get(column.rpartition("_")[2], {})
    if value is None or isnan(value) or not unit:
        return cell
    if column.endswith("temperature") and unit in ("c", "f"):
        return f"{round((value - 32) / 1.8 if unit == 'f' else value, 2):g}"
    return f"{round(value * factors[unit], 2):.10g}" if unit in factors else cell


def visit_rows(table: PastedTable, usual_units: dict[str, str]) -> Iterator[tuple[int, Cells]]:
    """Yield each reading with its line. A line may have several, side by side, that share its other cells.

    Args:
        table: A measurer's results.
        usual_units: By column, the unit of those whose header names none.
    """
    figures = table.named("rh") or table.named("cm_percent")
    names = [name for name in dict.fromkeys(one.name for one in table.columns) if name]
    for name in names:
        count = len(table.named(name))
        is_shared = count == 1 and name != "depth_mm"
        if count != len(figures) and not is_shared:
            headers = ", ".join(f'"{one.header}"' for one in dict.fromkeys([*figures, *table.named(name)]))
            raise UnreadableError(
                f"these columns cannot be paired: {headers}. Give each reading its own depth."
            )
    last: Cells = {}
    for line, row in table.rows.items():
        for at, figure in enumerate(figures):
            own = [columns[min(at, len(columns) - 1)] for columns in map(table.named, names)]
            cells = {
                one.name: in_si(row[one.number], one.unit or usual_units.get(one.name, ""), one.name)
                for one in own
            }
            cells["depth_mm"] = cells.get("depth_mm") or in_si(figure.depth, "", "depth_mm")
            # A merged cell has its text in its first row alone.
            for name in ("zone", "room", "place"):
                if cells.get(name):
                    break
                cells[name] = last.get(name, "")
            last = cells = cells | {"date": cells.get("date") or last.get("date", "")}
            if any(cells.get(name, "").casefold() not in NO_VALUE_WORDS for name in ("rh", "cm_percent")):
                yield line, cells
