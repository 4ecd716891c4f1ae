"""Describe water vapour in air. Temperatures are in °C and relative humidities in %, over liquid water."""

from typing import Any

import numpy as np

GAS_CONSTANT = 461.5  # J/(kg K), of water vapour
ZERO_CELSIUS = 273.15  # K
# The constants of Magnus's formula (ISO 13788, annex E).
MAGNUS_PA = 610.5
MAGNUS_SLOPE = 17.269
MAGNUS_CELSIUS = 237.3


def saturation_pressure(temperature: Any) -> Any:
    """Return the vapour pressure of saturated air in Pa, by Magnus's formula (ISO 13788, annex E).

    Loggers give RH over water also below 0 °C, so there is no branch for ice.

    Args:
        temperature: The air's temperature in °C, as a number or an array.
    """
    return MAGNUS_PA * np.exp(MAGNUS_SLOPE * temperature / (MAGNUS_CELSIUS + temperature))


def vapour_content(temperature: Any, rh: Any = 100.0) -> Any:
    """Return the air's vapour content in kg/m³, by the gas law v = p/(Rv·T).

    Args:
        temperature: The air's temperature in °C, as a number or an array.
        rh: Its relative humidity in %. The default is saturation.
    """
    return rh / 100 * saturation_pressure(temperature) / (GAS_CONSTANT * (temperature + ZERO_CELSIUS))


def saturation_slope(temperature: Any) -> Any:
    """Return the share by which the vapour content grows with each kelvin, at a temperature in °C."""
    rise_of_pressure = MAGNUS_SLOPE * MAGNUS_CELSIUS / (MAGNUS_CELSIUS + temperature) ** 2
    expansion = 1 / (temperature + ZERO_CELSIUS)
    return rise_of_pressure - expansion


def equivalent_rh(ground_temperature: Any, slab_temperature: Any) -> Any:
    """Return the RH in % that a tightly covered slab tends to (Nilsson & Andersson 1981).

    Args:
        ground_temperature: That of the saturated ground under the insulation, in °C.
        slab_temperature: That of the slab, in °C.
    """
    return 100 * vapour_content(ground_temperature) / vapour_content(slab_temperature)
