"""Work out a floor's loss to the ground, and what floor heating adds (Leivo & Rantala 2005, chapter 4)."""

from dataclasses import dataclass
from math import exp, log, sqrt

import numpy as np
from scipy.optimize import brentq

from slabwatch.arrays import Floats
from slabwatch.calculations.u_values import ground_floor_u
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE
from slabwatch.models.materials.soil import penetration_depth_m
from slabwatch.models.quantities import Celsius, NotNegative, Positive

MONTH_KWH_PER_W = 8.76 / 12
_WINTER = np.cos(2 * np.pi * np.arange(12) / 12)  # 1 in the coldest month, which comes first


@dataclass(frozen=True)
class GroundLoss:
    heated_kwh: float  # in a year
    unheated_kwh: float
    extra_percent: float
    resistance_that_makes_up: float  # of the heated floor, for the unheated one's loss
    added_insulation_mm: float
    heated_w_by_month: list[float]  # from the coldest
    unheated_w_by_month: list[float]


@dataclass(frozen=True)
class HeatDemand:
    demand_kwh: float
    loss_to_air_kwh: float
    loss_to_ground_kwh: float
    gains_used_kwh: float
    ground_share_percent: float  # of the losses
    demand_kwh_by_month: list[float]


def ground_loss(
    length_m: Positive,
    width_m: Positive,
    floor_resistance: Positive,
    outdoor_mean: Celsius = 3.0,
    outdoor_amplitude_k: NotNegative = 12.5,
    heated_mean: Celsius = 25.0,
    heated_amplitude_k: NotNegative = 5.0,
    unheated: Celsius = 20.0,
    soil_conductivity: Positive = 2.0,
    soil_heat_capacity: Positive = 2e6,
    plinth_depth_m: NotNegative = 0.6,
    plinth_resistance: NotNegative = 1.35,
    insulation_conductivity: Positive = 0.037,
) -> GroundLoss:
    """Work out a slab's loss to the ground with and without floor heating, by ISO 13370's monthly method.

    Args:
        length_m, width_m: The floor's.
        floor_resistance: That of the layers under the slab, in m² K/W.
        outdoor_mean, outdoor_amplitude_k: The outdoor air's annual mean in °C, and half of its swing.
        heated_mean, heated_amplitude_k: Likewise for the heated slab, which is warmest in the coldest month.
        unheated: The slab's temperature without floor heating, in °C.
        soil_conductivity, soil_heat_capacity: In W/(m K) and J/(m³ K).
        plinth_depth_m, plinth_resistance: The plinth's insulation under the ground.
        insulation_conductivity: That of the insulation that would make up for the heating.
    """
    area_m2, perimeter_m, soil = length_m * width_m, 2 * (length_m + width_m), soil_conductivity
    reach_m = penetration_depth_m(soil, soil_heat_capacity)

    def monthly_w(resistance: float, mean: float, amplitude_k: float) -> Floats:
        # The slab's own temperature is given, so the room's surface resistance is taken out again.
        floor = ground_floor_u(
            2 * area_m2 / perimeter_m,
            resistance - FLOOR_RESISTANCE,
            0.3,
            soil,
            plinth_depth_m,
            plinth_resistance,
        )
        bare_m, under = floor.equivalent_thickness_m, exp(-2 * plinth_depth_m / reach_m)
        inner = area_m2 * soil / bare_m * sqrt(2 / ((1 + reach_m / bare_m) ** 2 + 1))
        shielded = log(reach_m / (bare_m + soil * plinth_resistance) + 1)
        outer = 0.37 * perimeter_m * soil * ((1 - under) * shielded + under * log(reach_m / bare_m + 1))
        lag_months = 2 if plinth_depth_m and plinth_resistance else 1
        waves = inner * amplitude_k * _WINTER + outer * outdoor_amplitude_k * np.roll(_WINTER, lag_months)
        return floor.u * area_m2 * (mean - outdoor_mean) + waves

    heated, plain = (
        monthly_w(floor_resistance, heated_mean, heated_amplitude_k),
        monthly_w(floor_resistance, unheated, 0),
    )
    enough = floor_resistance
    if heated.sum() > plain.sum() > 0:
        enough = brentq(
            lambda resistance: monthly_w(resistance, heated_mean, 0).sum() - plain.sum(), enough, 1e6
        )
    return GroundLoss(
        heated.sum() * MONTH_KWH_PER_W,
        plain.sum() * MONTH_KWH_PER_W,
        100 * (heated.sum() / plain.sum() - 1),
        enough,
        1000 * insulation_conductivity * (enough - floor_resistance),
        heated.round(1).tolist(),
        plain.round(1).tolist(),
    )


def heat_demand(
    transmission_w_k: Positive,
    ventilation_w_k: NotNegative,
    ground_kwh: NotNegative,
    gains_w: NotNegative,
    indoor: Celsius = 21.0,
    outdoor_mean: Celsius = 3.0,
    outdoor_amplitude_k: NotNegative = 12.5,
    time_constant_h: Positive = 60.0,
) -> HeatDemand:
    """Work out a year's heat demand: monthly losses less the gains that can be used (ISO 13790).

    Args:
        transmission_w_k: The envelope's H, without the floor.
        ventilation_w_k: The H of ventilation and leaks.
        ground_kwh: The floor's loss in a year. It is spread evenly over the months.
        gains_w: The mean heat from people, appliances and the sun.
        indoor: The room's temperature in °C.
        outdoor_mean, outdoor_amplitude_k: The outdoor air's annual mean in °C, and half of its swing.
        time_constant_h: The building's heat capacity over its H.
    """
    air_w = (transmission_w_k + ventilation_w_k) * (indoor - outdoor_mean + outdoor_amplitude_k * _WINTER)
    losses_w = np.maximum(air_w + ground_kwh / 12 / MONTH_KWH_PER_W, 1e-9)
    ratio, power = np.minimum(gains_w / losses_w, 50) + 1e-9, min(1 + time_constant_h / 15, 50)
    used_w = losses_w * ratio * (1 - ratio**power) / (1 - ratio ** (power + 1))
    demand_kwh, losses_kwh = (losses_w - used_w) * MONTH_KWH_PER_W, losses_w.sum() * MONTH_KWH_PER_W
    return HeatDemand(
        demand_kwh.sum(),
        losses_kwh - ground_kwh,
        ground_kwh,
        used_w.sum() * MONTH_KWH_PER_W,
        100 * ground_kwh / losses_kwh,
        demand_kwh.round().tolist(),
    )
