"""The equations by which each kind of calibration turns raw values x into readings y, in °C or % RH."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import thermocouple_its90

from slabwatch.arrays import Floats

MILLIVOLTS_PER = {"V": 1000.0, "µV": 0.001}  # any other unit is taken as mV


def piecewise(raw: Floats, pairs: Sequence[tuple[float, float]]) -> Floats:
    """Return y = x + c(x), where the correction c runs in straight lines between the calibration's points.

    Past the first and the last point, the correction there holds.

    Args:
        raw: What the sensor read.
        pairs: What it read at each point, and the reference there, such as a salt's RH. In order of reading.
    """
    readings, references = np.transpose(pairs)
    return raw + np.interp(raw, readings, references - readings)


def polynomial(raw: Floats, coefficients: Sequence[float]) -> Floats:
    """Return y = c₀ + c₁x + c₂x² + …, with the coefficients in that order."""
    return np.polynomial.polynomial.polyval(raw, coefficients)


@cache
def _reference_table(letter: str) -> tuple[Floats, Floats]:
    """Return °C and mV by NIST's ITS-90 function, so close together that a line between errs by < 0.001 K."""
    celsius = np.arange(-200, 400.1, 0.5)
    function = thermocouple_its90.get(letter)
    return celsius, np.array([function.emf(float(temperature)) for temperature in celsius])


def emf(celsius: Floats, letter: str) -> Floats:
    """Return E(T), a thermocouple's mV against a junction at 0 °C. `letter` is its type: T, K, J or E."""
    table_celsius, table_millivolts = _reference_table(letter)
    return np.interp(celsius, table_celsius, table_millivolts, left=np.nan, right=np.nan)


def thermocouple(millivolts: Floats, cold_junction: Floats, letter: str) -> Floats:
    """Return T = E⁻¹(x + E(T_junction)) in °C, where E is NIST's ITS-90 function.

    E is not linear, so the cold junction is added as a voltage. T is NaN outside -200 to 400 °C.

    Args:
        millivolts: The measured voltage x.
        cold_junction: The junction's temperature at each reading, in °C.
        letter: The thermocouple's type: T, K, J or E.
    """
    table_celsius, table_millivolts = _reference_table(letter)
    millivolts_from_zero = millivolts + emf(cold_junction, letter)
    return np.interp(millivolts_from_zero, table_millivolts, table_celsius, left=np.nan, right=np.nan)
