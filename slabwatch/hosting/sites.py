"""Know a served folder's sites, and their live sources, without reading site.toml for each message."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from slabwatch.config.instruments import Source
from slabwatch.config.reading import load_site
from slabwatch.errors import SlabwatchError
from slabwatch.store.folder import SiteFolder, sites_under


@dataclass
class Sites:
    root: Path  # a site, or a folder of them
    _named: dict[str, SiteFolder] = field(default_factory=dict)
    _live: dict[Path, tuple[object, dict[str, Source] | None]] = field(default_factory=dict)

    @property
    def is_one_site(self) -> bool:
        return (self.root / "site.toml").is_file()

    def all(self) -> list[SiteFolder]:
        return [SiteFolder(self.root)] if self.is_one_site else sites_under(self.root)

    def named(self, name: str) -> SiteFolder | None:
        """Look a site up among the folders that exist. A path is never joined from a request."""
        if not (name in self._named and self._named[name].description.is_file()):
            self._named = {folder.path.name: folder for folder in self.all()}
        return self._named.get(name)

    def live_sources(self, folder: SiteFolder) -> dict[str, Source] | None:
        """Return them as site.toml last gave them without a fault, or None if it never has."""
        seen, sources = self._live.get(folder.path, (None, None))
        with suppress(OSError):
            status = folder.description.stat()
            if (stamp := (status.st_size, status.st_mtime_ns)) != seen:
                with suppress(SlabwatchError):  # the run tells of it
                    sources = load_site(folder.path).live_sources
                self._live[folder.path] = stamp, sources
        return sources
