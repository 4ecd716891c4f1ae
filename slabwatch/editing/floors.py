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
from slabwatch.config.reading import load_site, parse_site
from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.build_ups import (
    CEMENTS,
    MIX,
    STRENGTH_CLASSES,
    UNDERNEATH,
    build_up_tables,
    covering_table,
    floor_tables,
    number,
)
from slabwatch.editing.coverings import given_limits, with_stricter_limits
from slabwatch.editing.description import Edit, Keys, editing, without_blanks
from slabwatch.editing.review import Review, review_description
from slabwatch.errors import UsageError
from slabwatch.files import write_text
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import Change, log_changes, read_changes
from slabwatch.store.folder import SiteFolder, sites_under
from slabwatch.store.ledger import acting
from slabwatch.text.encoding import folded
from slabwatch.text.zones import parse_zone
from slabwatch.verdict.rules.kept_evidence import KeptEvidence

SAME_TAP_S = 600
_CREATING = threading.Lock()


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


def site_keys(answers: Answers, practices: Collection[str]) -> dict[str, Any]:
    keys: dict[str, Any] = {"name": answers.text("name", required=True), "timezone": time_zone(answers)}
    keys["practice"] = answers.choice("practice", practices, required=False)
    keys["usual_year"] = answers.choice("usual_year", shipped("usual-years"), required=False)
    conditioned = answers.choice("air_conditioned", ("True", "False"), required=False)
    keys["air_conditioned"] = conditioned == "True" if conditioned else None
    return keys | {"units": answers.choice("units", ("us",), required=False)}


def free_folder(root: Path, name: str) -> Path:
    return root / free_name(name, ["reports", "firm", *(one.name for one in root.iterdir())], "site")


def create_site(root: Path, answers: Answers, who: str, tables: dict[str, Any], review: Review) -> SiteFolder:
    """Make a site in a new folder under `root`. A second tap with the same answers gives the same site.

    Args:
        root: The folder of sites.
        answers: On the site itself.
        who: Whoever makes it.
        tables: Its zones and its floor types.
        review: What the user must see first.
    """
    keys, tables = without_blanks(site_keys(answers, shipped("practices"))), without_blanks(tables)
    try:
        site = parse_site(keys | tables, Path("site.toml"))
    except UsageError as error:
        raise Refusal("inconsistent", detail=str(error)) from None
    review_description(review, None, site, KeptEvidence(), datetime.now(UTC).replace(tzinfo=None))
    review.settle(answers)
    with _CREATING:
        for folder in sites_under(root):
            with suppress(UsageError, OSError):
                is_new = time() - folder.description.stat().st_mtime < SAME_TAP_S
                if is_new and load_site(folder.path).model_dump() == site.model_dump():
                    return folder
        (path := free_folder(root, keys["name"])).mkdir()
        write_text(path / "site.toml", tomlkit.dumps(keys))
        with acting(SiteFolder(path)) as act:
            log_changes(act, Change(who, "site.toml", [], None, keys))
        with editing(SiteFolder(path), who) as edit:
            for table, entries in tables.items():
                for name, entry in entries.items():
                    edit.set([table, name], entry)
    return SiteFolder(path)


def free_zone_name(edit: Edit, answers: Answers, own: str = "") -> str:
    zone, site = answers.text("zone_name", required=True), edit.site
    if name_key(zone) in taken_names(site, own):
        raise answers.refusal("taken", "zone_name")
    return zone


def name_key(zone: str) -> str:
    return plain_key(folded(zone))


def taken_names(site: Site, own: str = "") -> set[str]:
    return {name_key(name) for name, meant in site.zone_names.items() if meant != own and meant in site.zones}


def add_zones(edit: Edit, zones: dict[str, Any]) -> None:
    """Add zones. With any name of one that was removed, a zone gets that one's spot readings back."""
    removed, taken = _removed_zones(edit), {*zones, *_names_in_use(edit.site)}
    for zone, tables in zones.items():
        formerly = [name for name in _names_before_removal(removed, zone) if name not in taken]
        edit.set(["zones", zone], tables | {"formerly": formerly})
        _readmit_readings(edit, [zone, *formerly])
        taken.update(formerly)


def _names_in_use(site: Site) -> set[str]:
    return {name for name, meant in site.zone_names.items() if meant in site.zones}


def _names_before_removal(removed: list[list[str]], zone: str) -> list[str]:
    """Return the names of the last removed zone that had this one, however it was spelled."""
    return next((names for names in reversed(removed) if name_key(zone) in map(name_key, names)), [])


def _readmit_readings(edit: Edit, names: list[str]) -> None:
    """Take away the exclusions that came with the removal of a zone."""
    for at, entry in reversed(list(enumerate(edit.get("exclusions") or []))):
        if entry.get("zone") in names and entry.keys().isdisjoint(("place", "row", "until")):
            edit.set(["exclusions", at], None)


def _removed_zones(edit: Edit) -> list[list[str]]:
    """Return all the names of each zone that has been removed, from the log of changes, oldest first."""
    removed = []
    for change in read_changes(edit.folder):
        is_of_a_zone = len(change.key) == 2 and change.key[0] == "zones"
        if is_of_a_zone and change.new is None and isinstance(change.old, dict):
            formerly = change.old.get("formerly", [])
            removed.append([change.key[1], *([formerly] if isinstance(formerly, str) else formerly)])
    return removed


def rename_zone(edit: Edit, zone: str, answers: Answers) -> None:
    """Rename a zone. Whatever has its old name still means it, as does whatever had the new one."""
    new = free_zone_name(edit, answers, zone)
    if new == zone:
        return
    earlier = _names_before_removal(_removed_zones(edit), new)
    revived = [name for name in earlier if name not in _names_in_use(edit.site)]
    names = [*edit.site.zones[zone].formerly, zone, *revived]
    edit.rename("zones", zone, new, formerly=[name for name in names if name != new])
    _readmit_readings(edit, revived)


def remove_zones(edit: Edit, zones: list[str], answers: Answers) -> None:
    """Remove zones with their events. Their sensors stay, with no place, and their readings are set aside."""
    site = edit.site
    for zone in zones:
        edit.review.set_aside(words("ask/zone", zone=zone))
        edit.set(["zones", zone], None)
        for name in (zone, *site.zones[zone].formerly):
            edit.exclude(
                answers.text("why") or "?", zone=name
            )  # the reason is asked for before this is saved
    for name in (name for name, point in site.points.items() if point.zone in zones):
        for key in ("zone", "depth_mm", "edge_distance_m", "pipe_distance_mm"):
            edit.set(["points", name, key], None)
    for table in ("events", "releases"):
        for at, entry in reversed(list(enumerate(getattr(site, table)))):
            if entry.zones and not (rest := [one for one in entry.zones if one not in zones]):
                edit.set([table, at], None)
            elif entry.zones and not entry.group and rest != entry.zones:
                edit.set([table, at, "zones"], rest)


def change_floor(edit: Edit, at: Keys, answers: Answers) -> None:
    """Give a zone or a floor type another kind of floor, of the same concrete."""
    tables, slab = build_up_tables(answers), _slab_layer(edit, at)
    for key in MIX if slab is not None and tables["layers"][0]["material"] == "concrete" else ():
        if value := edit.get(*at, "layers", slab or 0, key):
            tables["layers"][0][key] = value
    for key, value in (tables | {"assessment_depth_mm": None}).items():
        edit.set([*at, key], value)


def zone_tables(answers: Answers) -> dict[str, Any]:
    """Return a zone as site.toml has it."""
    floor, cast = floor_tables(answers), answers.day("cast", required=True)
    return {"cast": cast, "covering": covering_table(answers), "area_m2": number(answers, "area_m2"), **floor}


def floor_fields(edit: Edit, at: Keys) -> dict[str, Any]:
    """Return what the pages can correct in a zone or a floor type, by the name of its field."""
    keys, layers = getattr(edit.site, str(at[0]))[at[1]], range(len(edit.get(*at, "layers") or []))
    fields = {f"{n}.layer_mm": edit.get(*at, "layers", n, "thickness_mm") for n in layers}
    fields = {name: value for name, value in fields.items() if value is not None}
    if (slab := _slab_layer(edit, at)) is not None:
        fields |= {key: edit.get(*at, "layers", slab, key) for key in MIX}
    if at[0] == "zones":
        fields |= {name: _day(edit.site, getattr(keys, name)) for name in ("cast", "deadline")}
        fields |= {"covering": keys.covering.name, "limit_rh": edit.get(*at, "covering", "limit_rh")}
        fields["area_m2"] = keys.area_m2
    if keys.layers and keys.layers[-1].resolve(edit.site.all_materials).kind != "ground":
        fields["underneath"] = keys.underneath
    if heating := keys.heating:
        fields |= {"pipe_spacing_mm": heating.pipe_spacing_mm, "pipe_depth_mm": heating.pipe_depth_mm}
        fields |= {
            "heating_from": _day(edit.site, heating.started),
            "heating_until": _day(edit.site, heating.stopped),
        }
    return fields


def _day(site: Site, moment: datetime | None) -> date | None:
    return site.local(moment).date() if moment else None


def _slab_layer(edit: Edit, at: Keys) -> int | None:
    layers = range(len(edit.get(*at, "layers") or []))
    materials = [folded(str(edit.get(*at, "layers", n, "material"))) for n in layers]
    return materials.index("concrete") if "concrete" in materials else None


def correct_floor(edit: Edit, at: Keys, answers: Answers, names: Collection[str]) -> None:
    """Write the fields of `floor_fields` that are named."""
    slab: Keys = [*at, "layers", _slab_layer(edit, at) or 0]
    for name in sorted(names):
        if name.endswith(".layer_mm"):
            layer = int(name.partition(".")[0])
            thickness_mm = answers.in_row(layer).number("layer_mm", 0.01, 5000, required=True)
            edit.set([*at, "layers", layer, "thickness_mm"], thickness_mm)
        elif name in ("strength_class", "cement"):
            choices = CEMENTS if name == "cement" else STRENGTH_CLASSES
            edit.set([*slab, name], answers.choice(name, choices, required=False))
        elif name in ("water_cement_ratio", "area_m2"):
            edit.set([*(slab if name in MIX else at), name], number(answers, name))
        elif name == "underneath":
            edit.set([*at, name], answers.choice(name, UNDERNEATH, required=False))
        elif name in ("cast", "deadline"):
            edit.set([*at, name], answers.day(name, required=name == "cast"))
        elif name.startswith("heating_"):
            edit.set([*at, "heating", "started" if name == "heating_from" else "stopped"], answers.day(name))
        elif name.startswith("pipe_"):
            edit.set([*at, "heating", name], number(answers, name, True))
    if "covering" in names:
        zone, chosen = str(at[1]), answers.choice("covering", shipped("coverings"))
        limits = given_limits(edit, zone)
        edit.set([*at, "covering"], with_stricter_limits(chosen, limits, edit.site.practice_of(zone)))
    if "limit_rh" in names:
        covering, limit_rh = edit.get(*at, "covering"), number(answers, "limit_rh")
        if not isinstance(covering, str):
            edit.set([*at, "covering", "limit_rh"], limit_rh)
        elif limit_rh:
            edit.set([*at, "covering"], {"name": covering, "limit_rh": limit_rh})


def mark_coated(edit: Edit, zone: str, answers: Answers) -> None:
    """Set the day on which a zone was coated. A blank day takes that back."""
    day = answers.day("coated")
    if day and day > edit.now.date():
        raise answers.refusal("future", "coated")
    if day and day < (_day(edit.site, edit.site.zones[zone].cast) or day):
        raise answers.refusal("before_casting", "coated")
    edit.set(["zones", zone, "coated"], day)
