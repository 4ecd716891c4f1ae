"""Take a source's messages from an MQTT broker. Each is acknowledged only once it is on disk."""

import hashlib
import os
import ssl
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import urlsplit

from slabwatch.config.instruments import Broker
from slabwatch.errors import SlabwatchError, UnreadableError, UsageError, log
from slabwatch.files import short_hash
from slabwatch.ingest.live.messages import as_lines, parse_body, readings_in
from slabwatch.languages import words
from slabwatch.notices.outbox import Condition, tell_once
from slabwatch.store import journal, ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Kind

if TYPE_CHECKING:
    from paho.mqtt.client import Client

ANSWER_S, KEEPALIVE_S, LONGEST_WAIT_S, PROVEN_S = 20, 30, 30, 5
NO_QUEUE = "the broker grants only QoS 0, so whatever is sent while the connection is down is lost."


class Session(NamedTuple):
    """The broker keeps this for a source. It outlives a change of topic, so that its queue is not lost."""

    client_id: str
    topic: str = ""  # that it was last subscribed to

    @classmethod
    def of(cls, folder: SiteFolder, source: str, broker: Broker) -> "Session":
        with suppress(SlabwatchError):
            last = ledger.value(folder, Kind.SESSION, short_hash(source))
            if (
                last
                and last["place"] == _place(folder, broker)
                and broker.client_id in (None, last["client_id"])
            ):
                return cls(last["client_id"], last["topic"])
        name = f"{folder.path.resolve()} {source} {broker.topic}"
        return cls(broker.client_id or f"slabwatch{hashlib.sha256(name.encode()).hexdigest()[:14]}")

    def keep(self, folder: SiteFolder, source: str, broker: Broker) -> None:
        kept = {"place": _place(folder, broker), "client_id": self.client_id, "topic": broker.topic}
        # A full disk is told of when a message comes.
        with suppress(OSError, SlabwatchError), acting(folder, is_marked=False) as act:
            act.set(Kind.SESSION, short_hash(source), kept)


def _place(folder: SiteFolder, broker: Broker) -> str:
    """Return what a session belongs to. A copy of the folder must not take it over."""
    return short_hash(str(folder.path.resolve()), broker.url)


class Subscription:
    """This stays subscribed, in a session that the broker fills while we are away."""

    def __init__(self, folder: SiteFolder, source: str, broker: Broker) -> None:
        self.folder, self.source, self.broker = folder, source, broker
        self.trouble: str | None = None
        self._wait_s, self._closing = 1, threading.Event()
        self._subscribed_s, self._is_stuck = 0.0, False  # the last message could not be stored
        threading.Thread(target=self._stay, daemon=True).start()

    def close(self) -> None:
        self._closing.set()

    def _stay(self) -> None:
        while not self._closing.is_set():
            try:
                session = Session.of(self.folder, self.source, self.broker)
                _listen(
                    self.folder,
                    self.broker,
                    session,
                    self._take,
                    partial(self._subscribed, session),
                    self._goes_on,
                )
            except Exception as error:  # whatever it is, the broker still has the message
                if str(error) != self.trouble:
                    self._warn(str(error))
                self.trouble = str(error)
            self._closing.wait(self._wait_s)
            self._wait_s = min(2 * self._wait_s, LONGEST_WAIT_S)

    def _warn(self, warning: str) -> None:
        log.warning("warning: %s: sources.%s.mqtt: %s", self.folder.path.name, self.source, warning)

    def _subscribed(self, session: Session, was_kept: bool, qos: int) -> None:
        self._subscribed_s = time.monotonic()
        if not qos:
            self._warn(NO_QUEUE)
        elif session.topic and not was_kept:
            self._warn((said := words("notice/session", name=self.source))["en"])
            tell_once(self.folder, Condition("failed", f"{self.source} {datetime.now(UTC):%F}", said))
        session.keep(self.folder, self.source, self.broker)

    def _goes_on(self) -> bool:
        # A message that could not be stored comes again at once, so a new connection proves nothing yet.
        if not self._is_stuck or time.monotonic() - self._subscribed_s > PROVEN_S:
            self.trouble, self._wait_s = None, 1
        return not self._closing.is_set()

    def _take(self, topic: str, payload: bytes) -> None:
        """Keep even what cannot be read, since a broker cannot be told no. The next run warns of it."""
        try:
            messages = parse_body(payload) if payload else []
        except UnreadableError:
            messages = [{"unreadable": f"{len(payload)} bytes: {payload[:200].decode(errors='replace')}"}]
        named = [
            one if all(reading.device for reading in readings_in(one)) else one | {"device": topic}
            for one in messages
        ]
        if named:
            self._is_stuck = True
            journal.append(self.folder, self.source, as_lines(named))
            self._is_stuck = False


def try_broker(folder: SiteFolder, broker: Broker) -> str | None:
    """Subscribe in a session of its own, which takes nothing from the server's. Return any warning."""
    granted: list[int] = []
    _listen(folder, broker, Session(""), lambda *_: None, lambda _, qos: granted.append(qos), lambda: False)
    return None if all(granted) else NO_QUEUE


def _listen(
    folder: SiteFolder,
    broker: Broker,
    session: Session,
    take: Callable[[str, bytes], None],
    subscribed: Callable[[bool, int], None],
    goes_on: Callable[[], bool],
) -> None:
    """Hand each message to `take` for as long as `goes_on`, which is first asked once subscribed.

    `subscribed` is then told whether the broker had kept the session, and which QoS it has granted.
    """
    client, url, answers = _client(broker, session.client_id), urlsplit(broker.url), list[Any]()
    was_kept: list[bool] = []

    def connected(_client: Any, _data: Any, flags: Any, answer: Any, _properties: Any) -> None:
        answers.append(answer)
        was_kept.append(flags.session_present)
        if session.topic not in ("", broker.topic):
            client.unsubscribe(session.topic)
        client.subscribe(broker.topic, qos=1)

    client.on_connect = connected
    client.on_subscribe = lambda _client, _data, _number, granted, _properties: answers.extend(granted)
    client.on_message = lambda _client, _data, message: take(message.topic, bytes(message.payload))
    try:
        if url.scheme == "mqtts":
            client.tls_set_context(
                ssl.create_default_context(cafile=broker.ca_file and folder.path / broker.ca_file)
            )
        client.connect(url.hostname or "", url.port or (8883 if url.scheme == "mqtts" else 1883), KEEPALIVE_S)
        deadline = time.monotonic() + ANSWER_S
        while True:
            is_lost = client.loop(0.5)  # this acknowledges a message when `take` has returned
            if refused := [answer for answer in answers if answer.is_failure]:
                raise SlabwatchError(f'{broker.url} answered "{refused[0]}". Check the login and the topic.')
            if is_lost or (len(answers) < 2 and time.monotonic() > deadline):
                raise SlabwatchError(f"{broker.url} stopped answering.")
            if len(answers) > 1 and was_kept:
                subscribed(was_kept.pop(), answers[1].value)
            if len(answers) > 1 and not goes_on():
                return
    except OSError as error:
        raise SlabwatchError(f"taking messages from {broker.url} failed ({error}).") from None
    finally:
        client.disconnect()


def _client(broker: Broker, client_id: str) -> "Client":
    try:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion
    except ImportError:
        raise UsageError('it needs the extra "mqtt": pip install ".[mqtt]".') from None
    client = Client(CallbackAPIVersion.VERSION2, client_id, clean_session=not client_id)
    if broker.login:
        user, password = (f"SLABWATCH_MQTT_{broker.login.upper()}_{part}" for part in ("USER", "PASSWORD"))
        if user not in os.environ:
            raise UsageError(f"set {user} and {password}.")
        client.username_pw_set(os.environ[user], os.environ.get(password))
    return client
