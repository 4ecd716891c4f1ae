"""Start a job from another, and close one that is finished."""

from datetime import date
from pathlib import Path
from typing import Any

from slabwatch.config.base import plain_key, read_toml
from slabwatch.config.reading import load_site, parse_site
from slabwatch.editing.description import as_toml, without_blanks
from slabwatch.editing.hand_edits import locked
from slabwatch.errors import Note, UsageError
from slabwatch.files import write_bytes, write_text
from slabwatch.languages import NAMES, text
from slabwatch.store.backup import PRIVATE, add_site, new_zip
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import SiteFolder

_OF_A_FLOOR = {"cast", "coated", "deadline", "formerly", "plan", "pins", "started", "stopped"}
# These keys belong to one job: by table, those of its entries, or None for all of it.
_OF_THE_JOB: dict[str, set[str] | None] = {
    **dict.fromkeys(["events", "releases", "exclusions", "job", "notices", "calibrations"]),
    "zones": _OF_A_FLOOR,
    "floors": _OF_A_FLOOR,
    "points": {"serial", "instrument"},
    "sources": {"clock_corrections", "ignore", "mqtt", "from"},  # old topics would bring old readings
}


def copy_job(source: SiteFolder, path: Path, name: str, who: str) -> SiteFolder:
    """Make a site with another's floors and settings, and with nothing that has happened there."""
    site, tables = load_site(source.path), dict[str, Any]()
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise UsageError(f"{path} exists already. Name a new folder.")
    for key, value in read_toml(source.description).items():
        if (own := plain_key(key)) not in _OF_THE_JOB:
            tables[own] = value
        elif dropped := _OF_THE_JOB[own]:
            tables[own] = {entry: _without(keys, dropped) for entry, keys in value.items()}
    for keys in tables.get("sources", {}).values():
        if patterns := next((key for key in keys if plain_key(key) == "files"), None):
            keys[patterns] = _inside(keys[patterns])
    # A thermocouple's kind is how its volts are read, and no calibration of one probe.
    tables["calibrations"] = [
        one.model_dump(include={"point", "quantity", "thermocouple", "cold_junction"})
        for one in {one.point: one for one in site.calibrations if one.thermocouple}.values()
    ]
    tables |= {
        "name": name,
        "simulated": site.is_simulated or None,
        "notices": {"language": site.notices.language},
    }
    tables = {key: value for key, value in tables.items() if without_blanks(value) not in (None, [])}
    parse_site(tables, path / "site.toml")
    write_text((made := SiteFolder(path)).description, as_toml(tables))
    if site.firm.logo and (logo := source.inside(site.firm.logo)).is_file():
        write_bytes(made.inside(site.firm.logo), logo.read_bytes())
    with locked(made):
        log_changes(made, Change(who, "site.toml", ["name"], site.name, name))
    return made


def _without(keys: Any, dropped: set[str]) -> Any:
    """Return a table without some keys, at any depth. A layer has a casting day of its own, for one."""
    if isinstance(keys, list):
        return [_without(one, dropped) for one in keys]
    if not isinstance(keys, dict):
        return keys
    return {key: _without(value, dropped) for key, value in keys.items() if plain_key(key) not in dropped}


def _inside(patterns: str | list[str]) -> list[str]:
    """Return patterns that find only the new site's own exports."""
    listed = map(Path, [patterns] if isinstance(patterns, str) else patterns)
    return [
        f"exports/{one.name}" if one.is_absolute() or ".." in one.parts else one.as_posix() for one in listed
    ]


def set_archived(folder: SiteFolder, is_archived: bool, who: str) -> None:
    with locked(folder):
        if is_archived == folder.is_archived:
            return
        today = date.today().isoformat()
        log_changes(
            folder,
            Change(
                who, "store", ["archived"], None if is_archived else today, today if is_archived else None
            ),
        )
        write_text(folder.archived, today) if is_archived else folder.archived.unlink()


def write_customers_zip(folder: SiteFolder, path: Path) -> list[Note]:
    """Write the pages, the signed records and the readings into one file, with no tokens."""
    notes: list[Note] = []
    with new_zip(path, [folder]) as archive:
        add_site(archive, folder, notes, PRIVATE)
        guides = (text("archive/guide", one, folder=folder.name, code=one) for one in NAMES)
        archive.writestr("README.txt", "\n\n".join(guides) + "\n")
    return notes
