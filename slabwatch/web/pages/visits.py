"""These pages take a visit's boreholes, and correct or withdraw one."""

from datetime import datetime
from typing import Any

from starlette.responses import Response

from slabwatch.dashboards.board import has_board
from slabwatch.editing.description import Edit
from slabwatch.editing.register import last_calibrated
from slabwatch.editing.spot_entry import (
    OF_A_HOLE,
    change_spots,
    form_fields,
    mend_row,
    present_spots,
    row_of,
    row_words,
    typed_row,
    unread_rows,
)
from slabwatch.editing.visit_tables import table_rows
from slabwatch.ingest.spots import METHODS
from slabwatch.languages.reasons import Refusal
from slabwatch.verdict.directions import where_to_measure
from slabwatch.verdict.gathering import present_rules
from slabwatch.verdict.rules.kept_evidence import described_wettings
from slabwatch.verdict.zones import slab_points
from slabwatch.web.pages.buildings import to_drill
from slabwatch.web.request_context import RequestContext

MAX_HOLES, SPARE_HOLES = 200, 24
_FIGURES = ("rh", "cm_percent", "temperature")


def _shared(edit: Edit) -> dict[str, Any]:
    site, zones = edit.site, list(edit.site.slabs)
    places = [name for zone in zones for name in slab_points(site, zone)]
    places += [spot.place for spot in present_spots(edit.folder, site).values() if spot.place]
    memory = edit.memory.renamed(site)
    places += [one.name for one in memory.places if one.is_open and one.name]
    wettings = [*memory.wettings, *(one for zone in zones for one in described_wettings(site, zone))]
    practices = {site.practice_of(zone) for zone in zones}
    return {
        "zones": zones,
        "has_screed": any(one.thickness_mm for one in wettings),
        "has_cm": any("cm" in one.screed_methods for one in practices),
        "asks_single_use": any(practice.calibrated_within_days for practice in practices),
        "places": list(dict.fromkeys(places)),
        "methods": METHODS,
        "has_pipes": any(keys.heating for keys in site.zones.values()),
    }


def visit(ctx: RequestContext) -> Response:
    """Show the form, with the last visit's measurer and instrument, and any listed holes, filled in."""
    edit, asked = Edit(ctx.folder, ctx.who), ctx.request.query_params
    last = max(present_spots(ctx.folder, edit.site).values(), key=lambda spot: spot.time, default=None)
    same = ("method", "measurer", "instrument", "calibration_date", "uncertainty_rh")
    fields: dict[str, Any] = {name: getattr(last, name) for name in same} if last else {"method": METHODS[0]}
    if last and last_calibrated(ctx.server.register.read_if_sound(), last.instrument, edit.now.date()):
        fields["calibration_date"] = None  # the register has its newest
    listed = (
        [(one["zone"], hole) for one in to_drill(ctx) for hole in one["holes"]]
        if asked.keys() & {"listed", "zone"}
        else []
    )
    for number, (zone, hole) in enumerate(listed := listed[: MAX_HOLES - SPARE_HOLES]):
        own = {"zone": zone, "place": hole["place"], "depth_mm": hole["depth_mm"], "layer": hole["layer"]}
        fields |= {f"{number}.{name}": value for name, value in own.items()}
    memory, zones = edit.memory.renamed(edit.site), [] if has_board(edit.site.slabs) else edit.site.slabs
    where = {zone: where_to_measure(present_rules(edit.site, memory, zone, edit.utc)) for zone in zones}
    shown = {"listed": len(listed), "spare": SPARE_HOLES, "where": where}
    return ctx.page(
        "visit.html", fields | {"date": edit.now, "zone": asked.get("zone")}, **shown, **_shared(edit)
    )


def add_visit(ctx: RequestContext) -> Response:
    ctx.take_table()
    holes, has_table = (
        list(map(ctx.answers.in_row, range(MAX_HOLES))),
        ctx.answers.typed.get("table", "").strip(),
    )
    # A hole that came from the list, and was not measured after all, has only its place and its depth.
    filled = [one for one in holes if any(map(one.text, _FIGURES if one.text("zone") else OF_A_HOLE))]
    with ctx.editing() as edit:
        for hole in (filled := filled or holes[: not has_table]):
            hole.text("place", required=True)
        rows = _dated(ctx, [typed_row(edit, ctx.answers, hole) for hole in filled])
        if has_table or any(hole.text("zone") for hole in filled):
            edit.review.rows += [(row_words(row), None) for row in rows]
        if has_table:
            rows += _dated(ctx, table_rows(edit, ctx.answers))
        change_spots(edit, rows)
    return ctx.saved("spots" * any(fault for _, fault in edit.review.rows))


def spot(ctx: RequestContext) -> Response:
    return ctx.page("spot.html", row=None, **_shared(Edit(ctx.folder, ctx.who)))


def add_spot(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        change_spots(edit, _dated(ctx, [typed_row(edit, ctx.answers, ctx.answers)]))
    return ctx.saved()


def _dated(ctx: RequestContext, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Give each reading its meter's day of calibration from the register, unless one was typed."""
    register = ctx.server.register.read_if_sound()
    for row in rows:
        if isinstance(row["date"], datetime) and not row["calibration_date"]:  # an unread row has only texts
            row["calibration_date"] = last_calibrated(register, row["instrument"], row["date"].date())
    return rows


def listing(ctx: RequestContext) -> Response:
    spots = present_spots(ctx.folder, ctx.site)
    newest = sorted(spots.items(), key=lambda one: one[1].time, reverse=True)
    return ctx.page("spots.html", spots=newest, unread=unread_rows(ctx.folder, ctx.site))


def correction(ctx: RequestContext) -> Response:
    edit = Edit(ctx.folder, ctx.who)
    spots = present_spots(ctx.folder, edit.site)
    row, fields = ctx.request.query_params.get("row", ""), dict[str, Any]()
    if row in spots:
        fields = row_of(edit.site, spots[row])
    elif refused := unread_rows(ctx.folder, edit.site).get(row):
        fields = form_fields(refused)
    elif not ctx.refusal:
        raise Refusal("gone")
    return ctx.page("spot.html", fields, row=row, **_shared(edit))


def correct(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        spots = present_spots(ctx.folder, edit.site)
        row = ctx.asked("row", {*spots, *unread_rows(ctx.folder, edit.site)})
        new = [] if "withdraw" in ctx.form else [typed_row(edit, ctx.answers, ctx.answers)]
        if row in spots:
            change_spots(edit, new, spots[row], ctx.answers.text("reason", required=True))
        else:
            mend_row(edit, row, new, ctx.answers.text("reason", required=True))
    return ctx.saved()
