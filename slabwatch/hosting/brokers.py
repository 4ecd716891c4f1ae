"""Take a source's messages from an MQTT broker. Each is acknowledged only once it is on disk."""

import hashlib
import os
import ssl
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from slabwatch.config.instruments import Broker
from slabwatch.errors import SlabwatchError, UnreadableError, UsageError, log
from slabwatch.ingest.live.messages import as_lines, parse_body, readings_in
from slabwatch.store import journal
from slabwatch.store.folder import SiteFolder

if TYPE_CHECKING:
    from paho.mqtt.client import Client

ANSWER_S, KEEPALIVE_S, LONGEST_WAIT_S = 20, 30, 30


class Subscription:
    """This stays subscribed, in a session that the broker fills while we are away."""

    def __init__(self, folder: SiteFolder, source: str, broker: Broker) -> None:
        self.folder, self.source, self.broker = folder, source, broker
        self.trouble: str | None = None
        self._wait_s, self._closing = 1, threading.Event()
        threading.Thread(target=self._stay, daemon=True).start()

    def close(self) -> None:
        self._closing.set()

    def _stay(self) -> None:
        name = f"{self.folder.path.resolve()} {self.source} {self.broker.topic}"
        client_id = self.broker.client_id or f"slabwatch{hashlib.sha256(name.encode()).hexdigest()[:14]}"
        while not self._closing.is_set():
            try:
                _listen(self.folder, self.broker, client_id, self._take, self._goes_on)
            except Exception as error:  # whatever it is, the broker still has the message
                if str(error) != self.trouble:
                    log.warning("warning: %s: sources.%s.mqtt: %s", self.folder.path.name, self.source, error)
                self.trouble = str(error)
            self._closing.wait(self._wait_s)
            self._wait_s = min(2 * self._wait_s, LONGEST_WAIT_S)

    def _goes_on(self) -> bool:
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
            journal.append(self.folder, self.source, as_lines(named))


def try_broker(folder: SiteFolder, broker: Broker) -> None:
    """Log in and subscribe, in a session of its own that takes nothing from the server's."""
    _listen(folder, broker, "", lambda *_: None, lambda: False)


def _listen(
    folder: SiteFolder,
    broker: Broker,
    client_id: str,
    take: Callable[[str, bytes], None],
    goes_on: Callable[[], bool],
) -> None:
    """Hand each message to `take` for as long as `goes_on`, which is first asked once subscribed."""
    client, url, answers = _client(broker, client_id), urlsplit(broker.url), list[Any]()

    def connected(_client: Any, _data: Any, _flags: Any, answer: Any, _properties: Any) -> None:
        answers.append(answer)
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
