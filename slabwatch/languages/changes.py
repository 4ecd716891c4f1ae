"""Put a logged change into words."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from slabwatch.languages import TEXTS, shown


def told(key: Sequence[str], old: Any, new: Any, language: str) -> str:
    """Return what was changed, from what and to what. The keys are named as the forms name them."""
    parts = [str(int(part) + 1) if part.isdecimal() and at != 1 else part for at, part in enumerate(key)]
    what = ", ".join(_label(part, language) if at != 1 else part for at, part in enumerate(parts))
    return f"{what}: {_value(old, language)} → {_value(new, language)}".lstrip(": ")


def _label(key: str, language: str) -> str:
    return TEXTS[language].get(f"key/{key}") or TEXTS[language].get(f"field/{key}", key)


def _value(value: Any, language: str) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{_label(key, language)} {_value(part, language)}" for key, part in value.items())
    if isinstance(value, list):
        return " / ".join(_value(part, language) for part in value)
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d( [\d:]+)?", value):
        return shown(date.fromisoformat(value[:10]), language) + value[10:16]
    return shown(value, language)
