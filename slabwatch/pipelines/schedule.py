"""Decide when a site is to run. What it last ran with is on disk, so a restart misses and repeats nothing."""

from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from cronsim import CronSim

from slabwatch.errors import SlabwatchError
from slabwatch.store import journal, ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Kind


@dataclass(frozen=True)
class Inputs:
    """This is how a site stood when a run began."""

    time_s: float = 0.0
    files: str = ""
    message_number: int = 0  # of the newest, in the ledger

    @classmethod
    def now(cls, folder: SiteFolder) -> "Inputs":
        return cls(datetime.now(UTC).timestamp(), folder.signature(), _newest_message(folder))

    @classmethod
    def of_last_run(cls, folder: SiteFolder) -> "Inputs":
        with suppress(SlabwatchError):
            if noted := ledger.value(folder, Kind.RUN, "inputs"):
                return cls(noted["time_s"], noted["files"], noted.get("message_number", 0))
        return cls()

    def is_as_now(self, folder: SiteFolder, within_s: float) -> bool:
        """Tell whether it is recent, and no file has changed since."""
        return (
            0 <= datetime.now(UTC).timestamp() - self.time_s < within_s and self.files == folder.signature()
        )

    def lacks_messages(self, folder: SiteFolder) -> bool:
        return _newest_message(folder) not in (0, self.message_number)

    def save(self, folder: SiteFolder) -> None:
        with acting(folder, is_marked=False) as act:
            act.add(Kind.RUN, "inputs", asdict(self))


def _newest_message(folder: SiteFolder) -> int:
    try:
        return journal.newest_number(folder)
    except SlabwatchError:  # its run tells what is wrong with the store
        return 0


@dataclass(frozen=True)
class Schedule:
    interval: timedelta = timedelta(hours=1)  # the least between the runs that messages start
    # A cron expression and its time zone. With these, sites also run nightly and when their files change.
    night: tuple[str, tzinfo] | None = None

    def last_night(self, now: datetime) -> datetime:
        assert self.night is not None
        cron, zone = self.night
        return next(CronSim(cron, (now + timedelta(seconds=1)).astimezone(zone), reverse=True)).astimezone(
            UTC
        )

    def is_due(self, folder: SiteFolder, last: Inputs, now: datetime, looks_at_files: bool) -> bool:
        # A clock that was set back must not stop the runs until it has caught up.
        since_s = now.timestamp() - last.time_s
        is_rested = not 0 <= since_s < self.interval.total_seconds()
        if is_rested and last.lacks_messages(folder):
            return True
        if not self.night:
            return False
        if not 0 <= since_s <= (now - self.last_night(now)).total_seconds():
            return True
        from slabwatch.notices.outbox import has_deliverable  # a command that only runs sites is spared it

        return looks_at_files and (
            folder.signature() != last.files or (is_rested and has_deliverable(folder))
        )
