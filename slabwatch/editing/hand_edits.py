"""Log the changes that were made to site.toml in an editor, beside those that the pages have made."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from slabwatch.config.base import plain_key, read_toml
from slabwatch.errors import UsageError
from slabwatch.store.access import locked
from slabwatch.store.changes import LoggedChange, log_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import Act, acting
from slabwatch.store.ledger_file import EntryKind, as_stored

EDITOR = "editor"  # stands for whoever edited the file


class _Difference(NamedTuple):
    keys: list[str]  # that lead to the value
    old: Any  # None if it is new
    new: Any  # None if it is gone


def log_hand_edits(folder: SiteFolder) -> None:
    """Log how site.toml differs from what the ledger last saw of it."""
    with locked(folder), suppress(UsageError):  # the run tells what is wrong with site.toml
        tables = read_toml(folder.description)
        with acting(folder, is_marked=False) as act:
            bring_log_up_to(act, tables)


def bring_log_up_to(act: Act, tables: dict[str, Any], is_logged: bool = False) -> None:
    """Note the description as it is now, and log how it differs from the one that was noted last.

    Args:
        act: Of the ledger.
        tables: The whole of site.toml.
        is_logged: Whether the caller has logged the differences already.
    """
    present = as_stored({plain_key(key): table for key, table in tables.items()})
    last_noted = act.values(EntryKind.DESCRIBED)
    if last_noted and not is_logged:
        changes = [
            LoggedChange(EDITOR, "site.toml", difference.keys, difference.old, difference.new)
            for difference in _differences([], last_noted, present)
        ]
        log_changes(act, *changes)
    act.set_all(EntryKind.DESCRIBED, present)


def _differences(keys: list[str], old: Any, new: Any) -> Iterator[_Difference]:
    """Yield the smallest parts in which two values at the same keys differ."""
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
            yield from _differences([*keys, str(index)], old_layer, new[index])
    else:
        yield _Difference(keys, old, new)


def _are_both(wanted_type: type, old: Any, new: Any) -> bool:
    return isinstance(old, wanted_type) and isinstance(new, wanted_type)


def _added_and_removed(keys: list[str], old: list[Any], new: list[Any]) -> Iterator[_Difference]:
    """Yield the entries that a list such as [[events]] has lost, and then those that it has gained."""
    for entry in old:
        if entry not in new:
            yield _Difference(keys, old=entry, new=None)
    for entry in new:
        if entry not in old:
            yield _Difference(keys, old=None, new=entry)
