"""Know where things lie in a site folder, and which format its store has."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from slabwatch.errors import SlabwatchError, UsageError

FORMAT = 3


@dataclass(frozen=True)
class SiteFolder:
    path: Path

    @cached_property
    def description(self) -> Path:
        return self.path / "site.toml"

    @cached_property
    def store(self) -> Path:
        return self.path / "store"

    @property
    def database(self) -> Path:
        return self.store / "slabwatch.duckdb"

    @property
    def kept(self) -> Path:
        return self.store / "files"

    @property
    def results(self) -> Path:
        return self.store / "results.duckdb"

    @property
    def format_1_results(self) -> Path:
        return self.store / "results"

    @property
    def cache(self) -> Path:
        return self.store / "cache"

    @property
    def assets(self) -> Path:
        return self.store / "assets"

    @property
    def own_tables(self) -> Path:
        return self.assets / "own"

    @property
    def verdicts(self) -> Path:
        return self.store / "verdicts.json"

    @property
    def ledger(self) -> Path:
        return self.store / "notices.json"

    @property
    def evidence(self) -> Path:
        return self.store / "evidence.json"

    @property
    def indexes(self) -> tuple[Path, Path]:
        """Return the list of the kept files, and its spare copy."""
        return self.kept / "index.json", self.store / "files-index.json"

    @property
    def described(self) -> Path:
        return self.store / "described.json"

    @property
    def typed(self) -> Path:
        """Return where a copy of each file that the pages write waits, until a run has kept it."""
        return self.store / "typed"

    @property
    def failure(self) -> Path:
        return self.store / "failed-over"

    @property
    def forecasts(self) -> Path:
        return self.store / "forecasts"

    @property
    def changes(self) -> Path:
        return self.store / "changes.jsonl"

    @cached_property
    def tokens(self) -> Path:
        return self.store / "tokens.json"

    @property
    def records(self) -> Path:
        return self.store / "records"

    @cached_property
    def journals(self) -> Path:
        return self.store / "live"

    @property
    def last_served(self) -> Path:
        return self.store / "last-served.json"

    @property
    def format_file(self) -> Path:
        return self.store / "format"

    @property
    def report(self) -> Path:
        return self.path / "reports" / "index.html"

    @property
    def report_stamp(self) -> Path:
        """Return the file that names the run whose pages are in reports/."""
        return self.path / "reports" / ".run"

    def results_made_ns(self) -> int:
        """Return when the last run wrote its results, as a file's time of change, or 0 if none has."""
        for path in (self.format_1_results / "verdicts.json", self.results):
            with suppress(OSError):
                return path.stat().st_mtime_ns
        return 0

    def signature(self) -> str:
        """Return a text that changes whenever a file of the user's does."""
        digest = hashlib.sha256()
        for parent, folders, files in os.walk(self.path):
            own = ("store", "reports") if parent == str(self.path) else ()
            folders[:] = sorted(name for name in folders if name not in own and not name.startswith("."))
            for name in sorted(files):
                with suppress(OSError):
                    status = Path(parent, name).stat()
                    digest.update(repr((parent, name, status.st_size, status.st_mtime_ns)).encode())
        return digest.hexdigest()[:12]

    def inside(self, relative: str) -> Path:
        """Return a path in the site's folder, which no link on the way leads out of."""
        path = self.path / relative
        if not path.resolve().is_relative_to(self.path.resolve()):
            raise UsageError(f"{relative} leads outside the site's folder.")
        return path

    def stored_format(self) -> int | None:
        """Return the format, or None if there is no store yet. A newer one is refused, and left untouched."""
        if not self.format_file.exists():
            return None
        text = self.format_file.read_text(encoding="utf-8", errors="replace").strip()
        if not text.isdecimal():
            raise SlabwatchError(f"{self.format_file} should hold a number. Restore it from a backup.")
        if int(text) > FORMAT:
            raise SlabwatchError(
                f"{self.store} has format {text}, from a newer slabwatch; this one knows up to {FORMAT}. "
                "Upgrade slabwatch. The store was not changed."
            )
        return int(text)


def find_sites(path: Path) -> list[SiteFolder]:
    """Return the site at `path`, or those in the folders directly under it."""
    path = path.parent if path.name == "site.toml" else path
    if (path / "site.toml").is_file():
        return [SiteFolder(path)]
    if not path.is_dir():
        raise UsageError(f"{path} is not a folder. Give a site's folder, or a folder of them.")
    if sites := sites_under(path):
        return sites
    raise UsageError(f"{path} has no site.toml, nor has any folder in it. `slabwatch init` drafts one.")


def sites_under(path: Path) -> list[SiteFolder]:
    return [SiteFolder(found.parent) for found in sorted(path.glob("*/site.toml"))]


def one_site(path: Path) -> SiteFolder:
    first, *others = find_sites(path)
    if others:
        raise UsageError(f"{path} holds {1 + len(others)} sites. Name one, such as {first.path}.")
    return first
