"""Call functions in other processes. A worker runs a site, and its helpers share that site's zones."""

import gc
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from math import inf
from typing import Any, Literal, TypeVar

import psutil
from threadpoolctl import threadpool_limits

from slabwatch.errors import SlabwatchError, log
from slabwatch.messages import Message

T = TypeVar("T")
Origin = Literal["command", "schedule", "cluster", "warm-up"]  # of a run
Listener = Callable[[int, str], None]  # gets the level and the text of each line that is logged
ATTEMPTS = 2  # of whatever crashes, dies or takes too long
COMMAND = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
CALLS_OF_A_PROCESS = 200  # a fresh one then gives back whatever memory the libraries have kept
BYTES_OF_A_PROCESS = 1e9
HEAD_START_S = 0.5  # work that ends sooner is not worth a helper's start


class WorkerLostError(SlabwatchError):
    """A worker's process died, or was ended for taking too long."""


def run_limit_s() -> float:
    return float(os.environ.get("SLABWATCH_RUN_LIMIT_S", "3600"))


def usable_cores() -> int:
    """Return how many processes can work at once without running short of cores or memory."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, int(psutil.virtual_memory().available / BYTES_OF_A_PROCESS)), 1)


class Worker:
    """This is a process that starts at its first call, stays loaded, and ends with its parent."""

    def __init__(self, most_calls: float = CALLS_OF_A_PROCESS) -> None:
        self._most_calls = most_calls
        self._process: subprocess.Popen[bytes] | None = None
        self._calls, self._is_closed, self._in_use = 0, False, threading.Lock()

    def call(self, function: Callable[[], T], listener: Listener = log.log) -> T:
        """Return what a function returns there, or raise what it raises. The time limit applies."""
        with self._in_use:
            process, limit_s, started_s = self._started(), run_limit_s(), time.monotonic()
            assert process.stdin and process.stdout  # noqa: PT018
            (watchdog := threading.Timer(limit_s, process.kill)).daemon = True
            watchdog.start()
            try:
                # The inner pickle is opened by the worker's main thread, which must make the imports.
                pickle.dump(pickle.dumps((function, log.getEffectiveLevel())), process.stdin)
                process.stdin.flush()
                while (message := pickle.load(process.stdout))[0] == "log":
                    listener(*message[1])
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                self._stop()
                if time.monotonic() - started_s < limit_s:
                    raise WorkerLostError(Message("run/process_died")) from None
                raise WorkerLostError(Message("run/over_time_limit", seconds=limit_s)) from None
            finally:
                watchdog.cancel()
        if message[0] == "raised":
            raise message[1]
        return message[1]

    @property
    def is_started(self) -> bool:
        return self._process is not None

    def _started(self) -> subprocess.Popen[bytes]:
        if self._is_closed:
            raise WorkerLostError(Message("run/stopping"))
        if self._calls >= self._most_calls or (self._process and self._process.poll() is not None):
            self._stop()
        if not self._process:
            imports = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
            self._process = subprocess.Popen(
                COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | imports
            )
        self._calls += 1
        return self._process

    def _stop(self) -> None:
        process, self._process, self._calls = self._process, None, 0
        if process:
            with suppress(OSError), process:
                process.kill()

    def close(self) -> None:
        """End the process. A run that is killed loses nothing."""
        self._is_closed = True
        self._stop()


class Helpers:
    """These workers join in when one process has many calls to make."""

    def __init__(self, count: int) -> None:
        self._workers = [Worker(inf) for _ in range(count)]  # they end with their run

    def in_parallel(self, calls: Sequence[Callable[[], T]], what: str) -> list[T]:
        """Return the calls' results in order. This process makes those that no helper takes, or finishes."""
        futures = [Future[T]() for _ in calls]
        waiting, told_s = deque(zip(calls, futures, strict=True)), time.monotonic()

        def assist(worker: Worker) -> None:
            time.sleep(0 if worker.is_started else HEAD_START_S)
            with suppress(WorkerLostError, IndexError):
                worker.call(_Imports(waiting[-1][0]))  # so that nobody waits for a helper that is starting
                while True:
                    call, future = waiting.pop()
                    try:
                        future.set_result(worker.call(call))
                    except Exception as error:
                        future.set_exception(error)
                        return

        for worker in self._workers[: max(len(calls) - 1, 0)]:
            threading.Thread(target=assist, args=(worker,), daemon=True).start()
        while True:
            try:
                call, future = waiting.popleft()
            except IndexError:
                break
            future.set_result(call())
            if time.monotonic() - told_s > 1 and len(calls) > 1:
                log.info("  %s: %d of %d done", what, sum(one.done() for one in futures), len(calls))
                told_s = time.monotonic()
        return [call() if one.exception() else one.result() for call, one in zip(calls, futures, strict=True)]

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


class _Imports:
    """A worker that receives this loads all that a call needs, and does not make the call."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.call = call

    def __call__(self) -> None:
        threadpool_limits(1)


def serve() -> None:
    """Answer the parent's calls on standard input and output. This is a worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when this ends
    answers, requests, in_use = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[bytes](), threading.Lock()
    os.dup2(2, 1)  # whatever a library prints is no answer

    def send(kind: str, value: Any) -> None:
        message = pickle.dumps((kind, value))
        with in_use, suppress(OSError):
            answers.write(message)
            answers.flush()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), os.fdopen(os.dup(0), "rb") as calls:
            while True:
                requests.put(pickle.load(calls))
        os._exit(1)  # the parent is gone

    class Sender(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send("log", (record.levelno, self.format(record)))

    log.handlers, log.propagate = [Sender()], False
    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, level = pickle.loads(requests.get())
            log.setLevel(min(level, logging.INFO))
            send("returned", function())
        except Exception as error:
            send("raised", error)
        if gc.get_freeze_count():  # a run's results are held in cycles, and now nobody waits
            gc.collect()
