"""Simulate what an example's sensors would feel, from made-up weather and rooms and our own models."""

from dataclasses import replace

import numpy as np
import pandas as pd

from slabwatch.analysis.ground.cosimulation import couple, modelled_side, underside
from slabwatch.analysis.ground.setup import ground_setup
from slabwatch.analysis.line_setup import Side, line_setup, measured_side
from slabwatch.analysis.line_solving import LineModel
from slabwatch.analysis.lines import Line, floor_lines
from slabwatch.analysis.pipes import solve_around_pipe
from slabwatch.arrays import Floats, to_seconds
from slabwatch.config.site import Site
from slabwatch.demo.recipe import Recipe
from slabwatch.models.air.climate import AnnualWave
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.column import COARSE
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.zones import slab_points

Signals = dict[tuple[str, str], pd.Series]
YEAR = AnnualWave(4.7, complex(-10.3, 4.3))  # like southern Finland's
CRAWL_EVAPORATION = 0.8e-3  # kg/m³ that bare ground adds to a crawl space


def weather(times: pd.DatetimeIndex, random: np.random.Generator) -> tuple[pd.Series, pd.Series]:
    def wandering(hours: int) -> pd.Series:
        return pd.Series(random.standard_normal(len(times)), times).ewm(span=hours).mean() * np.sqrt(hours)

    season = YEAR.at(to_seconds(times))
    daily = np.cos(2 * np.pi * (times.hour.to_numpy() - 13) / 24) * np.interp(season, [-6, 16], [0.7, 4])
    rh = (
        np.interp(times.day_of_year, [30, 135, 200, 310], [89, 66, 73, 91], period=365)
        - 4 * daily
        + 5 * wandering(40)
    )
    return season + daily + 3 * wandering(200).clip(-2.5, 2.5), rh.clip(20, 100)


def simulate_site(site: Site, recipe: Recipe) -> Signals:
    """Return hourly signals without any sensor's errors. The weather begins a year before the rest."""
    hours = pd.date_range(recipe.first - pd.Timedelta(days=366), recipe.last, freq="h", unit="s")
    outdoor = weather(hours, np.random.default_rng(recipe.seed))
    outside, vapour = (
        one.ewm(span=72).mean()[recipe.first :] for one in (outdoor[0], vapour_content(*outdoor))
    )
    steps = pd.DataFrame(recipe.room, columns=["time", "set_point", "excess"]).set_index("time")
    plan = steps.reindex(outside.index, method="ffill").bfill().ewm(span=48).mean()
    room = np.maximum(outside + 3, plan.set_point) + 0.4 * np.cos(2 * np.pi * (plan.index.hour - 14) / 24)
    rh = (100 * (vapour + plan.excess / 1000) / vapour_content(room)).clip(upper=97)
    highest = recipe.dried_to_rh + rh - rh.ewm(span=100).mean()
    airs = {
        "outdoor": outdoor,
        "indoor": (room, rh.where(rh.index < steps.index[-1], np.minimum(rh, highest))),
    }
    signals: Signals = {}
    for name, point in site.points.items():
        # A point with no place is a logger's own terminals, in the room.
        if point.air in airs or site.setting(name) == "unplaced":
            signals[name, "temperature"], signals[name, "rh"] = airs[point.air or "indoor"]
    heated = room + recipe.slab_lift_k * ((15 - outside) / 20).clip(0, 1)
    for zone in site.zones:
        given = signals | {(name, "temperature"): heated for name in slab_points(site, zone)}
        signals |= _zone(site, recipe, zone, _as_readings(site, given, recipe))
    return signals


def _as_readings(site: Site, signals: Signals, recipe: Recipe) -> Readings:
    parts = [
        pd.DataFrame({"time": s.index, "point": k[0], "quantity": k[1], "value": s.to_numpy()})
        for k, s in signals.items()
    ]
    return Readings(pd.concat(parts).assign(raw=np.nan, flag=""), [], recipe.last, site.name, True, [])


def _zone(site: Site, recipe: Recipe, zone: str, readings: Readings) -> Signals:
    above, outdoors = (
        measured_side(site, readings, zone, site.air_point(air), True) for air in ("indoor", "outdoor")
    )
    setup = ground_setup(site, readings, zone, above, outdoors) if above and outdoors else None
    assert setup is not None
    points, lines = site.points_in(zone), floor_lines(site, zone)
    places = [setup.section.place(point.edge_distance_m, point.depth_m) for point in points.values()]
    watch = setup.section.grid.sampler([*places, *(underside(setup, line) for line in lines)]).toarray()
    forcing = setup.forcing(couple(site, readings, zone, setup).room).on(setup.section, recipe.truth)
    ground = setup.section.follow(forcing, recipe.truth, watch).watched.T
    hours = setup.above.temperature.index

    def hourly(times_s: Floats, values: Floats) -> pd.Series:
        return pd.Series(np.interp(to_seconds(hours), times_s, values), hours)

    signals: Signals = {}
    for name, values in zip(points, ground, strict=False):
        signals[name, "temperature"], signals[name, "rh"] = (
            hourly(setup.times_s, values),
            pd.Series(100.0, hours),
        )
    for line, under in zip(lines, ground[len(points) :], strict=True):
        below = modelled_side(setup, line, under)
        if below.is_air:
            below = replace(
                below,
                rh=(below.rh + 100 * CRAWL_EVAPORATION / vapour_content(below.temperature)).clip(upper=100),
            )
            for name in (name for name, point in site.points.items() if point.air == "crawl_space"):
                signals |= {
                    (name, q): hourly(to_seconds(below.rh.index), getattr(below, q))
                    for q in ("temperature", "rh")
                }
        signals |= {
            key: hourly(*values)
            for key, values in _line(site, recipe, readings, line, setup.above, below).items()
        }
    return signals


def _line(
    site: Site, recipe: Recipe, readings: Readings, line: Line, above: Side, below: Side
) -> dict[tuple[str, str], tuple[Floats, Floats]]:
    """Solve the 1D model at the line's points, with the pipe model's effect on RH where it is heated."""
    setup = line_setup(site, readings, line, above, below)
    if not setup.depths_m:
        return {}
    column, forcing, start = LineModel.of(setup, [], setup.even_times_s(4000), COARSE).posed(recipe.truth)
    solution, found = column.solve(forcing, start), {}
    effects = dict.fromkeys(setup.depths_m, np.zeros(len(forcing.times_s)))
    if setup.keys.heating and setup.keys.heating.started and line.pipe_distance_mm is not None:
        _, slow, _ = LineModel.of(setup, [], setup.even_times_s(60), COARSE).posed(recipe.truth)
        (section, around), flat = solve_around_pipe(setup, slow, recipe.truth), column.solve(slow, start)
        for name, depth_m in setup.depths_m.items():
            effect = (
                section.sample(around.rh, line.pipe_distance_mm / 1000, depth_m)
                - column.sample(flat.rh, [depth_m])[:, 0]
            )
            effects[name] = np.interp(forcing.times_s, slow.times_s, effect)
    for name, depth_m in setup.depths_m.items():
        found[name, "temperature"] = forcing.times_s, column.sample(solution.temperature, [depth_m])[:, 0]
        found[name, "rh"] = (
            forcing.times_s,
            np.minimum(column.sample(solution.rh, [depth_m])[:, 0] + effects[name], 100),
        )
    return found
