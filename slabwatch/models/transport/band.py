"""Factorise a banded matrix into L and U. Row r, column c is at [r, c - r + half].

Indices are unsigned, so that the compiled loops need not look out for negative ones.
"""

from numba import njit
from numpy import uintp

from slabwatch.arrays import Floats
from slabwatch.models.transport.balance import compiled

LINE_HALF = 3  # of every 1D mesh. Told so, the compiler unrolls the loops.


@compiled
def factorise(band: Floats) -> None:
    """Factorise in place.

    The diagonal blocks dominate, so no pivoting is needed. Pivots are left inverted.
    """
    if band.shape[1] // 2 == LINE_HALF:
        _eliminate(band, LINE_HALF)
    else:
        _eliminate(band, band.shape[1] // 2)


@njit(inline="always")
def _eliminate(band: Floats, half: int) -> None:
    """Do Gaussian elimination on a band that reaches `half` columns to either side of its diagonal."""
    for pivot in range(len(band)):
        inverse = 1.0 / band[pivot, half]
        band[pivot, half] = inverse
        for below in range(1, min(half, len(band) - 1 - pivot) + 1):
            row = uintp(pivot + below)
            factor = band[row, uintp(half - below)] * inverse
            band[row, uintp(half - below)] = factor
            if factor != 0.0:
                for right in range(1, half + 1):
                    band[row, uintp(half - below + right)] -= factor * band[pivot, uintp(half + right)]


@compiled
def substitute(band: Floats, values: Floats) -> None:
    """Turn a right-hand side into the solution, in place: forward through L, and then back through U."""
    size = len(band)
    half = band.shape[1] // 2
    for row in range(size):
        total = values[row]
        for left in range(min(half, row), 0, -1):
            total -= band[row, uintp(half - left)] * values[uintp(row - left)]
        values[row] = total
    for row in range(size - 1, -1, -1):
        total = values[uintp(row)]
        for right in range(min(half, size - 1 - row), 0, -1):
            total -= band[uintp(row), uintp(half + right)] * values[uintp(row + right)]
        values[uintp(row)] = total * band[uintp(row), half]
