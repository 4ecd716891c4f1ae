"""The pages that change many of a building's areas at once, and release them."""

from starlette.responses import Response

from slabwatch.config.library import shipped
from slabwatch.editing.area_choice import group_sets
from slabwatch.editing.build_ups import floor_type_labels
from slabwatch.editing.description import Edit
from slabwatch.editing.entries import add_release, entry_id, remove_entry
from slabwatch.editing.floors import remove_zones
from slabwatch.editing.many_areas import change_areas
from slabwatch.languages.reasons import Refusal
from slabwatch.verdict.rules.sampling import FEWEST_WITNESSES, witnesses_needed
from slabwatch.web.chosen_areas import chosen_zones
from slabwatch.web.pages.reports import waiting_page
from slabwatch.web.request_context import RequestContext


def show_areas(ctx: RequestContext) -> Response:
    return ctx.page(
        "areas.html",
        coverings=list(shipped("coverings")),
        practices=ctx.site.all_practices,
        group_sets=group_sets(ctx.site),
        floor_types=floor_type_labels(ctx.site, ctx.language),
    )


def change_many_areas(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        zones = chosen_zones(ctx, edit)
        if "remove" in ctx.form:
            remove_zones(edit, zones, ctx.answers)
        else:
            change_areas(edit, zones, ctx.answers)
    return ctx.saved()


def show_releases(ctx: RequestContext) -> Response:
    """Show each pour that is large enough for some of its areas to be released by the others."""
    if not ctx.refusal:  # a waiting page would hide the refusal
        waiting = waiting_page(ctx, needs_pages=False)
        if waiting:
            return waiting
    verdicts_by_zone = {verdict["zone"]: verdict for verdict in ctx.verdicts}
    pours = []
    for zones in dict.fromkeys(ctx.site.pours.values()):
        verdicts = [verdicts_by_zone[zone] for zone in zones if zone in verdicts_by_zone]
        if len(verdicts) > FEWEST_WITNESSES:
            pours.append(verdicts)
    releases = {entry_id(release): release for release in ctx.site.releases}
    return ctx.page("release.html", pours=pours, needed=witnesses_needed, releases=releases)


def release(ctx: RequestContext) -> Response:
    """Release the ticked areas, or take a release back."""
    with ctx.editing() as edit:
        removed_id = ctx.answers.text("remove")
        if removed_id:
            remove_entry(edit, "releases", removed_id)
        else:
            zones = _not_yet_released(ctx, edit, chosen_zones(ctx, edit))
            _refuse_unreleasable(ctx, zones)
            if zones:
                add_release(edit, zones, ctx.answers)
    return ctx.saved()


def _not_yet_released(ctx: RequestContext, edit: Edit, zones: list[str]) -> list[str]:
    """Leave out the zones that this person has just released, since the form may have been sent twice."""
    standing = {verdict["zone"] for verdict in ctx.verdicts if verdict["status"] == "released"}
    released: set[str] = set()
    for earlier in edit.site.releases:
        if earlier.by != ctx.answers.text("signer_name") or earlier.reason != ctx.answers.text("reason"):
            continue
        released.update(standing.intersection(earlier.zones or []))
        if edit.site.local(earlier.date).date() == edit.now.date():
            released.update(earlier.zones or [])
    return [zone for zone in zones if zone not in released]


def _refuse_unreleasable(ctx: RequestContext, zones: list[str]) -> None:
    releasable = {verdict["zone"] for verdict in ctx.verdicts if verdict.get("may_be_released")}
    unreleasable = [zone for zone in zones if zone not in releasable]
    if unreleasable:
        raise Refusal("unreleasable", zones=", ".join(unreleasable))
