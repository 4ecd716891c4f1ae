"""Water vapour in air. Temperatures are in °C and relative humidities in %, over liquid water."""

from typing import Any

import numpy as np

GAS_CONSTANT = 461.5  # J/(kg K), of water vapour
ZERO_CELSIUS = 273.15  # K
MAGNUS_PA, MAGNUS_SLOPE, MAGNUS_CELSIUS = 610.5, 17.269, 237.3  # ISO 13788, annex E


def saturation_pressure(temperature: Any) -> Any:
    """Pa. Loggers give RH over water also below 0 °C, so there is no branch for ice."""
    return MAGNUS_PA * np.exp(MAGNUS_SLOPE * temperature / (MAGNUS_CELSIUS + temperature))


def vapour_content(temperature: Any, rh: Any = 100.0) -> Any:
    """kg/m³; that of saturated air unless `rh` is given."""
    return rh / 100 * saturation_pressure(temperature) / (GAS_CONSTANT * (temperature + ZERO_CELSIUS))


def saturation_slope(temperature: Any) -> Any:
    """The share by which the vapour content grows with each kelvin, at the same RH."""
    return MAGNUS_SLOPE * MAGNUS_CELSIUS / (MAGNUS_CELSIUS + temperature) ** 2 - 1 / (
        temperature + ZERO_CELSIUS
    )


def equivalent_rh(ground_temperature: Any, slab_temperature: Any) -> Any:
    """The RH, %, that a tightly covered slab tends to over saturated ground (Nilsson & Andersson 1981)."""
    return 100 * vapour_content(ground_temperature) / vapour_content(slab_temperature)
