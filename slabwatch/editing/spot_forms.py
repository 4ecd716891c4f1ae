"""Turn a form's answers into rows of spot readings, and rows back into a form's fields and into words."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.ingest.spots import RefusedRow, SpotReading
from slabwatch.ingest.typed_dates import parse_local_time
from slabwatch.languages import Words, joined, words
from slabwatch.spot_fields import (
    FIELDS,
    FIELDS_BY_NAME,
    METHODS,
    NUMBER_FIELDS,
    SpotField,
    fields_of,
    in_shown_order,
)
from slabwatch.text.amounts import parse_amount
from slabwatch.text.encoding import folded
from slabwatch.text.formulas import unguarded
from slabwatch.text.numbers import is_number, parse_number

CLOCK_SLACK = timedelta(minutes=10)  # ours: a phone's clock may be ahead of the server's
WARMEST_USUAL_SLAB_CELSIUS = 40  # ours: it only catches slips

# A reading's values by column, with its times by the site's clock. A blank is None, or an empty text.
Row = dict[str, Any]


def typed_visit(visit: Answers) -> Row:
    """Return what all of a visit's readings share."""
    row: Row = {"method": visit.choice("method", METHODS), "date": visit.moment("date", required=True)}
    for spot_field in fields_of("visit"):
        if spot_field.name not in row:
            row[spot_field.name] = typed_answer(visit, spot_field)
    return row


def typed_row(edit: Edit, visit: Answers, hole: Answers) -> Row:
    """Return a reading from the answers on its visit, and those on its own hole.

    Raises:
        Refusal: An answer is missing, or cannot be true.
    """
    zone = typed_zone(edit.site, visit, hole)
    row = typed_visit(visit)
    row["zone"] = zone
    for spot_field in fields_of("hole"):
        if spot_field.kind != "number" and spot_field.name != "zone":
            row[spot_field.name] = typed_answer(hole, spot_field)

    row["method"] = _method_of_hole(hole, row["method"], row["layer"])
    _refuse_if_swapped(edit.site, hole)
    needed = _needed_numbers(row["method"], row["layer"])
    for spot_field in NUMBER_FIELDS:
        if spot_field.belongs_to == "hole":
            row[spot_field.name] = typed_answer(hole, spot_field, required=spot_field.name in needed)
    _check_numbers_suit_method(hole, row)

    check_row(edit, visit, row)
    this_minute = edit.now.replace(second=0, microsecond=0)
    row["date"] = min(row["date"], this_minute)  # a run would flag it as in the future
    return row


def typed_zone(site: Site, visit: Answers, hole: Answers) -> str:
    """Return the zone that a hole names, in any letter case, or else the one that its visit does."""
    name = hole.text("zone")
    if not name:
        is_asked_at_hole = f"{hole.row}zone" in hole.typed and "zone" not in visit.typed
        asked_at = hole if is_asked_at_hole else visit
        return asked_at.choice("zone", site.zones)
    alike_zones = [zone for zone in site.zones if folded(zone) == folded(name)]
    if name not in site.zones and len(alike_zones) == 1:
        return alike_zones[0]
    return hole.choice("zone", site.zones)


def _refuse_if_swapped(site: Site, hole: Answers) -> None:
    """Refuse a temperature that can only be an RH, beside an RH that is like a temperature."""
    if site.units == "us":
        return
    rh = parse_number(hole.text("rh"))
    temperature = parse_amount(hole.text("temperature"))
    if rh is None or temperature is None or temperature.unit:
        return
    is_like_rh = FIELDS_BY_NAME["temperature"].highest < temperature.figure <= FIELDS_BY_NAME["rh"].highest
    if is_like_rh and rh <= WARMEST_USUAL_SLAB_CELSIUS:
        raise hole.refusal("swapped", "rh", rh=rh, temperature=temperature.figure)


def typed_answer(answers: Answers, spot_field: SpotField, required: bool = False) -> Any:
    name = spot_field.name
    if spot_field.kind == "number":
        return answers.number(name, spot_field.lowest, spot_field.highest, required)
    if spot_field.kind == "choice":
        return answers.choice(name, spot_field.options, required)
    if spot_field.kind == "moment":
        return answers.moment(name, required)
    if spot_field.kind == "day":
        return answers.day(name, required)
    return answers.text(name, required)


def _method_of_hole(hole: Answers, visit_method: str, layer: str) -> str:
    """Return the visit's method, unless the hole's own answers show another."""
    if hole.text("cm_percent") and not hole.text("rh"):
        return "cm"
    if layer and visit_method == "borehole" and not hole.text("depth_mm"):
        return "sample"  # through the whole screed
    return visit_method


def _needed_numbers(method: str, layer: str) -> set[str]:
    if method == "cm":
        return {"cm_percent", "temperature"}
    if method == "borehole" or (method == "sample" and not layer):
        return {"rh", "temperature", "depth_mm"}
    return {"rh", "temperature"}


def _check_numbers_suit_method(hole: Answers, row: Row) -> None:
    if row["method"] == "cm" and row["rh"]:
        raise hole.refusal("method", "rh")
    if row["method"] != "cm" and row["cm_percent"]:
        raise hole.refusal("method", "cm_percent")
    if row["method"] == "hood" and row["depth_mm"]:
        raise hole.refusal("method", "depth_mm")


def check_row(edit: Edit, visit: Answers, row: Row) -> None:
    """Refuse a reading whose dates cannot be true, and question one that is deeper than its slab."""
    slab = edit.site.slab(row["zone"])
    if slab and row["depth_mm"]:
        bottom_mm = 1000 * slab.bottom_m
        if row["depth_mm"] > bottom_mm:
            edit.review.to_confirm.append(words("ask/hole", depth=row["depth_mm"], bottom=bottom_mm))

    if row["date"] > edit.now + CLOCK_SLACK:
        raise visit.refusal("future", "date")
    cast = edit.site.zones[row["zone"]].cast
    if cast and row["date"] < edit.site.local(cast):
        raise visit.refusal("before_casting", "date")
    for name in ("drilled", "calibration_date"):
        if isinstance(row[name], date) and _as_time(row[name]) > row["date"]:
            raise visit.refusal("after_reading", name)


def _as_time(day: date) -> datetime:
    if isinstance(day, datetime):
        return day
    return datetime.combine(day, time())


def figure_of(row: Row) -> float:
    """Return what was read: RH in %, or CM-% for a CM test."""
    if row["rh"]:
        return row["rh"]
    return row["cm_percent"]


def row_words(row: Row) -> Words:
    """Return all of a reading that a slip could spoil, for the user to check before it is saved."""
    where = words(f"by/{row['method']}")
    if row["depth_mm"]:
        where = words("at/depth", depth=row["depth_mm"])
    parts = [
        words(
            "read/hole",
            zone=row["zone"],
            place=row["place"] or None,
            figure=figure_of(row),
            where=where,
            temperature=row["temperature"],
            day=row["date"].date(),
        )
    ]
    if row["layer"]:
        parts.append(words("at/screed"))
    if row["drilled"]:
        parts.append(words("read/drilled", day=row["drilled"].date()))
    for spot_field in in_shown_order():
        value = row[spot_field.name]
        if spot_field.remark and spot_field.kind != "choice" and value not in (None, ""):
            parts.append(words(f"read/{spot_field.name}", value=value))
    return joined(parts)


def row_of_reading(site: Site, spot: SpotReading) -> Row:
    """Return a reading as a form shows it, and as the file gets it."""
    row: Row = {}
    for spot_field in FIELDS:
        value = getattr(spot, spot_field.attribute)
        if isinstance(value, datetime):
            value = site.local(value).to_pydatetime()
        row[spot_field.name] = value
    for name in ("depth_mm", "rh"):
        if not row[name]:  # a reading has 0 where it has none
            row[name] = None
    return row


def _is_bare_number(cell: str) -> bool:
    """Tell whether a cell is a number with no unit. One such as "4 cm" must reach the form with its unit."""
    amount = parse_amount(cell)
    return is_number(cell) and amount is not None and not amount.unit


def row_of_refused(refused: RefusedRow) -> Row:
    """Return what a form can show of a row that cannot be read. A date that is not clear is left blank."""
    row: Row = {name: unguarded(cell) for name, cell in refused.cells.items()}
    for spot_field in FIELDS:
        name = spot_field.name
        if spot_field.kind == "number" and _is_bare_number(row.get(name, "")):
            row[name] = parse_number(row[name])
        elif spot_field.kind in ("moment", "day"):
            row[name] = None
            with suppress(ValueError):
                row[name] = parse_local_time(refused.cells.get(name, ""))
            if row[name] and spot_field.kind == "day":
                row[name] = row[name].date()
    row["zone"] = refused.zone
    return row
