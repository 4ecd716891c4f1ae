"""Put a logged change into words."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from slabwatch.languages import TEXTS, shown, us_unit


def told(key: Sequence[str], old: Any, new: Any, language: str, reason: str = "") -> str:
    """Return what was changed, from what, to what and why. The keys are named as the forms name them."""
    key = (
        key[:1] if key and key[0] in ("events", "releases", "exclusions", "calibrations") else key
    )  # without its number
    parts = [str(int(part) + 1) if part.isdecimal() and at != 1 else part for at, part in enumerate(key)]
    what = ", ".join(_label(part, language) if at != 1 else part for at, part in enumerate(parts))
    if isinstance(old, dict) and isinstance(new, dict):
        same = {name for name in old if old[name] == new.get(name)} - {"place", "point"}
        old, new = ({name: part for name, part in one.items() if name not in same} for one in (old, new))
    last = key[-1] if key else ""
    before = "" if old is None else f"{_value(last, old, language)} → "
    why = f". {_label('reason', language)}: {reason}" * bool(reason)
    return f"{what}: {before}{_value(last, new, language)}{why}".lstrip(": ")


def _label(key: str, language: str) -> str:
    return TEXTS[language].get(f"key/{key}") or TEXTS[language].get(f"field/{key}", key)


def _value(key: str, value: Any, language: str) -> str:
    if isinstance(value, dict):
        parts = ((own, part) for own, part in value.items() if own not in ("row", "evidence", "given"))
        return "; ".join(f"{_label(own, language)}: {_value(own, part, language)}" for own, part in parts)
    if isinstance(value, list):
        return " / ".join(_value(key, part, language) for part in value)
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d( [\d:]+)?", value):
        return shown(date.fromisoformat(value[:10]), language) + value[10:16]
    kind = {"role": "signer", "tokens": "role", "air": "position"}.get(key, key)
    return TEXTS[language].get(f"{kind}/{value}") or shown(value, language, us_unit(key, language))
