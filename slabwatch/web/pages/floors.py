"""These pages make a site and its zones, correct them, and mark a zone coated."""

from pathlib import Path
from typing import Any

from starlette.responses import RedirectResponse, Response

from slabwatch.config.library import shipped
from slabwatch.editing import floors
from slabwatch.editing.description import Edit
from slabwatch.editing.hand_edits import locked
from slabwatch.languages import text
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.text.zones import zone_names
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

REMOVED = "site.toml.removed"
_CHOICES = {"floors": floors, "coverings": list(shipped("coverings"))}


def new_site(ctx: RequestContext) -> Response:
    if ctx.server.sites.is_one_site:
        raise Denied(404, "one_site")
    fields = {"zone_name": text("new/zone_name", ctx.language)}
    return ctx.page("new.html", fields, time_zones=zone_names(), removed=_removed(ctx), **_CHOICES)


def create(ctx: RequestContext) -> Response:
    if ctx.server.sites.is_one_site:
        raise Denied(404, "one_site")
    if name := ctx.answers.typed.get("remove"):
        if not (path := _removed(ctx).get(name)):
            raise Refusal("gone")
        ctx.found = SiteFolder(path.rename(path.with_name("site.toml")).parent)
    else:
        ctx.found = floors.create_site(ctx.server.sites.root, ctx.answers, ctx.who)
    return ctx.saved()


def _removed(ctx: RequestContext) -> dict[str, Path]:
    found = sorted(ctx.server.sites.root.glob(f"*/{REMOVED}"))
    return {path.parent.name: path for path in found if not path.with_name("site.toml").exists()}


def removal(ctx: RequestContext) -> Response:
    if ctx.server.sites.is_one_site:
        raise Denied(404, "one_site")
    return ctx.page("remove.html")


def remove_site(ctx: RequestContext) -> Response:
    """Take a site off the server. Its folder stays whole, so that it can be brought back."""
    if ctx.server.sites.is_one_site:
        raise Denied(404, "one_site")
    if ctx.answers.text("site") != ctx.folder.path.name:
        raise Refusal("gone")
    ctx.server.scheduler.wait_for(ctx.folder)
    with locked(ctx.folder):
        ctx.folder.description.rename(ctx.folder.path / REMOVED)
    return RedirectResponse("/", 303)


def new_zone(ctx: RequestContext) -> Response:
    return ctx.page("new.html", **_CHOICES)


def add(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        floors.add_zone(edit, ctx.answers)
    return ctx.saved()


def _site_fields(edit: Edit) -> dict[str, Any]:
    return {"name": edit.site.name, "timezone": edit.site.timezone}


def site(ctx: RequestContext) -> Response:
    return ctx.page("site.html", _site_fields(Edit(ctx.folder, ctx.who)), time_zones=zone_names())


def correct_site(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        for name in ctx.changed(_site_fields(edit)):
            edit.set(
                [name], ctx.answers.text(name, True) if name == "name" else floors.time_zone(ctx.answers)
            )
    return ctx.saved()


def zone(ctx: RequestContext) -> Response:
    edit = Edit(ctx.folder, ctx.who)
    fields = floors.zone_fields(edit, name := ctx.asked("zone", edit.site.zones))
    count = len(edit.get("zones", name, "layers"))
    materials = [edit.get("zones", name, "layers", number, "material") or "" for number in range(count)]
    return ctx.page("zone.html", fields, zone=name, materials=materials, **_CHOICES)


def correct(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        name = ctx.asked("zone", edit.site.zones)
        floors.correct_zone(edit, name, ctx.answers, ctx.changed(floors.zone_fields(edit, name)))
    return ctx.saved()


def floor(ctx: RequestContext) -> Response:
    return ctx.page("floor_type.html", zone=ctx.asked("zone", ctx.site.zones), **_CHOICES)


def change_floor(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        floors.change_floor(edit, ctx.asked("zone", edit.site.zones), ctx.answers)
    return ctx.saved()


def area(ctx: RequestContext) -> Response:
    name = ctx.asked("zone", ctx.site.zones)
    return ctx.page("area.html", {"zone_name": name}, zone=name)


def change_area(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        change = floors.remove_zone if "remove" in ctx.form else floors.rename_zone
        change(edit, ctx.asked("zone", edit.site.zones), ctx.answers)
    return ctx.saved()


def coated(ctx: RequestContext) -> Response:
    today = Edit(ctx.folder, ctx.who).now.date()
    return ctx.page("coated.html", {"coated": today}, verdicts=ctx.verdicts)


def coat(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        floors.mark_coated(edit, ctx.answers)
    return ctx.saved()
