"""Read any delimited text that has a time and some values."""

import re
from datetime import tzinfo
from typing import TextIO

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_LINE_CHARACTERS, ReadOptions
from slabwatch.ingest.tables.body import read_body
from slabwatch.ingest.tables.devices import DEVICE_HEADER
from slabwatch.ingest.tables.gathering import gather
from slabwatch.ingest.tables.headers import Heading, read_headings
from slabwatch.ingest.tables.layout import SEPARATORS, Layout, find_layout
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.timing import TIME_WORD, ZONE_WORD
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.numbers import is_number
from slabwatch.text.zones import parse_zone, zone_named_in

HEAD_LINES = (120, 3000)  # the second is tried where the first finds no table
_COUNTER = re.compile(r"#|no\.?|nr\.?|record|index|row|scan|number|serial.*|s/n|ms", re.IGNORECASE)
_MAKERS = {
    "Campbell TOA5": r'^"?TOA5',
    "Onset HOBO": r"Plot Title|LGR S/N|Host Connect",
    "Rotronic": r"\[#[IH]\]",
    "SMHI": r"Stationsn(amn|ummer)|Klimatnummer",
    "FMI download": r"Havaintoasema|Aikavyöhyke|Observation ?s?station",
    "Tinytag": r"\nProperty\W+(Temperature|Humidity)",
    "Hanwell": r"Database Valid",
    "Lascar": r"Celsius\(.*Serial Number",
}


def read_table(stream: TextIO, options: ReadOptions, format_name: str | None = None) -> LoggerFile:
    layout, head = _layout(stream)
    maker = next((name for name, sign in _MAKERS.items() if re.search(sign, head)), "table")
    logger_file = LoggerFile(format_name or maker, [])
    logger_file.recognised |= {
        "separator": SEPARATORS[layout.separator],
        "decimal mark": "comma" if layout.decimal == "," else "point",
        "first reading": f"line {layout.first_line + 1}",
        "time": " + ".join(layout.headers[0][at] or f"column {at + 1}" for at in layout.time.columns),
    }
    names = layout.headers[0]
    zone_column = next(
        (at for at, name in enumerate(names) if ZONE_WORD.search(name) and _is_zone(layout.cells(at)[0])),
        None,
    )
    others = [at for at in range(layout.width) if at not in layout.time.columns and at != zone_column]
    labels = [at for at in others if _may_name_devices(names[at], layout.cells(at))]
    headings = _headings(layout, [at for at in others if at not in labels])
    stream.seek(0)
    body = read_body(
        stream,
        layout,
        {at: h.quantity in ("temperature", "rh") for at, h in headings.items()},
        labels,
        zone_column,
    )
    gather(body, layout, headings, _zone(layout, options, logger_file), options, logger_file)
    return logger_file


def _layout(stream: TextIO) -> tuple[Layout, str]:
    lines: list[str] = []
    for limit in HEAD_LINES:
        while (
            len(lines) < limit
            and sum(map(len, lines[-200:])) < 1_000_000
            and (line := stream.readline(MAX_LINE_CHARACTERS))
        ):
            if len(line) == MAX_LINE_CHARACTERS:
                raise UnreadableError(
                    f"line {len(lines) + 1} is over {MAX_LINE_CHARACTERS} characters long. "
                    "Export fewer channels."
                )
            lines.append(line.rstrip("\n").lstrip("\ufeff"))
        more = len(lines) == limit != HEAD_LINES[-1]
        try:
            layout = find_layout(lines)
        except UnreadableError:
            if not more:
                raise
        else:
            if not more or len(layout.sample) >= 20:
                break
    return layout, "\n".join(lines[: layout.first_line])


def _is_zone(cell: str) -> bool:
    return st.kind_of_cell(f"2000-01-01 00:00 {cell.strip()}") == "stamp" and bool(cell.strip())


def _may_name_devices(name: str, cells: list[str]) -> bool:
    cells = [cell.strip() for cell in cells]
    if not all(cells):
        return False
    if DEVICE_HEADER.fullmatch(name):
        return not any(is_number(cell) and re.search("[.,]", cell) for cell in cells)
    words = all(
        re.search(r"[^\W\d]", cell) and not is_number(cell) and not st.kind_of_cell(cell) for cell in cells
    )
    return (
        words
        and len(set(cells)) <= max(len(cells) // 2, 1)
        and read_headings([[name]])[0].quantity == "other"
        and not {cell.lower() for cell in cells} & {"nan", "burnout", "na", "null"}
    )


def _headings(layout: Layout, columns: list[int]) -> dict[int, Heading]:
    cells = {at: [row[at] for row in layout.headers] for at in columns}
    cells = {
        at: [column[0] or f"Column {at + 1}", *column[1:]]
        for at, column in cells.items()
        if any(column) or at > layout.time.columns[0]
    }
    headings = dict(zip(cells, read_headings(list(cells.values())), strict=True))
    return {
        at: heading
        for at, heading in headings.items()
        if heading.quantity != "other"
        or not (_COUNTER.fullmatch(heading.header) or TIME_WORD.search(heading.header))
    }


def _zone(layout: Layout, options: ReadOptions, logger_file: LoggerFile) -> tzinfo:
    clock = parse_zone(options.clock)
    places = [row[at] for row in layout.headers for at in layout.time.columns]
    places += [line[match.end() :] for line in layout.preamble if (match := ZONE_WORD.search(line))]
    for text in places:
        if zone := zone_named_in(text, clock):
            logger_file.recognised["clock"] = str(zone)
            return zone
    logger_file.assumed["clock"] = str(clock)
    return clock
