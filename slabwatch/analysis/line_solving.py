"""Solve a line's 1D model, and keep what its sensors and its figures need."""

from dataclasses import dataclass

import numpy as np

from slabwatch.analysis.carrying_on import transport_extract
from slabwatch.analysis.line_setup import LineSetup
from slabwatch.analysis.scoring import Key
from slabwatch.arrays import Floats, Ints, doubling_stride
from slabwatch.models.column import CAST_RH, ORDINARY, Column, Forcing, Resolution
from slabwatch.models.fitting import Values
from slabwatch.models.materials.properties import layers_with
from slabwatch.models.transport.solver import Solution, State
from slabwatch.store.memory import Arrays, Memory

SURFACES = ("upper surface: resistance", "lower surface: resistance")
CAST = "RH at casting"
FIELD_TIMES = 500  # at most


@dataclass(frozen=True)
class Solved:
    at_probes: dict[Key, Floats]  # at every time of the drive
    depths_m: Floats
    field_times_s: Floats
    temperature: Floats  # [field time, node]
    rh: Floats


def posed(
    setup: LineSetup, forcing: Forcing, values: Values, resolution: Resolution
) -> tuple[Column, Forcing, State]:
    column = Column(layers_with(setup.layers, values), setup.heating_depth_m, resolution)
    factors = [values.get(name, 1.0) for name in SURFACES]
    return column, forcing.with_surfaces(*factors), setup.start(column, forcing, values.get(CAST, CAST_RH))


def at_probes(setup: LineSetup, column: Column, solution: Solution, keys: list[Key]) -> Floats:
    """[key, time]"""
    fields = {"temperature": solution.temperature, "rh": solution.rh}
    rows = [column.sample(fields[quantity], [setup.depths_m[point]])[:, 0] for point, quantity in keys]
    return np.reshape(rows, (len(keys), len(solution.values)))


def solve_line(setup: LineSetup, forcing: Forcing, values: Values, keys: list[Key], memory: Memory) -> Solved:
    column, forcing, start = posed(setup, forcing, values, ORDINARY)
    stride = doubling_stride(len(forcing.times_s), FIELD_TIMES)

    def extract(solution: Solution, rows: Ints) -> Arrays:
        shown = solution.values[rows % stride == 0].astype(np.float32)
        return {"probes": at_probes(setup, column, solution, keys).T, "field": shown}

    about = (column.layers, setup.heating_depth_m, keys, setup.depths_m, stride)
    found, end = transport_extract(column.solve, forcing, start, extract, about, memory)
    times_s = np.union1d(forcing.times_s[::stride], forcing.times_s[-1:])
    field = np.vstack([found["field"], end.values], dtype=np.float32)[: len(times_s)]
    probes = dict(zip(keys, found["probes"].T, strict=True))
    return Solved(probes, column.depths_m, times_s, field[:, 0::2], 100 * np.minimum(field[:, 1::2], 1))
