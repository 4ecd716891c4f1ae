"""Read TOML as people type it, and tell them which key is wrong."""

import re
import tomllib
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

from slabwatch.errors import UnreadableError, UsageError, suggestion
from slabwatch.text.encoding import decode, find_encoding, tidy
from slabwatch.text.numbers import parse_number

MAX_TOML_BYTES = 2_000_000
Key = TypeVar("Key", bound=str | int)
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\x00-\x7fÀ-ÿŠšŽž°²³µ–’“”\xa0]")
_HINTS = [
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point."),
    (r"=\s*\d\d?[./]\d\d?[./]\d", "Write dates like 2026-01-31."),
    (r'"[^"]*\\', "Write paths with forward slashes."),
    (r"=\s*[^\W\d]", "Put text in double quotes."),
    (r"=\s*[\d.]+\s*[^\d\s.,#}\]]", "Leave the unit out."),
]


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number")
    parsed = (
        parse_number(value)
        if isinstance(value, str) and not re.search(r"\d[.,]\d{3}$|m$", value.strip())
        else None
    )
    return value if parsed is None else parsed


def to_utc_moment(value: Any, zone: tzinfo) -> datetime:
    """Return a date or time as UTC. It is in `zone` unless it names its own."""
    if isinstance(value, str):
        text = re.sub(r"^(\d\d?)\.(\d\d?)\.(\d{4})", lambda m: f"{m[3]}-{m[2]:0>2}-{m[1]:0>2}", value.strip())
        try:
            value = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(f'"{value}" is not a clear date. Write it like 2026-01-31') from None
    if not isinstance(value, date) or not 1800 < value.year < 2200:
        raise ValueError("write a date like 2026-01-31")
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC).replace(tzinfo=None)


def parse_moment(value: str | date, option: str, zone: tzinfo = UTC) -> datetime:
    try:
        return to_utc_moment(value, zone)
    except ValueError as error:
        raise UsageError(f"{option}: {error}.") from None


def _moment(value: Any, info: ValidationInfo) -> datetime:
    return to_utc_moment(value, (info.context or {}).get("zone", UTC))


Number = Annotated[float, BeforeValidator(_number)]
ONE_OR_MORE = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)  # a text, or a list
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Celsius = Annotated[Number, Field(ge=-80, le=120)]
Moment = Annotated[datetime, BeforeValidator(_moment)]


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def plain_key(word: str) -> str:
    return re.sub("[- ]", "_", word.strip().casefold())


def spelled(table: Any, key: Key) -> Key | str:
    """Return a key as the user has spelled it in a table."""
    if isinstance(key, int) or key in table:
        return key
    return next((str(own) for own in table if plain_key(own) == plain_key(key)), key)


class Table(BaseModel):
    """This is a TOML table. Letter case does not matter in keys or in a key's fixed choices."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = {field.alias or name: field for name, field in cls.model_fields.items()}
        plain = {}
        for key, value in given.items():
            if plain_key(key) not in known:
                raise ValueError(f'"{key}" is not a key here. {suggestion(key, known)}')
            if plain_key(key) in plain:
                raise ValueError(f'"{key}" is given twice')
            choices = {plain_key(choice): choice for choice in _choices(known[plain_key(key)].annotation)}
            if isinstance(value, str) and choices and plain_key(value) not in choices:
                raise ValueError(f'{key} cannot be "{value}". {suggestion(value, choices.values())}')
            plain[plain_key(key)] = (
                choices.get(plain_key(value), value.strip()) if isinstance(value, str) else value
            )
        return plain


def lookup(name: str, among: Any, what: str) -> str:
    """Return the spelling that `among` has for a name."""
    found = [name] if name in among else [k for k in among if plain_key(tidy(k)) == plain_key(tidy(name))]
    if len(found) != 1:
        raise ValueError(f'there is no {what} "{name}". {suggestion(name, among)}')
    return str(found[0])


def read_toml(path: Path) -> dict[str, Any]:
    return toml_text(path)[1]


def toml_text(path: Path) -> tuple[str, dict[str, Any]]:
    """Return a file as valid TOML, and its tables."""
    try:
        if path.stat().st_size > MAX_TOML_BYTES:
            raise UsageError(f"{path} is over the limit of {MAX_TOML_BYTES // 10**6} MB.")
        content = path.read_bytes()
        text = decode(content)
        if not find_encoding(content).startswith("utf") and _NOT_WESTERN.search(text):
            raise UsageError(f"{path} is in an old code page that cannot be told for sure. Save it as UTF-8.")
    except OSError as error:
        raise UsageError(f"{path} cannot be opened: {error.strerror}.") from None
    except UnreadableError:
        raise UsageError(f"{path} is not plain text. Save it from a text editor.") from None
    # A word processor curls the quotes. That is undone only if the file does not read as it stands.
    for attempt in (text, text.translate(str.maketrans("“”„‘’\xa0−", '"""\'\' -', "\ufeff\u200b"))):
        try:
            return attempt, tomllib.loads(attempt)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            fault = str(error)
    place = re.search(r"line (\d+)", fault)
    line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
    hint = next((hint for sign, hint in _HINTS if re.search(sign, line)), "")
    raise UsageError(f"{path}: {fault}: {line[:120]}\n{hint}".strip(": \n"))


T = TypeVar("T", bound=Table)


def validate(model: type[T], given: dict[str, Any], path: Path, context: dict[str, Any] | None = None) -> T:
    try:
        return model.model_validate(given, context=context)
    except ValidationError as error:
        faults = [_describe(fault) for fault in error.errors()]
        raise UsageError(
            "\n".join(f"{path}: {fault}" for fault in list(dict.fromkeys(faults))[:10])
        ) from None


def _describe(fault: Any) -> str:
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]]
    key = "".join(parts).lstrip(".")
    if fault["type"] == "missing":
        return f"{key} is missing. Add it."
    if fault["type"] == "value_error":
        text = str(fault["ctx"]["error"])
    elif fault["type"] in ("model_type", "dict_type"):
        text = f"give a table, as in {{ key = value }}, not {fault['input']!r:.60}"
    else:
        text = f"{fault['msg'].replace('Input', 'it')}, not {fault['input']!r:.60}"
    return f"{key}: {text}".lstrip(": ") + ("" if text.endswith((".", "?")) else ".")
