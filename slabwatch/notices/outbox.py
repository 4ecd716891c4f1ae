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
from slabwatch.store.ledger_file import EntryKind
from slabwatch.verdict.freshness import current_verdicts

PATIENCE_S = 14 * DAY_S  # so long a notice waits for a channel that is unknown or keeps declining it
ANYONE = "anyone"  # stands for the channels of the first run that has any
MOST_SET_ASIDE = 50
LOCK_WAIT_S = 120

Notice = dict[str, Any]  # as `as_notice` makes it. In the outbox it also has its `key` and its `channels`


@dataclass(frozen=True)
class Condition:
    """Something that holds for a time, and is announced once, when it begins.

    Attributes:
        kind: Such as "ready" or "silent". It chooses the notice's subject line.
        subject: Tells it from the others of its kind, as a zone's name does.
        words: The notice in each language.
        quiet: It is remembered but not sent, since another notice says more.
    """

    kind: str
    subject: str
    words: Words
    quiet: bool = False

    @property
    def key(self) -> str:
        """Return what identifies the condition. It is stored, so a change would send old notices again."""
        return f"{self.kind}: {self.subject}"

    @property
    def text(self) -> str:
        return self.words["en"]


@dataclass
class Outbox:
    """A site's notices, and what is needed to tell the next change. Each field is a key in the ledger.

    Attributes:
        as_of: The moment that was last looked at, ISO 8601 in UTC.
        failure: Why the last run gave no report, or not the whole of it.
        name: The site's name. It is kept, like the next two, for when site.toml cannot be read.
        email: The site's recipients.
        language: Their usual language.
        active: The keys of the conditions that hold, and so are not announced again.
        was_ready: By zone, whether it has been ready and is not yet coated.
        dates: By zone, the forecast date that a slip is counted from.
        unsent: The notices that some channel has yet to take.
        channels: Where new notices go.
        set_aside: The notices that were refused for good, each with its `words`, `cause` and `refused_s`.
    """

    as_of: str = ""
    failure: str = ""
    name: str = ""
    email: list[str] = field(default_factory=list)
    language: str | None = None
    active: list[str] = field(default_factory=list)
    was_ready: dict[str, bool] = field(default_factory=dict)
    dates: dict[str, str] = field(default_factory=dict)
    unsent: list[Notice] = field(default_factory=list)
    channels: list[str] = field(default_factory=list)
    set_aside: list[dict[str, Any]] = field(default_factory=list)

    def observe(self, conditions: Iterable[Condition], keep_others: bool = False) -> list[str]:
        """Queue the conditions that have just begun, and return their texts.

        Args:
            conditions: Those that hold.
            keep_others: Whether the other active conditions still hold. If not, they have ended.
        """
        holding = {condition.key: condition for condition in conditions}
        begun = []
        for key, condition in holding.items():
            if key not in self.active and not condition.quiet:
                begun.append(condition)

        active = set(holding)
        if keep_others:
            active.update(self.active)
        self.active = sorted(active)

        self.unsent = [notice for notice in self.unsent if not self._is_lapsed_ready(notice)]
        for condition in begun:
            self.unsent.append(as_notice(condition) | {"channels": list(self.channels), "key": condition.key})
        return [condition.text for condition in begun]

    def _is_lapsed_ready(self, notice: Notice) -> bool:
        """Tell whether a notice calls a slab ready that no longer is. It must never be sent late."""
        return notice["kind"] == "ready" and notice.get("key") not in self.active


def as_notice(condition: Condition) -> Notice:
    return {
        "id": uuid.uuid4().hex,
        "kind": condition.kind,
        "text": condition.text,
        "words": condition.words,
        "raised_s": time.time(),
    }


def read_outbox(folder: SiteFolder) -> Outbox:
    try:
        return _load(folder)
    except SlabwatchError:  # the site's run tells what is wrong with the store
        return Outbox()


def has_deliverable(folder: SiteFolder) -> bool:
    """Tell whether a notice waits for a channel that this process knows."""
    outbox = read_outbox(folder)
    if not delivery.is_set_up():
        return False
    known_channels = delivery.channels(outbox.email)
    if not known_channels:
        return False
    reachable = {*known_channels, ANYONE}
    return any(reachable.intersection(notice["channels"]) for notice in outbox.unsent)


def tell_once(folder: SiteFolder, condition: Condition) -> None:
    """Raise a notice outside a run. The scheduler starts a run for any that waits."""
    with suppress(OSError, SlabwatchError), updating(folder, site=None, notify=True, notes=[]) as outbox:
        outbox.observe([condition], keep_others=True)


def record_failure(folder: SiteFolder, cause: str, notify: bool = True) -> list[Note]:
    """Record and announce a run that gave no report. Return the notes on how the sending went."""
    notes: list[Note] = []
    with isolated(notes, Message("delivery/of_failure")), suppress(SlabwatchError):
        folder.stored_format()  # raises for a newer slabwatch's store, which must be left untouched
        folder.store.mkdir(exist_ok=True)
        with updating(folder, None, notify, notes) as outbox:
            outbox.failure = cause
            failure = Condition("failed", "the run", words("notice/failed", cause=in_all_languages(cause)))
            outbox.observe([failure], keep_others=True)
    return notes


@contextmanager
def updating(folder: SiteFolder, site: Site | None, notify: bool, notes: list[Note]) -> Iterator[Outbox]:
    """Yield the outbox, and then save it and send what waits.

    A notice is on disk before it is sent, and stays there until each of its channels has taken it or
    has refused it for good.

    Args:
        folder: The site.
        site: Its description, if that is at hand. Otherwise the recipients are those of the last run.
        notify: If false, nothing is sent, and what begins now is never sent later.
        notes: Gets the warnings on how the sending went.
    """
    with FileLock(folder.store / "notices.lock", timeout=LOCK_WAIT_S):
        outbox = _load(folder)
        out_of_reach = _channels_out_of_reach(outbox)  # first, since the recipients may change below
        if site:
            outbox.name = site.name
            outbox.email = site.notices.email
            outbox.language = site.notices.language
        languages = delivery.channels(outbox.email, outbox.language)
        all_channels = _without_repeats([*languages, *out_of_reach])
        if delivery.is_set_up():
            _address_to_first_channels(outbox.unsent, languages)

        outbox.channels = all_channels if notify else []
        yield outbox
        outbox.channels = all_channels
        _save(folder, outbox)
        if notify:
            _Sending(folder, outbox, languages, notes).send_all()


def _channels_out_of_reach(outbox: Outbox) -> list[str]:
    """Return the channels that this process must leave for another to send to.

    A run by hand may lack the service's variables. What it finds then waits for the service's channels, or
    for anyone if the site has never had any.
    """
    if delivery.is_set_up():
        return []
    known_channels = delivery.channels(outbox.email)
    of_service = [channel for channel in outbox.channels if channel not in known_channels]
    if of_service:
        return of_service
    return [ANYONE]


def _address_to_first_channels(notices: list[Notice], channels: Iterable[str]) -> None:
    """Give some channels to the notices that were raised before the site had any."""
    for notice in notices:
        if ANYONE in notice["channels"]:
            notice["channels"] = _without_repeats([*notice["channels"], *channels])
            notice["channels"].remove(ANYONE)


def _without_repeats(channels: list[str]) -> list[str]:
    return list(dict.fromkeys(channels))


class _Sending:
    """One round of sending. `languages` has each channel that this process knows, with its language."""

    def __init__(
        self, folder: SiteFolder, outbox: Outbox, languages: dict[str, str], notes: list[Note]
    ) -> None:
        self._folder = folder
        self._outbox = outbox
        self._languages = languages
        self._notes = notes
        self._sender = delivery.Sender(outbox.name or folder.path.resolve().name, folder)
        self._channels_down: set[str] = set()  # are not tried again in this round

    def send_all(self) -> None:
        for notice in list(self._outbox.unsent):
            if notice["kind"] == "ready" and not self._is_still_ready(notice):
                continue  # the next run sends it or drops it
            may_wait = time.time() - notice.get("raised_s", 0) < PATIENCE_S
            for channel in list(notice["channels"]):
                if self._try_channel(notice, channel, may_wait):
                    notice["channels"].remove(channel)
                    _save(self._folder, self._outbox)

    def _is_still_ready(self, notice: Notice) -> bool:
        zone = notice.get("key", "").removeprefix("ready: ")
        try:
            return zone in current_verdicts(self._folder).ready
        except SlabwatchError:
            return False

    def _try_channel(self, notice: Notice, channel: str, may_wait: bool) -> bool:
        """Send a notice to a channel. Return whether that is done with: it was taken, or is given up."""
        if channel in self._channels_down:
            return False
        if channel not in self._languages:
            return not may_wait
        try:
            warning = delivery.send(channel, self._languages[channel], self._sender, notice)
        except DeclinedError as error:
            if may_wait and not error.for_good:
                self._note_waiting(error)
                return False
            self._set_aside(notice, message_of(error))
            return True
        except SlabwatchError as error:
            self._channels_down.add(channel)
            self._note_waiting(error)
            return False
        if warning:
            self._warn_once(warning)
        return True

    def _set_aside(self, notice: Notice, cause: str) -> None:
        """Keep a refused notice for the overview, which asks a person to pass it on."""
        notice_words = notice.get("words", {"en": notice["text"]})  # an older release kept only the English
        self._outbox.set_aside.append({"words": notice_words, "cause": cause, "refused_s": time.time()})
        self._outbox.set_aside = self._outbox.set_aside[-MOST_SET_ASIDE:]
        self._warn_once(Message("delivery/set_aside", cause=cause))

    def _note_waiting(self, error: SlabwatchError) -> None:
        self._notes.append(Note("warning", Message("delivery/waits", cause=message_of(error))))

    def _warn_once(self, warning: str) -> None:
        note = Note("warning", warning)
        if note not in self._notes:
            self._notes.append(note)


def _load(folder: SiteFolder) -> Outbox:
    outbox = Outbox(**ledger.values(folder, EntryKind.OUTBOX))
    outbox.failure = from_plain(outbox.failure)
    for refused in outbox.set_aside:
        refused["cause"] = from_plain(refused["cause"])
    return outbox


def _save(folder: SiteFolder, outbox: Outbox) -> None:
    """Write the outbox to the ledger, without the notices that every channel is done with."""
    outbox.unsent = [notice for notice in outbox.unsent if notice["channels"]]
    stored = asdict(outbox)
    stored["failure"] = to_plain(outbox.failure)
    for refused in stored["set_aside"]:
        refused["cause"] = to_plain(refused["cause"])
    with acting(folder, is_marked=False) as act:
        act.set_all(EntryKind.OUTBOX, stored)
