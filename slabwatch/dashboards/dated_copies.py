"""Keep dated copies of the pages, and thin them out as they age.

Only a copy that carries our mark is ever replaced or removed. The first release's have none.
"""

import json
import os
import re
import zlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from slabwatch.dashboards.pages import SCRIPTS, plotly_js, script
from slabwatch.files import write_bytes, write_text

KEEP_ALL = "SLABWATCH_KEEP_HISTORY"
EVERY_DAY, EVERY_MONTH = timedelta(days=7), timedelta(days=366)
MARK, DIGEST_MARK = "copy.json", "<!--thinned as it ages-->"
_COPY = re.compile(r"(\d{4}-\d\d-\d\d)(?:\.(\d+))?")


def keeps_all() -> bool:
    return os.environ.get(KEEP_ALL, "") not in ("", "0")


def thinned_out(days: Iterable[date], today: date) -> set[date]:
    """Return the days to remove.

    The last week stays, and the first of each month for a year, and the first of each year for good.
    """
    listed, firsts = sorted(set(days)), dict[tuple[int, int], date]()
    newest = min(today, max(listed, default=today))
    for day in listed:
        firsts.setdefault((day.year, day.month if newest - day < EVERY_MONTH else 0), day)
    return {day for day in listed if newest - day >= EVERY_DAY} - set(firsts.values())


def keep_copy(
    reports: Path,
    day: date,
    page: str,
    verdicts: dict[str, Any],
    is_replay: bool,
    outdated: Collection[Path] = (),
) -> None:
    """Copy the pages, and the records that are not `outdated`.

    A day's later run replaces its earlier, unless that changed a verdict.
    """
    history = reports / "history"
    earlier = [copy for copy in _copies(history) if copy[0] <= day]
    last_day, number, last = earlier[-1] if earlier else (None, 0, history)
    mark = _mark(last)
    if last_day == day and is_replay:  # what was told on a day is a record
        return
    if last_day != day:
        target = history / str(day)
    else:
        target = last if mark and not mark["changed"] else history / f"{day}.{number + 1}"
    files = {path.name: path.read_bytes() for path in reports.glob("record-*.pdf") if path not in outdated}
    pages = {path.name: path.read_text(encoding="utf-8") for path in reports.glob("floor.*.html")}
    files |= {name: _linked(text, history) for name, text in (pages | {"index.html": page}).items()}
    for name, content in files.items():
        write_bytes(target / name, content)
    for name in set(mark["files"] if target == last else []) - set(files):
        (target / name).unlink(missing_ok=True)
    is_changed = mark.get("verdicts") != verdicts
    write_text(target / MARK, json.dumps({"verdicts": verdicts, "changed": is_changed, "files": list(files)}))


def thin_copies(reports: Path, today: date) -> None:
    """Remove the copies that have aged out, apart from those on which a verdict changed."""
    marked = [(day, path, mark) for day, _, path in _copies(reports / "history") if (mark := _mark(path))]
    aged = thinned_out((day for day, _, _ in marked), today)
    for day, path, mark in marked:
        if day in aged and not mark["changed"]:
            for name in [*mark["files"], MARK]:
                (path / Path(name).name).unlink(missing_ok=True)
            with suppress(OSError):  # someone has put a file of their own there
                path.rmdir()


def keep_digest(history: Path, page: str, today: date) -> None:
    """Keep the day's page of all sites, and thin out the earlier ones."""
    pages = history.glob("[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9].html")
    ours = {
        date.fromisoformat(path.stem): path for path in pages if DIGEST_MARK.encode() in path.read_bytes()
    }
    if today in ours or not (history / f"{today}.html").exists():
        write_text(history / f"{today}.html", page + DIGEST_MARK)
    for day in thinned_out([*ours, today], today) if not keeps_all() else ():
        ours[day].unlink(missing_ok=True)


def _copies(history: Path) -> list[tuple[date, int, Path]]:
    """Return each copy's day, its number on that day, and its folder, in order."""
    found = []
    for path in history.glob("[0-9]*"):
        with suppress(ValueError):
            if name := _COPY.fullmatch(path.name):
                found.append((date.fromisoformat(name[1]), int(name[2] or 1), path))
    return sorted(found)


def _mark(copy: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((copy / MARK).read_bytes()))
    except (OSError, ValueError):
        return {}


def _linked(page: str, history: Path) -> bytes:
    """Return a page that links to its scripts, which all copies share."""
    inline = {f"<script>{script(name)}</script>": (name[:-3], script(name).encode()) for name in SCRIPTS}
    for text, (stem, source) in (inline | {"<!--plotly-->": ("plotly", plotly_js())}).items():
        if text in page:
            name = f"{stem}-{zlib.crc32(source):08x}.js"
            if not (history / name).exists():
                write_bytes(history / name, source)
            page = page.replace(text, f'<script src="../{name}"></script>', 1)
    return page.replace("script-src ", "script-src 'self' ", 1).encode()
