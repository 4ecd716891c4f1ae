"""Grade the mesh lines, so that they are close together at material faces, where gradients are steep."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.materials.layers import SAME_DEPTH_M

GROUND_FIRST_M, GROUND_GROWTH = 0.04, 1.7  # ours; they give a slab's temperature within a tenth of a kelvin


@lru_cache(maxsize=256)  # a fit meshes the same layers hundreds of times
def graded(start: float, end: float, first_at_start: float, first_at_end: float, growth: float) -> Floats:
    """Return lines from `start` to `end` whose spacing grows by `growth` from each end's first spacing."""
    length, rate = end - start, np.log(growth)
    # The spacing is first + rate × distance. The two ends' spacings are equal at `meeting`.
    meeting = float(np.clip((length + (first_at_end - first_at_start) / rate) / 2, 0, length))
    before = np.log1p(rate * meeting / first_at_start) / rate
    after = np.log1p(rate * (length - meeting) / first_at_end) / rate
    count = np.linspace(0, before + after, max(int(np.ceil(before + after - 1e-9)), 1) + 1)
    from_start = start + first_at_start * np.expm1(rate * count) / rate
    from_end = end - first_at_end * np.expm1(rate * (before + after - count)) / rate
    lines = np.where(count <= before, from_start, from_end)
    lines[0], lines[-1] = start, end
    lines.flags.writeable = False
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
    pieces = [
        graded(a, b, at_a, at_b, growth)[1:]
        for (a, at_a), (b, at_b) in pairwise(zip(distinct, spacing, strict=True))
    ]
    return np.concatenate([distinct[:1], *pieces])
