"""Read which areas a form has ticked. The form's part is templates/chosen_areas.html.

A form names areas by three fields, whose areas are added together:

- `zones`: single areas.
- `groups`: all the areas of each group. Only programs send this.
- `within`: groups that narrow each other, as a stair does a storey.
"""

from collections.abc import Collection

from slabwatch.editing.area_choice import in_any, in_every_set, ticked_by_set
from slabwatch.editing.description import Edit
from slabwatch.editing.review import Choice
from slabwatch.languages import Words, joined, words
from slabwatch.languages.groups import group_words
from slabwatch.languages.reasons import Refusal
from slabwatch.web.request_context import RequestContext

AREA_FIELDS = ("zones", "groups", "within")
MOST_NAMED = 8  # of the areas in one answer to a question


def chosen_zones(ctx: RequestContext, edit: Edit, is_wetting: bool = False) -> list[str]:
    """Return the zones that a form has ticked, singly or by their groups, in the site's order.

    Args:
        ctx: The request.
        edit: Its review gets the questions that the ticks raise.
        is_wetting: Whether the zones got wet. A zone that is left out by mistake could then be ready.
    """
    site = edit.site
    chosen = _ticked(ctx, "zones", site.zones)
    chosen |= in_any(site, _ticked(ctx, "groups", site.groups))
    within = _ticked(ctx, "within", site.groups)
    if within:
        chosen = _with_narrowed(ctx, edit, chosen, within, is_wetting)
    if not chosen:
        raise Refusal("no_areas")
    return [zone for zone in site.zones if zone in chosen]


def _ticked(ctx: RequestContext, field: str, among: Collection[str]) -> set[str]:
    ticked = set(map(str, ctx.form.getlist(field)))
    if not ticked.issubset(among):
        raise Refusal("gone")
    return ticked


def _with_narrowed(
    ctx: RequestContext, edit: Edit, singles: set[str], within: set[str], is_wetting: bool
) -> set[str]:
    """Return some single zones, and those of the groups that narrow each other."""
    site = edit.site
    by_set = ticked_by_set(site, within)
    ticks = joined(
        [joined(map(group_words, groups), words("or")) for groups in by_set], words("areas/and_in")
    )
    shared = in_every_set(site, within)
    if not shared:
        raise Refusal("no_shared_areas", groups=ticks)

    narrow = singles | shared
    wide = singles | in_any(site, within)
    if is_wetting and narrow != wide:
        options = {
            "narrow": words("areas/narrow", groups=ticks, count=len(narrow), zones=_named(edit, narrow)),
            "wide": words("areas/wide", groups=_listed(by_set), count=len(wide)),
        }
        question = words("areas/where_wet", groups=_listed(by_set))
        if edit.review.choose(Choice(question, options), ctx.answers) != "narrow":
            return wide
    for group in sorted(within):
        if shared.isdisjoint(site.groups[group]):
            edit.review.to_confirm.append(words("ask/idle_group", group=group_words(group)))
    return narrow


def _listed(by_set: list[list[str]]) -> Words:
    names: list[Words] = []
    for groups in by_set:
        names += map(group_words, groups)
    return joined(names, words("and"))


def _named(edit: Edit, zones: set[str]) -> str:
    names = [zone for zone in edit.site.zones if zone in zones]
    if len(names) > MOST_NAMED:
        return f"{names[0]} … {names[-1]}"
    return ", ".join(names)
