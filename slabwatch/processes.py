"""Call functions in another process, under a time limit, and pass on the lines that they log.

No library's pool does all of this. The workers of Pebble, loky and concurrent.futures outlive a parent that
is killed, and would go on holding a site's lock, and none of them passes on progress lines. Only Pebble has a
time limit, and it starts a worker by running the user's script again, which breaks a plain script that calls
`slabwatch.run`.

The parent writes pickled calls to the worker's standard input, and reads pickled replies from its standard
output. When the parent dies that input closes, and so the worker knows to end.
"""

import gc
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, Literal, NamedTuple, TypeVar

from slabwatch.errors import SlabwatchError, log
from slabwatch.messages import Message

T = TypeVar("T")
Listener = Callable[[int, str], None]  # gets the level and the text of each line that is logged

COMMAND = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]

_STDIN, _STDOUT, _STDERR = 0, 1, 2


class WorkerLostError(SlabwatchError):
    """A worker's process died, or was ended for taking too long."""


class _Reply(NamedTuple):
    """What a worker sends to its parent: any number of logged lines, and then how the call ended."""

    kind: Literal["logged", "returned", "raised"]
    content: Any  # the line, the returned value or the exception
    level: int = logging.NOTSET  # of a logged line


class ChildProcess:
    """A process that starts at its first call, stays loaded, and ends with its parent.

    Args:
        limit_s: Returns how long a call may take.
        most_calls: After so many calls, the process is replaced by a fresh one.
    """

    def __init__(self, limit_s: Callable[[], float], most_calls: float) -> None:
        self._limit_s = limit_s
        self._most_calls = most_calls
        self._process: subprocess.Popen[bytes] | None = None
        self._call_count = 0
        self._is_closed = False
        self._in_use = threading.Lock()

    @property
    def is_started(self) -> bool:
        return self._process is not None

    def call(self, function: Callable[[], T], listener: Listener = log.log) -> T:
        """Return what a function returns in the worker's process, or raise what it raises there.

        Raises:
            WorkerLostError: The process died, or passed the time limit. The next call starts a new one.
        """
        with self._in_use:
            reply = self._call_within_limit(function, listener)
        if reply.kind == "raised":
            raise reply.content
        return reply.content

    def close(self) -> None:
        """End the process. A run that is killed loses nothing."""
        self._is_closed = True
        self._stop()

    def _call_within_limit(self, function: Callable[[], Any], listener: Listener) -> _Reply:
        process = self._process_for_call()
        limit_s = self._limit_s()
        started_s = time.monotonic()
        watchdog = threading.Timer(limit_s, process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            return _exchange(process, function, listener)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._stop()
            if time.monotonic() - started_s < limit_s:
                raise WorkerLostError(Message("run/process_died")) from None
            raise WorkerLostError(Message("run/over_time_limit", seconds=limit_s)) from None
        finally:
            watchdog.cancel()

    def _process_for_call(self) -> subprocess.Popen[bytes]:
        """Return the process, or a new one if it has died or has made its share of calls."""
        if self._is_closed:
            raise WorkerLostError(Message("run/stopping"))
        has_died = self._process is not None and self._process.poll() is not None
        if has_died or self._call_count >= self._most_calls:
            self._stop()
        if self._process is None:
            self._process = _start_process()
        self._call_count += 1
        return self._process

    def _stop(self) -> None:
        process = self._process
        self._process = None
        self._call_count = 0
        if process:
            with suppress(OSError), process:  # leaving `process` closes its pipes, and waits for its end
                process.kill()


def _start_process() -> subprocess.Popen[bytes]:
    """Start a worker that finds its modules where this process does."""
    import_path = os.pathsep.join(filter(None, sys.path))
    environment = os.environ | {"PYTHONPATH": import_path}
    return subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _exchange(process: subprocess.Popen[bytes], function: Callable[[], Any], listener: Listener) -> _Reply:
    """Send a call to a worker, pass on what it logs, and return its last reply."""
    assert process.stdin is not None
    assert process.stdout is not None
    # Pickled twice. The inner pickle is opened by the worker's main thread, which must make the imports.
    request = pickle.dumps((function, log.getEffectiveLevel()))
    pickle.dump(request, process.stdin)
    process.stdin.flush()
    while True:
        reply: _Reply = pickle.load(process.stdout)
        if reply.kind != "logged":
            return reply
        listener(reply.level, reply.content)


# The rest runs in the worker's process.


def serve() -> None:
    """Make the parent's calls, one at a time, for as long as the parent lives."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when a worker ends
    parent = _Parent()
    log.handlers = [parent]
    log.propagate = False
    requests = SimpleQueue[bytes]()
    threading.Thread(target=_receive, args=(requests,), daemon=True).start()
    while True:
        try:
            function, level = pickle.loads(requests.get())
            log.setLevel(min(level, logging.INFO))  # the pages show a run's progress, whatever the log does
            parent.send(_Reply("returned", function()))
        except Exception as error:
            parent.send(_Reply("raised", error))
        # A process that has run a site holds its results in cycles. Nobody waits for it at this point.
        if gc.get_freeze_count():
            gc.collect()


class _Parent(logging.Handler):
    """Sends a worker's replies and logged lines to its parent."""

    def __init__(self) -> None:
        super().__init__()
        self._pipe = os.fdopen(os.dup(_STDOUT), "wb")
        self._in_use = threading.Lock()
        os.dup2(_STDERR, _STDOUT)  # so that nothing that a library prints is taken for a reply

    def send(self, reply: _Reply) -> None:
        pickled = pickle.dumps(reply)
        with self._in_use, suppress(OSError):
            self._pipe.write(pickled)
            self._pipe.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send(_Reply("logged", self.format(record), record.levelno))


def _receive(requests: SimpleQueue[bytes]) -> None:
    """Queue the parent's calls. Once the parent is gone, end the process, even in the middle of a call."""
    with suppress(EOFError, OSError, pickle.UnpicklingError), os.fdopen(os.dup(_STDIN), "rb") as pipe:
        while True:
            requests.put(pickle.load(pipe))
    os._exit(1)
