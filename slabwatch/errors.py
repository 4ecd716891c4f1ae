"""What goes wrong is either an exception, which stops one job, or a note, which does not."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from slabwatch.messages import Message, Text, combined, located, message_of

log = logging.getLogger("slabwatch")


class SlabwatchError(Exception):
    """A fault that the user can mend. Its message names the place and the cure."""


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
    """Something to tell the user, which does not stop the run.

    A "hint" says what more the description would make possible. "refused" is an input that was left out,
    and "mistake" is a fault in the call or in site.toml.
    """

    level: Level
    text: Text
    crashed: bool = field(default=False, compare=False)  # a job failed, and not for a fault in its input


def is_crash(error: BaseException) -> bool:
    """Return whether trying again could help. It cannot after an interrupt or a fault in the input."""
    return isinstance(error, Exception) and not isinstance(error, UsageError | UnreadableError)


@contextmanager
def isolated(notes: list[Note], job: str) -> Iterator[None]:
    """Turn the failure of one job into a note, so that the other jobs go on. The job may be nameless."""
    try:
        yield
    except BrokenPipeError:
        raise
    except Exception as error:
        if not isinstance(error, SlabwatchError | OSError):
            log.debug("%s failed", job, exc_info=True)
        notes.append(_failure_note(error, job))


def _failure_note(error: Exception, job: str) -> Note:
    if isinstance(error, SlabwatchError):
        message = message_of(error)
    elif isinstance(error, OSError):
        cause = error.strerror or str(error)
        if error.filename:
            cause = combined([cause, f"({error.filename})"])
        message = Message("failure/system", cause=cause)
    else:
        message = Message("failure/unexpected", error=repr(error))
    if job:
        message = located(job, message)
    if isinstance(error, UsageError):
        return Note("mistake", message)
    return Note("refused", message, crashed=is_crash(error))


def near_match(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice that a misspelled word is nearest to, or an empty string."""
    choices_by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), choices_by_folded, n=1)
    if not nearest:
        return ""
    return Message("choice/near", choice=choices_by_folded[nearest[0]])


def suggestion(word: str, choices: Iterable[str], most: int = 40) -> str:
    """Return a sentence that offers the near match, or else lists the choices or the nearest few of many."""
    choices = list(choices)
    if not choices:
        return Message("choice/none")
    offer = near_match(word, choices)
    if offer:
        return offer
    if len(choices) > most:
        nearest = difflib.get_close_matches(word, choices, 3, cutoff=0)
        return Message("choice/nearest", choices=", ".join(nearest))
    return Message("choice/all", choices=", ".join(choices))
