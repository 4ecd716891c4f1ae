"""Solve a case file: a 1D column or a 2D section that is described on its own, with no site."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from slabwatch.arrays import DAY_S, Floats
from slabwatch.config.base import lookup
from slabwatch.config.cases import Case, ColumnCase, SectionCase, Transient, load_case
from slabwatch.errors import UsageError
from slabwatch.models.column import Column, Forcing
from slabwatch.models.conduction.grid import Box, Coordinates, Grid
from slabwatch.models.conduction.reduced import AirForcing, follow
from slabwatch.models.conduction.sections import UNITS, section_dataset
from slabwatch.models.conduction.system import Surface, System, refined
from slabwatch.models.materials.layers import Material
from slabwatch.models.transport.solver import SEALED, Boundary

# Ours. Concrete that wets again remembers its driest state, so its way is followed at this many days.
SCANNING_DAYS = 300


class MeshedSection(NamedTuple):
    grid: Grid
    system: System
    materials: dict[str, Material]  # by the names of the grid's solids
    last_change: float  # the share by which the mesh's last doubling moved the heat flow


def solve_case(path: Path) -> xr.Dataset:
    case = load_case(path)
    try:
        if case.column:
            return solve_column(case, case.column)
        assert case.section
        return solve_section(case, case.section)
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None


def solve_column(case: Case, column_case: ColumnCase) -> xr.Dataset:
    """Return a column's temperature, RH and water by day and depth (EN 15026)."""
    column = Column([layer.layer(case.all_materials) for layer in column_case.layers])
    above = Boundary(**column_case.above.model_dump()) if column_case.above else SEALED
    below = Boundary(**column_case.below.model_dump()) if column_case.below else SEALED
    days = np.union1d(
        [0.0, 1e-6], column_case.report.days
    )  # the solver needs two times, even to report day 0
    if any(layer.material.scanning_slope < 1 for layer in column.layers):
        days = np.union1d(days, np.geomspace(0.01, max(days[-1], 0.01), SCANNING_DAYS))
    forcing = Forcing(days * DAY_S, above, below, cast_s=-DAY_S * column_case.start.age_days)
    solution = column.solve(forcing, column.uniform(column_case.start.temperature, column_case.start.rh))

    depths_m = np.array(column_case.report.depths_mm) / 1000
    profiles = {
        "temperature": column.sample(solution.temperature, depths_m),
        "rh": column.sample(solution.rh, depths_m),
        "water": column.water(solution, depths_m),
    }
    units = UNITS | {"water": "kg m-3"}
    variables = {
        name: (("day", "depth_mm"), values, {"units": units[name]}) for name, values in profiles.items()
    }
    return xr.Dataset(variables, {"day": days, "depth_mm": column_case.report.depths_mm}).sel(
        day=column_case.report.days
    )


def meshed(case: Case, section_case: SectionCase) -> MeshedSection:
    """Mesh a section, and refine the mesh until its heat flow settles (ISO 10211)."""
    boxes, materials = _boxes(case, section_case)
    if not materials:
        raise UsageError("section.boxes has no material.")
    surfaces = {name: Surface(air.resistance.walls, air.resistance.floors) for name, air in case.air.items()}
    grid, system, last_change = refined(
        _first_grid(boxes, materials, section_case), materials, surfaces, mean_airs(case)
    )
    return MeshedSection(grid, system, materials, last_change)


def mean_airs(case: Case) -> Floats:
    """Return each air's mean °C, in the order of the section's system."""
    return np.array([air.temperature for air in case.air.values()])


def solve_section(case: Case, section_case: SectionCase) -> xr.Dataset:
    """Return a section's steady field and heat flows, and its waves and history if it asks for them."""
    grid, system, materials, last_change = meshed(case, section_case)
    means = mean_airs(case)
    amplitudes = np.array([air.amplitude for air in case.air.values()])
    places = _probe_places(section_case, grid)
    at_probes = grid.sampler(list(places.values()))

    steady = system.steady(means)
    names = {fill: material.name for fill, material in materials.items()}
    dataset = section_dataset(grid, {"temperature": steady}, places, names=names).rename(temperature="field")
    dataset = dataset.assign_coords(probe=list(places), air=list(case.air))
    dataset["heat_flow"] = ("air", system.heat_flows(steady, means), {"units": "W m-1"})
    dataset["temperature"] = ("probe", at_probes @ steady, {"units": "degC"})

    if section_case.period_days:
        waves = system.periodic(amplitudes, section_case.period_days * DAY_S)
        probe_waves = at_probes @ waves
        flow_waves = system.heat_flows(waves, amplitudes)
        dataset["amplitude"] = ("probe", np.abs(probe_waves), {"units": "K"})
        dataset["lag_days"] = ("probe", _lag_days(probe_waves, section_case.period_days), {"units": "d"})
        dataset["heat_flow_amplitude"] = ("air", np.abs(flow_waves), {"units": "W m-1"})
        dataset["heat_flow_lag_days"] = (
            "air",
            _lag_days(flow_waves, section_case.period_days),
            {"units": "d"},
        )
    if section_case.transient:
        history = _history(
            system, at_probes.toarray(), section_case.transient, means, amplitudes, section_case.period_days
        )
        dataset = dataset.assign_coords(day=section_case.transient.days).assign(
            history=(("day", "probe"), history)
        )
    return dataset.assign_attrs(nodes=grid.size, last_change=last_change)


def _probe_places(section_case: SectionCase, grid: Grid) -> dict[str, Coordinates]:
    places = {}
    for name, (x_mm, y_mm) in section_case.probes.items():
        places[name] = (x_mm / 1000, y_mm / 1000)
        if not grid.holds(places[name]):
            raise UsageError(
                f"section.probes.{name} lies in no material. Move it into one, or onto its surface."
            )
    return places


def _lag_days(waves: np.ndarray, period_days: float) -> Floats:
    """Return by how much some complex amplitudes lag the airs, from 0 up to one period."""
    share_of_period = np.round(-np.angle(waves) / (2 * np.pi), 9) % 1
    return share_of_period * period_days


def _boxes(case: Case, section_case: SectionCase) -> tuple[list[Box], dict[str, Material]]:
    """Return the section's boxes in metres, and the material of each solid among them."""
    boxes = []
    materials = {}
    for number, box in enumerate(section_case.boxes):
        if box.air:
            fill = lookup(box.air, case.air, "air")
        else:
            fill = f"\0{number}"  # no air has such a name
            materials[fill] = box.resolve(case.all_materials)
        x_m = (box.x_mm[0] / 1000, box.x_mm[1] / 1000)
        y_m = (box.y_mm[0] / 1000, box.y_mm[1] / 1000)
        boxes.append(Box(x_m, y_m, fill))
    return boxes, materials


def _first_grid(boxes: list[Box], materials: dict[str, Material], section_case: SectionCase) -> Grid:
    """Return a mesh fine enough for the thinner boxes, and for how far a wave or the first day reaches.

    The figures are ours. They only give a start, since the mesh is then refined.
    """
    sides_m = []
    for box in boxes:
        if box.fill in materials:
            sides_m += [box.x_m[1] - box.x_m[0], box.y_m[1] - box.y_m[0]]
    first_m = min(min(sides_m) / 2, max(sides_m) / 100)
    first_m = max(first_m, max(sides_m) / 3000)  # so that a foil does not make the whole mesh fine

    time_scales_days = []
    if section_case.period_days:
        time_scales_days.append(section_case.period_days)
    if section_case.transient:
        time_scales_days += section_case.transient.days
    if not time_scales_days:
        return Grid.graded(boxes, materials, first_m, growth=1.4)
    least_diffusivity = min(
        material.conductivity / material.heat_capacity_at() for material in materials.values()
    )
    penetration_m = np.sqrt(least_diffusivity * min(time_scales_days) * DAY_S / np.pi)
    return Grid.graded(boxes, materials, min(first_m, penetration_m / 8), growth=1.25)


def _history(
    system: System,
    at_probes: Floats,
    transient: Transient,
    means: Floats,
    amplitudes: Floats,
    period_days: float | None,
) -> Floats:
    """Return °C by day and probe, as the sum of the steady state, the wave, and the start's fading excess."""
    if period_days:
        period_s = period_days * DAY_S
    else:
        period_s = np.inf
        amplitudes = np.zeros(len(means))
    wave = system.periodic(amplitudes, period_s)
    steady = system.steady(means)
    start_excess = transient.start_temperature - steady - wave.real
    rows = []
    for seconds in DAY_S * np.array(transient.days):
        settled = steady + np.real(wave * np.exp(2j * np.pi * seconds / period_s))
        one_step = AirForcing(airs=np.zeros((2, len(means))), step_s=seconds, start=start_excess)
        _, remaining_excess = follow(system, one_step, at_probes).watched
        rows.append(at_probes @ settled + remaining_excess)
    return np.array(rows)
