"""This page tells how a change would move a slab's date."""

from collections.abc import Sequence

from starlette.responses import Response

from slabwatch.config.library import shipped
from slabwatch.forecast.questions import Answer, Question, ask
from slabwatch.web.calls import Call


def _drying(call: Call) -> list[str]:
    return [one["zone"] for one in call.result("verdicts").get("zones", []) if one["status"] != "coated"]


def show(call: Call, answers: Sequence[Answer] = ()) -> Response:
    return call.page(
        "what_if.html", zones=_drying(call), coverings=list(shipped("coverings")), answers=answers
    )


def answer(call: Call) -> Response:
    typed = call.answers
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
    return show(call, ask(call.folder, question))
