"""Forecast a floor that is yet to be cast, were it of another mix or another thickness."""

from dataclasses import replace

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.config.site import Site
from slabwatch.errors import UsageError
from slabwatch.forecast.scenarios import NO_CHANGE, Change, Dates, Scenarios, WhatIf
from slabwatch.forecast.site_fit import fit_site
from slabwatch.languages import joined, words
from slabwatch.messages import Message
from slabwatch.models.materials.concrete import REFERENCE_RATIO
from slabwatch.models.materials.layers import faces_m
from slabwatch.sensors.readings import Readings

Casting = dict[str, float]  # new values for the main layer's `water_cement_ratio` and `thickness_mm`

# What may be asked for. The concrete's model covers these water-cement ratios.
LOWEST_RATIO = 0.3
HIGHEST_RATIO = 1
THINNEST_MM = 10
THICKEST_MM = 2000
# What is tried unasked. Ours: the next two grades of an ordinary floor mix, and about a tenth less concrete.
RICHER_BY = (0.1, 0.2)  # in the water-cement ratio
TOO_RICH_RATIO = 0.34
THINNER_STEP_MM = 10  # for each 100 mm of the thickness


def asked_casting(water_cement_ratio: float | None, thickness_mm: float | None) -> Casting:
    """Return the casting that a user has asked for, or refuse it if it is out of range."""
    casting = {}
    is_in_range = True
    if water_cement_ratio is not None:
        casting["water_cement_ratio"] = water_cement_ratio
        is_in_range &= LOWEST_RATIO <= water_cement_ratio <= HIGHEST_RATIO
    if thickness_mm is not None:
        casting["thickness_mm"] = thickness_mm
        is_in_range &= THINNEST_MM <= thickness_mm <= THICKEST_MM
    if not is_in_range:
        message = Message(
            "what_if/casting",
            lowest_ratio=LOWEST_RATIO,
            highest_ratio=HIGHEST_RATIO,
            thinnest=THINNEST_MM,
            thickest=THICKEST_MM,
        )
        raise UsageError(message)
    return casting


def nearest_castings(site: Site, zone: str) -> list[Casting]:
    """Return up to two richer mixes, and a thinner layer. A screed has only the last."""
    layer = site.layers[zone][_main_layer_index(site, zone)]
    castings = []
    if not layer.material.is_screed:
        ratio = REFERENCE_RATIO
        if layer.material.mix:
            ratio, _ = layer.material.mix
        for reduction in RICHER_BY:
            if ratio - reduction > TOO_RICH_RATIO:
                castings.append({"water_cement_ratio": round(ratio - reduction, 2)})
    thickness_mm = round(1000 * layer.thickness_m)
    steps = max(round(thickness_mm / 100), 1)
    castings.append({"thickness_mm": thickness_mm - THINNER_STEP_MM * steps})
    return castings


def what_if_cast(
    site: Site,
    readings: Readings,
    ground: GroundModels,
    zone: str,
    casting: Casting,
    change: Change,
    plain: Dates,
) -> WhatIf:
    """Return the outcome of casting a zone otherwise, and of making a change too.

    The whole site is fitted again, so that other pours of the same mix still tell of the zone. `plain` is its
    dates as it is described.
    """
    description = site.zones[zone]
    layers = list(description.layers)
    main = _main_layer_index(site, zone)
    layers[main] = layers[main].model_copy(update=casting)
    # An assessment depth that was given belongs to the described thickness.
    recast = description.model_copy(update={"layers": layers, "assessment_depth_mm": None})
    fit = fit_site(site.with_keys(zones=site.zones | {zone: recast}), readings, ground)
    fitted = fit.slabs[fit.twins.get(zone, zone)]
    outcome = Scenarios.of(fitted).what_if(change, plain)

    parts = [words(f"change/{key}", value=value) for key, value in casting.items()]
    if change != NO_CHANGE:
        parts.append(outcome.text)
    return replace(outcome, text=joined(parts))


def _main_layer_index(site: Site, zone: str) -> int:
    """Return which of a zone's layers is its concrete, or its screed if it has nothing else."""
    slab = site.slabs[zone]
    top_m = slab.concrete.top_m if slab.concrete else slab.top_m
    return faces_m(site.layers[zone]).index(top_m)
