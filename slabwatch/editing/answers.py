"""Read what someone has typed into a form or a terminal, and refuse a slip in their language."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from slabwatch.config.base import to_utc_moment
from slabwatch.errors import UnreadableError
from slabwatch.languages import ENGLISH, Words, shown, us_unit, words
from slabwatch.languages.reasons import Refusal
from slabwatch.languages.us_units import CONVERSIONS, Conversion
from slabwatch.messages import message_of
from slabwatch.text.amounts import UNITS, Amount, convert, parse_amount, unit_meant

MAX_CHARACTERS = 300
_PLAUSIBLE_YEARS = range(1901, 2100)  # ours: any other is a slip of the finger
_TIME_WITH_OFFSET = re.compile(r"\d\d:\d\d.*[-+Z]")
_PLUS_OR_MINUS = re.compile(r"^(±|\+/?-) ?")
_UNITS_BY_NAME_END = {"cm_percent": "CM-%", "days": "days", "months": "months"}  # that no label ends in


@dataclass(frozen=True)
class Answers:
    """A form's answers. Each method reads one field, and raises a `Refusal` that names it if it is wrong.

    A blank field gives an empty text or None, unless it is `required`.

    Attributes:
        typed: The whole form, by the names of its fields.
        row: The start of the names that are read, such as "2." for the field "2.rh" of a form's third hole.
    """

    typed: Mapping[str, str]
    row: str = ""

    def in_row(self, row: object) -> "Answers":
        """Return the answers in one of a form's repeated parts, such as a hole or a sensor."""
        return Answers(self.typed, f"{self.row}{row}.")

    def label(self, name: str) -> Words:
        return words(f"field/{name}")

    def refusal(self, key: str, name: str, /, **values: Any) -> Refusal:
        """Return the refusal of a field, whose text is "refused/" and the key."""
        return Refusal(key, self.row + name, field=self.label(name), **values)

    def typed_as_is(self, name: str) -> str:
        return self.typed.get(self.row + name, "")

    def text(self, name: str, required: bool = False, limit: int = MAX_CHARACTERS) -> str:
        """Return a text on one line, with single spaces and no control characters."""
        printable = re.sub(r"[\x00-\x1f\x7f]", " ", self.typed_as_is(name))
        text = " ".join(printable.split())
        if required and not text:
            raise self.refusal("blank", name)
        if len(text) > limit:
            raise self.refusal("long", name, limit=limit)
        return text

    def number(self, name: str, low: float, high: float, required: bool = False) -> float | None:
        """Return a number from `low` to `high`, all in SI units. A whole one is an `int`, to write so.

        A unit that is typed after it is converted to the field's, or else refused.
        """
        text = self.text(name, required)
        if not text:
            return None
        if "±" in self.label(name)["en"]:
            text = _PLUS_OR_MINUS.sub("", text)
        amount = parse_amount(text)
        if amount is None:
            raise self._out_of_range(name, low, high)
        value = convert(amount.figure, self._unit_of(name, amount), field_unit(name))
        if not low <= value <= high:
            raise self._out_of_range(name, low, high, amount)
        if value.is_integer():
            return int(value)
        return value

    def _us_conversion(self, name: str) -> Conversion | None:
        """A field in US units says so itself, so that a form is never read in other units than it showed."""
        si_unit = field_unit(name)
        if self.typed.get(f"{self.row}{name}@unit") != si_unit:
            return None
        return CONVERSIONS.get(si_unit)

    def _unit_of(self, name: str, amount: Amount) -> str:
        """Return the unit that an amount is in, or refuse one that could be misread."""
        conversion = self._us_conversion(name)
        shown_unit = conversion.unit if conversion else field_unit(name)
        unit = unit_meant(amount.unit, shown_unit)
        if unit is None:
            raise self.refusal("unit", name, typed=self.text(name))
        if amount.is_fraction and unit == "mm":  # nobody parts a millimetre so, and inches are likelier
            raise self.refusal("fraction", name, typed=self.text(name))
        if amount.may_be_thousands and field_unit(name) == "m²":
            raise self.refusal("thousands", name, typed=self.text(name))
        return unit

    def _out_of_range(self, name: str, low: float, high: float, amount: Amount | None = None) -> Refusal:
        if name == "rh":  # a hole's, whose meter may have shown "over"
            return self.refusal("rh_number", name, low=low, high=high)
        conversion = self._us_conversion(name)
        if conversion:
            return self.refusal("number", name, low=conversion.of(low), high=conversion.of(high))
        if amount and not amount.unit and field_unit(name) == "°C":
            celsius = round(convert(amount.figure, "°F", "°C"), 1)
            if amount.figure > high and low <= celsius <= high:
                values = {"low": low, "high": high, "figure": amount.figure, "celsius": celsius}
                return self.refusal("fahrenheit", name, **values)
        return self.refusal("number", name, low=low, high=high)

    def choice(self, name: str, options: Collection[str], required: bool = True) -> str:
        chosen = self.typed_as_is(name)
        if chosen in options:
            return chosen
        if chosen or required:
            raise self.refusal("choice", name)
        return ""

    def moment(self, name: str, required: bool = False) -> datetime | None:
        """Return a time by the site's own clock. One that states an offset of its own is refused."""
        text = self.text(name, required)
        if not text:
            return None
        try:
            moment = to_utc_moment(text, UTC)  # so it stays as it was typed
        except ValueError:
            raise self.refusal("date", name) from None
        if moment.year not in _PLAUSIBLE_YEARS or _TIME_WITH_OFFSET.search(text):
            raise self.refusal("date", name)
        return moment

    def day(self, name: str, required: bool = False) -> date | None:
        moment = self.moment(name, required)
        if moment is None:
            return None
        return moment.date()


def field_unit(name: str) -> str:
    """Return the unit of a number's field, which ends its label or its name. A plain number has none."""
    for name_end, unit in _UNITS_BY_NAME_END.items():
        if name.endswith(name_end):
            return unit
    label_end = ENGLISH[f"field/{name}"].rpartition(", ")[2]
    if "%" in label_end:
        return "%"
    if label_end in UNITS:
        return label_end
    return ""


@contextmanager
def refusing_table() -> Iterator[None]:
    """Turn the fault of a pasted table into the refusal of its form's field."""
    try:
        yield
    except UnreadableError as error:
        raise Refusal("table", at="table", detail=message_of(error)) from None


def as_typed(field: str, value: object, language: str) -> str:
    """Return a value as a form's field holds it, in the reader's units and with their decimal mark."""
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    if isinstance(value, date):
        return value.isoformat()
    return shown(value, language, us_unit(field, language) or ".10g")


def changed(answers: Answers, before: Mapping[str, str], now: Mapping[str, str]) -> set[str]:
    """Return the fields that the user has changed. Someone else may have changed the others meanwhile.

    Args:
        answers: The form as it was sent.
        before: Its fields as they were when it was opened.
        now: Its fields as they would be if it were opened now.

    Raises:
        Refusal: Someone else has meanwhile given one of the changed fields another value.
    """
    changed_names = set()
    for name, present_value in now.items():
        opened_value = before.get(name, present_value)
        sent_value = answers.typed.get(name, opened_value)  # a form does not show every field
        if sent_value == opened_value:
            continue
        if present_value not in (opened_value, sent_value):
            raise _conflict(answers, name, present_value)
        changed_names.add(name)
    return changed_names


def _conflict(answers: Answers, full_name: str, present_value: str) -> Refusal:
    row, _, name = full_name.rpartition(".")
    if row:
        answers = answers.in_row(row)
    return answers.refusal("conflict", name, value=present_value or "–")
