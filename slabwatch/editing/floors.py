"""Make a site or a zone from a few answers, and correct them later."""

import re
import threading
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, date, datetime
from itertools import count
from pathlib import Path
from time import time
from typing import Any

import tomlkit

from slabwatch.config.base import plain_key
from slabwatch.config.library import shipped
from slabwatch.config.site import Site, load_site, parse_site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit, Keys, editing, without_blanks
from slabwatch.editing.review import Review, review_description
from slabwatch.errors import UsageError
from slabwatch.files import write_text
from slabwatch.languages import words
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import SiteFolder, sites_under
from slabwatch.text.encoding import folded
from slabwatch.text.zones import parse_zone
from slabwatch.verdict.rules.kept_evidence import KeptEvidence

FLOORS = ("ground", "heated", "hollow_core", "intermediate")
HOLLOW_CORES = ("O20", "O27", "O32", "O37", "O40", "O50")
STRENGTH_CLASSES = ("C20/25", "C25/30", "C28/35", "C30/37", "C35/45", "C40/50", "C45/55")
CEMENTS = ("portland", "blended", "slag")
SAME_TAP_S = 600
_CREATING = threading.Lock()
_MIX = ("strength_class", "water_cement_ratio", "cement")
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
    """Make a site in a new folder under `root`. A second tap with the same answers gives the same site."""
    keys = {"name": answers.text("name", required=True), "timezone": time_zone(answers)}
    zone, tables = answers.text("zone_name", required=True), zone_tables(answers)
    site = parse_site(keys | {"zones": {zone: without_blanks(tables)}}, Path("site.toml"))
    review_description(review := Review(), None, site, KeptEvidence(), datetime.now(UTC).replace(tzinfo=None))
    review.settle(answers)
    with _CREATING:
        for folder in sites_under(root):
            with suppress(UsageError, OSError):
                is_new = time() - folder.description.stat().st_mtime < SAME_TAP_S
                if is_new and load_site(folder.path).model_dump() == site.model_dump():
                    return folder
        path = root / free_name(keys["name"], ["reports", *(one.name for one in root.iterdir())], "site")
        path.mkdir()
        write_text(path / "site.toml", tomlkit.dumps(keys))
        log_changes(SiteFolder(path), Change(who, "site.toml", [], None, keys))
        with editing(SiteFolder(path), who) as edit:
            edit.set(["zones", zone], tables)
    return SiteFolder(path)


def _free_zone_name(edit: Edit, answers: Answers, own: str = "") -> str:
    zone, site = answers.text("zone_name", required=True), edit.site
    taken = [name for name, meant in site.zone_names.items() if meant != own and meant in site.zones]
    if plain_key(folded(zone)) in {plain_key(folded(name)) for name in taken}:
        raise answers.refusal("taken", "zone_name")
    return zone


def add_zone(edit: Edit, answers: Answers) -> None:
    """Add a zone. With the name of one that was removed, it gets that one's spot readings back."""
    edit.set(["zones", zone := _free_zone_name(edit, answers)], zone_tables(answers))
    for number, entry in reversed(list(enumerate(edit.site.exclusions))):
        if entry.zone == zone and not (entry.place or entry.row or entry.until):
            edit.set(["exclusions", number], None)


def rename_zone(edit: Edit, zone: str, answers: Answers) -> None:
    """Rename a zone. Whatever has its old name still means it."""
    if (new := _free_zone_name(edit, answers, zone)) != zone:
        edit.rename(
            "zones",
            zone,
            new,
            formerly=[one for one in (*edit.site.zones[zone].formerly, zone) if one != new],
        )


def remove_zone(edit: Edit, zone: str, answers: Answers) -> None:
    """Remove a zone with its events. Its sensors stay, with no place, and its spot readings are set aside."""
    site = edit.site
    edit.review.set_aside(words("ask/zone", zone=zone))
    edit.set(["zones", zone], None)
    for name in (name for name, point in site.points.items() if point.zone == zone):
        for key in ("zone", "depth_mm", "edge_distance_m", "pipe_distance_mm"):
            edit.set(["points", name, key], None)
    for number in reversed([at for at, event in enumerate(site.events) if event.zone == zone]):
        edit.set(["events", number], None)
    for name in (zone, *site.zones[zone].formerly):
        edit.exclude(answers.text("why") or "?", zone=name)  # the reason is asked for before this is saved


def _number(answers: Answers, name: str, required: bool = False) -> Any:
    return answers.number(name, *_RANGES[name], required)


def _floor_tables(answers: Answers) -> dict[str, Any]:
    """Return the keys of a zone that its type of floor decides."""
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
    drying = "both" if floor in ("hollow_core", "intermediate") else None
    return {"drying": drying, "heating": heating, "layers": layers}


def change_floor(edit: Edit, zone: str, answers: Answers) -> None:
    """Give a zone another type of floor, of the same concrete."""
    tables, slab = _floor_tables(answers), _slab_layer(edit, zone)
    for key in _MIX if slab is not None else ():
        if value := edit.get("zones", zone, "layers", slab or 0, key):
            tables["layers"][0][key] = value
    for key, value in (tables | {"assessment_depth_mm": None}).items():
        edit.set(["zones", zone, key], value)


def zone_tables(answers: Answers) -> dict[str, Any]:
    """Return a zone as site.toml has it."""
    floor = _floor_tables(answers)
    mix = {
        "strength_class": answers.choice("strength_class", STRENGTH_CLASSES, required=False),
        "water_cement_ratio": _number(answers, "water_cement_ratio"),
        "cement": answers.choice("cement", CEMENTS, required=False),
    }
    floor["layers"][0] |= {key: value for key, value in mix.items() if value}
    cast = answers.day("cast", required=True)
    covering, limit_rh = answers.choice("covering", shipped("coverings")), _number(answers, "limit_rh")
    return {
        "cast": cast,
        "covering": {"name": covering, "limit_rh": limit_rh} if limit_rh else covering,
        **floor,
    }


def zone_fields(edit: Edit, zone: str) -> dict[str, Any]:
    """Return what the pages can correct in a zone, by the name of its field."""
    keys, layers = edit.site.zones[zone], range(len(edit.get("zones", zone, "layers")))
    fields = {f"{n}.layer_mm": edit.get("zones", zone, "layers", n, "thickness_mm") for n in layers}
    fields = {name: value for name, value in fields.items() if value is not None}
    if (slab := _slab_layer(edit, zone)) is not None:
        for key in _MIX:
            fields[key] = edit.get("zones", zone, "layers", slab, key)
    fields |= {"cast": _day(edit.site, keys.cast), "covering": keys.covering.name}
    fields["limit_rh"] = edit.get("zones", zone, "covering", "limit_rh")
    if heating := keys.heating:
        fields |= {"pipe_spacing_mm": heating.pipe_spacing_mm, "pipe_depth_mm": heating.pipe_depth_mm}
        fields["heating_from"] = _day(edit.site, heating.started)
    return fields


def _day(site: Site, moment: datetime | None) -> date | None:
    return site.local(moment).date() if moment else None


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
    if "limit_rh" in names:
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
