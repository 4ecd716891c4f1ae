"""Grade the mesh lines, so that they are close together at material faces, where gradients are steep."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.materials.layers import SAME_DEPTH_M

# Ours: the ground's first spacing and its growth. They give a slab's temperature within a tenth of a kelvin.
GROUND_FIRST_M = 0.04
GROUND_GROWTH = 1.7


@lru_cache(maxsize=256)  # a fit meshes the same layers hundreds of times
def graded(start: float, end: float, first_at_start: float, first_at_end: float, growth: float) -> Floats:
    """Return lines from `start` to `end` whose spacing grows by `growth` from each end's first spacing."""
    length = end - start
    rate = np.log(growth)
    # The spacing is first + rate × distance. The two ends' spacings are equal at `meeting`.
    meeting = float(np.clip((length + (first_at_end - first_at_start) / rate) / 2, 0, length))
    cells_before = np.log1p(rate * meeting / first_at_start) / rate
    cells_after = np.log1p(rate * (length - meeting) / first_at_end) / rate
    cells = cells_before + cells_after
    whole_cells = max(int(np.ceil(cells - 1e-9)), 1)
    cells_to_line = np.linspace(0, cells, whole_cells + 1)
    from_start = start + first_at_start * np.expm1(rate * cells_to_line) / rate
    from_end = end - first_at_end * np.expm1(rate * (cells - cells_to_line)) / rate
    lines = np.where(cells_to_line <= cells_before, from_start, from_end)
    lines[0] = start
    lines[-1] = end
    lines.flags.writeable = False  # the cache hands the same array to every caller
    return lines


def ground_lines(faces: Sequence[float]) -> Floats:
    """Return lines through ground under a floor, whose spacing only grows with the depth.

    Ground is saturated, and only slow changes of heat reach it, so a dozen lines do for metres of it.
    """
    lines = [faces[0]]
    for top, bottom in pairwise(faces):
        first = GROUND_FIRST_M + np.log(GROUND_GROWTH) * (top - faces[0])
        lines.extend(graded(top, bottom, first, first + bottom - top, GROUND_GROWTH)[1:])
    return np.array(lines)


def mesh_lines(faces: Iterable[float], first: float, growth: float, open_ends: bool = False) -> Floats:
    """Return graded lines through every face. With `open_ends`, the outermost two get no refinement."""
    ordered = np.sort(list(faces))
    distinct = ordered[np.append(True, np.diff(ordered) > SAME_DEPTH_M)]
    spacing = np.full(len(distinct), first)
    if open_ends and len(distinct) > 2:
        spacing[[0, -1]] = distinct[-1] - distinct[0]
    pieces = [distinct[:1]]
    for face in range(len(distinct) - 1):
        lines = graded(distinct[face], distinct[face + 1], spacing[face], spacing[face + 1], growth)
        pieces.append(lines[1:])
    return np.concatenate(pieces)
