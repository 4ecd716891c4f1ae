"""Gather what a zone's 2D ground model is made of, and the temperatures that force it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slabwatch.analysis.line_setup import Side, measured_side
from slabwatch.analysis.scoring import fitted_until_s
from slabwatch.arrays import DAY_S, HOUR_S, YEAR_S, Bools, Floats, to_seconds, to_times
from slabwatch.config.site import Site
from slabwatch.models.air.climate import AnnualWave, from_other_years, outdoor_wave
from slabwatch.models.ground import Footing, FoundationPart, GroundForcing, GroundSection
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import averaged, covered, longest_bridge_s, since

STEP_S = 4 * HOUR_S  # a day where snow or freezing makes every step a solve of the whole mesh
NEW_YEARS = 10  # a younger building starts from undisturbed ground
BRIDGED_GAP_S = 2 * DAY_S


@dataclass(frozen=True)
class GroundSetup:
    section: GroundSection
    above: Side
    outdoors: Side
    times_s: Floats  # even, from the start of the model
    room: Floats  # °C at those times, filled where nothing was measured
    outdoor: Floats
    measured: Bools  # both were
    wave: AnnualWave
    undisturbed: bool
    first: int  # the step at which the record begins
    fitted_until_s: float

    @property
    def step_s(self) -> float:
        return float(self.times_s[1] - self.times_s[0])

    def forcing(self, room: Floats) -> GroundForcing:
        """Return the forcing for as many steps as `room` has."""
        wave = (self.wave.mean, self.wave.phasor(self.times_s[0])) if self.undisturbed else None
        return GroundForcing(room, self.outdoor[: len(room)], self.step_s, wave)


def footing(site: Site, zone: str) -> Footing:
    keys, soil, materials = site.foundation, site.soil(), site.all_materials
    assert keys is not None and soil is not None and site.building is not None  # noqa: PT018
    plinth, frost, crawl = keys.plinth, keys.frost_insulation, keys.crawl_space
    return Footing(
        layers=site.layers[zone],
        soil=soil,
        characteristic_width_m=site.building.characteristic_width_m,
        floor_above_ground_m=keys.floor_above_ground_mm / 1000,
        plinth=FoundationPart(
            plinth.resolve(materials), plinth.thickness_mm / 1000, 0.0, plinth.depth_mm / 1000
        )
        if plinth
        else None,
        frost_insulation=FoundationPart(
            frost.resolve(materials),
            frost.width_mm / 1000,
            frost.depth_mm / 1000,
            (frost.depth_mm + frost.thickness_mm) / 1000,
        )
        if frost
        else None,
        crawl_height_m=crawl.height_mm / 1000 if crawl and site.over_air(zone) else 0.0,
        air_changes_per_hour=crawl.air_changes_per_hour if crawl else 0.0,
        snow_m=keys.snow_mm / 1000,
        freezing=keys.freezing,
    )


def outdoor_side(site: Site, readings: Readings, zone: str) -> Side | None:
    """Return the outdoor air. Of several outdoor points, the one with the longest record is used."""
    names = [name for name, point in site.points.items() if point.air == "outdoor"]
    sides = filter(None, (measured_side(site, readings, zone, name, on_top=True) for name in names))
    return max(sides, key=lambda side: side.temperature.index[-1] - side.temperature.index[0], default=None)


def ground_setup(site: Site, zone: str, above: Side, outdoors: Side) -> GroundSetup | None:
    """Return a zone's setup, or None if the room has not been measured for two steps since casting."""
    assert site.foundation is not None
    reach = [max(point.depth_m, -(point.edge_distance_m or 0)) for point in site.points_in(zone).values()]
    section = GroundSection(footing(site, zone), max(reach, default=0.0))
    step_s = STEP_S if section.footing.is_linear else DAY_S
    first_s, last_s = to_seconds(above.temperature.index[[0, -1]])
    cast = site.zones[zone].cast
    cast_s = float(to_seconds(cast)) if cast else first_s
    first_s = max(first_s, cast_s)
    if last_s < first_s + 2 * step_s:
        return None
    is_new = bool(cast) and first_s - cast_s < NEW_YEARS * YEAR_S
    undisturbed = site.foundation.start == "undisturbed" if site.foundation.start else is_new
    before = int(np.ceil((first_s - cast_s if undisturbed else YEAR_S) / step_s))
    times_s = first_s + step_s * np.arange(-before, np.ceil((last_s - first_s) / step_s) + 1)
    # The past is made up from the fitted stretch alone, so that it too stays the same from night to night.
    until_s = fitted_until_s(first_s, last_s)
    weather, indoors = (_up_to(side.temperature, until_s) for side in (outdoors, above))
    wave = outdoor_wave(to_seconds(weather.index), weather.to_numpy())
    usual = indoors.iloc[: 1 + len(indoors) // 10] if undisturbed else indoors
    room, room_known = _filled(above.temperature, times_s, until_s, float(usual.mean()))
    outdoor, outdoor_known = _filled(outdoors.temperature, times_s, until_s, wave.at(times_s))
    measured = room_known & outdoor_known & (times_s >= first_s)
    return GroundSetup(
        section, above, outdoors, times_s, room, outdoor, measured, wave, undisturbed, before, until_s
    )


def _up_to(series: pd.Series, until_s: float) -> pd.Series:
    """Return a series up to a time, or all of it if it only begins later."""
    earlier = since(series, None, to_times(until_s)[()])
    return earlier if len(earlier) > 1 else series


def _filled(
    series: pd.Series, times_s: Floats, until_s: float, otherwise: Floats | float
) -> tuple[Floats, Bools]:
    known_s, step_s = to_seconds(series.index), times_s[1] - times_s[0]
    earlier = max(int((times_s[0] - known_s[0]) / step_s), 0)
    later = max(int((known_s[-1] - times_s[-1]) / step_s), 0)
    wide_s = times_s[0] + step_s * np.arange(-earlier, len(times_s) + later)
    nearest_s = np.where(np.abs(wide_s - known_s[-1]) < step_s, known_s[-1], wide_s)
    known = covered(known_s, nearest_s, longest_bridge_s(known_s, BRIDGED_GAP_S))
    means, last_s = averaged(series, wide_s), until_s if known_s[0] < until_s else np.inf
    filled = np.where(
        known, means, from_other_years(means, known & (wide_s <= last_s), round(YEAR_S / step_s))
    )
    own = slice(earlier, earlier + len(times_s))
    return np.where(np.isnan(filled[own]), otherwise, filled[own]).round(4), known[own]
