"""The page that tells how a change would move a slab's date."""

from collections.abc import Sequence
from datetime import UTC, datetime

from starlette.responses import Response

from slabwatch.config.library import shipped
from slabwatch.editing.days import FAR_OFF
from slabwatch.forecast.what_if import Answer, Question, ask
from slabwatch.web.request_context import RequestContext


def _uncoated_zones(ctx: RequestContext) -> list[str]:
    verdicts = ctx.last_result("verdicts").get("zones", [])
    return [verdict["zone"] for verdict in verdicts if verdict["status"] != "coated"]


def show_what_if(ctx: RequestContext, answers: Sequence[Answer] = ()) -> Response:
    """Show the form. It asks for the mix and the thickness only while some zone is still to be cast."""
    now = datetime.now(UTC).replace(tzinfo=None)
    is_uncast = any(zone.cast and zone.cast > now for zone in ctx.site.zones.values())
    return ctx.page(
        "what_if.html",
        is_uncast=is_uncast,
        has_results=bool(ctx.last_result("verdicts")),
        zones=_uncoated_zones(ctx),
        coverings=list(shipped("coverings")),
        answers=answers,
    )


def answer_what_if(ctx: RequestContext) -> Response:
    typed = ctx.answers
    heating_from = _coming_day(ctx, "heating_from")
    ready_by = _coming_day(ctx, "ready_by")
    # The two numbers after a field's name are the least and the most that it takes.
    question = Question(
        zone=typed.text("zone") or None,
        temperature=typed.number("room_temperature", 2, 45),
        rh=typed.number("room_rh", 5, 99),
        heating_from=heating_from,
        covering=typed.text("covering") or None,
        ready_by=ready_by,
        water_cement_ratio=typed.number("water_cement_ratio", 0.3, 1),
        thickness=typed.number("thickness_mm", 10, 2000),
    )
    return show_what_if(ctx, ask(ctx.folder, question))


def _coming_day(ctx: RequestContext, field: str) -> str | None:
    """Return a day in the form, as an ISO date, if a change can still be made or be felt by then."""
    day = ctx.answers.day(field)
    if day is None:
        return None
    site = ctx.site
    today = datetime.now(site.time_zone).date()
    if day < today:
        raise ctx.answers.refusal("past_what_if", field)
    if day > today + FAR_OFF:
        raise ctx.answers.refusal("far_off", field)
    zone = site.zones.get(ctx.answers.text("zone"))
    if zone and zone.cast and day < site.local(zone.cast).date():
        raise ctx.answers.refusal("what_if_uncast", field, cast=site.local(zone.cast).date())
    return str(day)
