"""Give a zone its floor plan, and pin its places on it."""

import hashlib
from typing import BinaryIO

from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.store.plans import as_jpeg, read_plan
from slabwatch.text.place_names import is_same_place


def set_plan(edit: Edit, zones: list[str], upload: BinaryIO, page: int) -> None:
    """Give zones a plan: a picture, or one page of a PDF. It is kept in plans/, under its hash."""
    content = as_jpeg(read_plan(upload, page))
    name = f"plans/{hashlib.sha256(content).hexdigest()[:12]}.jpg"
    edit.write(edit.folder.inside(name), content)
    for zone in zones:
        if edit.site.zones[zone].plan != name:
            edit.set(["zones", zone, "pins"], None)  # those of the earlier plan would not fit
            edit.set(["zones", zone, "plan"], name)


def pin(edit: Edit, zone: str, answers: Answers) -> None:
    """Note where a place is on its zone's plan, in per cent of the picture's width and height."""
    place = answers.text("place", required=True)
    from_left = answers.number("left", 0, 100, required=True)
    from_top = answers.number("top", 0, 100, required=True)
    pinned = [name for name in edit.site.zones[zone].pins if is_same_place(name, place)]
    for other_spelling in pinned[1:]:
        edit.set(["zones", zone, "pins", other_spelling], None)
    if pinned:
        place = pinned[0]
    edit.set(["zones", zone, "pins", place], [from_left, from_top])
