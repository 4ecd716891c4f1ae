"""Saving results beside the run: DuckDB writes a table while the next step computes."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from slabwatch.store import results
from slabwatch.store.folder import SiteFolder


class Saver:
    """Saves in order, and nothing after a failure. A result must not change once it is handed over."""

    def __init__(self, folder: SiteFolder) -> None:
        self._folder = folder
        self._thread = ThreadPoolExecutor(1)
        self._last: Future[None] | None = None

    def save(self, name: str, result: Any, inputs: str | None = None) -> None:
        earlier = self._last

        def in_turn() -> None:
            if earlier:
                earlier.result()
            results.save(self._folder, name, result, inputs)

        self._last = self._thread.submit(in_turn)

    def wait(self) -> None:
        """Until all is on disk. Raises the first failure."""
        if self._last:
            self._last.result()

    def close(self) -> None:
        self._thread.shutdown()
