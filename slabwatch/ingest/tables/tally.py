"""Count the rows and cells of a table that were left out or are in doubt, so that each kind is told once."""

from dataclasses import dataclass

from slabwatch.messages import Message

_QUOTED_CHARACTERS = 60  # ours: enough to find the line by


@dataclass
class Oddity:
    """How often a table has one kind of odd row or cell, and the first example."""

    count: int
    line: int  # counted from 1
    text: str


class Tally:
    """A table's oddities, in the order that they were met. Each is known by its warning's heading."""

    def __init__(self) -> None:
        self.oddities: dict[Message, Oddity] = {}

    def add(self, heading: Message, line: int, text: str, count: int = 1) -> None:
        """Count some rows or cells, of which the first has `text` on `line`."""
        if heading in self.oddities:
            self.oddities[heading].count += count
        else:
            self.oddities[heading] = Oddity(count, line, text[:_QUOTED_CHARACTERS])

    def warnings(self) -> list[str]:
        warnings: list[str] = []
        for heading, oddity in self.oddities.items():
            warnings.append(
                Message(
                    "reader/tally", heading=heading, count=oddity.count, line=oddity.line, text=oddity.text
                )
            )
        return warnings
