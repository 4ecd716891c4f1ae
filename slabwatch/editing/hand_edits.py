"""Log the changes that were made to site.toml in an editor, beside those that the pages have made."""

from contextlib import suppress
from typing import Any

from slabwatch.config.base import plain_key, read_toml
from slabwatch.editing.differences import differences
from slabwatch.errors import UsageError
from slabwatch.store.access import locked
from slabwatch.store.changes import LoggedChange, log_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import Act, acting
from slabwatch.store.ledger_file import EntryKind, as_stored

EDITOR = "editor"  # stands for whoever edited the file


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
            LoggedChange(EDITOR, "site.toml", list(map(str, difference.keys)), difference.old, difference.new)
            for difference in differences(last_noted, present)
        ]
        log_changes(act, *changes)
    act.set_all(EntryKind.DESCRIBED, present)
