"""These pages make a site and its zones, correct them, and mark a zone coated."""

from pathlib import Path
from typing import Any

from starlette.responses import RedirectResponse, Response

from slabwatch.config.library import shipped
from slabwatch.config.practices import library_practices
from slabwatch.config.site import Site
from slabwatch.dashboards.floor_section import floor_section
from slabwatch.editing import build_ups, floors
from slabwatch.editing.answers import Answers
from slabwatch.editing.buildings import ROOM_KINDS, building_tables
from slabwatch.editing.description import Edit, editing
from slabwatch.editing.from_register import bring_into
from slabwatch.editing.review import Review
from slabwatch.languages import text, words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.access import locked
from slabwatch.store.folder import SiteFolder
from slabwatch.text.zones import zone_names
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

REMOVED = "site.toml.removed"


def _choices(ctx: RequestContext) -> dict[str, Any]:
    """Return what the forms on a floor offer."""
    return {
        "build_ups": build_ups,
        "example": lambda floor: floor_section(build_ups.example(floor), "example"),
        "coverings": list(shipped("coverings")),
        "usual_years": list(shipped("usual-years")),
        "practices": ctx.site.all_practices if ctx.found else library_practices(),
    }


def _refuse_one_site(ctx: RequestContext) -> None:
    if ctx.server.sites.is_one_site:
        raise Denied(404, "one_site")


def _is_building(ctx: RequestContext) -> bool:
    return "building" in ctx.request.query_params


def _new_areas(ctx: RequestContext, fields: dict[str, Any], **shown: Any) -> Response:
    rooms = {"0.room": text("new/dry_room", ctx.language), "1.room": text("new/bathroom", ctx.language)}
    fields |= rooms | {"1.covering": "waterproofing", "first_storey": 1, "stairs": 1}
    return ctx.page(
        "new.html", fields, is_building=_is_building(ctx), rooms=ROOM_KINDS, **shown, **_choices(ctx)
    )


def new_site(ctx: RequestContext) -> Response:
    _refuse_one_site(ctx)
    fields = {"zone_name": text("new/zone_name", ctx.language)}
    return _new_areas(ctx, fields, time_zones=zone_names(), removed=_removed(ctx))


def create(ctx: RequestContext) -> Response:
    _refuse_one_site(ctx)
    ctx.take_table()
    answers, review = ctx.answers, Review()
    if name := answers.typed.get("remove"):
        if not (path := _removed(ctx).get(name)):
            raise Refusal("gone")
        ctx.found = SiteFolder(path.rename(path.with_name("site.toml")).parent)
        return ctx.saved()
    floors.site_keys(answers, library_practices())  # the form's first faults are told first
    if _is_building(ctx):
        tables = building_tables(answers, None, review)
    else:
        tables = {"zones": {answers.text("zone_name", required=True): floors.zone_tables(answers)}}
    ctx.found = floors.create_site(ctx.server.sites.root, answers, ctx.who, tables, review)
    with editing(ctx.folder, ctx.who) as edit:
        bring_into(edit, ctx.server.register, [])
    return ctx.saved()


def _removed(ctx: RequestContext) -> dict[str, Path]:
    found = sorted(ctx.server.sites.root.glob(f"*/{REMOVED}"))
    return {path.parent.name: path for path in found if not path.with_name("site.toml").exists()}


def removal(ctx: RequestContext) -> Response:
    _refuse_one_site(ctx)
    return ctx.page("remove.html")


def remove_site(ctx: RequestContext) -> Response:
    """Take a site off the server. Its folder stays whole, so that it can be brought back."""
    _refuse_one_site(ctx)
    if ctx.answers.text("site") != ctx.folder.path.name:
        raise Refusal("gone")
    ctx.server.scheduler.wait_for(ctx.folder)
    with locked(ctx.folder):
        ctx.folder.description.rename(ctx.folder.path / REMOVED)
    return RedirectResponse("/", 303)


def new_zone(ctx: RequestContext) -> Response:
    return _new_areas(ctx, {})


def add(ctx: RequestContext) -> Response:
    ctx.take_table()
    with ctx.editing() as edit:
        if _is_building(ctx):
            tables = building_tables(ctx.answers, edit.site, edit.review)
        else:
            tables = {"zones": {floors.free_zone_name(edit, ctx.answers): floors.zone_tables(ctx.answers)}}
        for name, keys in tables.get("floors", {}).items():
            edit.set(["floors", name], keys)
        floors.add_zones(edit, tables["zones"])
    return ctx.saved()


def _site_fields(site: Site) -> dict[str, Any]:
    units = "us" * (site.units == "us")
    fields = {"name": site.name, "timezone": site.timezone, "practice": site.practice, "units": units}
    conditioned = "" if site.air_conditioned is None else str(site.air_conditioned)
    return fields | {"usual_year": site.usual_year, "air_conditioned": conditioned}


def site(ctx: RequestContext) -> Response:
    return ctx.page("site.html", _site_fields(ctx.site), time_zones=zone_names(), **_choices(ctx))


def correct_site(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        now = ctx.as_typed(fields := _site_fields(edit.site))
        keys = floors.site_keys(Answers({**now, **ctx.answers.typed}), edit.site.all_practices)
        for name in ctx.changed(fields):
            edit.set([name], keys[name])
    return ctx.saved()


def _asked_floor(ctx: RequestContext, site: Site) -> list[str]:
    """Return where in site.toml the floor is that the address names: a floor type's, or a zone's."""
    if "type" in ctx.request.query_params:
        return ["floors", ctx.asked("type", site.floors)]
    return ["zones", ctx.asked("zone", site.zones)]


def zone(ctx: RequestContext) -> Response:
    edit = Edit(ctx.folder, ctx.who)
    at = _asked_floor(ctx, edit.site)
    materials = [
        edit.get(*at, "layers", n, "material") or "" for n in range(len(edit.get(*at, "layers") or []))
    ]
    return ctx.page("zone.html", floors.floor_fields(edit, at), at=at, materials=materials, **_choices(ctx))


def correct(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        at = _asked_floor(ctx, edit.site)
        floors.correct_floor(edit, at, ctx.answers, ctx.changed(floors.floor_fields(edit, at)))
    return ctx.saved()


def floor(ctx: RequestContext) -> Response:
    return ctx.page("floor_type.html", zone=_asked_floor(ctx, ctx.site)[1], **_choices(ctx))


def change_floor(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        floors.change_floor(edit, _asked_floor(ctx, edit.site), ctx.answers)
    return ctx.saved()


def area(ctx: RequestContext) -> Response:
    name = ctx.asked("zone", ctx.site.zones)
    return ctx.page("area.html", {"zone_name": name}, zone=name)


def change_area(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        name = ctx.asked("zone", edit.site.zones)
        if "remove" in ctx.form:
            floors.remove_zones(edit, [name], ctx.answers)
        else:
            floors.rename_zone(edit, name, ctx.answers)
    return ctx.saved()


def coated(ctx: RequestContext) -> Response:
    today = Edit(ctx.folder, ctx.who).now.date()
    return ctx.page("coated.html", {"coated": today}, verdicts=ctx.verdicts)


def coat(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        is_one = "zone" in ctx.form
        for name in [ctx.answers.choice("zone", edit.site.zones)] if is_one else ctx.chosen_zones(edit.site):
            floors.mark_coated(edit, name, ctx.answers if "remove" not in ctx.form else Answers({}))
        if not is_one and "remove" not in ctx.form:
            passed = {
                one["zone"]
                for one in ctx.verdicts
                if one["confirmed"] or one["status"] in ("released", "coated")
            }
            if others := [name for name in ctx.chosen_zones(edit.site) if name not in passed]:
                edit.review.doubts.append(words("ask/coated", zones=", ".join(others)))
    return ctx.saved()
