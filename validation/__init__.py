"""Published figures beside ours. `python -m validation` writes the manual's page; the tests assert them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    published: float | None  # None where there is nothing to compare with
    ours: float
    tolerance: float | None = None  # None where we only show the two; the table's text then says why

    @property
    def miss(self) -> float:
        return 0.0 if self.published is None else abs(self.ours - self.published)

    @property
    def holds(self) -> bool:
        return self.tolerance is None or self.miss <= self.tolerance


# A function's docstring is the table's title, and then its text.
Table = Callable[[], Iterator[Figure]]
