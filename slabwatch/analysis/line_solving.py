"""Solve a line's 1D model in blocks of time, so that a later run carries on from the last unchanged one."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from slabwatch.analysis.drive import LineSetup
from slabwatch.analysis.scoring import Key
from slabwatch.arrays import Floats
from slabwatch.models.column import CAST_RH, ORDINARY, Column, Drive, Resolution
from slabwatch.models.fitting import Values
from slabwatch.models.properties import layers_with
from slabwatch.models.transport.solver import Solution, State
from slabwatch.store.memory import Arrays, Memory, fingerprint

SURFACES = ("upper surface: resistance", "lower surface: resistance")
CAST = "RH at casting"
BLOCK_STEPS = 1024
FIELD_TIMES = 500  # at most


@dataclass(frozen=True)
class Solved:
    at_probes: dict[Key, Floats]  # at every time of the drive
    depths_m: Floats
    field_times_s: Floats
    field: Floats  # [field time, temperature or RH, node]


def posed(
    setup: LineSetup, drive: Drive, values: Values, resolution: Resolution
) -> tuple[Column, Drive, State]:
    column = Column(layers_with(setup.layers, values), setup.heating_depth_m, resolution)
    factors = [values.get(name, 1.0) for name in SURFACES]
    return column, drive.with_surfaces(*factors), setup.start(column, drive, values.get(CAST, CAST_RH))


def at_probes(setup: LineSetup, column: Column, solution: Solution, keys: list[Key]) -> Floats:
    """[key, time]"""
    fields = {"temperature": solution.temperature, "rh": solution.rh}
    rows = [column.sample(fields[quantity], [setup.depths_m[point]])[:, 0] for point, quantity in keys]
    return np.reshape(rows, (len(keys), len(solution.values)))


def solve_line(setup: LineSetup, drive: Drive, values: Values, keys: list[Key], memory: Memory) -> Solved:
    column, drive, state = posed(setup, drive, values, ORDINARY)
    count = len(drive.times_s)
    stride = min(2 ** int(np.ceil(np.log2(max(count / FIELD_TIMES, 1)))), BLOCK_STEPS)

    def solve_block(own: Drive, start: State) -> Arrays:
        solution = column.solve(own, start)
        assert solution.end.held is not None
        shown = np.unique([*range(0, len(own.times_s), stride), len(own.times_s) - 1])
        return {
            "probes": at_probes(setup, column, solution, keys),
            "times_s": own.times_s[shown],
            "field": np.stack([solution.temperature[shown], solution.rh[shown]], axis=1).astype(np.float32),
            "end": np.array([solution.end.values, solution.end.held]),
            "step_s": np.array(solution.end.step_s),
        }

    blocks = []
    about = fingerprint(column.layers, setup.heating_depth_m, keys, setup.depths_m, stride)
    for first, last in pairwise([*range(0, count - 1, BLOCK_STEPS), count - 1]):
        own = drive.rows(slice(first, last + 1))
        blocks.append(memory.recall((about, own, state), partial(solve_block, own, state)))
        state = State(blocks[-1]["end"][0], blocks[-1]["end"][1], float(blocks[-1]["step_s"]))

    def joined(name: str, axis: int) -> Floats:
        """Each block begins with the time that the one before it ended on."""
        later = (np.delete(block[name], 0, axis) for block in blocks[1:])
        return np.concatenate([blocks[0][name], *later], axis)

    probes = dict(zip(keys, joined("probes", 1), strict=True))
    return Solved(probes, column.depths_m, joined("times_s", 0), joined("field", 0))
