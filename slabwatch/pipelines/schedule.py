"""Decide when a site is to run. What it last ran with is on disk, so a restart misses and repeats nothing."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from cronsim import CronSim

from slabwatch.errors import SlabwatchError
from slabwatch.store import journal, ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind


@dataclass(frozen=True)
class Inputs:
    """How a site stood when a run began. The defaults stand for a site that has never run.

    Attributes:
        time_s: When the run began, in Unix time.
        files: The signature of the user's files, from `SiteFolder.signature`.
        message_number: The ledger's number of the newest pushed message, or 0 if it had none.
    """

    time_s: float = 0.0
    files: str = ""
    message_number: int = 0

    @classmethod
    def now(cls, folder: SiteFolder) -> "Inputs":
        return cls(datetime.now(UTC).timestamp(), folder.signature(), _newest_message(folder))

    @classmethod
    def of_last_run(cls, folder: SiteFolder) -> "Inputs":
        try:
            saved = ledger.value(folder, EntryKind.RUN, "inputs")
        except SlabwatchError:  # the site's run tells what is wrong with the store
            return cls()
        if not saved:
            return cls()
        return cls(saved["time_s"], saved["files"], saved.get("message_number", 0))

    def is_as_now(self, folder: SiteFolder, within_s: float) -> bool:
        """Tell whether the run began lately, and no file has changed since."""
        age_s = datetime.now(UTC).timestamp() - self.time_s
        return 0 <= age_s < within_s and self.files == folder.signature()

    def lacks_messages(self, folder: SiteFolder) -> bool:
        """Tell whether a message has been pushed since the run began."""
        newest = _newest_message(folder)
        return newest not in (0, self.message_number)

    def save(self, folder: SiteFolder) -> None:
        with acting(folder, is_marked=False) as act:
            act.add(EntryKind.RUN, "inputs", asdict(self))


def _newest_message(folder: SiteFolder) -> int:
    try:
        return journal.newest_number(folder)
    except SlabwatchError:  # the site's run tells what is wrong with the store
        return 0


@dataclass(frozen=True)
class Schedule:
    """When a server runs its sites unasked.

    Attributes:
        interval: The least time between the runs that pushed messages or waiting notices start.
        night: A cron expression and its time zone. With these, sites also run nightly, when their files
            change, and when a notice waits to be sent.
    """

    interval: timedelta = timedelta(hours=1)
    night: tuple[str, tzinfo] | None = None

    def last_night(self, now: datetime) -> datetime:
        """Return the latest time for a nightly run that is not after `now`, in UTC."""
        assert self.night is not None
        cron, time_zone = self.night
        just_after = (now + timedelta(seconds=1)).astimezone(time_zone)
        earlier_times = CronSim(cron, just_after, reverse=True)
        return next(earlier_times).astimezone(UTC)

    def is_due(self, folder: SiteFolder, last: Inputs, now: datetime, looks_at_files: bool) -> bool:
        """Tell whether a site should be run.

        Args:
            folder: The site.
            last: How it stood when its last run began.
            now: The computer's clock, with its time zone.
            looks_at_files: Whether to look for changed files and waiting notices, which is slower.
        """
        since_run_s = now.timestamp() - last.time_s
        # A clock that was set back must not stop the runs until it has caught up.
        clock_went_back = since_run_s < 0
        interval_has_passed = clock_went_back or since_run_s >= self.interval.total_seconds()
        if interval_has_passed and last.lacks_messages(folder):
            return True
        if not self.night:
            return False
        since_night_s = (now - self.last_night(now)).total_seconds()
        if clock_went_back or since_run_s > since_night_s:
            return True
        if not looks_at_files:
            return False
        if folder.signature() != last.files:
            return True
        from slabwatch.notices.outbox import has_deliverable  # a command that only runs sites is spared it

        return interval_has_passed and has_deliverable(folder)
