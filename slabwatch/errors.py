"""What goes wrong is either an exception, which stops one job, or a note, which does not."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

log = logging.getLogger("slabwatch")


class SlabwatchError(Exception):
    """This is a fault that the user can mend. The message names the place and the cure."""


class DeclinedError(SlabwatchError):
    """A server has answered, and will not take this one message. It may take others."""

    def __init__(self, message: str, for_good: bool) -> None:
        super().__init__(message)
        self.for_good = for_good


class UsageError(SlabwatchError):
    """The call, a site.toml or a case file is wrong."""


class UnreadableError(SlabwatchError):
    """A file was refused, because it cannot be read or could be read in two ways."""


class NoReadingsError(UnreadableError):
    """Nothing in a file looks like readings. Such a sheet or member of an archive is passed over."""


Level = Literal["hint", "warning", "refused", "mistake"]
EXIT_STATUS: dict[Level, int] = {"hint": 0, "warning": 0, "refused": 1, "mistake": 2}


@dataclass(frozen=True)
class Note:
    """This is something to tell the user. A hint says what more the description would make possible."""

    level: Level
    text: str
    crashed: bool = field(default=False, compare=False)  # a job failed, and not for a fault in its input


def is_crash(error: BaseException) -> bool:
    """Return whether trying again could help. It cannot after an interrupt or a fault in the input."""
    return isinstance(error, Exception) and not isinstance(error, UsageError | UnreadableError)


@contextmanager
def isolated(notes: list[Note], job: str) -> Iterator[None]:
    """Turn the failure of one job into a note, so that the other jobs go on. The job may be nameless."""
    about = f"{job}: " if job else ""
    try:
        yield
    except SlabwatchError as error:
        notes.append(
            Note(
                "mistake" if isinstance(error, UsageError) else "refused", f"{about}{error}", is_crash(error)
            )
        )
    except BrokenPipeError:
        raise
    except OSError as error:
        place = f" ({error.filename})" if error.filename else ""
        notes.append(
            Note("refused", f"{about}{error.strerror or error}{place}. Mend that and run again.", True)
        )
    except Exception as error:
        log.debug("%s failed", job, exc_info=True)
        notes.append(Note("refused", f"{about}unexpected failure ({error!r}). --debug shows where.", True))


def near_match(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers it, or an empty string."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f'Did you mean "{by_folded[near[0]]}"?' if near else ""


def suggestion(word: str, choices: Iterable[str], most: int = 40) -> str:
    """Return a sentence that offers the near match, or else lists the choices or the nearest few of many."""
    if not (listed := list(choices)):
        return "None is defined."
    if near := near_match(word, listed):
        return near
    if len(listed) > most:
        return f"The nearest names are: {', '.join(difflib.get_close_matches(word, listed, 3, cutoff=0))}."
    return f"Choose from: {', '.join(listed)}."
