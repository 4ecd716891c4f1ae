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
from slabwatch.store.ledger_file import EntryKind

if TYPE_CHECKING:
    from paho.mqtt.client import Client

ANSWER_S = 20  # for the broker to accept the connection and the subscription
KEEPALIVE_S = 30
FIRST_WAIT_S = 1  # before connecting again. It doubles after each failure
LONGEST_WAIT_S = 30
PROVEN_S = 5  # a connection that has lasted so long is sound, even if the last one failed at a message
PLAIN_PORT = 1883
TLS_PORT = 8883
NO_QUEUE = "the broker grants only QoS 0, so whatever is sent while the connection is down is lost."


class Session(NamedTuple):
    """What a broker keeps for a source. It outlives a change of topic, so that its queue is not lost."""

    client_id: str  # if this is empty, the broker keeps nothing
    topic: str = ""  # that it was last subscribed to

    @classmethod
    def of(cls, folder: SiteFolder, source: str, broker: Broker) -> "Session":
        """Return the source's last session with this broker, or else a new one."""
        last = None
        with suppress(SlabwatchError):
            last = ledger.value(folder, EntryKind.SESSION, short_hash(source))
        if last and last["place"] == _owner(folder, broker) and broker.client_id in (None, last["client_id"]):
            return cls(last["client_id"], last["topic"])
        if broker.client_id:
            return cls(broker.client_id)
        name = f"{folder.path.resolve()} {source} {broker.topic}"
        return cls(f"slabwatch{hashlib.sha256(name.encode()).hexdigest()[:14]}")

    def keep(self, folder: SiteFolder, source: str, broker: Broker) -> None:
        """Note in the ledger that the session is subscribed to the broker's present topic."""
        body = {"place": _owner(folder, broker), "client_id": self.client_id, "topic": broker.topic}
        # A full disk is told of when a message comes.
        with suppress(OSError, SlabwatchError), acting(folder, is_marked=False) as act:
            act.set(EntryKind.SESSION, short_hash(source), body)


def _owner(folder: SiteFolder, broker: Broker) -> str:
    """Return a hash of the folder and broker that a session belongs to. A copy must not take it over."""
    return short_hash(str(folder.path.resolve()), broker.url)


class Subscription:
    """A thread that stays subscribed, in a session that the broker fills while slabwatch is away.

    Attributes:
        trouble: Why the source is cut off from its broker, if it is.
    """

    def __init__(self, folder: SiteFolder, source: str, broker: Broker) -> None:
        self.folder = folder
        self.source = source
        self.broker = broker
        self.trouble: str | None = None
        self._wait_s = FIRST_WAIT_S
        self._closing = threading.Event()
        self._subscribed_s = 0.0
        self._is_stuck = False  # the last message could not be stored
        threading.Thread(target=self._stay_subscribed, daemon=True).start()

    def close(self) -> None:
        self._closing.set()

    def _stay_subscribed(self) -> None:
        while not self._closing.is_set():
            try:
                session = Session.of(self.folder, self.source, self.broker)
                _listen(
                    self.folder,
                    self.broker,
                    session,
                    on_message=self._store,
                    on_subscribed=partial(self._note_subscribed, session),
                    goes_on=self._goes_on,
                )
            except Exception as error:  # whatever it is, the broker still has the message
                if str(error) != self.trouble:
                    self._warn(str(error))
                self.trouble = str(error)
            self._closing.wait(self._wait_s)
            self._wait_s = min(2 * self._wait_s, LONGEST_WAIT_S)

    def _warn(self, warning: str) -> None:
        log.warning("warning: %s: sources.%s.mqtt: %s", self.folder.path.name, self.source, warning)

    def _note_subscribed(self, session: Session, was_kept: bool, qos: int) -> None:
        self._subscribed_s = time.monotonic()
        if qos == 0:
            self._warn(NO_QUEUE)
        elif session.topic and not was_kept:  # the broker has lost the session, and its queue with it
            notice = words("notice/session", name=self.source)
            self._warn(notice["en"])
            tell_once(self.folder, Condition("failed", f"{self.source} {datetime.now(UTC):%F}", notice))
        session.keep(self.folder, self.source, self.broker)

    def _goes_on(self) -> bool:
        """Tell whether to go on listening, and forget the last trouble once the connection is sound."""
        # A message that could not be stored comes again at once, so a new connection proves nothing yet.
        if not self._is_stuck or time.monotonic() - self._subscribed_s > PROVEN_S:
            self.trouble = None
            self._wait_s = FIRST_WAIT_S
        return not self._closing.is_set()

    def _store(self, topic: str, payload: bytes) -> None:
        """Keep even what cannot be read, since a broker cannot be told no. The next run warns of it."""
        if not payload:
            return
        try:
            messages = parse_body(payload)
        except UnreadableError:
            messages = [{"unreadable": f"{len(payload)} bytes: {payload[:200].decode(errors='replace')}"}]
        if not messages:
            return
        named = [_with_device(message, topic) for message in messages]
        self._is_stuck = True  # and stays so if the next line raises
        journal.append(self.folder, self.source, as_lines(named))
        self._is_stuck = False


def _with_device(message: dict[str, Any], topic: str) -> dict[str, Any]:
    """Return a message that names its device. If it does not, its topic stands for that."""
    if all(reading.device for reading in readings_in(message)):
        return message
    return message | {"device": topic}


def try_broker(folder: SiteFolder, broker: Broker) -> str | None:
    """Subscribe in a session of its own, which takes nothing from the server's. Return any warning."""
    granted_qos: list[int] = []
    _listen(
        folder,
        broker,
        Session(client_id=""),
        on_message=lambda _topic, _payload: None,
        on_subscribed=lambda _was_kept, qos: granted_qos.append(qos),
        goes_on=lambda: False,
    )
    if 0 in granted_qos:
        return NO_QUEUE
    return None


class _Handshake:
    """Subscribes once the client has connected, and collects the broker's answers to the two steps."""

    def __init__(self, client: "Client", topic: str, old_topic: str) -> None:
        self._topic = topic
        self._old_topic = old_topic
        self.answers: list[Any] = []  # to the connection, and then to the subscription
        self.was_kept = False  # the broker still had the session
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe

    @property
    def granted_qos(self) -> int | None:
        """Return the quality of service that the broker has granted, or None until it has answered."""
        if len(self.answers) < 2:
            return None
        return int(self.answers[1].value)

    def _on_connect(
        self, client: "Client", _user_data: Any, flags: Any, answer: Any, _properties: Any
    ) -> None:
        self.answers.append(answer)
        self.was_kept = flags.session_present
        if self._old_topic and self._old_topic != self._topic:
            client.unsubscribe(self._old_topic)
        client.subscribe(self._topic, qos=1)

    def _on_subscribe(self, _client: Any, _user_data: Any, _id: int, answers: Any, _properties: Any) -> None:
        self.answers.extend(answers)


def _listen(
    folder: SiteFolder,
    broker: Broker,
    session: Session,
    on_message: Callable[[str, bytes], None],
    on_subscribed: Callable[[bool, int], None],
    goes_on: Callable[[], bool],
) -> None:
    """Connect, subscribe, and take messages.

    Args:
        folder: The site, which may hold the broker's certificate.
        broker: Its address, topic and login.
        session: The session to resume.
        on_message: Gets each message's topic and payload. The message is acknowledged when this returns.
        on_subscribed: Is told once whether the broker had kept the session, and which QoS it has granted.
        goes_on: Tells whether to go on. It is first asked after `on_subscribed`.
    """
    client = _client(broker, session.client_id)
    handshake = _Handshake(client, broker.topic, old_topic=session.topic)
    client.on_message = lambda _client, _user_data, message: on_message(message.topic, bytes(message.payload))
    try:
        _connect(client, folder, broker)
        deadline_s = time.monotonic() + ANSWER_S
        while handshake.granted_qos is None:
            _exchange_packets(client, broker, handshake)
            if handshake.granted_qos is None and time.monotonic() > deadline_s:
                raise _stopped_answering(broker)
        on_subscribed(handshake.was_kept, handshake.granted_qos)
        while goes_on():
            _exchange_packets(client, broker, handshake)
    except OSError as error:
        raise SlabwatchError(f"taking messages from {broker.url} failed ({error}).") from None
    finally:
        client.disconnect()


def _connect(client: "Client", folder: SiteFolder, broker: Broker) -> None:
    url = urlsplit(broker.url)
    usual_port = PLAIN_PORT
    if url.scheme == "mqtts":
        usual_port = TLS_PORT
        ca_file = None  # the system's authorities
        if broker.ca_file:
            ca_file = folder.path / broker.ca_file
        client.tls_set_context(ssl.create_default_context(cafile=ca_file))
    client.connect(url.hostname or "", url.port or usual_port, KEEPALIVE_S)


def _exchange_packets(client: "Client", broker: Broker, handshake: _Handshake) -> None:
    """Let the client work for up to half a second. Raise if the broker has refused, or is gone."""
    error_code = client.loop(0.5)
    for answer in handshake.answers:
        if answer.is_failure:
            raise SlabwatchError(f'{broker.url} answered "{answer}". Check the login and the topic.')
    if error_code:
        raise _stopped_answering(broker)


def _stopped_answering(broker: Broker) -> SlabwatchError:
    return SlabwatchError(f"{broker.url} stopped answering.")


def _client(broker: Broker, client_id: str) -> "Client":
    try:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion
    except ImportError:
        raise UsageError('it needs the extra "mqtt": pip install ".[mqtt]".') from None
    client = Client(CallbackAPIVersion.VERSION2, client_id, clean_session=not client_id)
    if broker.login:
        user_variable = f"SLABWATCH_MQTT_{broker.login.upper()}_USER"
        password_variable = f"SLABWATCH_MQTT_{broker.login.upper()}_PASSWORD"
        if user_variable not in os.environ:
            raise UsageError(f"set {user_variable} and {password_variable}.")
        client.username_pw_set(os.environ[user_variable], os.environ.get(password_variable))
    return client
