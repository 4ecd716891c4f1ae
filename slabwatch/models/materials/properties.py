"""Tell how uncertain the properties of a build-up are, and how a fit's trial values enter its materials.

A parameter is named "label: property", where the label names its layer.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slabwatch.models.fitting import Parameter, Values
from slabwatch.models.materials.layers import Curve, Layer, Material, thermal_resistance

# Ours: how far a described property is usually out, as the standard deviation of its logarithm.
CONDUCTIVITY_SPREAD = {"insulation": 0.15, "concrete": 0.15, "ground": 0.35, "other": 0.2}
CAPACITY_SPREAD = 0.25
PERMEABILITY_SPREAD = 0.5
CURVE_SPREAD = 0.7  # of a concrete's permeability at each of CURVE_RH, against the rest of its curve
WATER_CAPACITY_SPREAD = 0.2
WET_CAPACITY_SPREAD = 0.3  # of the water capacity over WET_RH, against the rest
CURVE_RH = (60.0, 78.0, 86.0, 92.0, 98.0)  # where a concrete's permeability curve may bend
WET_RH = 85.0  # above this, concretes' sorption curves differ most
# Ours: a layer with less than these does too little for the sensors to tell its properties.
LEAST_RESISTANCE_SHARE = 0.005
LEAST_CAPACITY_J_M2K = 20e3


def thermal_parameters(label: str, material: Material, is_heavy: bool) -> list[Parameter]:
    """Return a material's conductivity, and its heat capacity too if there is enough of it to matter."""
    spread = CONDUCTIVITY_SPREAD[material.kind]
    parameters = [Parameter(f"{label}: conductivity", material.conductivity, spread, "W/(m K)")]
    if is_heavy and material.heat_capacity:
        name = f"{label}: heat capacity"
        parameters.append(Parameter(name, material.heat_capacity, CAPACITY_SPREAD, "J/(m³ K)"))
    return parameters


def moisture_parameters(label: str, material: Material) -> list[Parameter]:
    """Return a factor on a material's permeability. A concrete's two curves may also change their shape."""
    if not material.vapour_permeability or material.kind == "ground":
        return []
    parameters = [Parameter(f"{label}: permeability", 1.0, PERMEABILITY_SPREAD, "× described")]
    if material.kind == "concrete":
        for rh in CURVE_RH:
            parameters.append(
                Parameter(f"{label}: permeability at {rh:g} %", 1.0, CURVE_SPREAD, "× the rest")
            )
        parameters += [
            Parameter(f"{label}: water capacity", 1.0, WATER_CAPACITY_SPREAD, "× described"),
            Parameter(f"{label}: water capacity over {WET_RH:g} %", 1.0, WET_CAPACITY_SPREAD, "× the rest"),
        ]
    return parameters


def labels(layers: Sequence[Layer]) -> list[str]:
    """Return a name for each layer: its material's, with a number where several have that, as in "eps 2"."""
    names = [layer.material.name for layer in layers]
    layer_labels = []
    for position, name in enumerate(names):
        if names.count(name) == 1:
            layer_labels.append(name)
        else:
            number = names[:position].count(name) + 1
            layer_labels.append(f"{name} {number}")
    return layer_labels


def layer_parameters(layers: Sequence[Layer], thermal: bool = True, moisture: bool = True) -> list[Parameter]:
    """Return the uncertain properties. Layers too thin or light to matter are left as described."""
    parameters = []
    for label, layer in zip(labels(layers), layers, strict=True):
        if thermal and thermal_resistance([layer]) > LEAST_RESISTANCE_SHARE * thermal_resistance(layers):
            is_heavy = layer.material.heat_capacity * layer.thickness_m > LEAST_CAPACITY_J_M2K
            parameters += thermal_parameters(label, layer.material, is_heavy)
        if moisture:
            parameters += moisture_parameters(label, layer.material)
    return parameters


def with_values(label: str, material: Material, values: Values) -> Material:
    """Return a layer's material with a fit's values. What they leave out stays as described."""

    def value_of(name: str, described: float) -> float:
        return values.get(f"{label}: {name}", described)

    return replace(
        material,
        conductivity=value_of("conductivity", material.conductivity),
        heat_capacity=value_of("heat capacity", material.heat_capacity),
        hydration_water=max(value_of("hydration", material.hydration_water), 0.0),
        hydration_days=value_of("hydration time", material.hydration_days),
        young_permeability=value_of("young permeability", material.young_permeability),
        ageing_days=value_of("ageing", material.ageing_days),
        temperature_effect=value_of("temperature effect", material.temperature_effect),
        vapour_permeability=_permeability_with(label, material.vapour_permeability, values),
        water=_sorption_with(label, material.water, values),
    )


def _permeability_with(label: str, curve: Curve | None, values: Values) -> Curve | None:
    """Scale a permeability curve as a whole, and bend it by a factor at each of `CURVE_RH`."""
    factor = values.get(f"{label}: permeability")
    if curve is None or factor is None:
        return curve
    bends = [values.get(f"{label}: permeability at {bend_rh:g} %", 1.0) for bend_rh in CURVE_RH]
    rh = np.union1d(curve.rh, CURVE_RH)
    bend = np.exp(np.interp(rh, CURVE_RH, np.log(bends)))
    return Curve(tuple(rh), tuple(curve.logarithmic(rh) * bend * factor))


def _sorption_with(label: str, curve: Curve | None, values: Values) -> Curve | None:
    """Scale a sorption curve as a whole, and its slope over `WET_RH` by a further factor."""
    factor = values.get(f"{label}: water capacity")
    if curve is None or factor is None:
        return curve
    wet_factor = values.get(f"{label}: water capacity over {WET_RH:g} %", 1.0)
    rises_kg_m3 = np.diff(curve.values, prepend=0) * np.where(np.array(curve.rh) > WET_RH, wet_factor, 1.0)
    return Curve(curve.rh, tuple(np.cumsum(rises_kg_m3) * factor))


def layers_with(layers: Sequence[Layer], values: Values) -> list[Layer]:
    return [
        Layer(with_values(label, layer.material, values), layer.thickness_m)
        for label, layer in zip(labels(layers), layers, strict=True)
    ]


def u_value(layers: Sequence[Layer], surface_resistance: float) -> float:
    """Return U in W/(m² K) of the layers that are not ground. `surface_resistance` is both surfaces' sum."""
    floor_layers = [layer for layer in layers if layer.material.kind != "ground"]
    return 1 / (surface_resistance + thermal_resistance(floor_layers))
