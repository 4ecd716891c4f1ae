"""Remember what a site has announced, and what is still to be sent."""

import json
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from filelock import FileLock

from slabwatch.errors import Note, SlabwatchError, isolated
from slabwatch.files import write_text
from slabwatch.notices import delivery
from slabwatch.store.folder import SiteFolder


@dataclass(frozen=True)
class Condition:
    kind: str
    subject: str
    text: str
    quiet: bool = False  # remembered, but another notice says more


@dataclass
class Ledger:
    as_of: str = ""
    failure: str = ""  # why the last run gave no report, or not the whole of it
    name: str = ""  # of the site, and its recipients, for when site.toml cannot be read
    email: list[str] = field(default_factory=list)
    active: list[str] = field(default_factory=list)
    was_ready: dict[str, bool] = field(default_factory=dict)
    dates: dict[str, str] = field(default_factory=dict)  # the forecast that a slip is counted from
    unsent: list[dict[str, Any]] = field(default_factory=list)
    channels: list[str] = field(default_factory=list)  # that new notices go to

    def observe(self, conditions: Iterable[Condition], keep_others: bool = False) -> list[str]:
        """Queue the conditions that have just begun, and return their texts."""
        now = {f"{one.kind}: {one.subject}": one for one in conditions}
        begun = [one for key, one in now.items() if key not in self.active and not one.quiet]
        self.active = sorted({*now, *(self.active if keep_others else [])})
        self.unsent += [
            {"id": uuid.uuid4().hex, "kind": one.kind, "text": one.text, "channels": list(self.channels)}
            for one in begun
        ]
        return [one.text for one in begun]


def read_ledger(folder: SiteFolder) -> Ledger:
    try:
        return Ledger(**json.loads(folder.ledger.read_bytes()))
    except (FileNotFoundError, ValueError):
        return Ledger()


@contextmanager
def updating(
    folder: SiteFolder, name: str | None, email: Sequence[str] | None, notify: bool, notes: list[Note]
) -> Iterator[Ledger]:
    """Yield the ledger, and then send.

    A notice is on disk before it is sent, and stays there until each of its channels has taken it.
    """
    with FileLock(folder.store / "notices.lock", timeout=120):
        ledger = read_ledger(folder)
        ledger.name, ledger.email = (
            name or ledger.name or folder.path.resolve().name,
            list(ledger.email if email is None else email),
        )
        ledger.channels = delivery.channels(ledger.email) if notify else []
        yield ledger
        _save(folder, ledger)
        down = set() if notify else {channel for notice in ledger.unsent for channel in notice["channels"]}
        for notice in list(ledger.unsent):
            for channel in [channel for channel in notice["channels"] if channel not in down]:
                try:
                    if channel in ledger.channels:
                        delivery.send(channel, ledger.name, notice)
                    notice["channels"].remove(channel)
                    _save(folder, ledger)
                except SlabwatchError as error:
                    down.add(channel)
                    notes.append(Note("warning", f"A notice waits for the next run: {error}"))


def _save(folder: SiteFolder, ledger: Ledger) -> None:
    ledger.unsent = [notice for notice in ledger.unsent if notice["channels"]]
    write_text(folder.ledger, json.dumps(asdict(ledger), ensure_ascii=False))


def record_failure(folder: SiteFolder, cause: str, notify: bool = True) -> list[Note]:
    """Record a run that gave no report. A store from a newer slabwatch is left untouched."""
    notes: list[Note] = []
    with isolated(notes, "The notice of the failure"), suppress(SlabwatchError):
        folder.stored_format()
        folder.store.mkdir(exist_ok=True)
        with updating(folder, None, None, notify, notes) as ledger:
            ledger.failure = cause
            ledger.observe([Condition("failed", "the run", f"The run failed: {cause}")], keep_others=True)
    return notes
