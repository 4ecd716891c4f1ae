"""Take a "ready" that no longer holds out of reports/. This works on a full disk too."""

from contextlib import suppress
from pathlib import Path

from slabwatch.files import write_bytes
from slabwatch.store.folder import SiteFolder

RECORDS = "record-[0-9]*.[a-z][a-z].pdf"
READY_MARK = b" data-ready "  # the attribute that a page gives to whatever says that a floor may be coated


def withdraw_reports(folder: SiteFolder) -> None:
    """Withdraw the pages and remove the records, if they show a "ready". The next run writes them anew."""
    if any(READY_MARK in _content(page) for page in _pages(folder)):
        for path in (folder.report_stamp, *folder.report.parent.glob(RECORDS)):
            with suppress(OSError):  # it is open, on Windows. The run that cannot replace it tells of that
                path.unlink()
        withdraw_pages(folder)


def withdraw_pages(folder: SiteFolder) -> None:
    """Mark each page that shows a "ready" as outdated. One that cannot be marked is removed."""
    for path in _pages(folder):
        page = _content(path)
        if READY_MARK in page and b"<body data-outdated" not in page:
            try:
                write_bytes(path, page.replace(b"<body ", b"<body data-outdated ", 1))
            except OSError:
                with suppress(OSError):
                    path.unlink()


def _pages(folder: SiteFolder) -> list[Path]:
    return [*folder.report.parent.glob("floor.*.html"), folder.report]


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""
