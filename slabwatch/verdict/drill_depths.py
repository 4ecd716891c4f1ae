"""Round a depth to one that a drill can be set to: a whole millimetre, or a sixteenth of an inch.

A depth is always rounded downward into the floor, since the surface dries first. A reading still counts
there: it may lie `UNDER_MM` under the depth that decides, and the rounding adds less than 2 mm.
"""

from fractions import Fraction
from math import ceil

from slabwatch.languages import Words, words
from slabwatch.languages.us_units import US

MM_PER_INCH = 25.4
STEPS_PER_INCH = 16  # as on a tape measure


def drill_depth_mm(depth_mm: float) -> float:
    return float(_rounded_up(depth_mm))


def drill_depth_inches(depth_mm: float) -> str:
    """Return the depth to drill as it is read off a tape measure, such as "1 5/8"."""
    steps = _rounded_up(depth_mm / MM_PER_INCH * STEPS_PER_INCH)
    inches, steps_left = divmod(steps, STEPS_PER_INCH)
    if not steps_left:
        return str(inches)
    fraction = Fraction(steps_left, STEPS_PER_INCH)
    if not inches:
        return str(fraction)
    return f"{inches}\N{NO-BREAK SPACE}{fraction}"


def drill_depth_words(depth_mm: float) -> Words:
    """Return the depth to drill with its unit, such as "10 mm"."""
    depth = words("length", mm=drill_depth_mm(depth_mm))
    depth[US] = f"{drill_depth_inches(depth_mm)} in"
    return depth


def _rounded_up(number: float) -> int:
    """Round up, but not for a floating-point error: 0.4 × 80 mm is 32 mm."""
    return ceil(round(number, 6))
