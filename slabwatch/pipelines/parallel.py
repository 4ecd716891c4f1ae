"""Share one run's many calls, such as a model for each zone, with processes on the spare cores."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from math import inf
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from slabwatch.errors import log
from slabwatch.pipelines.workers import T, Worker, WorkerLostError

HEAD_START_S = 0.5  # work that ends sooner is not worth a helper's start
PROGRESS_EVERY_S = 1


class _Task(NamedTuple):
    call: Callable[[], Any]
    future: Future[Any]


class Helpers:
    """Workers that join in when a run has many calls to make. They end with the run."""

    def __init__(self, count: int) -> None:
        self._workers = [Worker(most_calls=inf) for _ in range(count)]

    def in_parallel(self, calls: Sequence[Callable[[], T]], what: str) -> list[T]:
        """Make some calls, and return their results in order.

        This process takes calls from the front of the queue, and the helpers from its back. A call that
        fails in a helper is made again here, so a helper that dies loses nothing.

        Args:
            calls: Functions that can be pickled.
            what: Their name in the progress lines, such as "forecasts".
        """
        tasks = [_Task(call, Future()) for call in calls]
        waiting = deque(tasks)
        helpers_needed = max(len(calls) - 1, 0)
        for worker in self._workers[:helpers_needed]:
            threading.Thread(target=_assist, args=(worker, waiting), daemon=True).start()
        _work_here(waiting, tasks, what)

        results = []
        for task in tasks:
            if task.future.exception():
                results.append(task.call())
            else:
                results.append(task.future.result())
        return results

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


def _work_here(waiting: deque[_Task], tasks: Sequence[_Task], what: str) -> None:
    """Make the waiting calls in this process, and log how many of all the tasks are done."""
    last_logged_s = time.monotonic()
    while True:
        try:
            task = waiting.popleft()
        except IndexError:  # not checked beforehand, since a helper may take the last one meanwhile
            return
        task.future.set_result(task.call())
        if len(tasks) > 1 and time.monotonic() - last_logged_s > PROGRESS_EVERY_S:
            done_count = sum(future.done() for _, future in tasks)
            log.info("  %s: %d of %d done", what, done_count, len(tasks))
            last_logged_s = time.monotonic()


def _assist(worker: Worker, waiting: deque[_Task]) -> None:
    """Give the waiting calls to a helper, until none is left or one fails."""
    if not worker.is_started:
        time.sleep(HEAD_START_S)
    with suppress(WorkerLostError, IndexError):  # the latter when the queue is empty
        # The helper takes no call until it has made its imports, so that nobody waits for those.
        worker.call(_ImportsFor(waiting[-1].call))
        while True:
            task = waiting.pop()
            try:
                task.future.set_result(worker.call(task.call))
            except Exception as error:
                task.future.set_exception(error)
                return


class _ImportsFor:
    """Makes a worker import all that a call needs, by unpickling it, without making the call."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.call = call

    def __call__(self) -> None:
        threadpool_limits(1)  # the matrices are small, so more threads would only wait for each other
