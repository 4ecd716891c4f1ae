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
WALL_M = 0.3  # ours: a usual outer wall
REFERENCE_TIME_CONSTANT_H = 15  # of the monthly method (ISO 13790)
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

    A month's loss is U·A·(the mean difference), plus the slab's and the outdoors' annual waves, each
    through its own periodic coefficient. The source is Leivo & Rantala 2005, chapter 4.

    Args:
        length_m, width_m: The floor's sides.
        floor_resistance: That of the layers under the slab, in m² K/W.
        outdoor_mean, outdoor_amplitude_k: The outdoor air's annual mean in °C, and half of its swing.
        heated_mean, heated_amplitude_k: Likewise for the heated slab, which is warmest in the coldest month.
        unheated: The slab's temperature without floor heating, in °C.
        soil_conductivity, soil_heat_capacity: In W/(m K) and J/(m³ K).
        plinth_depth_m, plinth_resistance: The plinth's insulation under the ground.
        insulation_conductivity: That of the insulation that would make up for the heating.
    """
    area_m2 = length_m * width_m
    perimeter_m = 2 * (length_m + width_m)
    penetration_m = penetration_depth_m(soil_conductivity, soil_heat_capacity)
    lag_months = 2 if plinth_depth_m and plinth_resistance else 1  # of the loss behind the outdoor air

    def monthly_loss_w(resistance: float, slab_mean: float, slab_amplitude_k: float) -> Floats:
        floor = ground_floor_u(
            characteristic_width_m=2 * area_m2 / perimeter_m,
            # The slab's own temperature is given, so the room's surface resistance is taken out again.
            floor_resistance=resistance - FLOOR_RESISTANCE,
            wall_thickness_m=WALL_M,
            soil_conductivity=soil_conductivity,
            plinth_depth_m=plinth_depth_m,
            plinth_resistance=plinth_resistance,
        )
        equivalent_m = floor.equivalent_thickness_m
        damping = sqrt(2 / ((1 + penetration_m / equivalent_m) ** 2 + 1))
        inner_w_k = area_m2 * soil_conductivity / equivalent_m * damping
        # The outdoor wave comes partly under the plinth's insulation, and partly through it.
        share_under = exp(-2 * plinth_depth_m / penetration_m)
        under_plinth = log(penetration_m / equivalent_m + 1)
        through_plinth = log(penetration_m / (equivalent_m + soil_conductivity * plinth_resistance) + 1)
        both_ways = (1 - share_under) * through_plinth + share_under * under_plinth
        outer_w_k = 0.37 * perimeter_m * soil_conductivity * both_ways
        slab_wave_w = inner_w_k * slab_amplitude_k * _WINTER
        outdoor_wave_w = outer_w_k * outdoor_amplitude_k * np.roll(_WINTER, lag_months)
        return floor.u * area_m2 * (slab_mean - outdoor_mean) + (slab_wave_w + outdoor_wave_w)

    heated_w = monthly_loss_w(floor_resistance, heated_mean, heated_amplitude_k)
    unheated_w = monthly_loss_w(floor_resistance, unheated, 0)

    def extra_loss_w(resistance: float) -> float:
        return monthly_loss_w(resistance, heated_mean, 0).sum() - unheated_w.sum()

    enough_resistance = floor_resistance
    if heated_w.sum() > unheated_w.sum() > 0:
        enough_resistance = brentq(extra_loss_w, floor_resistance, 1e6)
    return GroundLoss(
        heated_kwh=heated_w.sum() * MONTH_KWH_PER_W,
        unheated_kwh=unheated_w.sum() * MONTH_KWH_PER_W,
        extra_percent=100 * (heated_w.sum() / unheated_w.sum() - 1),
        resistance_that_makes_up=enough_resistance,
        added_insulation_mm=1000 * insulation_conductivity * (enough_resistance - floor_resistance),
        heated_w_by_month=heated_w.round(1).tolist(),
        unheated_w_by_month=unheated_w.round(1).tolist(),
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

    The share of the gains that is used is (1 − γ^a)/(1 − γ^(a + 1)), where γ is the gains over the losses,
    and a = 1 + time constant/15 h.

    Args:
        transmission_w_k: The envelope's H, without the floor.
        ventilation_w_k: The H of ventilation and leaks.
        ground_kwh: The floor's loss in a year. It is spread evenly over the months.
        gains_w: The mean heat from people, appliances and the sun.
        indoor: The room's temperature in °C.
        outdoor_mean, outdoor_amplitude_k: The outdoor air's annual mean in °C, and half of its swing.
        time_constant_h: The building's heat capacity over its H.
    """
    difference_k = indoor - outdoor_mean + outdoor_amplitude_k * _WINTER
    to_air_w = (transmission_w_k + ventilation_w_k) * difference_k
    to_ground_w = ground_kwh / 12 / MONTH_KWH_PER_W
    # The bounds and the 1e-9 keep the formula from 0/0 and from overflow.
    losses_w = np.maximum(to_air_w + to_ground_w, 1e-9)
    gain_ratio = np.minimum(gains_w / losses_w, 50) + 1e-9
    inertia = min(1 + time_constant_h / REFERENCE_TIME_CONSTANT_H, 50)
    used_w = losses_w * gain_ratio * (1 - gain_ratio**inertia) / (1 - gain_ratio ** (inertia + 1))
    demand_kwh = (losses_w - used_w) * MONTH_KWH_PER_W
    losses_kwh = losses_w.sum() * MONTH_KWH_PER_W
    return HeatDemand(
        demand_kwh=demand_kwh.sum(),
        loss_to_air_kwh=losses_kwh - ground_kwh,
        loss_to_ground_kwh=ground_kwh,
        gains_used_kwh=used_w.sum() * MONTH_KWH_PER_W,
        ground_share_percent=100 * ground_kwh / losses_kwh,
        demand_kwh_by_month=demand_kwh.round().tolist(),
    )
