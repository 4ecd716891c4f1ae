"""Give a zone its floor plan, and pin its places on it."""

import hashlib
from typing import BinaryIO

from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.store.plans import as_jpeg, read_plan


def set_plan(edit: Edit, zones: list[str], upload: BinaryIO, page: int) -> None:
    """Keep a picture under its hash. The pins of an earlier plan would not fit it, so they go."""
    content = as_jpeg(read_plan(upload, page))
    name = f"plans/{hashlib.sha256(content).hexdigest()[:12]}.jpg"
    edit.write(edit.folder.inside(name), content)
    for zone in (zone for zone in zones if name != edit.site.zones[zone].plan):
        edit.set(["zones", zone, "pins"], None)
        edit.set(["zones", zone, "plan"], name)


def pin(edit: Edit, zone: str, answers: Answers) -> None:
    place = answers.text("place", required=True)
    edit.set(["zones", zone, "pins", place], [answers.number(name, 0, 100, True) for name in ("left", "top")])
