"""Gather what a zone's 2D ground model is made of, and the temperatures that force it."""

from dataclasses import dataclass

import numpy as np

from slabwatch.analysis.ground.weather import filled, surroundings, up_to
from slabwatch.analysis.line_setup import Side, measured_side
from slabwatch.analysis.scoring import fitted_until_s
from slabwatch.arrays import DAY_S, HOUR_S, YEAR_S, Bools, Floats, to_seconds
from slabwatch.config.site import Site
from slabwatch.models.air.climate import AnnualWave
from slabwatch.models.ground import Footing, FoundationPart, GroundForcing, GroundSection
from slabwatch.sensors.readings import Readings

STEP_S = 4 * HOUR_S  # a day where freezing makes every step a solve of the whole mesh
NEW_YEARS = 10  # a younger building starts from undisturbed ground


@dataclass(frozen=True)
class GroundSetup:
    section: GroundSection
    above: Side
    outdoors: Side
    times_s: Floats  # even, from the start of the model
    room: Floats  # °C at those times, filled where nothing was measured
    outdoor: Floats
    surface: Floats  # the air that the ground's surface feels
    groundwater: float
    measured: Bools  # both the room and the outdoors were
    wave: AnnualWave  # of the surface, in the year before the model's start
    undisturbed: bool
    first: int  # the step at which the record begins
    fitted_until_s: float

    @property
    def step_s(self) -> float:
        return float(self.times_s[1] - self.times_s[0])

    def forcing(self, room: Floats) -> GroundForcing:
        """Return the forcing for as many steps as `room` has."""
        wave = (self.wave.mean, self.wave.phasor(self.times_s[0])) if self.undisturbed else None
        outside = (self.outdoor[: len(room)], self.surface[: len(room)])
        return GroundForcing(room, *outside, self.groundwater, self.step_s, wave)


def footing(site: Site, zone: str) -> Footing:
    keys, soil, materials = site.foundation, site.soil(), site.all_materials
    assert keys is not None and soil is not None and site.building is not None  # noqa: PT018
    plinth, frost, crawl = keys.plinth, keys.frost_insulation, keys.crawl_space
    return Footing(
        layers=site.layers[zone],
        soil=soil,
        length_m=site.building.length_m,
        width_m=site.building.width_m,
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
        groundwater_m=keys.groundwater.depth_mm / 1000 if keys.groundwater else None,
        freezing=keys.freezing,
    )


def outdoor_side(site: Site, readings: Readings, zone: str) -> Side | None:
    """Return the outdoor air. Of several outdoor points, the one with the longest record is used."""
    names = [name for name, point in site.points.items() if point.air == "outdoor"]
    sides = filter(None, (measured_side(site, readings, zone, name, on_top=True) for name in names))
    return max(sides, key=lambda side: side.temperature.index[-1] - side.temperature.index[0], default=None)


def ground_setup(
    site: Site, readings: Readings, zone: str, above: Side, outdoors: Side
) -> GroundSetup | None:
    """Return a zone's setup, or None if the room has not been measured for two steps since casting."""
    assert site.foundation is not None
    reach = [max(point.depth_m, -(point.edge_distance_m or 0)) for point in site.points_in(zone).values()]
    section = GroundSection(footing(site, zone), max(reach, default=0.0))
    step_s = DAY_S if section.footing.freezing else STEP_S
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
    indoors = up_to(above.temperature, until_s)
    usual = indoors.iloc[: 1 + len(indoors) // 10] if undisturbed else indoors
    room, room_known = filled(above.temperature, times_s, until_s, float(usual.mean()))
    outside = surroundings(site, readings, outdoors.temperature, section.materials["soil"], times_s, until_s)
    given = site.foundation.groundwater.temperature if site.foundation.groundwater else None
    return GroundSetup(
        section=section,
        above=above,
        outdoors=outdoors,
        times_s=times_s,
        room=room,
        outdoor=outside.air,
        surface=outside.surface,
        groundwater=outside.wave.mean if given is None else given,
        measured=room_known & outside.measured & (times_s >= first_s),
        wave=outside.wave,
        undisturbed=undisturbed,
        first=before,
        fitted_until_s=until_s,
    )
