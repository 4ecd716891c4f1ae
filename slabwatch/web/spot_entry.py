"""Keep a spot reading that was typed into the page."""

import csv
import io
from collections.abc import Mapping
from datetime import UTC, datetime

from filelock import FileLock

from slabwatch.config.site import Site
from slabwatch.errors import UsageError
from slabwatch.files import replacing
from slabwatch.ingest.spots import OPTIONAL, REQUIRED, SPOTS_FILES, SPOTS_HEADER, read_spots
from slabwatch.store.folder import SiteFolder

COLUMNS = (*REQUIRED, *OPTIONAL)


def add_spot(folder: SiteFolder, site: Site, typed: Mapping[str, str]) -> None:
    """Add a row.

    A file that someone keeps in a spelling of their own is left alone, and the second name is used.
    """
    cells = {column: " ".join(typed.get(column, "").split()) for column in COLUMNS}
    cells |= {
        key: f"'{cells[key]}" for key in ("place", "note") if cells[key].startswith(("=", "+", "-", "@"))
    }
    csv.writer(row := io.StringIO(), lineterminator="\n").writerow(cells.values())
    folder.inside("store").mkdir(exist_ok=True)
    with FileLock(folder.inside("store/spots.lock"), timeout=30):
        for path in map(folder.inside, SPOTS_FILES):
            before = path.read_bytes() if path.exists() else SPOTS_HEADER.encode()
            if before.startswith(SPOTS_HEADER.encode()):
                with replacing(path) as partial:
                    partial.write_bytes((SPOTS_HEADER + row.getvalue()).encode())
                    spots, faults = read_spots(partial, site.zones, site.zone_info)
                    if not spots:
                        raise UsageError(
                            faults[0].text.split(": ", 1)[-1] if faults else "fill in the reading."
                        )
                    if spots[0].time > datetime.now(UTC).replace(tzinfo=None):
                        raise UsageError("that date is in the future.")
                    partial.write_bytes(before.rstrip(b"\n") + b"\n" + row.getvalue().encode())
                return
    raise UsageError(
        f"{SPOTS_FILES[-1]} has been saved in another form. Move its rows to {SPOTS_FILES[0]} and delete it."
    )
