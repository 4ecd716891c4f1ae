"""Solve a model in blocks of time, so that a later run carries on from the last block that is unchanged."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from slabwatch.arrays import Floats, Ints
from slabwatch.models.column import Drive
from slabwatch.models.conduction.reduced import Course, Reduced, Trace, reduce
from slabwatch.models.conduction.stepped import Stepper
from slabwatch.models.fitting import Values
from slabwatch.models.ground import GroundSection
from slabwatch.models.transport.solver import Solution, State
from slabwatch.store.memory import Arrays, Memory, fingerprint

# Long blocks keep the files few, and short ones at the end keep a night's work small.
BLOCK_STEPS = [2**power for power in range(12, 3, -1)]
Solve = Callable[[Drive, State], Solution]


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
    drive: Drive,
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
            solve(drive.rows(rows), State.unpacked(state) if rows.start else start),
            _new_rows(rows),
        )
        stretch = replace(solution, values=solution.values[new - rows.start])
        return {**extract(stretch, new), "end": solution.end.packed()}

    about = fingerprint(about, start)
    found = _in_blocks(
        len(drive.times_s), start.values, lambda rows: (about, drive.rows(rows)), solve_block, memory
    )
    return found, State.unpacked(found["end"])


def transport(solve: Solve, drive: Drive, start: State, about: object, memory: Memory) -> Solution:
    """The whole of a heat and moisture solution. `about` is all that `solve` depends on."""

    def whole(solution: Solution, _: Ints) -> Arrays:
        return {
            "values": solution.values,
            "inflow": np.stack([solution.energy_inflow, solution.water_inflow], 1),
        }

    found, end = transport_extract(solve, drive, start, whole, about, memory)
    return Solution(found["values"], found["inflow"][:, 0], found["inflow"][:, 1], end)


def reduced(section: GroundSection, course: Course, values: Values, memory: Memory) -> Reduced:
    """A linear section needs no blocks: its few modes are replayed sooner than those could be loaded."""
    inputs = (section.footing, section.grid.x_m, values, course.step_s, course.start)
    return Reduced(**memory.recall(inputs, lambda: vars(reduce(section.system(values), course))))


def conduction(
    stepper: Stepper, course: Course, watch: Floats, keep: Ints, about: object, memory: Memory
) -> Trace:
    """As `stepper.follow`. `about` is all that the stepper's systems depend on."""
    about, start = fingerprint(about, watch), course.start

    def inputs(rows: slice) -> object:
        return about, course.airs[rows], stepper.which[rows], np.intersect1d(keep, _new_rows(rows))

    def solve_block(rows: slice, state: Floats) -> Arrays:
        own, new = replace(course, airs=course.airs[rows], start=state), _new_rows(rows)
        wanted = np.append(np.intersect1d(keep, new), new[-1])
        trace = replace(stepper, which=stepper.which[rows]).follow(own, watch, wanted - rows.start)
        return {"watched": trace.watched[new - rows.start], "kept": trace.kept[:-1], "end": trace.kept[-1]}

    if start is None:
        year = (about, course.airs[: course.steps_per_year + 1], stepper.which[: course.steps_per_year + 1])
        start = memory.recall(year, lambda: {"start": stepper.periodic_state(course)})["start"]
    found = _in_blocks(len(course.airs), start, inputs, solve_block, memory)
    return Trace(found["watched"], found["kept"])
