"""Solve a case file."""

from pathlib import Path

import numpy as np
import xarray as xr

from slabwatch.arrays import DAY_S, Floats
from slabwatch.config.base import lookup
from slabwatch.config.cases import Case, ColumnKeys, SectionKeys, Transient, load_case
from slabwatch.errors import UsageError
from slabwatch.models.column import Column, Forcing
from slabwatch.models.conduction.grid import Box, Grid
from slabwatch.models.conduction.reduced import AirForcing, follow
from slabwatch.models.conduction.sections import UNITS, section_dataset
from slabwatch.models.conduction.system import Surface, System, refined
from slabwatch.models.materials.layers import Material
from slabwatch.models.transport.solver import SEALED, Boundary


def solve_case(path: Path) -> xr.Dataset:
    case = load_case(path)
    try:
        if case.column:
            return solve_column(case, case.column)
        assert case.section
        return solve_section(case, case.section)
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None


def solve_column(case: Case, keys: ColumnKeys) -> xr.Dataset:
    column = Column([layer.layer(case.all_materials) for layer in keys.layers])
    above, below = (Boundary(**side.model_dump()) if side else SEALED for side in (keys.above, keys.below))
    days, depths_m = np.union1d([0.0, 1e-6], keys.report.days), np.array(keys.report.depths_mm) / 1000
    if any(
        layer.material.scanning_slope < 1 for layer in column.layers
    ):  # the water depends on the way there
        days = np.union1d(days, np.geomspace(0.01, max(days[-1], 0.01), 300))
    start = column.uniform(keys.start.temperature, keys.start.rh)
    solution = column.solve(Forcing(days * DAY_S, above, below, cast_s=-DAY_S * keys.start.age_days), start)
    profiles = {
        "temperature": column.sample(solution.temperature, depths_m),
        "rh": column.sample(solution.rh, depths_m),
        "water": column.water(solution, depths_m),
    }
    units = UNITS | {"water": "kg m-3"}
    variables = {
        name: (("day", "depth_mm"), values, {"units": units[name]}) for name, values in profiles.items()
    }
    return xr.Dataset(variables, {"day": days, "depth_mm": keys.report.depths_mm}).sel(day=keys.report.days)


def meshed(case: Case, keys: SectionKeys) -> tuple[Grid, System, dict[str, Material], float]:
    """Return a converged mesh, and the share by which its last doubling moved the heat flow."""
    boxes, materials = _boxes(case, keys)
    if not materials:
        raise UsageError("section.boxes has no material.")
    surfaces = {name: Surface(air.resistance.walls, air.resistance.floors) for name, air in case.air.items()}
    means = np.array([air.temperature for air in case.air.values()])
    grid, system, change = refined(_first_grid(boxes, materials, keys), materials, surfaces, means)
    return grid, system, materials, change


def solve_section(case: Case, keys: SectionKeys) -> xr.Dataset:
    grid, system, materials, change = meshed(case, keys)
    means = np.array([air.temperature for air in case.air.values()])
    amplitudes = np.array([air.amplitude for air in case.air.values()])
    places = {name: (x / 1000, y / 1000) for name, (x, y) in keys.probes.items()}
    if outside := [name for name, place in places.items() if not grid.holds(place)]:
        raise UsageError(
            f"section.probes.{outside[0]} lies in no material. Move it into one, or onto its surface."
        )
    at_probes, steady = grid.sampler(list(places.values())), system.steady(means)
    names = {fill: material.name for fill, material in materials.items()}
    result = section_dataset(grid, {"temperature": steady}, places, names=names).rename(temperature="field")
    result = result.assign_coords(probe=list(places), air=list(case.air))
    result["heat_flow"] = ("air", system.heat_flows(steady, means), {"units": "W m-1"})
    result["temperature"] = ("probe", at_probes @ steady, {"units": "degC"})
    if keys.period_days:
        waves = system.periodic(amplitudes, keys.period_days * DAY_S)
        for prefix, dimension, wave, unit in (
            ("", "probe", at_probes @ waves, "K"),
            ("heat_flow_", "air", system.heat_flows(waves, amplitudes), "W m-1"),
        ):
            lag = np.round(-np.angle(wave) / (2 * np.pi), 9) % 1
            result[f"{prefix}amplitude"] = (dimension, np.abs(wave), {"units": unit})
            result[f"{prefix}lag_days"] = (dimension, lag * keys.period_days, {"units": "d"})
    if keys.transient:
        history = _history(system, at_probes.toarray(), keys.transient, means, amplitudes, keys.period_days)
        result = result.assign_coords(day=keys.transient.days).assign(history=(("day", "probe"), history))
    return result.assign_attrs(nodes=grid.size, last_change=change)


def _boxes(case: Case, keys: SectionKeys) -> tuple[list[Box], dict[str, Material]]:
    boxes, materials = [], {}
    for number, box in enumerate(keys.boxes):
        fill = lookup(box.air, case.air, "air") if box.air else f"\0{number}"  # no air has such a name
        if not box.air:
            materials[fill] = box.resolve(case.all_materials)
        boxes.append(
            Box((box.x_mm[0] / 1000, box.x_mm[1] / 1000), (box.y_mm[0] / 1000, box.y_mm[1] / 1000), fill)
        )
    return boxes, materials


def _first_grid(boxes: list[Box], materials: dict[str, Material], keys: SectionKeys) -> Grid:
    """Return a mesh fine enough for the thinner boxes, and for how far a wave or the first day reaches."""
    sides = [ends[1] - ends[0] for box in boxes if box.fill in materials for ends in (box.x_m, box.y_m)]
    first_m = max(min(min(sides) / 2, max(sides) / 100), max(sides) / 3000)
    days = [*filter(None, [keys.period_days]), *(keys.transient.days if keys.transient else [])]
    if days:
        slowest = min(material.conductivity / material.heat_capacity_at() for material in materials.values())
        first_m = min(first_m, np.sqrt(slowest * min(days) * DAY_S / np.pi) / 8)
    return Grid.graded(boxes, materials, first_m, 1.25 if days else 1.4)


def _history(
    system: System,
    watch: Floats,
    keys: Transient,
    means: Floats,
    amplitudes: Floats,
    period_days: float | None,
) -> Floats:
    """Return °C by day and probe.

    The wave is solved as such, and the start fades towards it and the steady state.
    """
    period_s = (period_days or np.inf) * DAY_S
    wave, steady = system.periodic(amplitudes * bool(period_days), period_s), system.steady(means)
    excess = keys.start_temperature - steady - wave.real
    rows = []
    for seconds in DAY_S * np.array(keys.days):
        fading = AirForcing(np.zeros((2, len(means))), seconds, excess)
        settled = steady + np.real(wave * np.exp(2j * np.pi * seconds / period_s))
        rows.append(watch @ settled + follow(system, fading, watch).watched[1])
    return np.array(rows)
