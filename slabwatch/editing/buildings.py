"""Make a building's areas from a few answers or from a room schedule."""

from datetime import date, timedelta
from itertools import product
from string import ascii_lowercase
from typing import Any

from slabwatch.config.library import shipped
from slabwatch.config.practices import NO_PRACTICE
from slabwatch.config.site import Site
from slabwatch.editing.answers import MAX_CHARACTERS, Answers, refusing_table
from slabwatch.editing.build_ups import FLOORS, covering_table, floor_tables, number
from slabwatch.editing.coverings import with_stricter_limits
from slabwatch.editing.floors import free_name, name_key, taken_names
from slabwatch.editing.review import Review
from slabwatch.ingest.pasted_tables import in_si, plain_words, read_pasted
from slabwatch.ingest.spots import parse_time
from slabwatch.languages import TEXTS, in_all_languages, joined, named, words
from slabwatch.languages.groups import group_words, natural
from slabwatch.languages.reasons import Refusal

MAX_AREAS, ROOM_KINDS = 1500, 3
Zones = dict[str, dict[str, Any]]


def building_tables(answers: Answers, site: Site | None, review: Review) -> dict[str, Any]:
    """Return the new areas, and the floor type that they share unless the site has it already."""
    floors, taken = site.floors if site else {}, taken_names(site) if site else set()
    floor, tables = answers.choice("floor_type", floors, required=False), {}
    if not floor:
        floor = free_name(answers.choice("floor", FLOORS), floors, "floor")
        tables["floors"] = {floor: floor_tables(answers)}
    zones = (
        _scheduled(answers, taken, review) if answers.typed.get("table", "").strip() else _counted(answers)
    )
    if used := [name for name in zones if name_key(name) in taken]:
        raise Refusal("area_taken", "first_storey", name=used[0])
    if len(zones) + len(taken) > MAX_AREAS:
        raise Refusal("areas", "storeys", limit=MAX_AREAS)
    return tables | {"zones": {name: {"floor": floor, **keys} for name, keys in zones.items()}}


def _whole(answers: Answers, name: str, low: int, high: int, default: int | None = None) -> int:
    value = answers.number(name, low, high, required=default is None)
    if value is not None and value != int(value):
        raise answers.refusal("whole", name)
    return (default or 0) if value is None else int(value)


def _dates(answers: Answers, storeys_up: int) -> dict[str, date | None]:
    """Return the days of a storey. Each is cast, and is to be coated, some days after the one under it."""
    later = timedelta(days=storeys_up * _whole(answers, "cycle_days", 0, 365, 0))
    days = {name: answers.day(name) for name in ("cast", "deadline")}
    return {name: day and day + later for name, day in days.items()}


def _counted(answers: Answers) -> Zones:
    storeys, flats = _whole(answers, "storeys", 1, 60), _whole(answers, "flats", 1, 99)
    first, stairs = (
        _whole(answers, "first_storey", 0, 200, 1),
        _whole(answers, "stairs", 1, min(flats, 26), 1),
    )
    answers.day("cast", required=True)
    rows = [row for row in map(answers.in_row, range(ROOM_KINDS)) if row.text("room") or row.text("covering")]
    rooms: Zones = {}
    for row in rows or [answers.in_row(0)]:
        if name_key(room := row.text("room", required=True)) in map(name_key, rooms):
            raise row.refusal("taken", "room")
        rooms[room] = {"covering": covering_table(row), "area_m2": number(row, "area_m2")}
    zones = {}
    for up, flat, (room, keys) in product(range(storeys), range(flats), rooms.items()):
        stair = [f"stair-{ascii_lowercase[flat * stairs // flats]}"] * (stairs > 1)
        groups = [f"storey-{first + up}", *stair, *[room] * (len(rooms) > 1)]
        zones[f"{first + up}{flat + 1:02} {room}"] = {"groups": groups, **_dates(answers, up), **keys}
    return zones


def _scheduled(answers: Answers, taken: set[str], review: Review) -> Zones:
    """Return the areas of a room schedule's sound rows, and show the user how each row was read."""
    with refusing_table():
        table = read_pasted(answers.typed["table"], "schedule", ("flat", "room"))
    rows = {
        line: {
            one.name: in_si(row[one.number], one.unit, one.name)
            for one in reversed(table.columns)
            if one.name
        }
        for line, row in table.rows.items()
    }
    storey_of = {line: _group("storey", cells.get("storey", "")) for line, cells in rows.items()}
    storeys = sorted(set(storey_of.values()) - {"storey-"}, key=natural)
    days = [cells.get(name, "") for cells in rows.values() for name in ("cast", "deadline")]
    zones, taken = {}, set(taken)
    review.doubts += [words("ask/unused", columns=", ".join(table.unused))] * bool(table.unused)
    for line, cells in rows.items():
        name = " ".join(filter(None, (cells.get("flat"), cells.get("room"))))
        try:
            keys = _area(answers, cells, storeys.index(storey_of[line]) if cells.get("storey") else 0, days)
            if not name or len(name) > MAX_CHARACTERS or name_key(name) in taken:
                raise Refusal("area_name")
        except (ValueError, Refusal) as error:
            fault = error.words if isinstance(error, Refusal) else in_all_languages(f"{error}.")
            review.rows.append(
                (
                    words("read/line", line=line, cells=", ".join(filter(None, table.rows[line]))),
                    words("read/left_out", fault=fault),
                )
            )
            continue
        zones[name] = keys | {"covering": _with_form_limit(answers, keys["covering"])}
        taken.add(name_key(name))
        facts = {key: keys[key] for key in ("cast", "deadline", "area_m2")}
        groups, covering = joined(map(group_words, keys["groups"])), named("covering", keys["covering"])
        review.rows.append((words("read/area", name=name, groups=groups, covering=covering, **facts), None))
    if not zones:
        raise Refusal("no_rows", "table", fault=next((fault for _, fault in review.rows if fault), ""))
    return zones


def _area(answers: Answers, cells: dict[str, str], storeys_up: int, days: list[str]) -> dict[str, Any]:
    """Return the keys of a schedule's row. The form gives what the row leaves out."""
    keys: dict[str, Any] = _dates(answers, storeys_up)
    keys |= {name: parse_time(cells[name], days).date() for name in keys if cells.get(name)}
    if not keys["cast"]:
        raise answers.refusal("blank", "cast")
    keys["groups"] = [_group(kind, cells[kind]) for kind in ("storey", "stair") if cells.get(kind)]
    keys["area_m2"] = number(Answers(cells), "area_m2")
    given = cells.get("covering") or answers.in_row(0).choice("covering", shipped("coverings"))
    known = (
        name
        for name in shipped("coverings")
        if name_key(given) in map(name_key, (name, *named("covering", name).values()))
    )
    if not (covering := next(known, "")):
        choices = {
            language: ", ".join(named("covering", one)[language] for one in shipped("coverings"))
            for language in TEXTS
        }
        raise Refusal("covering", name=given, choices=choices)
    return keys | {"covering": covering}


def _with_form_limit(answers: Answers, covering: str) -> Any:
    """Return a schedule's covering, with any stricter maker's limit that the form gives for it."""
    rows = [row for row in map(answers.in_row, range(ROOM_KINDS)) if row.text("covering") == covering]
    limits_rh = [number(row, "limit_rh") for row in rows if row.text("limit_rh")]
    if not limits_rh:
        return covering
    return with_stricter_limits(covering, {"limit_rh": min(limits_rh)}, NO_PRACTICE)


def _group(kind: str, cell: str) -> str:
    """Return a storey's or a stair's group, so that "2", "2. krs" and "Plan 2" are one."""
    headers = shipped("headers")["schedule"][kind]
    own = [word for word in plain_words(cell) if word not in headers]
    return f"{kind}-{'-' * cell.startswith('-')}{' '.join(own) or cell}"
