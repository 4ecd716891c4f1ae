"""Tell whether the building, the stair or the storey that a table gives is a zone's. The rules are ours."""

import re
from functools import cache

from slabwatch.config.library import shipped
from slabwatch.config.site import Site
from slabwatch.ingest.room_names import parse_name
from slabwatch.ingest.table_words import DATE, plain_words, word_set

PARTS = ("building", "stair", "storey")  # as data/headers.toml names a visit's columns
_TOKEN = re.compile(r"[^\W\d_]+|(?:(?<!\S)[-–−])?\d+")  # a word, or a number with any minus sign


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


def parts_headed_by(text: str) -> dict[str, str]:
    """Return each part that a heading names: "B-porras, 2. krs" gives "porras B" and "krs 2".

    A part is empty if the heading does not tell which one is meant, as in "A- ja B-porras".
    """
    tokens = _TOKEN.findall(DATE.sub("", text))
    part_by_index = {}
    for index, token in enumerate(tokens):
        for part in PARTS:
            if names_part(part, token):
                part_by_index[index] = part

    headings: dict[str, str] = {}
    taken_indices: set[int] = set()
    for index, part in part_by_index.items():
        neighbours = [index + 1, index - 1]
        if index + 2 in part_by_index:  # as in "A-talo B-porras"
            neighbours.reverse()
        labels = [near for near in neighbours if near not in taken_indices and _is_label(tokens, near, part)]
        labels.sort(key=lambda near: not tokens[near].isalpha())  # a number may be the street's
        if not labels or part in headings or _is_one_of_several(text, tokens[labels[0]]):
            headings[part] = ""
            continue
        taken_indices.add(labels[0])
        headings[part] = text if len(tokens) == 2 else f"{tokens[index]} {tokens[labels[0]]}"
    return headings


def _is_label(tokens: list[str], index: int, part: str) -> bool:
    if not 0 <= index < len(tokens):
        return False
    if tokens[index].isalpha():
        return len(tokens[index]) == 1 and (part != "storey" or len(tokens) == 2)
    return len(tokens[index].lstrip("-–−")) <= 2


def _is_one_of_several(text: str, label: str) -> bool:
    """Tell whether a label stands in a range or a list, as in "1-3" or "A ja B"."""
    other = r"[^\W\d_]" if label.isalpha() else r"\d\d?"
    link = r"(?:[-–/+&]|[-.]? (?:ja|och|and|&) |\.[-–]|-, )"
    label = re.escape(label)
    return bool(re.search(rf"\b(?:{label}{link}{other}|{other}{link}{label})\b", text))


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
