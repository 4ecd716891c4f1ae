"""Make a site or a zone from a few answers, and correct them later."""

import re
import unicodedata
from collections.abc import Collection
from datetime import date, datetime
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit

from slabwatch.config.library import shipped
from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit, Keys, editing
from slabwatch.errors import UsageError
from slabwatch.files import write_text
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.text.encoding import folded
from slabwatch.text.zones import parse_zone

FLOORS = ("ground", "heated", "hollow_core", "intermediate")
HOLLOW_CORES = ("O20", "O27", "O32", "O37", "O40", "O50")
STRENGTH_CLASSES = ("C20/25", "C25/30", "C28/35", "C30/37", "C35/45", "C40/50", "C45/55")
CEMENTS = ("portland", "blended", "slag")
_RANGES = {
    "thickness_mm": (20, 2000),
    "insulation_mm": (0, 1000),
    "pipe_spacing_mm": (50, 1000),
    "pipe_depth_mm": (5, 1000),
    "water_cement_ratio": (0.3, 1),
    "limit_rh": (50, 100),
}


def free_name(text: str, taken: Collection[str], fallback: str) -> str:
    """Return a name that is safe as a folder and in an address."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    base = re.sub(r"[^a-z0-9]+", "-", plain)[:40].strip("-") or fallback
    names = (f"{base}-{number}" if number > 1 else base for number in count(1))
    return next(name for name in names if name not in {one.casefold() for one in taken})


def time_zone(answers: Answers) -> str:
    try:
        return str(parse_zone(answers.text("timezone", required=True)))
    except UsageError:
        raise answers.refusal("timezone", "timezone") from None


def create_site(root: Path, answers: Answers, who: str) -> SiteFolder:
    """Make a site in a new folder under `root`."""
    keys = {"name": answers.text("name", required=True), "timezone": time_zone(answers)}
    zone, tables = answers.text("zone_name", required=True), zone_tables(answers)
    while True:
        path = root / free_name(keys["name"], ["reports", *(one.name for one in root.iterdir())], "site")
        try:
            path.mkdir()
            break
        except FileExistsError:  # someone else took the name just now
            continue
    write_text(path / "site.toml", tomlkit.dumps(keys))
    log_changes(SiteFolder(path), Change(who, "site.toml", [], None, keys))
    with editing(SiteFolder(path), who) as edit:
        edit.set(["zones", zone], tables)
    return SiteFolder(path)


def add_zone(edit: Edit, answers: Answers) -> None:
    zone = answers.text("zone_name", required=True)
    if folded(zone).replace("-", " ") in {folded(name).replace("-", " ") for name in edit.site.zones}:
        raise answers.refusal("taken", "zone_name")
    edit.set(["zones", zone], zone_tables(answers))


def _number(answers: Answers, name: str, required: bool = False) -> Any:
    return answers.number(name, *_RANGES[name], required)


def zone_tables(answers: Answers) -> dict[str, Any]:
    """Return a zone as site.toml has it."""
    floor, thickness_mm = answers.choice("floor", FLOORS), _number(answers, "thickness_mm", True)
    layers = [{"material": "concrete", "thickness_mm": thickness_mm}]
    heating = None
    if floor == "hollow_core":
        layers.append({"material": answers.choice("hollow_core", HOLLOW_CORES)})
    elif floor != "intermediate":
        insulation_mm = _number(answers, "insulation_mm", True)
        layers += [{"material": "eps", "thickness_mm": insulation_mm}] * bool(insulation_mm)
        layers.append({"material": "gravel", "thickness_mm": 300})
    if floor == "heated":
        heating = {name: _number(answers, name, True) for name in ("pipe_spacing_mm", "pipe_depth_mm")}
        heating["started"] = answers.day("heating_from")
        if heating["pipe_depth_mm"] >= thickness_mm:
            raise answers.refusal("pipe_outside", "pipe_depth_mm")
    mix = {
        "strength_class": answers.choice("strength_class", STRENGTH_CLASSES, required=False),
        "water_cement_ratio": _number(answers, "water_cement_ratio"),
        "cement": answers.choice("cement", CEMENTS, required=False),
    }
    layers[0] |= {key: value for key, value in mix.items() if value}
    cast = answers.day("cast", required=True)
    covering, limit_rh = answers.choice("covering", shipped("coverings")), _number(answers, "limit_rh")
    return {
        "cast": cast,
        "covering": {"name": covering, "limit_rh": limit_rh} if limit_rh else covering,
        "drying": "both" if floor in ("hollow_core", "intermediate") else None,
        "heating": heating,
        "layers": layers,
    }


def zone_fields(edit: Edit, zone: str) -> dict[str, Any]:
    """Return what the pages can correct in a zone, by the name of its field."""
    keys, layers = edit.site.zones[zone], range(len(edit.get("zones", zone, "layers")))
    fields = {f"{n}.layer_mm": edit.get("zones", zone, "layers", n, "thickness_mm") for n in layers}
    fields = {name: value for name, value in fields.items() if value is not None}
    if (slab := _slab_layer(edit, zone)) is not None:
        for key in ("strength_class", "water_cement_ratio", "cement"):
            fields[key] = edit.get("zones", zone, "layers", slab, key)
    fields |= {"cast": _day(edit.site, keys.cast), "covering": keys.covering.name}
    fields["limit_rh"] = edit.get("zones", zone, "covering", "limit_rh")
    if heating := keys.heating:
        fields |= {"pipe_spacing_mm": heating.pipe_spacing_mm, "pipe_depth_mm": heating.pipe_depth_mm}
        fields["heating_from"] = _day(edit.site, heating.started)
    return fields


def _day(site: Site, time: datetime | None) -> date | None:
    return site.local(time).date() if time else None


def _slab_layer(edit: Edit, zone: str) -> int | None:
    layers = range(len(edit.get("zones", zone, "layers")))
    materials = [folded(str(edit.get("zones", zone, "layers", n, "material"))) for n in layers]
    return materials.index("concrete") if "concrete" in materials else None


def correct_zone(edit: Edit, zone: str, answers: Answers, names: Collection[str]) -> None:
    """Write the fields of `zone_fields` that are named."""
    at: Keys = ["zones", zone]
    slab: Keys = [*at, "layers", _slab_layer(edit, zone) or 0]
    for name in sorted(names):
        if name.endswith(".layer_mm"):
            number = int(name.partition(".")[0])
            thickness_mm = answers.in_row(number).number("layer_mm", 0.01, 5000, required=True)
            edit.set([*at, "layers", number, "thickness_mm"], thickness_mm)
        elif name in ("strength_class", "cement"):
            choices = CEMENTS if name == "cement" else STRENGTH_CLASSES
            edit.set([*slab, name], answers.choice(name, choices, required=False))
        elif name == "water_cement_ratio":
            edit.set([*slab, name], _number(answers, name))
        elif name == "cast":
            edit.set([*at, name], answers.day(name, required=True))
        elif name == "heating_from":
            edit.set([*at, "heating", "started"], answers.day(name))
        elif name.startswith("pipe_"):
            edit.set([*at, "heating", name], _number(answers, name, True))
    if "covering" in names:  # the last covering's own figures would not hold for the new one
        edit.set([*at, "covering"], answers.choice("covering", shipped("coverings")))
    if {"covering", "limit_rh"} & set(names):
        covering, limit_rh = edit.get(*at, "covering"), _number(answers, "limit_rh")
        if not isinstance(covering, str):
            edit.set([*at, "covering", "limit_rh"], limit_rh)
        elif limit_rh:
            edit.set([*at, "covering"], {"name": covering, "limit_rh": limit_rh})


def mark_coated(edit: Edit, answers: Answers) -> None:
    """Set the day on which a zone was coated. A blank day takes that back."""
    zone, day = answers.choice("zone", edit.site.zones), answers.day("coated")
    if day and day > edit.now.date():
        raise answers.refusal("future", "coated")
    if day and day < (_day(edit.site, edit.site.zones[zone].cast) or day):
        raise answers.refusal("before_casting", "coated")
    edit.set(["zones", zone, "coated"], day)
