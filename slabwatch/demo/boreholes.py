"""Simulate the boreholes that a measurer drills in a building, a few in each pour."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import product

import numpy as np

from slabwatch.arrays import DAY_S, to_seconds
from slabwatch.config.site import Site
from slabwatch.demo.recipe import Recipe
from slabwatch.models.air.surfaces import surface_resistances
from slabwatch.models.column import CAST_RH, COARSE, Column, Forcing
from slabwatch.models.materials.properties import layers_with
from slabwatch.models.transport.solver import Boundary
from slabwatch.verdict.rules.sampling import witnesses_needed
from slabwatch.verdict.zones import zone_rules

# All of these are made up, to look like an ordinary site.
YOUNGEST = timedelta(days=56)  # nobody drills a slab before this age
SETTLING = timedelta(days=4)  # from drilling a hole to reading it
ROOM_CELSIUS = 20.0
ROOM_RH = 45.0
PACE_SPREAD = 0.15  # the standard deviation of the logarithm of a pour's permeability
SCATTER_RH = 0.7  # the standard deviation between holes, in points
_HEADER = "date,zone,place,depth_mm,rh,temperature,method,uncertainty_rh,drilled,air_temperature,air_rh,note"


def simulate_visits(site: Site, recipe: Recipe) -> str:
    """Return spot-readings.csv. Each pour dries at its own pace, and is drilled until it is coated."""
    random = np.random.default_rng(recipe.seed)
    rows = [_HEADER]
    for pour in dict.fromkeys(site.pours.values()):
        rows += _rows_of_pour(site, recipe, pour, random)
    return "\n".join([*rows, ""])


def _rows_of_pour(site: Site, recipe: Recipe, pour: Sequence[str], random: np.random.Generator) -> list[str]:
    """Return the readings in just as many of a pour's zones as the others need for their release."""
    first_zone = site.zones[pour[0]]
    assert first_zone.cast is not None
    layers = site.layers[pour[0]]
    pace = float(np.exp(random.normal(0, PACE_SPREAD)))
    column = Column(layers_with(layers, {f"{layers[0].material.name}: permeability": pace}), None, COARSE)
    cast_s = float(to_seconds(first_zone.cast))
    times_s = cast_s + DAY_S * np.arange(0.0, 400, 2)
    room = Boundary(ROOM_CELSIUS, ROOM_RH, *surface_resistances("indoor"))
    forcing = Forcing(times_s, room, room, cast_s=cast_s)
    solution = column.solve(forcing, column.uniform(ROOM_CELSIUS, CAST_RH))

    last_day = first_zone.coated or recipe.last
    visits = [day for day in recipe.visits if first_zone.cast + YOUNGEST < day < last_day]
    drilled_zones = pour[:: len(pour) // witnesses_needed(len(pour))]
    rows = []
    for visit, zone, limit in product(visits, drilled_zones, zone_rules(site, pour[0]).limits):
        rh_at_depth = column.sample(solution.rh, [limit.depth_mm / 1000])[:, 0]
        true_rh = np.interp(to_seconds(visit), times_s, rh_at_depth)
        read_rh = true_rh + random.normal(0, SCATTER_RH)
        day = site.local(visit).date()
        hole = f"{day},{zone},Living room,{limit.depth_mm:.0f},{read_rh:.1f},{ROOM_CELSIUS},borehole,2"
        rows.append(f"{hole},{day - SETTLING},{ROOM_CELSIUS},{ROOM_RH},Simulated")
    return rows
