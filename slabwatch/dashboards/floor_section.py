"""Lay out a small drawing of a floor, with a hole at each depth that decides. It is not to scale.

The places y, and the heights, are in the drawing's own units, with y downward.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.config.site import Site
from slabwatch.config.structure import Underneath
from slabwatch.languages import Words, named, words
from slabwatch.models.materials.layers import Layer
from slabwatch.verdict.directions import is_tested_through
from slabwatch.verdict.drill_depths import drill_depth_words
from slabwatch.verdict.rules.limits import NOWHERE
from slabwatch.verdict.zones import zone_rules

TOP = 4.0
HEIGHT = 62.0
THINNEST_BAND = 3.0
UNCAST_WEIGHT = 0.35  # of ground and insulation, so that what is cast gets most of the room


@dataclass(frozen=True)
class Band:
    look: str  # a kind of material, "screed" or "cores"
    name: Words
    thickness_mm: float
    top: float
    height: float


class DrawnHole(NamedTuple):
    depth_mm: float | None  # None for a sample through the whole screed
    bottom_y: float

    @property
    def label(self) -> Words | None:
        """Return the depth to drill."""
        if self.depth_mm is None:
            return None
        return drill_depth_words(self.depth_mm)


@dataclass(frozen=True)
class FloorSection:
    bands: list[Band]
    holes: list[DrawnHole]
    pipe_y: float | None
    underneath: Underneath
    underneath_words: Words  # as a sentence


class _ShownLayer(NamedTuple):
    look: str
    name: Words
    thickness_mm: float


def underneath_words(site: Site, zone: str) -> Words:
    """Return the sentence that says what is under a floor, and whether that is only inferred."""
    underneath = named("underneath", site.underneath(zone))
    ends_in_ground = site.layers[zone][-1].material.kind == "ground"
    if site.zones[zone].underneath or ends_in_ground:
        return words("under_floor/given", what=underneath)
    return words("under_floor/inferred", what=underneath)


def layer_words(site: Site, zone: str) -> list[Words]:
    """Return a zone's layers as they were entered. The models take a hollow-core slab as three."""
    descriptions = []
    for size, layers in _runs_of_layers(site, zone, lambda described: described.hollow_core_size):
        if size:
            thickness = words("length", mm=1000 * sum(layer.thickness_m for layer in layers))
            descriptions.append(words("record/hollow_core", size=size, thickness=thickness))
        else:
            descriptions += map(_material_and_thickness, layers)
    return descriptions


def _material_and_thickness(layer: Layer) -> Words:
    material = named("material", layer.material.name)
    thickness = words("length", mm=1000 * layer.thickness_m)
    return {language: f"{material[language]} {thickness[language]}" for language in material}


def _runs_of_layers(
    site: Site, zone: str, key: Callable[[Any], object]
) -> Iterator[tuple[object, list[Layer]]]:
    """Yield each run of neighbouring layers for whose descriptions `key` gives the same, after that value."""
    pairs = zip(site.zones[zone].layers, site.layers[zone], strict=True)
    for shared_value, run in groupby(pairs, key=lambda pair: key(pair[0])):
        yield shared_value, [layer for _, layer in run]


def floor_section(site: Site, zone: str, as_of: datetime = datetime.max) -> FloorSection:
    """Return a zone's floor, with the screed that has been laid on it by some time."""
    laid_screed_mm = sum(event.screed_mm for event in site.events_in(zone) if event.date <= as_of)
    layers = _shown_layers(site, zone, laid_screed_mm)
    heights = _heights(layers)
    faces_y = TOP + np.append(0, heights.cumsum())
    # Depths are counted from the top of the described layers, so those in a laid screed are negative.
    faces_mm = np.append(0, np.cumsum([layer.thickness_mm for layer in layers])) - laid_screed_mm

    def y_at(depth_mm: float) -> float:
        return round(float(np.interp(depth_mm, faces_mm, faces_y)), 1)

    bands = []
    for layer, top, height in zip(layers, faces_y.tolist(), heights.tolist(), strict=False):
        thickness_mm = round(layer.thickness_mm, 1)
        bands.append(Band(layer.look, layer.name, thickness_mm, top=round(top, 1), height=round(height, 1)))

    rules = zone_rules(site, zone, laid_screed_mm)
    described_screed = site.slabs[zone].screed
    screed_bottom_mm = 1000 * described_screed.bottom_m if described_screed else 0
    holes = []
    for limit in rules.required:
        if is_tested_through(rules, limit):
            holes.append(DrawnHole(None, y_at(screed_bottom_mm)))
        elif limit.span_mm == NOWHERE:  # in the laid screed, whose limit gives a depth from its own top
            holes.append(DrawnHole(limit.depth_mm, y_at(limit.depth_mm - laid_screed_mm)))
        else:
            holes.append(DrawnHole(limit.depth_mm, y_at(limit.depth_mm)))

    heating = site.zones[zone].heating
    return FloorSection(
        bands=bands,
        holes=sorted(holes, key=lambda hole: hole.bottom_y),
        pipe_y=y_at(heating.pipe_depth_mm) if heating else None,
        underneath=site.underneath(zone),
        underneath_words=underneath_words(site, zone),
    )


def _shown_layers(site: Site, zone: str, laid_screed_mm: float) -> list[_ShownLayer]:
    """Return the layers from the top, with any laid screed first, and a hollow-core slab as one."""
    shown = []
    if laid_screed_mm:
        shown.append(_ShownLayer("screed", named("material", "screed"), laid_screed_mm))
    for is_hollow_core, layers in _runs_of_layers(site, zone, lambda described: described.hollow_core):
        if is_hollow_core:
            thickness_mm = sum(1000 * layer.thickness_m for layer in layers)
            shown.append(_ShownLayer("cores", words("field/hollow_core"), thickness_mm))
            continue
        for layer in layers:
            look = "screed" if layer.material.is_screed else layer.material.kind
            shown.append(_ShownLayer(look, named("material", layer.material.name), 1000 * layer.thickness_m))
    return shown


def _heights(layers: list[_ShownLayer]) -> Floats:
    """Share the height out by the square roots of the thicknesses, so that thin layers can be seen."""
    shares = np.sqrt([layer.thickness_mm for layer in layers])
    is_uncast = np.array([layer.look in ("ground", "insulation") for layer in layers])
    shares[is_uncast] *= UNCAST_WEIGHT
    spare_height = HEIGHT - THINNEST_BAND * len(layers)
    return THINNEST_BAND + spare_height * shares / shares.sum()
