"""Remember what a site has announced, and what is still to be sent."""

import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from filelock import FileLock

from slabwatch.arrays import DAY_S
from slabwatch.config.site import Site
from slabwatch.errors import DeclinedError, Note, SlabwatchError, isolated
from slabwatch.languages import Words, in_all_languages, words
from slabwatch.messages import Message, from_plain, message_of, to_plain
from slabwatch.notices import delivery
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Kind
from slabwatch.verdict.freshness import current_verdicts

PATIENCE_S = 14 * DAY_S  # so long a notice waits for a channel that is unknown or keeps declining it
ANYONE = "anyone"  # stands for the channels of the first run that has any
MOST_SET_ASIDE = 50


@dataclass(frozen=True)
class Condition:
    kind: str
    subject: str
    words: Words
    quiet: bool = False  # remembered, but another notice says more

    @property
    def key(self) -> str:
        return f"{self.kind}: {self.subject}"

    @property
    def text(self) -> str:
        return self.words["en"]


@dataclass
class Outbox:
    as_of: str = ""
    failure: str = ""  # why the last run gave no report, or not the whole of it
    name: str = ""  # of the site, with its recipients and their language, for when site.toml cannot be read
    email: list[str] = field(default_factory=list)
    language: str | None = None
    active: list[str] = field(default_factory=list)
    was_ready: dict[str, bool] = field(default_factory=dict)
    dates: dict[str, str] = field(default_factory=dict)  # the forecast that a slip is counted from
    unsent: list[dict[str, Any]] = field(default_factory=list)
    channels: list[str] = field(default_factory=list)  # that new notices go to
    set_aside: list[dict[str, Any]] = field(default_factory=list)  # each with its `cause`

    def observe(self, conditions: Iterable[Condition], keep_others: bool = False) -> list[str]:
        """Queue the conditions that have just begun, and return their texts."""
        now = {one.key: one for one in conditions}
        begun = [one for key, one in now.items() if key not in self.active and not one.quiet]
        self.active = sorted({*now, *(self.active if keep_others else [])})
        self.unsent = [one for one in self.unsent if one["kind"] != "ready" or one.get("key") in self.active]
        self.unsent += [as_notice(one) | {"channels": list(self.channels), "key": one.key} for one in begun]
        return [one.text for one in begun]


def as_notice(condition: Condition) -> dict[str, Any]:
    said = {"kind": condition.kind, "text": condition.text, "words": condition.words}
    return {"id": uuid.uuid4().hex, **said, "raised_s": time.time()}


def _load(folder: SiteFolder) -> Outbox:
    outbox = Outbox(**ledger.values(folder, Kind.OUTBOX))
    outbox.failure = from_plain(outbox.failure)
    for refused in outbox.set_aside:
        refused["cause"] = from_plain(refused["cause"])
    return outbox


def read_outbox(folder: SiteFolder) -> Outbox:
    try:
        return _load(folder)
    except SlabwatchError:  # its run tells what is wrong with the store
        return Outbox()


def has_deliverable(folder: SiteFolder) -> bool:
    """Tell whether a notice waits for a channel that this process knows."""
    outbox = read_outbox(folder)
    known = delivery.channels(outbox.email) if delivery.is_set_up() else {}
    return bool(known) and any(
        channel in (*known, ANYONE) for notice in outbox.unsent for channel in notice["channels"]
    )


@contextmanager
def updating(folder: SiteFolder, site: Site | None, notify: bool, notes: list[Note]) -> Iterator[Outbox]:
    """Yield the outbox, and then send.

    A notice is on disk before it is sent, and stays there until each of its channels has taken it or
    has refused it for good.
    """
    with FileLock(folder.store / "notices.lock", timeout=120):
        outbox = _load(folder)
        # A run by hand may lack the service's variables. What it finds is then left for the service to send.
        own = delivery.channels(outbox.email)
        of_service = [] if delivery.is_set_up() else [one for one in outbox.channels if one not in own]
        if site:
            outbox.name, outbox.email, outbox.language = site.name, site.notices.email, site.notices.language
        known = delivery.channels(outbox.email, outbox.language)
        lasting = list(dict.fromkeys([*known, *(of_service or [ANYONE] * (not delivery.is_set_up()))]))
        for notice in outbox.unsent if delivery.is_set_up() else ():
            if ANYONE in notice["channels"]:
                notice["channels"] = list(dict.fromkeys([*notice["channels"], *known]))
                notice["channels"].remove(ANYONE)
        outbox.channels = lasting if notify else []
        yield outbox
        outbox.channels = lasting
        _save(folder, outbox)
        if notify:
            _send(folder, outbox, known, notes)


def _send(folder: SiteFolder, outbox: Outbox, known: dict[str, str], notes: list[Note]) -> None:
    sender, down = delivery.Sender(outbox.name or folder.path.resolve().name, folder), set()
    for notice in list(outbox.unsent):
        if notice["kind"] == "ready" and not _is_still_ready(folder, notice):
            continue  # the next run sends it or drops it
        is_fresh = time.time() - notice.get("raised_s", 0) < PATIENCE_S
        for channel in [one for one in notice["channels"] if one not in down]:
            try:
                warning = delivery.send(channel, known[channel], sender, notice) if channel in known else None
            except DeclinedError as error:
                if is_fresh and not error.for_good:
                    notes.append(Note("warning", Message("delivery/waits", cause=message_of(error))))
                    continue
                aside = {
                    "words": notice.get("words", {"en": notice["text"]}),
                    "cause": message_of(error),
                    "refused_s": time.time(),
                }
                outbox.set_aside = [*outbox.set_aside, aside][-MOST_SET_ASIDE:]
                warning = Message("delivery/set_aside", cause=message_of(error))
            except SlabwatchError as error:
                down.add(channel)
                notes.append(Note("warning", Message("delivery/waits", cause=message_of(error))))
                continue
            if warning and (note := Note("warning", warning)) not in notes:
                notes.append(note)
            if channel in known or not is_fresh:
                notice["channels"].remove(channel)
                _save(folder, outbox)


def _is_still_ready(folder: SiteFolder, notice: dict[str, Any]) -> bool:
    with suppress(SlabwatchError):
        return notice.get("key", "").removeprefix("ready: ") in current_verdicts(folder).ready
    return False


def _save(folder: SiteFolder, outbox: Outbox) -> None:
    outbox.unsent = [notice for notice in outbox.unsent if notice["channels"]]
    stored = asdict(outbox)
    stored["failure"] = to_plain(outbox.failure)
    for refused in stored["set_aside"]:
        refused["cause"] = to_plain(refused["cause"])
    with acting(folder, is_marked=False) as act:
        act.set_all(Kind.OUTBOX, stored)


def tell_once(folder: SiteFolder, condition: Condition) -> None:
    """Raise a notice outside a run. The scheduler starts a run for any that waits."""
    with suppress(OSError, SlabwatchError), updating(folder, None, True, []) as outbox:
        outbox.observe([condition], keep_others=True)


def record_failure(folder: SiteFolder, cause: str, notify: bool = True) -> list[Note]:
    """Record a run that gave no report. A store from a newer slabwatch is left untouched."""
    notes: list[Note] = []
    with isolated(notes, Message("delivery/of_failure")), suppress(SlabwatchError):
        folder.stored_format()
        folder.store.mkdir(exist_ok=True)
        with updating(folder, None, notify, notes) as outbox:
            outbox.failure = cause
            failure = Condition("failed", "the run", words("notice/failed", cause=in_all_languages(cause)))
            outbox.observe([failure], keep_others=True)
    return notes
