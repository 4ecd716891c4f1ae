"""Read what someone has typed into a form or a terminal, and refuse a slip in their language."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from slabwatch.config.base import to_utc_moment
from slabwatch.errors import UnreadableError
from slabwatch.languages import Words, shown, us_unit, words
from slabwatch.languages.reasons import Refusal
from slabwatch.languages.us_units import CONVERSIONS
from slabwatch.text.numbers import parse_number

MAX_CHARACTERS = 300


@dataclass(frozen=True)
class Answers:
    """A field's name may start with that of its row, as in "2.rh". A blank answer gives None."""

    typed: Mapping[str, str]
    row: str = ""

    def in_row(self, row: object) -> "Answers":
        return Answers(self.typed, f"{self.row}{row}.")

    def label(self, name: str) -> Words:
        return words(f"field/{name}")

    def refusal(self, key: str, name: str, /, **values: Any) -> Refusal:
        return Refusal(key, self.row + name, field=self.label(name), **values)

    def text(self, name: str, required: bool = False, limit: int = MAX_CHARACTERS) -> str:
        text = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", self.typed.get(self.row + name, "")).split())
        if required and not text:
            raise self.refusal("blank", name)
        if len(text) > limit:
            raise self.refusal("long", name, limit=limit)
        return text

    def number(self, name: str, low: float, high: float, required: bool = False) -> float | None:
        if not (text := self.text(name, required)):
            return None
        value = parse_number(text)
        # A field in US units says so itself, so that a form is never read in other units than it showed.
        us = CONVERSIONS.get(self.typed.get(f"{self.row}{name}@unit", ""))
        value = us.to_si(value) if us and value is not None else value
        if value is None or not low <= value <= high:
            raise self.refusal(
                "number", name, low=us.of(low) if us else low, high=us.of(high) if us else high
            )
        return int(value) if value.is_integer() else value

    def choice(self, name: str, options: Collection[str], required: bool = True) -> str:
        if (given := self.typed.get(self.row + name, "")) in options or not (given or required):
            return given
        raise self.refusal("choice", name)

    def moment(self, name: str, required: bool = False) -> datetime | None:
        """Return a time by the site's own clock."""
        if not (text := self.text(name, required)):
            return None
        try:
            moment = to_utc_moment(text, UTC)
        except ValueError:
            moment = datetime.min
        if not 1900 < moment.year < 2100 or re.search(r"\d\d:\d\d.*[-+Z]", text):
            raise self.refusal("date", name)
        return moment

    def day(self, name: str, required: bool = False) -> date | None:
        moment = self.moment(name, required)
        return moment.date() if moment else None


@contextmanager
def refusing_table() -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise Refusal("table", "table", str(error)) from None


def as_typed(field: str, value: object, language: str) -> str:
    """Return a value as a form's field holds it."""
    if isinstance(value, date):
        return value.isoformat(timespec="minutes") if isinstance(value, datetime) else value.isoformat()
    return "" if value is None else shown(value, language, us_unit(field, language) or ".10g")


def changed(answers: Answers, before: Mapping[str, str], now: Mapping[str, str]) -> set[str]:
    """Return the fields that the user has changed. Someone else may have changed the others meanwhile.

    Args:
        answers: The form as it was sent.
        before: Its fields as they were when it was opened.
        now: Its fields as they would be if it were opened now.
    """
    own = {name for name in now if answers.typed.get(name, now[name]) != before.get(name, now[name])}
    for name in own:
        if now[name] not in (before.get(name, now[name]), answers.typed[name]):
            row, _, field = name.rpartition(".")
            raise (answers.in_row(row) if row else answers).refusal("conflict", field, value=now[name] or "–")
    return own
