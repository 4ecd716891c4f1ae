"""Lay out a small drawing of a floor, with a hole at each depth that decides. It is not to scale."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

import numpy as np

from slabwatch.config.site import Site
from slabwatch.config.structure import Underneath
from slabwatch.languages import Words, named, words
from slabwatch.verdict.advice import is_whole
from slabwatch.verdict.rules.limits import NOWHERE
from slabwatch.verdict.zones import zone_rules

TOP, HEIGHT, THINNEST = 4.0, 62.0, 3.0  # in the drawing's own units


@dataclass(frozen=True)
class Band:
    look: str  # a kind of material, "screed" or "cores"
    name: Words
    thickness_mm: float
    top: float
    height: float


@dataclass(frozen=True)
class FloorSection:
    bands: list[Band]
    holes: list[tuple[float | None, float]]  # a depth in mm, or None through the screed; and where it ends
    pipe_y: float | None
    underneath: Underneath
    underneath_words: Words  # as a sentence


def underneath_words(site: Site, zone: str) -> Words:
    """Return the sentence that says what is under a floor, and whether that is only inferred."""
    is_given = site.zones[zone].underneath or site.layers[zone][-1].material.kind == "ground"
    key = "under_floor/given" if is_given else "under_floor/inferred"
    return words(key, what=named("underneath", site.underneath(zone)))


def layer_words(site: Site, zone: str) -> list[Words]:
    """Return a zone's layers as they were entered. The models take a hollow-core slab as three."""
    told = []
    pairs = zip(site.zones[zone].layers, site.layers[zone], strict=True)
    for size, group in groupby(pairs, lambda pair: pair[0].hollow_core_size):
        layers = [layer for _, layer in group]
        if size:
            thickness = words("length", mm=1000 * sum(layer.thickness_m for layer in layers))
            told.append(words("record/hollow_core", size=size, thickness=thickness))
            continue
        for layer in layers:
            thickness = words("length", mm=1000 * layer.thickness_m)
            material = named("material", layer.material.name)
            told.append({language: f"{material[language]} {thickness[language]}" for language in material})
    return told


def floor_section(site: Site, zone: str, as_of: datetime = datetime.max) -> FloorSection:
    """Return a zone's floor, with the screed that has been laid on it by some time."""
    laid_screed_mm = sum(one.screed_mm for one in site.events_in(zone) if one.date <= as_of)
    keys, rules = site.zones[zone], zone_rules(site, zone, laid_screed_mm)
    parts = [("screed", named("material", "screed"), laid_screed_mm)] * bool(laid_screed_mm)
    for is_hollow, group in groupby(
        zip(keys.layers, site.layers[zone], strict=True), lambda pair: pair[0].hollow_core
    ):
        layers = [layer for _, layer in group]
        own = [
            (
                "screed" if one.material.is_screed else one.material.kind,
                named("material", one.material.name),
                1000 * one.thickness_m,
            )
            for one in layers
        ]
        parts += [("cores", words("field/hollow_core"), sum(mm for *_, mm in own))] if is_hollow else own
    thicknesses_mm = np.array([mm for *_, mm in parts])
    # What is cast gets most of the room.
    shares = np.sqrt(thicknesses_mm) * [0.35 if look in ("ground", "insulation") else 1 for look, *_ in parts]
    heights = THINNEST + (HEIGHT - THINNEST * len(parts)) * shares / shares.sum()
    faces, faces_mm = (
        TOP + np.append(0, heights.cumsum()),
        np.append(0, thicknesses_mm.cumsum()) - laid_screed_mm,
    )

    def y(depth_mm: float) -> float:
        return round(float(np.interp(depth_mm, faces_mm, faces)), 1)

    screed = site.slabs[zone].screed
    holes = [
        (None, y(1000 * screed.bottom_m if screed else 0))
        if is_whole(rules, limit)
        else (limit.depth_mm, y(limit.depth_mm - laid_screed_mm * (limit.span_mm == NOWHERE)))
        for limit in rules.required
    ]
    bands = [
        Band(look, name, round(mm, 1), round(top, 1), round(height, 1))
        for (look, name, mm), top, height in zip(parts, faces.tolist(), heights.tolist(), strict=False)
    ]
    return FloorSection(
        bands,
        sorted(holes, key=lambda hole: hole[1]),
        y(keys.heating.pipe_depth_mm) if keys.heating else None,
        site.underneath(zone),
        underneath_words(site, zone),
    )
