"""Log the changes that were made to site.toml in an editor, beside those that the pages have made."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from slabwatch.config.base import plain_key, read_toml
from slabwatch.errors import UsageError
from slabwatch.store.access import locked
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import Act, acting
from slabwatch.store.ledger_file import Kind, as_stored

EDITOR = "editor"  # stands for whoever edited the file


def log_hand_edits(folder: SiteFolder) -> None:
    with locked(folder), suppress(UsageError):  # the run tells what is wrong with site.toml
        tables = read_toml(folder.description)
        with acting(folder, is_marked=False) as act:
            bring_log_up_to(act, tables)


def bring_log_up_to(act: Act, tables: dict[str, Any], is_logged: bool = False) -> None:
    """Note the description as it is now, and log how it differs from the last unless that `is_logged`."""
    now = as_stored({plain_key(key): table for key, table in tables.items()})
    last = act.values(Kind.DESCRIBED)
    if last and not is_logged:
        log_changes(act, *(Change(EDITOR, "site.toml", *changed) for changed in _differences([], last, now)))
    act.set_all(Kind.DESCRIBED, now)


def _differences(key: list[str], old: Any, new: Any) -> Iterator[tuple[list[str], Any, Any]]:
    if old == new:
        return
    if len(key) == 1 and all(isinstance(one or [], list) for one in (old, new)):  # such as [[events]]
        yield from ((key, one, None) for one in old or [] if one not in (new or []))
        yield from ((key, None, one) for one in new or [] if one not in (old or []))
    elif all(isinstance(one, dict) or (one is None and len(key) == 1) for one in (old, new)):
        old, new = old or {}, new or {}
        for name in old | new:
            yield from _differences([*key, name], old.get(name), new.get(name))
    elif key[-1] == "layers" and isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences([*key, str(number)], *pair)
    else:
        yield key, old, new
