"""This page tells how a change would move a slab's date."""

from collections.abc import Sequence
from datetime import UTC, datetime

from starlette.responses import Response

from slabwatch.config.library import shipped
from slabwatch.forecast.what_if import Answer, Question, ask
from slabwatch.web.request_context import RequestContext


def _drying(ctx: RequestContext) -> list[str]:
    return [one["zone"] for one in ctx.result("verdicts").get("zones", []) if one["status"] != "coated"]


def show(ctx: RequestContext, answers: Sequence[Answer] = ()) -> Response:
    now = datetime.now(UTC).replace(tzinfo=None)
    is_uncast = any((keys.cast or now) > now for keys in ctx.site.zones.values())
    return ctx.page(
        "what_if.html",
        is_uncast=is_uncast,
        zones=_drying(ctx),
        coverings=list(shipped("coverings")),
        answers=answers,
    )


def answer(ctx: RequestContext) -> Response:
    typed = ctx.answers
    heating_from, ready_by = (
        str(day) if day else None for day in map(typed.day, ("heating_from", "ready_by"))
    )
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
    return show(ctx, ask(ctx.folder, question))
