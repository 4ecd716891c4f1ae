"""Read which areas a form has ticked. The form's part is templates/chosen_areas.html."""

from slabwatch.editing.description import Edit
from slabwatch.languages.reasons import Refusal
from slabwatch.web.request_context import RequestContext


def chosen_zones(ctx: RequestContext, edit: Edit) -> list[str]:
    """Return the zones that a form has ticked, singly or by their groups, in the site's order."""
    site = edit.site
    ticked_zones = set(map(str, ctx.form.getlist("zones")))
    ticked_groups = set(map(str, ctx.form.getlist("groups")))
    if not ticked_zones.issubset(site.zones) or not ticked_groups.issubset(site.groups):
        raise Refusal("gone")
    chosen = []
    for name, zone in site.zones.items():
        if name in ticked_zones or ticked_groups.intersection(zone.groups):
            chosen.append(name)
    if not chosen:
        raise Refusal("no_areas")
    return chosen
