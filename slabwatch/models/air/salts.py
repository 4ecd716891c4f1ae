"""Give the relative humidity over saturated salt solutions (Greenspan 1977)."""

from functools import lru_cache

import numpy as np

_TABLED_CELSIUS = (10.0, 20.0, 30.0)
SALTS = {  # % RH at those temperatures
    "LiCl": (11.3, 11.3, 11.3),
    "MgCl2": (33.5, 33.1, 32.4),
    "Mg(NO3)2": (57.4, 54.4, 51.4),
    "NaCl": (75.7, 75.5, 75.1),
    "KCl": (86.8, 85.1, 83.6),
    "KNO3": (96.0, 94.6, 92.3),
    "K2SO4": (98.2, 97.6, 97.0),
}


@lru_cache
def salt_rh(salt: str, temperature: float) -> float:
    """Return the RH in % at a temperature in °C, on the parabola through the values at 10, 20 and 30 °C."""
    parabola = np.polyfit(_TABLED_CELSIUS, SALTS[salt], 2)
    return round(float(np.polyval(parabola, temperature)), 3)
