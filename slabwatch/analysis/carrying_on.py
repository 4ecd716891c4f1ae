"""Solve a model in blocks of time, so that a later run carries on from the last block that is unchanged."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from slabwatch.arrays import Floats, Ints
from slabwatch.models.column import Forcing
from slabwatch.models.conduction.reduced import AirForcing, Reduced, Trace, reduce
from slabwatch.models.conduction.stepped import Stepper
from slabwatch.models.fitting import Values
from slabwatch.models.ground import GroundSection
from slabwatch.models.transport.solver import Solution, State
from slabwatch.store.memory import Arrays, Memory, fingerprint

# Long blocks keep the files few, and short ones at the end keep a night's work small.
BLOCK_STEPS = [2**power for power in range(12, 3, -1)]
Solve = Callable[[Forcing, State], Solution]


def _blocks(count: int) -> list[slice]:
    """The rows of each. A block begins on the row that the one before it ended on."""
    edges = [0]
    for steps in BLOCK_STEPS:
        edges += range(edges[-1] + steps, count - 1, steps)
    return [slice(first, last + 1) for first, last in pairwise([*edges, count - 1])]


def _in_blocks(
    count: int,
    start: Floats,
    inputs: Callable[[slice], object],
    solve: Callable[[slice, Floats], Arrays],
    memory: Memory,
) -> Arrays:
    """`solve` gives the state at a block's "end". Its other arrays are joined, one block after another."""
    solved: list[Arrays] = []
    for rows in _blocks(count):
        state = solved[-1]["end"] if solved else start
        solved.append(memory.recall((inputs(rows), rows, state), partial(solve, rows, state)))
    return {name: np.concatenate([one[name] for one in solved]) for name in solved[0]} | {
        "end": solved[-1]["end"]
    }


def _new_rows(rows: slice) -> Ints:
    return np.arange(rows.start + bool(rows.start), rows.stop)


def transport_extract(
    solve: Solve,
    forcing: Forcing,
    start: State,
    extract: Callable[[Solution, Ints], Arrays],
    about: object,
    memory: Memory,
) -> tuple[Arrays, State]:
    """What `extract` takes from a stretch of the solution and the numbers of its rows, and the last state.

    `about` is all that `solve` and `extract` depend on.
    """

    def solve_block(rows: slice, state: Floats) -> Arrays:
        solution, new = (
            solve(forcing.rows(rows), State.unpacked(state) if rows.start else start),
            _new_rows(rows),
        )
        stretch = replace(solution, values=solution.values[new - rows.start])
        return {**extract(stretch, new), "end": solution.end.packed()}

    about = fingerprint(about, start)
    found = _in_blocks(
        len(forcing.times_s), start.values, lambda rows: (about, forcing.rows(rows)), solve_block, memory
    )
    return found, State.unpacked(found["end"])


def transport(solve: Solve, forcing: Forcing, start: State, about: object, memory: Memory) -> Solution:
    """The whole of a heat and moisture solution. `about` is all that `solve` depends on."""

    def whole(solution: Solution, _: Ints) -> Arrays:
        return {
            "values": solution.values,
            "inflow": np.stack([solution.energy_inflow, solution.water_inflow], 1),
        }

    found, end = transport_extract(solve, forcing, start, whole, about, memory)
    return Solution(found["values"], found["inflow"][:, 0], found["inflow"][:, 1], end)


def reduced(section: GroundSection, forcing: AirForcing, values: Values, memory: Memory) -> Reduced:
    """A linear section needs no blocks: its few modes are replayed sooner than those could be loaded."""
    inputs = (section.footing, section.grid.x_m, values, forcing.step_s, forcing.start)
    return Reduced(**memory.recall(inputs, lambda: vars(reduce(section.system(values), forcing))))


def conduction(
    stepper: Stepper, forcing: AirForcing, watch: Floats, keep: Ints, about: object, memory: Memory
) -> Trace:
    """As `stepper.follow`. `about` is all that the stepper's systems depend on."""
    about, start = fingerprint(about, watch), forcing.start

    def inputs(rows: slice) -> object:
        return about, forcing.airs[rows], stepper.which[rows], np.intersect1d(keep, _new_rows(rows))

    def solve_block(rows: slice, state: Floats) -> Arrays:
        own, new = replace(forcing, airs=forcing.airs[rows], start=state), _new_rows(rows)
        wanted = np.append(np.intersect1d(keep, new), new[-1])
        trace = replace(stepper, which=stepper.which[rows]).follow(own, watch, wanted - rows.start)
        return {"watched": trace.watched[new - rows.start], "kept": trace.kept[:-1], "end": trace.kept[-1]}

    if start is None:
        year = (
            about,
            forcing.airs[: forcing.steps_per_year + 1],
            stepper.which[: forcing.steps_per_year + 1],
        )
        start = memory.recall(year, lambda: {"start": stepper.periodic_state(forcing)})["start"]
    found = _in_blocks(len(forcing.airs), start, inputs, solve_block, memory)
    return Trace(found["watched"], found["kept"])
