"""The pages that take a visit's boreholes, and that correct or withdraw one."""

from datetime import datetime
from typing import Any

from starlette.responses import Response

from slabwatch.config.site import Site
from slabwatch.dashboards.board import has_board
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.register import last_calibrated
from slabwatch.editing.review import RowAsRead
from slabwatch.editing.spot_entry import change_spots, mend_row, present_spots, unread_rows
from slabwatch.editing.spot_forms import Row, row_of_reading, row_of_refused, row_words, typed_row
from slabwatch.editing.visit_tables import table_rows
from slabwatch.languages import Words
from slabwatch.languages.reasons import Refusal
from slabwatch.spot_fields import FIELDS, METHODS, fields_of
from slabwatch.verdict.directions import where_to_measure
from slabwatch.verdict.gathering import present_rules
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, described_wettings
from slabwatch.verdict.zones import slab_points
from slabwatch.web.pages.drilling import to_drill
from slabwatch.web.request_context import RequestContext

MAX_HOLES = 200  # in one form
SPARE_HOLES = 24  # the empty ones that a form offers
_MEASURED_FIELDS = ("rh", "cm_percent", "temperature")
# A choice always sends a value, so it does not show that anyone has filled in its hole.
_TYPED_HOLE_FIELDS = [spot_field.name for spot_field in fields_of("hole") if spot_field.kind != "choice"]


def visit(ctx: RequestContext) -> Response:
    """Show the form, with the last visit's measurer and instrument, and any listed holes, filled in."""
    edit = Edit(ctx.folder, ctx.who)
    fields = _as_at_last_visit(ctx, edit)
    listed_holes = _listed_holes(ctx)
    for number, hole in enumerate(listed_holes):
        for name, value in hole.items():
            fields[f"{number}.{name}"] = value
    fields["date"] = edit.now
    fields["zone"] = ctx.request.query_params.get("zone")
    return ctx.page(
        "visit.html",
        fields,
        listed_count=len(listed_holes),
        spare_count=SPARE_HOLES,
        where_to_measure=_where_to_measure(edit),
        **_form_layout(edit),
    )


def _as_at_last_visit(ctx: RequestContext, edit: Edit) -> dict[str, Any]:
    """Return the answers that seldom change from one visit to the next."""
    spots = present_spots(ctx.folder, edit.site).values()
    if not spots:
        return {"method": METHODS[0]}
    last = max(spots, key=lambda spot: spot.time)
    last_row = row_of_reading(edit.site, last)
    fields = {spot_field.name: last_row[spot_field.name] for spot_field in FIELDS if spot_field.is_remembered}
    if last_calibrated(ctx.server.register.read_if_sound(), last.instrument, edit.now.date()):
        fields["calibration_date"] = None  # the register has its newest
    return fields


def _listed_holes(ctx: RequestContext) -> list[dict[str, Any]]:
    """Return the fields of the holes on the list of what to drill, if the address asks for them."""
    query = ctx.request.query_params
    if "listed" not in query and "zone" not in query:
        return []
    holes = []
    for area in to_drill(ctx):
        for hole in area["holes"]:
            fields = {name: hole[name] for name in ("place", "depth_mm", "layer")}
            holes.append({"zone": area["zone"], **fields})
    return holes[: MAX_HOLES - SPARE_HOLES]


def _where_to_measure(edit: Edit) -> dict[str, Words]:
    """Return the depths to drill to, by zone. A building with a board has too many zones to list."""
    site = edit.site
    if has_board(site.slabs):
        return {}
    evidence = edit.kept_evidence.renamed(site)
    return {zone: where_to_measure(present_rules(site, evidence, zone, edit.utc)) for zone in site.slabs}


def _form_layout(edit: Edit) -> dict[str, Any]:
    """Return what the templates need to lay out a reading's fields."""
    evidence = edit.kept_evidence.renamed(edit.site)
    return {
        "zones": list(edit.site.slabs),
        "places": _known_places(edit, evidence),
        "hole_fields": fields_of("hole"),
        "visit_fields": fields_of("visit"),
        "site_has": _what_site_has(edit.site, evidence),
    }


def _known_places(edit: Edit, evidence: KeptEvidence) -> list[str]:
    """Return the names to suggest for a place: the probes', the earlier holes' and the wet places'."""
    places: list[str] = []
    for zone in edit.site.slabs:
        places += slab_points(edit.site, zone)
    places += [spot.place for spot in present_spots(edit.folder, edit.site).values() if spot.place]
    places += [place.name for place in evidence.places if place.is_open and place.name]
    return list(dict.fromkeys(places))


def _what_site_has(site: Site, evidence: KeptEvidence) -> dict[str, bool]:
    """Return whether the site has each thing that a field's `asked_if` can name."""
    wettings = list(evidence.wettings)
    for zone in site.slabs:
        wettings += described_wettings(site, zone)
    practices = {site.practice_of(zone) for zone in site.slabs}
    return {
        "pipes": any(zone.heating for zone in site.zones.values()),
        "screed": any(wetting.thickness_mm for wetting in wettings),
        "cm_tests": any("cm" in practice.screed_methods for practice in practices),
        "calibration_rule": any(practice.calibrated_within_days for practice in practices),
    }


def add_visit(ctx: RequestContext) -> Response:
    """Save the holes that are typed into the form, and those of its table."""
    ctx.take_table()
    answers = ctx.answers
    has_table = bool(answers.typed.get("table", "").strip())
    holes = _filled_holes(answers)
    if not holes and not has_table:
        holes = [answers.in_row(0)]  # its refusal tells what to fill in
    with ctx.editing() as edit:
        for hole in holes:
            hole.text("place", required=True)
        rows = [typed_row(edit, answers, hole) for hole in holes]
        if has_table or any(hole.text("zone") for hole in holes):
            edit.review.rows += [RowAsRead(row_words(row)) for row in rows]
        if has_table:
            rows += table_rows(edit, answers)
        _add_calibration_days(ctx, rows)
        change_spots(edit, rows)
    if any(row.fault for row in edit.review.rows):
        return ctx.saved("spots")
    return ctx.saved()


def _filled_holes(answers: Answers) -> list[Answers]:
    holes = []
    for number in range(MAX_HOLES):
        hole = answers.in_row(number)
        if hole.text("zone"):
            # One that came from the list, and was not measured after all, has only its place and its depth.
            is_filled = any(hole.text(name) for name in _MEASURED_FIELDS)
        else:
            is_filled = any(hole.text(name) for name in _TYPED_HOLE_FIELDS)
        if is_filled:
            holes.append(hole)
    return holes


def _add_calibration_days(ctx: RequestContext, rows: list[Row]) -> None:
    """Give each reading its meter's day of calibration from the register, unless one was typed."""
    register = ctx.server.register.read_if_sound()
    for row in rows:
        is_read = isinstance(row["date"], datetime)  # an unread row has only texts
        if is_read and not row["calibration_date"]:
            row["calibration_date"] = last_calibrated(register, row["instrument"], row["date"].date())


def spot(ctx: RequestContext) -> Response:
    """Show the form for a single reading."""
    return ctx.page("spot.html", row=None, **_form_layout(Edit(ctx.folder, ctx.who)))


def add_spot(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        rows = [typed_row(edit, ctx.answers, ctx.answers)]
        _add_calibration_days(ctx, rows)
        change_spots(edit, rows)
    return ctx.saved()


def listing(ctx: RequestContext) -> Response:
    """List the rows that cannot be read, and then the readings, newest first."""
    spots = present_spots(ctx.folder, ctx.site)
    newest_first = sorted(spots, key=lambda row_id: spots[row_id].time, reverse=True)
    return ctx.page(
        "spots.html",
        spots={row_id: spots[row_id] for row_id in newest_first},
        unread=unread_rows(ctx.folder, ctx.site),
    )


def correction(ctx: RequestContext) -> Response:
    """Show the form for the reading, or the unreadable row, that the address names."""
    edit = Edit(ctx.folder, ctx.who)
    row_id = ctx.request.query_params.get("row", "")
    fields = _fields_of_row(edit, row_id)
    if not fields and not ctx.refusal:
        raise Refusal("gone")
    return ctx.page("spot.html", fields, row=row_id, **_form_layout(edit))


def _fields_of_row(edit: Edit, row_id: str) -> Row:
    """Return a row as its form shows it, or nothing if it is gone."""
    spots = present_spots(edit.folder, edit.site)
    if row_id in spots:
        return row_of_reading(edit.site, spots[row_id])
    unread = unread_rows(edit.folder, edit.site)
    if row_id in unread:
        return row_of_refused(unread[row_id])
    return {}


def correct(ctx: RequestContext) -> Response:
    """Replace or withdraw the reading, or the unreadable row, that the address names."""
    with ctx.editing() as edit:
        spots = present_spots(ctx.folder, edit.site)
        row_id = ctx.asked("row", {*spots, *unread_rows(ctx.folder, edit.site)})
        replacements = []
        if "withdraw" not in ctx.form:
            replacements.append(typed_row(edit, ctx.answers, ctx.answers))
        reason = ctx.answers.text("reason", required=True)
        if row_id in spots:
            change_spots(edit, replacements, spots[row_id], reason)
        else:
            mend_row(edit, row_id, replacements, reason)
    return ctx.saved()
