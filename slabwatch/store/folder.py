"""Know where things lie in a site folder, and which format its store has."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.messages import Message

FORMAT = 4
DESCRIPTION = "site.toml"  # is kept like an export, so that a record can name it
SPOTS_SOURCE = "spot readings"
SPOTS_FILES = ("spot-readings.csv", "spot-readings-entered.csv")  # the second is written by `serve`
TYPED_FILES = (DESCRIPTION, *SPOTS_FILES)  # in any letter case


def typed_source(name: str) -> str:
    """Return the source that a file is kept under, if people type it and no logger writes it."""
    if name == DESCRIPTION:
        return "description"
    return SPOTS_SOURCE


class _Inside:
    """An attribute of `SiteFolder` that gives a path inside that folder."""

    def __init__(self, relative: str) -> None:
        self._relative = relative

    def __get__(self, folder: "SiteFolder", _: type) -> Path:
        return folder.path / self._relative


@dataclass(frozen=True)
class SiteFolder:
    """A folder with a site.toml, and the paths of what slabwatch keeps in it."""

    path: Path

    description = _Inside("site.toml")
    reports = _Inside("reports")
    report = _Inside("reports/index.html")
    store = _Inside("store")
    format_file = _Inside("store/format")
    kept = _Inside("store/files")
    records = _Inside("store/records")
    ledger = _Inside("store/ledger.sqlite")
    marks = _Inside("store/marks")
    spares = _Inside("store/spares")
    database = _Inside("store/slabwatch.duckdb")
    assets = _Inside("store/assets")
    own_tables = _Inside("store/assets/own")
    cache = _Inside("store/cache")
    fits = _Inside("store/cache/mixes")
    withdrawn_records = _Inside("store/cache/records/withdrawn")
    record_hashes = _Inside("store/cache/records/hashes.json")
    verdicts = _Inside("store/verdicts.json")
    results = _Inside("store/results.duckdb")
    format_1_results = _Inside("store/results")

    @property
    def name(self) -> str:
        """Return the folder's name, even if its path is "."."""
        if self.path.name in ("", ".."):
            return self.path.resolve().name
        return self.path.name

    def results_made_ns(self) -> int:
        """Return when the last run wrote its results, as a file's time of change, or 0 if none has."""
        for path in (self.format_1_results / "verdicts.json", self.results):
            with suppress(OSError):
                return path.stat().st_mtime_ns
        return 0

    def results_version(self) -> tuple[int, ...]:
        """Return numbers that change whenever the results are replaced, even within a tick of the clock."""
        with suppress(OSError):
            status = self.results.stat()
            return status.st_mtime_ns, status.st_ino, status.st_size
        return (self.results_made_ns(),)

    def signature(self) -> str:
        """Return a text that changes whenever a file of the user's does."""
        digest = hashlib.sha256()
        for parent, folders, files in os.walk(self.path):
            users_folders = {name for name in folders if not name.startswith(".")}
            if parent == str(self.path):
                users_folders -= {"store", "reports"}
            folders[:] = sorted(users_folders)  # the walk enters only these
            for name in sorted(files):
                with suppress(OSError):
                    status = Path(parent, name).stat()
                    digest.update(repr((parent, name, status.st_size, status.st_mtime_ns)).encode())
        return digest.hexdigest()[:12]

    def inside(self, relative: str) -> Path:
        """Return a path in the site's folder, which no link on the way leads out of."""
        path = self.path / relative
        if not path.resolve().is_relative_to(self.path.resolve()):
            raise UsageError(Message("store/outside_site", path=relative))
        return path

    def stored_format(self) -> int | None:
        """Return the format, or None if there is no store yet. A newer one is refused, and left untouched."""
        if not self.format_file.exists():
            return None
        text = self.format_file.read_text(encoding="utf-8", errors="replace").strip()
        if not text.isdecimal():
            raise SlabwatchError(Message("store/format_damaged", file=self.format_file))
        if int(text) > FORMAT:
            raise SlabwatchError(Message("store/format_newer", store=self.store, format=text, known=FORMAT))
        return int(text)


def find_sites(path: Path) -> list[SiteFolder]:
    """Return the site at `path`, or those in the folders directly under it."""
    if path.name == "site.toml":
        path = path.parent
    if (path / "site.toml").is_file():
        return [SiteFolder(path)]
    if not path.is_dir():
        raise UsageError(f"{path} is not a folder. Give a site's folder, or a folder of them.")
    sites = sites_under(path)
    if not sites:
        raise UsageError(f"{path} has no site.toml, nor has any folder in it. `slabwatch init` drafts one.")
    return sites


def sites_under(path: Path) -> list[SiteFolder]:
    return [SiteFolder(description.parent) for description in sorted(path.glob("*/site.toml"))]


def one_site(path: Path) -> SiteFolder:
    """Return the site at `path`, or the only one under it."""
    sites = find_sites(path)
    if len(sites) > 1:
        raise UsageError(f"{path} holds {len(sites)} sites. Name one, such as {sites[0].path}.")
    return sites[0]
