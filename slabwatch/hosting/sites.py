"""Know a served folder's sites, and their live sources, without reading site.toml for each message."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from slabwatch.config.instruments import Source
from slabwatch.config.reading import load_site
from slabwatch.errors import SlabwatchError
from slabwatch.store.folder import SiteFolder, sites_under


class _Described(NamedTuple):
    """What is remembered of one site.toml."""

    stamp: tuple[int, int] | None = None  # its size and time of change when it was last read
    live_sources: dict[str, Source] | None = None


@dataclass
class Sites:
    """The sites that a server serves."""

    root: Path  # a site, or a folder of them
    _by_name: dict[str, SiteFolder] = field(default_factory=dict)
    _described: dict[Path, _Described] = field(default_factory=dict)

    @property
    def is_one_site(self) -> bool:
        return (self.root / "site.toml").is_file()

    def all(self) -> list[SiteFolder]:
        if self.is_one_site:
            return [SiteFolder(self.root)]
        return sites_under(self.root)

    def named(self, name: str) -> SiteFolder | None:
        """Look a site up among the folders that exist. A path is never joined from a request."""
        remembered = self._by_name.get(name)
        if remembered and remembered.description.is_file():
            return remembered
        self._by_name = {folder.path.name: folder for folder in self.all()}
        return self._by_name.get(name)

    def live_sources(self, folder: SiteFolder) -> dict[str, Source] | None:
        """Return the live sources as site.toml last gave them without a fault, or None if it never has."""
        last_stamp, sources = self._described.get(folder.path, _Described())
        with suppress(OSError):
            status = folder.description.stat()
            stamp = (status.st_size, status.st_mtime_ns)
            if stamp != last_stamp:
                with suppress(SlabwatchError):  # the site's run tells of the fault
                    sources = load_site(folder.path).live_sources
                self._described[folder.path] = _Described(stamp, sources)
        return sources
