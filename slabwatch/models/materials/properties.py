"""Tell how uncertain the properties of a build-up are, and how trial values enter its materials."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slabwatch.models.fitting import Parameter, Values
from slabwatch.models.materials.layers import Curve, Layer, Material, thermal_resistance

CONDUCTIVITY_SPREAD = {"insulation": 0.15, "concrete": 0.15, "ground": 0.35, "other": 0.2}
CAPACITY_SPREAD = 0.25
PERMEABILITY_SPREAD = 0.5
CURVE_RH = (60.0, 78.0, 86.0, 92.0, 98.0)  # where a concrete's permeability curve may bend
CURVE_SPREAD = 0.7
WET_RH = 85.0  # above this, concretes' sorption curves differ most


def thermal_parameters(label: str, material: Material, heavy: bool) -> list[Parameter]:
    found = [
        Parameter(
            f"{label}: conductivity", material.conductivity, CONDUCTIVITY_SPREAD[material.kind], "W/(m K)"
        )
    ]
    if heavy and material.heat_capacity:
        found.append(
            Parameter(f"{label}: heat capacity", material.heat_capacity, CAPACITY_SPREAD, "J/(m³ K)")
        )
    return found


def moisture_parameters(label: str, material: Material) -> list[Parameter]:
    if not material.vapour_permeability or material.kind == "ground":
        return []
    found = [Parameter(f"{label}: permeability", 1.0, PERMEABILITY_SPREAD, "× described")]
    if material.kind == "concrete":
        found += [
            Parameter(f"{label}: permeability at {rh:g} %", 1.0, CURVE_SPREAD, "× the rest")
            for rh in CURVE_RH
        ]
        found.append(Parameter(f"{label}: water capacity", 1.0, 0.2, "× described"))
        found.append(Parameter(f"{label}: water capacity over {WET_RH:g} %", 1.0, 0.3, "× the rest"))
    return found


def labels(layers: Sequence[Layer]) -> list[str]:
    names = [layer.material.name for layer in layers]
    return [
        name if names.count(name) == 1 else f"{name} {names[:at].count(name) + 1}"
        for at, name in enumerate(names)
    ]


def layer_parameters(layers: Sequence[Layer], thermal: bool = True, moisture: bool = True) -> list[Parameter]:
    """Return the uncertain properties. Layers too thin or light to matter are left as described."""
    found = []
    for label, layer in zip(labels(layers), layers, strict=True):
        if thermal and thermal_resistance([layer]) > 0.005 * thermal_resistance(layers):
            found += thermal_parameters(
                label, layer.material, layer.material.heat_capacity * layer.thickness_m > 20e3
            )
        if moisture:
            found += moisture_parameters(label, layer.material)
    return found


def with_values(label: str, material: Material, values: Values) -> Material:
    def get(key: str, described: float) -> float:
        return values.get(f"{label}: {key}", described)

    permeability, water = material.vapour_permeability, material.water
    if permeability and f"{label}: permeability" in values:
        rh = np.union1d(permeability.rh, CURVE_RH)
        bend = np.exp(
            np.interp(rh, CURVE_RH, np.log([get(f"permeability at {at:g} %", 1.0) for at in CURVE_RH]))
        )
        permeability = Curve(tuple(rh), tuple(permeability.logarithmic(rh) * bend * get("permeability", 1.0)))
    if water and f"{label}: water capacity" in values:
        wet = np.where(np.array(water.rh) > WET_RH, get(f"water capacity over {WET_RH:g} %", 1.0), 1.0)
        water = Curve(
            water.rh, tuple(np.cumsum(np.diff(water.values, prepend=0) * wet) * get("water capacity", 1.0))
        )
    return replace(
        material,
        conductivity=get("conductivity", material.conductivity),
        heat_capacity=get("heat capacity", material.heat_capacity),
        hydration_water=max(get("hydration", material.hydration_water), 0.0),
        hydration_days=get("hydration time", material.hydration_days),
        young_permeability=get("young permeability", material.young_permeability),
        ageing_days=get("ageing", material.ageing_days),
        temperature_effect=get("temperature effect", material.temperature_effect),
        vapour_permeability=permeability,
        water=water,
    )


def layers_with(layers: Sequence[Layer], values: Values) -> list[Layer]:
    return [
        Layer(with_values(label, layer.material, values), layer.thickness_m)
        for label, layer in zip(labels(layers), layers, strict=True)
    ]


def u_value(layers: Sequence[Layer], surface_resistance: float) -> float:
    """Return U in W/(m² K) of the layers that are not ground."""
    return 1 / (
        surface_resistance + thermal_resistance([one for one in layers if one.material.kind != "ground"])
    )
