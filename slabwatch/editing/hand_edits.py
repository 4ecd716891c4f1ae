"""Log the changes that were made to site.toml in an editor, beside those that the pages have made."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from filelock import FileLock

from slabwatch.config.base import plain_key, read_toml
from slabwatch.errors import UsageError
from slabwatch.files import write_text
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import SiteFolder

EDITOR = "editor"  # stands for whoever edited the file


@contextmanager
def locked(folder: SiteFolder) -> Iterator[None]:
    """Be the only one who edits a site. This never waits for a run."""
    folder.stored_format()
    folder.inside("store").mkdir(exist_ok=True)
    with FileLock(folder.inside("store/edit.lock"), timeout=60):
        yield


def log_hand_edits(folder: SiteFolder) -> None:
    with locked(folder), suppress(UsageError):  # the run tells what is wrong with site.toml
        bring_log_up_to(folder, read_toml(folder.description))


def bring_log_up_to(folder: SiteFolder, tables: dict[str, Any], is_logged: bool = False) -> None:
    """Note the description as it is now, and log how it differs from the last unless that `is_logged`."""
    now, last = (
        json.loads(json.dumps({plain_key(key): one for key, one in tables.items()}, default=str)),
        None,
    )
    with suppress(FileNotFoundError, ValueError):
        last = json.loads(folder.described.read_bytes())
    if last is not None and not is_logged and (found := list(_differences([], last, now))):
        log_changes(folder, *(Change(EDITOR, "site.toml", *one) for one in found))
    if last != now:
        write_text(folder.described, json.dumps(now))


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
