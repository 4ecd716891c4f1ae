"""Simulate the boreholes that a measurer drills in a building, a few in each pour."""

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

YOUNGEST, SETTLING = timedelta(days=56), timedelta(days=4)
ROOM = (20.0, 45.0)  # °C and % RH
PACE_SPREAD, SCATTER_RH = 0.15, 0.7  # of a pour's permeability, in the logarithm; between holes
_HEADER = "date,zone,place,depth_mm,rh,temperature,method,uncertainty_rh,drilled,air_temperature,air_rh,note"


def simulate_visits(site: Site, recipe: Recipe) -> str:
    """Return spot-readings.csv. Each pour dries at its own pace, and is drilled until it is coated."""
    random, rows = np.random.default_rng(recipe.seed), [_HEADER]
    for pour in dict.fromkeys(site.pours.values()):
        keys, layers = site.zones[pour[0]], site.layers[pour[0]]
        assert keys.cast is not None
        pace = {f"{layers[0].material.name}: permeability": float(np.exp(random.normal(0, PACE_SPREAD)))}
        column, cast_s = Column(layers_with(layers, pace), None, COARSE), float(to_seconds(keys.cast))
        times_s, air = (
            cast_s + DAY_S * np.arange(0.0, 400, 2),
            Boundary(*ROOM, *surface_resistances("indoor")),
        )
        rh = column.solve(Forcing(times_s, air, air, cast_s=cast_s), column.uniform(ROOM[0], CAST_RH)).rh
        visits = [day for day in recipe.visits if keys.cast + YOUNGEST < day < (keys.coated or recipe.last)]
        drilled = pour[:: len(pour) // witnesses_needed(len(pour))]
        for visit, zone, limit in product(visits, drilled, zone_rules(site, pour[0]).limits):
            true_rh = np.interp(to_seconds(visit), times_s, column.sample(rh, [limit.depth_mm / 1000])[:, 0])
            read_rh, day = true_rh + random.normal(0, SCATTER_RH), site.local(visit).date()
            hole = f"{day},{zone},Living room,{limit.depth_mm:.0f},{read_rh:.1f},{ROOM[0]},borehole,2"
            rows.append(f"{hole},{day - SETTLING},{ROOM[0]},{ROOM[1]},Simulated")
    return "\n".join([*rows, ""])
