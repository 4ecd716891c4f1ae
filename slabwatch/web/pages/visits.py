"""These pages take a visit's boreholes, and correct or withdraw one."""

from typing import Any

from starlette.responses import Response

from slabwatch.editing.description import Edit
from slabwatch.editing.spot_entry import METHODS, OF_A_HOLE, change_spots, present_spots, row_of, typed_row
from slabwatch.languages.reasons import Refusal
from slabwatch.verdict.advice import where_to_measure
from slabwatch.verdict.gathering import present_rules
from slabwatch.verdict.rules.kept_evidence import described_wettings
from slabwatch.verdict.zones import slab_points
from slabwatch.web.request_context import RequestContext

MAX_HOLES = 24


def _shared(edit: Edit) -> dict[str, Any]:
    site, zones = edit.site, list(filter(edit.site.slab, edit.site.zones))
    places = [name for zone in zones for name in slab_points(site, zone)]
    places += [spot.place for spot in present_spots(edit.folder, site).values() if spot.place]
    memory = edit.memory.renamed(site)
    places += [one.name for one in memory.places if one.is_open and one.name]
    wettings = [*memory.wettings, *(one for zone in zones for one in described_wettings(site, zone))]
    return {
        "has_screed": any(one.thickness_mm for one in wettings),
        "where": {zone: where_to_measure(present_rules(site, memory, zone, edit.utc)) for zone in zones},
        "places": list(dict.fromkeys(places)),
        "methods": METHODS,
        "has_pipes": any(keys.heating for keys in site.zones.values()),
    }


def visit(ctx: RequestContext) -> Response:
    """Show the form, with the measurer and the instrument of the last visit filled in."""
    edit = Edit(ctx.folder, ctx.who)
    last = max(present_spots(ctx.folder, edit.site).values(), key=lambda spot: spot.time, default=None)
    same = ("method", "measurer", "instrument", "calibration_date", "uncertainty_rh")
    fields = {name: getattr(last, name) for name in same} if last else {"method": METHODS[0]}
    return ctx.page("visit.html", fields | {"date": edit.now}, holes=MAX_HOLES, **_shared(edit))


def add_visit(ctx: RequestContext) -> Response:
    holes = [ctx.answers.in_row(number) for number in range(MAX_HOLES)]
    filled = [hole for hole in holes if any(map(hole.text, OF_A_HOLE))] or holes[:1]
    with ctx.editing() as edit:
        for hole in filled:
            hole.text("place", required=True)
        change_spots(edit, [typed_row(edit, ctx.answers, hole) for hole in filled])
    return ctx.saved()


def spot(ctx: RequestContext) -> Response:
    return ctx.page("spot.html", row=None, **_shared(Edit(ctx.folder, ctx.who)))


def add_spot(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        change_spots(edit, [typed_row(edit, ctx.answers, ctx.answers)])
    return ctx.saved()


def listing(ctx: RequestContext) -> Response:
    spots = present_spots(ctx.folder, ctx.site)
    return ctx.page("spots.html", spots=sorted(spots.items(), key=lambda one: one[1].time, reverse=True))


def correction(ctx: RequestContext) -> Response:
    edit = Edit(ctx.folder, ctx.who)
    spots = present_spots(ctx.folder, edit.site)
    row = ctx.request.query_params.get("row", "")
    if row not in spots and not ctx.refusal:
        raise Refusal("gone")
    return ctx.page(
        "spot.html", row_of(edit.site, spots[row]) if row in spots else {}, row=row, **_shared(edit)
    )


def correct(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        spots = present_spots(ctx.folder, edit.site)
        old = spots[ctx.asked("row", spots)]
        new = [] if "withdraw" in ctx.form else [typed_row(edit, ctx.answers, ctx.answers)]
        change_spots(edit, new, old, ctx.answers.text("reason", required=True))
    return ctx.saved()
