"""List what is uncertain in a floor's past, each with its prior.

A prior is a likely value and a spread. The spread is the standard deviation of the value's logarithm, so 0.7
is about a factor of two; or of the value itself, where the parameter is additive. All priors here are ours.

Users' `learned` tables count in the names, values and spreads of the concrete's parameters. Changing one of
those changes what such tables mean.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from slabwatch.forecast.climate import RoomSpread
from slabwatch.forecast.fit.floor import HIGHEST_RH
from slabwatch.models.column import CAST_RH
from slabwatch.models.fitting import Parameter, Values
from slabwatch.models.materials.layers import Layer, Material
from slabwatch.models.materials.properties import layer_parameters, with_values


class _Prior(NamedTuple):
    value: float
    spread: float


# The names of the parameters that belong to no layer.
RH_AT_CASTING = "RH at casting"
SURFACE_RESISTANCE = "surface: vapour resistance"
SCREED_PERMEABILITY = "screed: permeability"
# These three are of a room that no logger measures.
ROOM_WARMTH = "room: temperature"
ROOM_HUMIDITY = "room: humidity"
OPEN_AIR_HUMIDITY = "room: humidity before it was closed"

CASTING_SD_RH = 1.3  # fresh concrete is always nearly saturated
DESCRIBED_MIX_DRIER_RH = 0.5  # by which a described mix starts under the model's usual RH at casting
SURFACE_SPREAD = 0.7  # curing, a trowelled skin, dust and still air all change the surface's resistance
OPEN_AIR_RH = _Prior(92.0, 6.0)  # rain may or may not have reached the slab
PROBE_DEPTH_SD_M = 0.002  # from where the probe was meant to be
SCREED_SPREAD = 0.5  # of the permeability of a screed that an event lays
# Nobody measures a spill, so these are wide. `floor.Addition` has the equation.
WETTING_SHARE = _Prior(0.7, 0.3)
REACH_SPREAD = 0.7

# How young concrete behaves. The values serve where its description gives none, and were chosen on simulated
# slabs. A described value keeps the spread, but for the water, which is then known better.
HYDRATION_WATER = _Prior(3.0, 0.6)  # kg/m³
DESCRIBED_HYDRATION_SPREAD = 0.25
YOUNG_PERMEABILITY = _Prior(1.3, 0.35)  # over that of old concrete
TEMPERATURE_EFFECT = _Prior(0.7, 0.4)  # on RH, over that of the fib Model Code 2020; additive
DURATION_SPREAD = 0.6  # of the days that hydration and ageing take

# Where a mix is described, its curves keep only this share of their spread, and the properties below have a
# prior of their own. Pours and areas scatter by parts of these spreads. `mix_priors` says how mixes differ.
DESCRIBED_MIX_SHARE = 0.35
DESCRIBED_MIX_PRIORS = {
    "permeability": _Prior(1.0, 0.35),
    "permeability at 60 %": _Prior(0.55, 0.3),
    "permeability at 78 %": _Prior(0.75, 0.3),
    "temperature effect": _Prior(0.7, 0.25),
}


def of_main_layer(layers: Sequence[Layer], label: str, concrete: Material) -> list[Parameter]:
    """Return the parameters that every floor has: those of its main concrete, its casting and its surface.

    Args:
        layers: The layers that were there at the casting.
        label: The main layer's, with which the names of its parameters begin.
        concrete: The main layer's material.
    """
    of_all_layers = layer_parameters(layers, thermal=False)
    curves = [parameter for parameter in of_all_layers if parameter.name.startswith(f"{label}: ")]
    cast_rh = CAST_RH
    if concrete.mix:
        curves = [replace(parameter, spread=parameter.spread * DESCRIBED_MIX_SHARE) for parameter in curves]
        cast_rh -= DESCRIBED_MIX_DRIER_RH
    parameters = [
        *curves,
        Parameter(RH_AT_CASTING, cast_rh, CASTING_SD_RH, "%", additive=True),
        Parameter(SURFACE_RESISTANCE, 1.0, SURFACE_SPREAD, "× standard"),
        *_of_young_concrete(label, concrete),
    ]
    if not concrete.mix:
        return parameters
    return [_for_described_mix(parameter, label) for parameter in parameters]


def _of_young_concrete(label: str, concrete: Material) -> list[Parameter]:
    """Return how a concrete may hydrate, age and answer to temperature, around what its description says."""
    water = HYDRATION_WATER
    if concrete.hydration_water:
        water = _Prior(concrete.hydration_water, DESCRIBED_HYDRATION_SPREAD)
    young = YOUNG_PERMEABILITY
    if concrete.young_permeability > 1:
        young = young._replace(value=concrete.young_permeability)
    effect = TEMPERATURE_EFFECT
    if concrete.temperature_effect:
        effect = effect._replace(value=concrete.temperature_effect)
    return [
        Parameter(f"{label}: hydration", water.value, water.spread, "kg/m³"),
        Parameter(f"{label}: hydration time", concrete.hydration_days, DURATION_SPREAD, "days"),
        Parameter(f"{label}: young permeability", young.value, young.spread, "× old"),
        Parameter(f"{label}: ageing", concrete.ageing_days, DURATION_SPREAD, "days"),
        Parameter(f"{label}: temperature effect", effect.value, effect.spread, "× Model Code", additive=True),
    ]


def _for_described_mix(parameter: Parameter, label: str) -> Parameter:
    prior = DESCRIBED_MIX_PRIORS.get(parameter.name.removeprefix(f"{label}: "))
    if prior is None:
        return parameter
    return replace(parameter, prior=prior.value, spread=prior.spread)


def of_other_layers(layers: Sequence[Layer], main_label: str) -> list[Parameter]:
    """Return the permeability of each layer but the main one. The readings can tell no more of them."""
    parameters = []
    for parameter in layer_parameters(layers, thermal=False):
        if parameter.name.endswith(": permeability") and not parameter.name.startswith(f"{main_label}: "):
            parameters.append(parameter)
    return parameters


def of_assumed_room(spread: RoomSpread) -> list[Parameter]:
    return [
        Parameter(ROOM_WARMTH, 0.0, spread.temperature_k, "K", additive=True),
        Parameter(ROOM_HUMIDITY, 1.0, spread.log_rh, "× assumed"),
        Parameter(OPEN_AIR_HUMIDITY, OPEN_AIR_RH.value, OPEN_AIR_RH.spread, "%", additive=True),
    ]


def of_laid_screeds() -> Parameter:
    return Parameter(SCREED_PERMEABILITY, 1.0, SCREED_SPREAD, "× described")


def of_probe(name: str, depth_m: float) -> Parameter:
    return Parameter(f"{name}: depth", depth_m, PROBE_DEPTH_SD_M, "m", additive=True)


def of_wetting(number: int, expected_reach_m: float) -> list[Parameter]:
    return [
        Parameter(f"wetting {number}: share", WETTING_SHARE.value, WETTING_SHARE.spread, additive=True),
        Parameter(f"wetting {number}: reach", expected_reach_m, REACH_SPREAD, "m"),
    ]


def fitted_depth_m(values: Values, track_name: str | None, described_m: float) -> float:
    """Return a probe's depth as a fit has it. Any other depth is as described."""
    return values.get(f"{track_name}: depth", described_m)


def fitted_wetting(values: Values, number: int) -> tuple[float, float]:
    """Return a wetting's share and its reach in m as a fit has them. One that is not fitted adds no water."""
    share = values.get(f"wetting {number}: share", 0.0)
    reach_m = values.get(f"wetting {number}: reach", 1.0)
    return share, reach_m


def fitted_cast_rh(values: Values) -> float:
    return min(values.get(RH_AT_CASTING, CAST_RH), HIGHEST_RH)


def with_permeability(screed: Sequence[Layer], factor: float) -> tuple[Layer, ...]:
    """Return a screed's layers, made so many times as permeable."""
    values = {SCREED_PERMEABILITY: factor}
    return tuple(Layer(with_values("screed", layer.material, values), layer.thickness_m) for layer in screed)
