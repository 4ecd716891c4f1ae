"""Read any delimited text that has a time and some values."""

from dataclasses import replace
from datetime import tzinfo
from typing import TextIO

from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.ingest.options import MAX_LINE_CHARACTERS, ReadOptions
from slabwatch.ingest.tables.body import read_body
from slabwatch.ingest.tables.columns import Columns, sort_columns
from slabwatch.ingest.tables.gathering import gather
from slabwatch.ingest.tables.layout import SEPARATORS, Layout, find_layout
from slabwatch.ingest.tables.makers import Maker, find_maker
from slabwatch.ingest.times.choice import other_clocks
from slabwatch.ingest.times.elapsed import elapsed_scale, unit_s
from slabwatch.ingest.times.timing import ZONE_WORD
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.zones import parse_zone, zone_named_in

HEAD_LINES = (120, 3000)  # the second is tried where the first finds no table


def read_table(stream: TextIO, options: ReadOptions, format_name: str | None = None) -> LoggerFile:
    """Read a table. `format_name` is given for one that was made from another shape of file."""
    layout, head = _layout(stream, options)
    maker = find_maker(head)
    logger_file = LoggerFile(format_name or maker.name, [])
    if not format_name:
        logger_file.recognised |= {
            "separator": SEPARATORS[layout.separator],
            "decimal mark": "comma" if layout.decimal == "," else "point",
        }
    names = " + ".join(layout.headers[0][at] or f"column {at + 1}" for at in layout.time.columns)
    logger_file.recognised["first reading"] = f"line {layout.first_line + 1}"
    logger_file.recognised["time"] = f"{names}, as {layout.time.scale.name}" if layout.time.scale else names
    clocks = [] if options.time_column else other_clocks(layout.time, layout.headers[0], layout.sample)
    columns, zone = sort_columns(layout, maker), _zone(layout, maker, options, logger_file)
    try:
        if layout.time.kind == "elapsed":
            layout = _from_start(layout, zone, options, logger_file)
        stream.seek(0)
        gather(read_body(stream, layout, columns, clocks), columns.numbers, zone, options, logger_file)
    except UnreadableError as error:
        raise error if _names_readings(columns) else NoReadingsError(str(error)) from None
    return logger_file


def _names_readings(columns: Columns) -> bool:
    """Tell a table of readings from one of events or details."""
    return any(one.quantity != "other" or one.is_value for one in columns.numbers.values())


def _from_start(layout: Layout, zone: tzinfo, options: ReadOptions, logger_file: LoggerFile) -> Layout:
    (at,) = layout.time.columns
    header = " ".join(filter(None, (row[at] for row in layout.headers)))
    size_s = 1.0 if ":" in layout.cells(at)[0] else unit_s(header)
    scale = elapsed_scale(header, size_s, layout.preamble, zone, options.date_order, logger_file)
    return replace(layout, time=replace(layout.time, scale=scale))


def _layout(stream: TextIO, options: ReadOptions) -> tuple[Layout, str]:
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
            layout = find_layout(lines, options)
        except UnreadableError:
            if not more:
                raise
        else:
            if not more or len(layout.sample) >= 20:
                break
    return layout, "\n".join(lines[: layout.first_line])


def _zone(layout: Layout, maker: Maker, options: ReadOptions, logger_file: LoggerFile) -> tzinfo:
    clock = parse_zone(options.clock)
    places = [row[at] for row in layout.headers for at in layout.time.columns]
    places += [line[match.end() :] for line in layout.preamble if (match := ZONE_WORD.search(line))]
    for text in [*places, maker.clock]:
        if zone := zone_named_in(text, clock):
            logger_file.recognised["clock"] = str(zone)
            return zone
    logger_file.assumed["clock"] = str(clock)
    return clock
