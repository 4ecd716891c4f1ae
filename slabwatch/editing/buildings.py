"""Make a building's areas from a few answers or from a room schedule."""

from datetime import date, timedelta
from itertools import product
from operator import itemgetter
from string import ascii_lowercase
from typing import Any

from slabwatch.config.library import shipped
from slabwatch.config.practices import NO_PRACTICE
from slabwatch.config.site import Site
from slabwatch.editing.answers import MAX_CHARACTERS, Answers, refusing_table
from slabwatch.editing.build_ups import FLOORS, covering_table, floor_number, floor_tables
from slabwatch.editing.coverings import with_stricter_limits
from slabwatch.editing.days import one_pour_question, refuse_deadline_before_casting
from slabwatch.editing.floors import free_name, name_key, taken_names
from slabwatch.editing.review import EditReview, RowAsRead
from slabwatch.editing.table_leftovers import name_leftovers
from slabwatch.ingest.pasted_tables import PastedTable, in_our_unit
from slabwatch.ingest.schedules import read_schedule
from slabwatch.ingest.spots import Cells
from slabwatch.ingest.table_words import plain_words
from slabwatch.ingest.typed_dates import parse_local_time
from slabwatch.languages import Words, in_all_languages, joined, named, words
from slabwatch.languages.groups import group_words, is_storey, natural
from slabwatch.languages.reasons import Refusal
from slabwatch.messages import Message, message_of

MAX_AREAS = 1500  # of one site
ROOM_KINDS = 3  # how many rooms of a flat the form asks about
_ROOM_FIELDS = ("room", "covering", "limit_rh", "area_m2")
_DAY_KEYS = ("cast", "deadline")

Area = dict[str, Any]  # a zone's keys in site.toml


def building_tables(answers: Answers, site: Site | None, review: EditReview) -> dict[str, Any]:
    """Return the new areas, and the floor type that they share unless the site has it already.

    Args:
        answers: The form for a whole building.
        site: The site that the areas are added to, or None for a new one.
        review: Gets the pours, and each row of a room schedule as it was read.
    """
    floor_types: list[str] = []
    taken: set[str] = set()
    if site:
        floor_types = list(site.floors)
        taken = taken_names(site)

    tables: dict[str, Any] = {}
    floor_type = answers.choice("floor_type", floor_types, required=False)
    if not floor_type:
        floor_type = free_name(answers.choice("floor", FLOORS), floor_types, "floor")
        tables["floors"] = {floor_type: floor_tables(answers)}

    if answers.typed.get("table", "").strip():
        areas = _scheduled_areas(answers, taken, review)
    else:
        areas = _counted_areas(answers)
    for name in areas:
        if name_key(name) in taken:
            raise Refusal("area_taken", at="first_storey", name=name)
    if len(areas) + len(taken) > MAX_AREAS:
        raise Refusal("areas", at="storeys", limit=MAX_AREAS)
    if review.rows or answers.text("checks_first"):  # a program that counts its areas is asked nothing
        _show_pours(review, areas)
    tables["zones"] = {name: {"floor": floor_type, **area} for name, area in areas.items()}
    return tables


def _show_pours(review: EditReview, areas: dict[str, Area]) -> None:
    """Open the review with each pour, and then with the rows that were left out."""
    areas_by_day: dict[date, list[Area]] = {}
    for area in sorted(areas.values(), key=itemgetter("cast")):
        areas_by_day.setdefault(area["cast"], []).append(area)
    lines = []
    for day, pour in areas_by_day.items():
        storeys: set[str] = set()
        for area in pour:
            storeys.update(filter(is_storey, area["groups"]))
        if len(storeys) > 1:
            review.to_confirm.append(one_pour_question(storeys, day, len(pour)))
        names = joined(map(group_words, sorted(storeys, key=natural)))
        key = "new/pour_on" if storeys else "new/pour"
        lines.append(RowAsRead(words(key, day=day, count=len(pour), storeys=names)))
    left_out = [row for row in review.rows if row.fault]
    taken_in = [row for row in review.rows if not row.fault]
    review.rows = lines + left_out + taken_in
    review.rows_heading = words("new/pours", count=len(areas), pours=len(lines))


def _whole_number(answers: Answers, name: str, low: int, high: int, default: int | None = None) -> int:
    """Return a whole number. With no default, it must be answered."""
    value = answers.number(name, low, high)
    if value is None:
        if default is None:
            raise answers.refusal("blank", name)
        return default
    if value != int(value):
        raise answers.refusal("whole", name)
    return int(value)


def _require_cycle(answers: Answers) -> None:
    """Refuse to guess the days between storeys. With 0, one storey's boreholes may release another's."""
    if not answers.text("cycle_days"):
        raise answers.refusal("no_cycle", "cycle_days")


def _storey_days(answers: Answers, storeys_up: int) -> dict[str, date | None]:
    """Return the days of a storey. Each is cast, and is to be coated, some days after the one under it."""
    cycle_days = _whole_number(answers, "cycle_days", 0, 365, default=0)
    days = {}
    for name in _DAY_KEYS:
        day = answers.day(name)
        if day:
            day += timedelta(days=storeys_up * cycle_days)
        days[name] = day
    return days


def _counted_areas(answers: Answers) -> dict[str, Area]:
    """Return an area, such as "203 bathroom", for each room of each flat on each storey."""
    storey_count = _whole_number(answers, "storeys", 1, 60)
    flat_count = _whole_number(answers, "flats", 1, 99)
    first_storey = _whole_number(answers, "first_storey", 0, 200, default=1)
    stair_count = _whole_number(answers, "stairs", 1, min(flat_count, len(ascii_lowercase)), default=1)
    answers.day("cast", required=True)
    rooms = _rooms(answers)
    if storey_count > 1:
        _require_cycle(answers)

    areas = {}
    for storeys_up, flat_index, room in product(range(storey_count), range(flat_count), rooms):
        storey = first_storey + storeys_up
        groups = [f"storey-{storey}"]
        if stair_count > 1:  # a storey's flats are shared out evenly, in their order
            groups.append(f"stair-{ascii_lowercase[flat_index * stair_count // flat_count]}")
        if len(rooms) > 1:
            groups.append(room)
        name = f"{storey}{flat_index + 1:02} {room}"
        areas[name] = {"groups": groups, **_storey_days(answers, storeys_up), **rooms[room]}
    return areas


def _room_rows(answers: Answers) -> list[Answers]:
    return [answers.in_row(index) for index in range(ROOM_KINDS)]


def _rooms(answers: Answers) -> dict[str, Area]:
    """Return the covering and the floor area of each room that a flat has."""
    rows = [row for row in _room_rows(answers) if any(map(row.text, _ROOM_FIELDS))]
    if not rows:
        rows = [answers.in_row(0)]  # its refusal tells what to fill in
    rooms: dict[str, Area] = {}
    for row in rows:
        if row.text("covering") and not row.text("room"):
            raise row.refusal("nameless_room", "room")
        room = row.text("room", required=True)
        if name_key(room) in map(name_key, rooms):
            raise row.refusal("taken", "room")
        rooms[room] = {"covering": covering_table(row), "area_m2": floor_number(row, "area_m2")}
    return rooms


def _scheduled_areas(answers: Answers, taken: set[str], review: EditReview) -> dict[str, Area]:
    """Return the areas of a room schedule's sound rows, and show the user how each row was read."""
    with refusing_table():
        table = read_schedule(answers.typed["table"])
    name_leftovers(review, table)
    rows = {}
    for sheet in (table, *table.continuations):
        for line in sheet.rows:
            if line in sheet.ragged:
                _leave_out(review, sheet, line, ValueError(Message("pasted/too_many_cells")))
            elif not any(sheet.rows[line]):  # the reader has blanked a total or a heading
                _leave_out(review, sheet, line, Refusal("no_room"))
            else:
                rows[line] = _schedule_cells(sheet, line)
    storeys_up = _storeys_up(rows)
    _name_flats_by_stair(rows)
    _check_undated_rows(answers, rows, storeys_up, review)
    date_cells = []
    for cells in rows.values():
        date_cells += [cells.get(name, "") for name in _DAY_KEYS]

    areas = {}
    taken = set(taken)
    for line, cells in rows.items():
        try:
            area = _scheduled_area(answers, cells, storeys_up[line], date_cells)
            name = _area_name(cells, taken)
            refuse_deadline_before_casting(name, area["cast"], area["deadline"])
        except (ValueError, Refusal) as error:
            _leave_out(review, table, line, error)
            continue
        areas[name] = area | {"covering": _with_form_limit(answers, area["covering"])}
        taken.add(name_key(name))
        review.rows.append(RowAsRead(_area_words(name, area)))
    if not areas:
        raise Refusal("no_rows", at="table", fault=_first_fault(review))
    return areas


def _leave_out(review: EditReview, table: PastedTable, line: int, error: ValueError | Refusal) -> None:
    as_typed = words("read/line", line=line, cells=table.line_as_typed(line))
    review.rows.append(RowAsRead(as_typed, words("read/left_out", fault=_fault_words(error))))


def _name_flats_by_stair(rows: dict[int, Cells]) -> None:
    """Put its stair before each flat's number, if the numbers start again on each stair."""
    flats = [cells for cells in rows.values() if cells.get("flat") and cells.get("stair")]
    numbers = {name_key(cells["flat"]) for cells in flats}
    numbers_on_stairs = {(_group("stair", cells["stair"]), name_key(cells["flat"])) for cells in flats}
    if len(numbers_on_stairs) == len(numbers):
        return
    for cells in flats:
        stair = _group("stair", cells["stair"]).removeprefix("stair-")
        cells["flat"] = f"{stair.upper()} {cells['flat']}"


def _check_undated_rows(
    answers: Answers, rows: dict[int, Cells], storeys_up: dict[int, int], review: EditReview
) -> None:
    """Make sure that the rows with no day of casting do not join a pour by mere default."""
    _storey_days(answers, 0)  # a slip in the form is the form's fault, and not each row's
    undated = [line for line, cells in rows.items() if not cells.get("cast")]
    if len(undated) == len(rows):
        answers.day("cast", required=True)
    day = answers.day("cast")
    if day is None:  # those rows are left out, and the review says so
        return
    if any(storeys_up[line] for line in undated):
        _require_cycle(answers)
    unplaced = [line for line in undated if not rows[line].get("storey")]
    if unplaced and len(rows) > 1:
        review.to_confirm.append(words("ask/no_storey", count=len(unplaced), day=day))


def _schedule_cells(table: PastedTable, line: int) -> Cells:
    """Return a row's cells by our names. Of two columns with one name, the first counts."""
    cells: Cells = {}
    for column in table.columns:
        cell = table.rows[line][column.index]
        if column.name == "area_m2":
            cell = in_our_unit(cell, column.unit, "m2")
        if column.name:
            cells.setdefault(column.name, cell)
    return cells


def _storeys_up(rows: dict[int, Cells]) -> dict[int, int]:
    """Return, by line, how many of the schedule's storeys lie under a row's. It is 0 if the row has none."""
    storey_by_line = {}
    for line, cells in rows.items():
        if cells.get("storey"):
            storey_by_line[line] = _group("storey", cells["storey"])
    from_lowest = sorted(set(storey_by_line.values()), key=natural)
    storeys_up = dict.fromkeys(rows, 0)
    for line, storey in storey_by_line.items():
        storeys_up[line] = from_lowest.index(storey)
    return storeys_up


def _scheduled_area(answers: Answers, cells: Cells, storeys_up: int, date_cells: list[str]) -> Area:
    """Return the area of a schedule's row. The form gives what the row leaves out.

    Args:
        answers: The form.
        cells: The row.
        storeys_up: How many storeys lie under the row's.
        date_cells: All of the schedule's dates, which may tell the order of day and month.
    """
    area: Area = _storey_days(answers, storeys_up)
    for name in _DAY_KEYS:
        if cells.get(name):
            area[name] = parse_local_time(cells[name], date_cells).date()
    if not area["cast"]:
        raise answers.refusal("blank", "cast")
    area["groups"] = [_group(kind, cells[kind]) for kind in ("storey", "stair") if cells.get(kind)]
    area["area_m2"] = floor_number(Answers(cells), "area_m2")
    covering = cells.get("covering")
    if not covering:
        covering = answers.in_row(0).choice("covering", shipped("coverings"))
    area["covering"] = _library_covering(covering)
    return area


def _area_name(cells: Cells, taken: set[str]) -> str:
    name = " ".join(filter(None, (cells.get("flat"), cells.get("room"))))
    if not name or len(name) > MAX_CHARACTERS or name_key(name) in taken:
        raise Refusal("area_name")
    return name


def _library_covering(cell: str) -> str:
    """Return the library's name for a covering that is written as the pages name it, in any language."""
    for covering in shipped("coverings"):
        spellings = [covering, *named("covering", covering).values()]
        if name_key(cell) in map(name_key, spellings):
            return covering
    choices = joined(named("covering", covering) for covering in shipped("coverings"))
    raise Refusal("covering", name=cell, choices=choices)


def _with_form_limit(answers: Answers, covering: str) -> Any:
    """Return a schedule's covering, with any stricter maker's limit that the form gives for it."""
    limits_rh = []
    for row in _room_rows(answers):
        if row.text("covering") == covering and row.text("limit_rh"):
            limits_rh.append(floor_number(row, "limit_rh"))
    if not limits_rh:
        return covering
    return with_stricter_limits(covering, {"limit_rh": min(limits_rh)}, NO_PRACTICE)


def _group(kind: str, cell: str) -> str:
    """Return a storey's or a stair's group, so that "2", "2. krs" and "Plan 2" are one."""
    words_for_kind = shipped("headers")["schedule"][kind]
    telling_words = [word for word in plain_words(cell) if word not in words_for_kind]
    label = " ".join(telling_words) or cell
    if cell.startswith("-"):  # a basement, whose sign is no part of a word
        label = f"-{label}"
    return f"{kind}-{label}"


def _area_words(name: str, area: Area) -> Words:
    return words(
        "read/area",
        name=name,
        groups=joined(map(group_words, area["groups"])),
        covering=named("covering", area["covering"]),
        cast=area["cast"],
        deadline=area["deadline"],
        area_m2=area["area_m2"],
    )


def _fault_words(error: ValueError | Refusal) -> Words:
    if isinstance(error, Refusal):
        return error.words
    return in_all_languages(message_of(error))


def _first_fault(review: EditReview) -> Words | str:
    for row in review.rows:
        if row.fault:
            return row.fault
    return ""
