"""Work out each floor's U and ψ, and what each heating season lost through it."""

from dataclasses import dataclass, field, replace

import pandas as pd

from slabwatch.analysis.ground.setup import footing
from slabwatch.analysis.ground.zone import EDGE_STRIP_M, WHOLE_U
from slabwatch.analysis.scoring import Fit
from slabwatch.calculations import bridges, u_values
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE, OUTDOOR_RESISTANCE, SURFACE_RESISTANCE
from slabwatch.models.ground import Footing, GroundSection
from slabwatch.models.materials.layers import faces_m
from slabwatch.models.materials.properties import u_value

KWH_PER_WATT_DAY = 0.024
FEWEST_DAYS = 90  # of a season


@dataclass(frozen=True)
class Floor:
    zone: str
    u: float  # ISO 13370, with the edge insulation
    coupling: float  # L2D of the section
    psi: float
    temperature_factor: float  # of the coldest place on the floor
    total_w_k: float


@dataclass(frozen=True)
class Season:
    """A heating season runs from 1 July to 30 June."""

    zone: str
    name: str
    days: int
    total_kwh: float
    edge_kwh: float  # of the outer metre
    mean_kwh_m2: float
    edge_kwh_m2: float
    middle_kwh_m2: float
    uncertainty_kwh_m2: float | None = None  # of the mean: the half-width of the fitted U's 90 % interval


@dataclass
class Energy:
    floors: list[Floor] = field(default_factory=list)
    seasons: list[Season] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def derive_energy(site: Site, zone: str, heat_loss: pd.DataFrame, fits: list[Fit]) -> Energy:
    """Return a zone's U, ψ and seasons, from the 2D model's daily losses and its fit, if it has one."""
    result = Energy()
    if site.building and site.foundation:
        with isolated(result.notes, f"The heat loss of {zone}"):
            own, area_m2 = footing(site, zone), site.area_m2(zone) or 0.0
            if own.crawl_height_m or not site.over_air(zone):
                u = next((one for fit in fits for one in fit.estimates if one.name == WHOLE_U), None)
                share = (u.high - u.low) / 2 / u.value if u else None
                result.seasons += [
                    replace(one, uncertainty_kwh_m2=share and share * abs(one.mean_kwh_m2))
                    for one in _seasons(zone, heat_loss, own, area_m2)
                ]
                result.floors.append(_floor(zone, own, area_m2))
    return result


def standard_u(own: Footing) -> float:
    """Return the floor's U in W/(m² K) by ISO 13370, in which the fill counts as soil."""
    soil, plinth, frost = own.soil.conductivity, own.plinth, own.frost_insulation
    plinth_resistance = own.wall_m / (plinth.material.conductivity if plinth else soil)
    if own.crawl_height_m:
        return u_values.suspended_floor_u(
            own.characteristic_width_m,
            u_value(own.layers, 2 * FLOOR_RESISTANCE),
            1 / (SURFACE_RESISTANCE + plinth_resistance + OUTDOOR_RESISTANCE),
            own.floor_above_ground_m,
            own.crawl_height_m,
            own.air_changes_per_hour,
            own.wall_m,
            soil,
            bottom_depth_m=max(faces_m(own.layers)[-1] + own.crawl_height_m - own.floor_above_ground_m, 0),
        ).u
    frost_m = frost.bottom_m - frost.top_m if frost else 0.0
    return u_values.ground_floor_u(
        own.characteristic_width_m,
        1 / u_value(own.layers, 1.0) - 1.0,
        own.wall_m,
        soil,
        plinth.bottom_m if plinth else 0.0,
        plinth_resistance,
        own.wall_m,
        frost.width_m if frost else 0.0,
        frost_m / frost.material.conductivity if frost else 0.0,
        frost_m,
    ).u


def _floor(zone: str, own: Footing, area_m2: float) -> Floor:
    strip, u = GroundSection(replace(own.as_strip(), groundwater_m=None)), standard_u(own)
    strip.grid = strip.grid.halved()
    (coupling, coldest), half_m = strip.steady({}), own.characteristic_width_m / 2
    return Floor(
        zone, u, coupling, bridges.psi(coupling, [(u, half_m)]), coldest, coupling * area_m2 / half_m
    )


def by_season(daily: pd.DataFrame, days: pd.DatetimeIndex) -> list[tuple[str, pd.DataFrame]]:
    """Return the rows of each season. A short one is left out, unless it is all that there is."""
    seasons = [(f"{year}–{year + 1}", rows) for year, rows in daily.groupby(days.year - (days.month < 7))]
    return [one for one in seasons if len(one[1]) >= FEWEST_DAYS] or seasons


def _seasons(zone: str, daily: pd.DataFrame, own: Footing, area_m2: float) -> list[Season]:
    inner = [max(1 - 2 * EDGE_STRIP_M / side_m, 0) for side_m in (own.length_m, own.width_m)]
    seasons, edge_m2 = [], area_m2 * (1 - inner[0] * inner[1])
    for name, rows in by_season(daily, pd.DatetimeIndex(daily.time)):
        mean, edge, middle = KWH_PER_WATT_DAY * rows[["mean_loss", "edge_loss", "middle_loss"]].sum()
        seasons.append(Season(zone, name, len(rows), mean * area_m2, edge * edge_m2, mean, edge, middle))
    return seasons
