"""These pages make a site and its zones, correct them, and mark a zone coated."""

from pathlib import Path
from typing import Any

from starlette.responses import RedirectResponse, Response

from slabwatch.config.library import shipped
from slabwatch.editing import floors
from slabwatch.editing.description import Edit
from slabwatch.editing.history import locked
from slabwatch.languages import text
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.text.zones import zone_names
from slabwatch.web.calls import Call
from slabwatch.web.doors import Denied

REMOVED = "site.toml.removed"
_CHOICES = {"floors": floors, "coverings": list(shipped("coverings"))}


def new_site(call: Call) -> Response:
    if call.server.sites.is_one_site:
        raise Denied(404, "one_site")
    fields = {"zone_name": text("new/zone_name", call.language)}
    return call.page("new.html", fields, time_zones=zone_names(), removed=_removed(call), **_CHOICES)


def create(call: Call) -> Response:
    if call.server.sites.is_one_site:
        raise Denied(404, "one_site")
    if name := call.answers.typed.get("remove"):
        if not (path := _removed(call).get(name)):
            raise Refusal("gone")
        call.found = SiteFolder(path.rename(path.with_name("site.toml")).parent)
    else:
        call.found = floors.create_site(call.server.sites.root, call.answers, call.who)
    return call.saved()


def _removed(call: Call) -> dict[str, Path]:
    found = sorted(call.server.sites.root.glob(f"*/{REMOVED}"))
    return {path.parent.name: path for path in found if not path.with_name("site.toml").exists()}


def removal(call: Call) -> Response:
    if call.server.sites.is_one_site:
        raise Denied(404, "one_site")
    return call.page("remove.html")


def remove_site(call: Call) -> Response:
    """Take a site off the server. Its folder stays whole, so that it can be brought back."""
    if call.server.sites.is_one_site:
        raise Denied(404, "one_site")
    if call.answers.text("site") != call.folder.path.name:
        raise Refusal("gone")
    call.server.scheduler.wait_for(call.folder)
    with locked(call.folder):
        call.folder.description.rename(call.folder.path / REMOVED)
    return RedirectResponse("/", 303)


def new_zone(call: Call) -> Response:
    return call.page("new.html", **_CHOICES)


def add(call: Call) -> Response:
    with call.editing() as edit:
        floors.add_zone(edit, call.answers)
    return call.saved()


def _site_fields(edit: Edit) -> dict[str, Any]:
    return {"name": edit.site.name, "timezone": edit.site.timezone}


def site(call: Call) -> Response:
    return call.page("site.html", _site_fields(Edit(call.folder, call.who)), time_zones=zone_names())


def correct_site(call: Call) -> Response:
    with call.editing() as edit:
        for name in call.changed(_site_fields(edit)):
            edit.set(
                [name], call.answers.text(name, True) if name == "name" else floors.time_zone(call.answers)
            )
    return call.saved()


def zone(call: Call) -> Response:
    edit = Edit(call.folder, call.who)
    fields = floors.zone_fields(edit, name := call.asked("zone", edit.site.zones))
    count = len(edit.get("zones", name, "layers"))
    materials = [edit.get("zones", name, "layers", number, "material") or "" for number in range(count)]
    return call.page("zone.html", fields, zone=name, materials=materials, **_CHOICES)


def correct(call: Call) -> Response:
    with call.editing() as edit:
        name = call.asked("zone", edit.site.zones)
        floors.correct_zone(edit, name, call.answers, call.changed(floors.zone_fields(edit, name)))
    return call.saved()


def floor(call: Call) -> Response:
    return call.page("floor_type.html", zone=call.asked("zone", call.site.zones), **_CHOICES)


def change_floor(call: Call) -> Response:
    with call.editing() as edit:
        floors.change_floor(edit, call.asked("zone", edit.site.zones), call.answers)
    return call.saved()


def area(call: Call) -> Response:
    name = call.asked("zone", call.site.zones)
    return call.page("area.html", {"zone_name": name}, zone=name)


def change_area(call: Call) -> Response:
    with call.editing() as edit:
        change = floors.remove_zone if "remove" in call.form else floors.rename_zone
        change(edit, call.asked("zone", edit.site.zones), call.answers)
    return call.saved()


def coated(call: Call) -> Response:
    today = Edit(call.folder, call.who).now.date()
    return call.page("coated.html", {"coated": today}, verdicts=call.verdicts)


def coat(call: Call) -> Response:
    with call.editing() as edit:
        floors.mark_coated(edit, call.answers)
    return call.saved()
