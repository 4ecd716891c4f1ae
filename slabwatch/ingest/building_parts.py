"""Tell whether the building, the stair or the storey that a table gives is a zone's. The rules are ours."""

import re
from functools import cache

from slabwatch.config.library import shipped
from slabwatch.config.site import Site
from slabwatch.ingest.room_names import parse_name
from slabwatch.ingest.table_words import plain_words, word_set

PARTS = ("building", "stair", "storey")  # as data/headers.toml names a visit's columns


def part_label(part: str, text: str) -> str:
    """Return "b" for the stair "Porras B", and "-1" for the storey "Plan -1"."""
    passed_over = _words_for(part) | word_set("names", "flat")
    words = [word for word in plain_words(text) if word not in passed_over]
    label = " ".join(word.lstrip("0") or "0" for word in words)
    if re.search(r"(?<!\w)[-–−]\d", text):
        return f"-{label}"
    return label


def names_part(part: str, text: str) -> bool:
    """Tell whether a text has a word for "building", "stair" or "storey"."""
    return not _words_for(part).isdisjoint(plain_words(text))


def labels_in(part: str, text: str) -> set[str]:
    """Return the letters and numbers that stand beside a part's word: "2" for "Kitchen, 2. krs"."""
    words = plain_words(text)
    labels = set()
    for index, word in enumerate(words):
        if word not in _words_for(part):
            continue
        for neighbour in words[index + 1 : index + 2] + words[max(index - 1, 0) : index]:
            if len(neighbour) == 1 or (neighbour.isdecimal() and len(neighbour) == 2):
                labels.add(part_label(part, neighbour))
                break
    return labels


def is_in_part(site: Site, zone: str, part: str, text: str) -> bool:
    """Tell whether a zone's groups show that it is in a part of a building. Without such, its name may."""
    label = part_label(part, text)
    groups = [group for group in site.zones[zone].groups if names_part(part, group)]
    if groups:
        return any(part_label(part, group) == label for group in groups)
    if label in labels_in(part, zone) | labels_in(part, site.name):
        return True
    name = parse_name(zone)
    if part == "storey":  # flat 201 is on storey 2
        return any(re.fullmatch(rf"{re.escape(label)}\d\d", number) for number in name.numbers)
    return label == name.letter


@cache
def _words_for(part: str) -> frozenset[str]:
    return frozenset(shipped("headers")["visit"][part])
