"""Read TOML as people type it: the files, their tables, and the kinds of value that many tables share."""

import re
import tomllib
from collections.abc import Collection
from datetime import UTC, date, datetime, time, tzinfo
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from slabwatch.config.faults import described_faults
from slabwatch.errors import UnreadableError, UsageError, suggestion
from slabwatch.messages import Message, combined, located, message_of
from slabwatch.text.encoding import decode, find_encoding, tidy
from slabwatch.text.numbers import parse_number

MAX_TOML_BYTES = 2_000_000
# Four foreign letters in a row, or one that no Western code page is likely to give.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\x00-\x7fÀ-ÿŠšŽž°²³µ–’“”\xa0]")
_TO_PLAIN_SIGNS = str.maketrans("“”„‘’\xa0−", '"""\'\' -', "\ufeff\u200b")
# By a pattern for a line that is no TOML, its likely cure. The first that fits is offered.
_CURES = {
    r"=\s*[-+]?\d+,\d": Message("toml/cure_decimals"),
    r"=\s*\d\d?[./]\d\d?[./]\d": Message("toml/cure_dates"),
    r'"[^"]*\\': Message("toml/cure_paths"),
    r"=\s*[^\W\d]": Message("toml/cure_quotes"),
    r"=\s*[\d.]+\s*[^\d\s.,#}\]]": Message("toml/cure_unit"),
}
# "1,500" may be either 1.5 or 1500, and a unit of length may not be the key's own.
_UNCLEAR_NUMBER = re.compile(r"\d[.,]\d{3}$|m$")


def _as_number(value: Any) -> Any:
    """Read a number that was typed as text, such as "32,5". What is unclear is left for pydantic to judge."""
    if isinstance(value, bool):
        raise ValueError(Message("value/boolean"))
    if not isinstance(value, str) or _UNCLEAR_NUMBER.search(value.strip()):
        return value
    number = parse_number(value)
    return value if number is None else number


def _parse_date_text(text: str) -> datetime:
    """Read an ISO date or time, whose day may also be written like 31.1.2026."""

    def as_iso_day(match: re.Match[str]) -> str:
        day, month, year = match.groups()
        return f"{year}-{month:0>2}-{day:0>2}"

    iso_text = re.sub(r"^(\d\d?)\.(\d\d?)\.(\d{4})", as_iso_day, text.strip())
    try:
        return datetime.fromisoformat(iso_text)
    except ValueError:
        raise ValueError(Message("value/unclear_date", text=text)) from None


def to_utc_moment(value: Any, zone: tzinfo) -> datetime:
    """Return a date or a time in UTC, with no zone attached. Raise ValueError if it is neither.

    Args:
        value: A date, which stands for its midnight; a time; or the text of either.
        zone: The time zone that the value is in, unless it names its own.
    """
    if isinstance(value, str):
        value = _parse_date_text(value)
    if not isinstance(value, date) or not 1800 < value.year < 2200:
        raise ValueError(Message("value/no_date"))
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
    return moment.astimezone(UTC).replace(tzinfo=None)


def parse_moment(value: str | date, option: str, zone: tzinfo = UTC) -> datetime:
    """Return the date or time of a command's option in UTC. A UsageError names the option."""
    try:
        return to_utc_moment(value, zone)
    except ValueError as error:
        raise UsageError(located(option, message_of(error))) from None


def _as_moment(value: Any, info: ValidationInfo) -> datetime:
    """Read a date or time in the zone that `validate` was given in its context, or else in UTC."""
    context = info.context or {}
    return to_utc_moment(value, context.get("zone", UTC))


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


ONE_OR_MORE = BeforeValidator(_as_list)  # lets a single text stand for a list of one
Number = Annotated[float, BeforeValidator(_as_number)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Celsius = Annotated[Number, Field(ge=-80, le=120)]  # ours: wide for any building, and a kelvin is refused
Moment = Annotated[datetime, BeforeValidator(_as_moment)]  # in UTC, once it has been read
NotBlank = Annotated[str, Field(pattern=r"\S")]
Key = TypeVar("Key", bound=str | int)


def plain_key(word: str) -> str:
    """Return a key or a name as it is compared: in lower case, with underscores for spaces and hyphens."""
    return re.sub("[- ]", "_", word.strip().casefold())


def spelled(table: Any, key: Key) -> Key | str:
    """Return a key as the user has spelled it in a table. One that the table lacks is returned as it is."""
    if isinstance(key, int) or key in table:
        return key
    for typed_key in table:
        if plain_key(typed_key) == plain_key(key):
            return str(typed_key)
    return key


def lookup(name: str, among: Collection[str], what: str) -> str:
    """Return the one name in `among` that a typed name means, or raise ValueError.

    Args:
        name: As it was typed. Letter case, hyphens and spaces do not matter.
        among: The names that exist.
        what: What they are names of, such as "zone", for the error in a terminal.
    """
    if name in among:
        return str(name)
    compared_name = plain_key(tidy(name))
    matches = [known for known in among if plain_key(tidy(known)) == compared_name]
    if len(matches) != 1:
        raise ValueError(Message("value/unknown_name", what=what, name=name, cure=suggestion(name, among)))
    return str(matches[0])


def _fixed_choices(annotation: Any) -> list[str]:
    """Return the texts that a field's type allows, or none if it takes any text."""
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    choices = []
    for inner_type in get_args(annotation):
        choices += _fixed_choices(inner_type)
    return choices


def _exact_text(key: str, text: str, annotation: Any) -> str:
    """Return a key's text without outer spaces, and as its type spells it if that has fixed choices."""
    choices = {plain_key(choice): choice for choice in _fixed_choices(annotation)}
    if not choices:
        return text.strip()
    if plain_key(text) not in choices:
        cure = suggestion(text, choices.values())
        raise ValueError(Message("value/no_choice", key=key, value=text, cure=cure))
    return choices[plain_key(text)]


class TomlTable(BaseModel):
    """A TOML table. Letter case does not matter in its keys or in a key's fixed choices."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, typed_table: Any) -> Any:
        """Spell the keys and the choices as the class does, and refuse a key that it does not have."""
        if not isinstance(typed_table, dict):
            return typed_table
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        table = {}
        for typed_key, value in typed_table.items():
            key = plain_key(typed_key)
            if key not in fields:
                cure = suggestion(typed_key, fields)
                raise ValueError(Message("toml/unknown_key", key=typed_key, cure=cure))
            if key in table:
                raise ValueError(Message("toml/key_twice", key=typed_key))
            if isinstance(value, str):
                value = _exact_text(typed_key, value, fields[key].annotation)
            table[key] = value
        return table


AnyTable = TypeVar("AnyTable", bound=TomlTable)


def validate(
    model: type[AnyTable], tables: dict[str, Any], path: Path, context: dict[str, Any] | None = None
) -> AnyTable:
    """Return a file's tables as a `model`, or raise a UsageError that lists their faults.

    Args:
        model: The class for the whole file.
        tables: What the file holds.
        path: The file, which each fault names.
        context: Its "zone" is the time zone of the dates that name none.
    """
    try:
        return model.model_validate(tables, context=context)
    except ValidationError as error:
        raise UsageError(described_faults(error, path)) from None


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a TOML file."""
    _, tables = toml_text(path)
    return tables


def toml_text(path: Path) -> tuple[str, dict[str, Any]]:
    """Return a file's text as valid TOML, and its tables."""
    text = _read_text(path)
    # A word processor curls the quotes. That is undone only if the file does not read as it stands.
    for attempt in (text, text.translate(_TO_PLAIN_SIGNS)):
        try:
            return attempt, tomllib.loads(attempt)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            cause = str(error)
    raise UsageError(_syntax_fault(path, text, cause))


def _read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_TOML_BYTES:
            raise UsageError(Message("toml/too_large", file=path, megabytes=MAX_TOML_BYTES // 10**6))
        content = path.read_bytes()
        text = decode(content)
    except OSError as error:
        raise UsageError(Message("toml/cannot_open", file=path, cause=error.strerror)) from None
    except UnreadableError:
        raise UsageError(Message("toml/not_text", file=path)) from None
    is_unicode = find_encoding(content).startswith("utf")
    if not is_unicode and _NOT_WESTERN.search(text):
        raise UsageError(Message("toml/code_page", file=path))
    return text


def _syntax_fault(path: Path, text: str, cause: str) -> Message:
    """Return the TOML parser's `cause`, with the line that it names and any likely cure."""
    line = ""
    line_number = re.search(r"line (\d+)", cause)
    if line_number:
        line = text.split("\n")[int(line_number[1]) - 1].strip()
    fault = combined([cause, line[:120]], ": ")
    return Message("toml/syntax", file=path, fault=combined([fault, _likely_cure(line)], "\n"))


def _likely_cure(line: str) -> str:
    for pattern, cure in _CURES.items():
        if re.search(pattern, line):
            return cure
    return ""
