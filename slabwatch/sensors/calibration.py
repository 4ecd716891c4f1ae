"""Each kind of calibration turns raw values into °C or % RH."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import thermocouple_its90

from slabwatch.arrays import Floats

MILLIVOLTS_PER = {"V": 1000.0, "µV": 0.001}  # any other unit is taken as mV


def piecewise(raw: Floats, pairs: Sequence[tuple[float, float]]) -> Floats:
    """Interpolate between pairs of reading and reference. Past the ends the last correction holds."""
    readings, references = np.transpose(pairs)
    return raw + np.interp(raw, readings, references - readings)


def polynomial(raw: Floats, coefficients: Sequence[float]) -> Floats:
    """Evaluate a polynomial whose constant comes first."""
    return np.polynomial.polynomial.polyval(raw, coefficients)


@cache
def _reference_function(letter: str) -> tuple[Floats, Floats]:
    """Return °C and mV, so close together that a straight line between them errs by under 0.001 K."""
    celsius = np.arange(-200, 400.1, 0.5)
    return celsius, np.array([thermocouple_its90.get(letter).emf(float(value)) for value in celsius])


def emf(celsius: Floats, letter: str) -> Floats:
    """Return a thermocouple's mV against a junction at 0 °C."""
    return np.interp(celsius, *_reference_function(letter), left=np.nan, right=np.nan)


def thermocouple(millivolts: Floats, cold_junction: Floats, letter: str) -> Floats:
    """Return °C by NIST's ITS-90 function, with the cold junction added as voltage.

    It is NaN outside -200 to 400 °C.
    """
    celsius, voltages = _reference_function(letter)
    return np.interp(millivolts + emf(cold_junction, letter), voltages, celsius, left=np.nan, right=np.nan)
