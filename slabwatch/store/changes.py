"""Log every change that is made through the pages or the commands. The log is only ever added to."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any

from slabwatch.files import append_json, json_lines
from slabwatch.store.folder import SiteFolder


@dataclass(frozen=True)
class Change:
    who: str  # the token's name
    file: str
    key: list[str]  # the path of keys in site.toml, or what else was changed
    old: Any  # None for what is new
    new: Any  # None for what was removed
    time: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}")

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time).replace(tzinfo=None)


def log_changes(folder: SiteFolder, *changes: Change) -> None:
    append_json(folder.changes, *map(asdict, changes))


def read_changes(folder: SiteFolder) -> list[Change]:
    return [Change(**entry) for entry in json_lines(folder.changes)]
