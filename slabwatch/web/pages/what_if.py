"""This page tells how a change would move a slab's date."""

from collections.abc import Sequence

from starlette.responses import Response

from slabwatch.config.library import shipped
from slabwatch.forecast.what_if import Answer, Question, ask
from slabwatch.web.request_context import RequestContext


def _drying(ctx: RequestContext) -> list[str]:
    return [one["zone"] for one in ctx.result("verdicts").get("zones", []) if one["status"] != "coated"]


def show(ctx: RequestContext, answers: Sequence[Answer] = ()) -> Response:
    return ctx.page("what_if.html", zones=_drying(ctx), coverings=list(shipped("coverings")), answers=answers)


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
    )
    return show(ctx, ask(ctx.folder, question))
