"""Find the smallest parts in which two versions of a TOML file differ."""

import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

import tomlkit


class Difference(NamedTuple):
    """One value that differs. An entry of a list such as [[events]] has only the list's name as its keys."""

    keys: list[str | int]  # that lead to the value
    old: Any = None  # None if it is new
    new: Any = None  # None if it is gone


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[Difference]:
    return list(_differences([], old, new))


def as_reversal(changed: list[Difference], **more: Any) -> str:
    """Return differences, and whatever more an undo needs, as TOML. Unlike JSON, it keeps a date a date."""
    tables = []
    for difference in changed:
        tables.append({part: value for part, value in difference._asdict().items() if value is not None})
    return tomlkit.dumps({"differences": tables, **more})


def differences_in(reversal: str) -> list[Difference]:
    return [Difference(**table) for table in tomllib.loads(reversal).get("differences", [])]


def _differences(keys: list[str | int], old: Any, new: Any) -> Iterator[Difference]:
    if old == new:
        return
    if len(keys) == 1:
        # A whole section that comes or goes is told entry by entry.
        if _are_both(list, old or [], new or []):
            yield from _added_and_removed(keys, old or [], new or [])
            return
        if old is None and isinstance(new, dict):
            old = {}
        if new is None and isinstance(old, dict):
            new = {}
    if _are_both(dict, old, new):
        for name in old | new:
            yield from _differences([*keys, name], old.get(name), new.get(name))
    elif keys[-1] == "layers" and _are_both(list, old, new) and len(old) == len(new):
        for index, old_layer in enumerate(old):
            yield from _differences([*keys, index], old_layer, new[index])
    else:
        yield Difference(keys, old, new)


def _are_both(wanted_type: type, old: Any, new: Any) -> bool:
    return isinstance(old, wanted_type) and isinstance(new, wanted_type)


def _added_and_removed(keys: list[str | int], old: list[Any], new: list[Any]) -> Iterator[Difference]:
    """Yield the entries that a list such as [[events]] has lost, and then those that it has gained."""
    for entry in old:
        if entry not in new:
            yield Difference(keys, old=entry)
    for entry in new:
        if entry not in old:
            yield Difference(keys, new=entry)
