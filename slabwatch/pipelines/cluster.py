"""Lend the runner the workers of a Dask cluster. Dask gives the site of a machine that dies to another."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.messages import Message
from slabwatch.pipelines.workers import Listener, T, Worker, WorkerLostError

MAX_SUBMITTED = 512  # sites at once
_THREAD = threading.local()


class _Outcome(NamedTuple):
    """How a call ended. Its error is returned, so that it is not mistaken for a failure of the cluster."""

    returned: Any = None
    raised: Exception | None = None


class ClusterWorker:
    """Makes the runner's calls on whichever machine Dask chooses. Progress lines are not passed on."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def call(self, function: Callable[[], T], listener: Listener) -> T:
        try:
            outcome = self._client.submit(_call_on_cluster, function, pure=False).result()
        except Exception as error:
            raise WorkerLostError(Message("run/cluster_failed", error=repr(error)[:200])) from None
        if outcome.raised is not None:
            raise outcome.raised
        return outcome.returned

    def close(self) -> None:
        pass


def _call_on_cluster(function: Callable[[], Any]) -> _Outcome:
    """Make a call in this Dask thread's own worker, under the same time limit as on one machine."""
    if not hasattr(_THREAD, "worker"):
        _THREAD.worker = Worker()
    try:
        return _Outcome(returned=_THREAD.worker.call(function))
    except Exception as error:
        return _Outcome(raised=error)


@contextmanager
def cluster_workers(address: str, site_count: int) -> Iterator[list[ClusterWorker]]:
    """Connect to a Dask scheduler, and yield a worker for each site that may be submitted at once."""
    try:
        import distributed
    except ImportError:
        raise UsageError('--cluster needs Dask: pip install "slabwatch[cluster]".') from None
    try:
        client = distributed.Client(address, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no Dask scheduler answers at {address} ({error}).") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise SlabwatchError(
                f"the scheduler at {address} has no workers. Start one with `dask worker`."
            ) from None
        yield [ClusterWorker(client)] * min(site_count, MAX_SUBMITTED)
