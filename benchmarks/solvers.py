"""The 1D kernel and the forecast against hamopy, and the reduced ground against SciPy's LU."""

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from hamopy import algorithm, classes, ham_library
from hamopy.materials import hamstad
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

from benchmarks import Result, best_s
from slabwatch.analysis.ground.setup import footing_of
from slabwatch.arrays import DAY_S, HOUR_S, Floats
from slabwatch.config.reading import load_site
from slabwatch.files import DATA
from slabwatch.models.column import Column, Forcing
from slabwatch.models.conduction.reduced import AirForcing, follow
from slabwatch.models.ground import GroundSection
from slabwatch.models.ground_surface import Weather, felt_air
from slabwatch.models.materials.layers import Curve, Layer, Material
from slabwatch.models.transport.solver import Boundary
from validation.forecasts import dates_of, taken_in, trials
from validation.slabs import write_site

WALL = {hamstad.BM5_brick: 0.365, hamstad.BM5_mortar: 0.015, hamstad.BM5_insulation: 0.04}
# HAMSTAD 5 on day 60: RH by depth in mm, to within 1 point.
ANSWERS = {
    12.5: 76.51,
    202.5: 78.05,
    352.5: 79.97,
    372.5: 87.8,
    382.5: 94.53,
    390.5: 93.54,
    400.5: 85.03,
    410.5: 75.5,
}


def measure(scratch: Path) -> Iterator[Result]:
    with threadpool_limits(1):
        theirs_s, layers = best_s(_hamopy), [Layer(_sampled(material), m) for material, m in WALL.items()]
        ours_s, miss = best_s(lambda: _ours(layers), 10), np.abs(_ours(layers) - list(ANSWERS.values())).max()
        yield Result(
            "HAMSTAD 5: times faster than hamopy",
            theirs_s / ours_s,
            "≥ 100",
            f"{1000 * ours_s:.1f} ms, {theirs_s:.2f} s",
        )
        yield Result("HAMSTAD 5: worst miss, points of RH", miss, "≤ 1")
        forecast_s = _forecast_s(scratch)
        yield Result(
            "A zone's fit and ensemble over hamopy's run", forecast_s / theirs_s, "≤ 2", f"{forecast_s:.2f} s"
        )
        yield from _ground()


def _hamopy() -> Any:
    mesh = classes.Mesh(list(WALL), list(WALL.values()), [100, 20, 20])
    sides = [
        classes.Boundary("Fourier", T=273.15, HR=0.8, h_t=25, h_m=1.8382e-7),
        classes.Boundary("Fourier", T=293.15, HR=0.6, h_t=8, h_m=5.8823e-8),
    ]
    # One-day steps, which it shortens where it does not converge.
    steps = classes.Time(
        "variable", delta_t=DAY_S, t_max=60 * DAY_S, iter_max=12, delta_min=1e-3, delta_max=DAY_S
    )
    with contextlib.redirect_stdout(io.StringIO()):
        result = algorithm.calcul(mesh, sides, {"T": 298.15, "HR": 0.6}, steps)
    assert result["t"][-1] >= 59 * DAY_S, "hamopy gave up"
    return result


def _sampled(material: Any) -> Material:
    rh = np.concatenate([np.linspace(1, 90, 90), np.linspace(90.2, 99.9, 60)])
    suction = ham_library.p_c(rh / 100)
    curves = (
        material.w(suction),
        material.delta_p(suction) * 461.5 * 293.15,
        material.k_l(suction) / material.c_w(suction),
    )
    water, permeability, diffusivity = (Curve(tuple(rh), tuple(np.abs(values))) for values in curves)
    dry = material.rho * material.cp_0
    return Material(
        material.name,
        material.lambda_0,
        dry,
        "other",
        material.lambda_m / 1000,
        water,
        permeability,
        diffusivity,
    )


def _ours(layers: list[Layer]) -> Floats:
    """Meshing included."""
    column, forcing = (
        Column(layers),
        Forcing(np.array([0, 60 * DAY_S]), Boundary(0, 80, 0.04, 43.2), Boundary(20, 60, 0.125, 125.7)),
    )
    return column.sample(column.solve(forcing, column.uniform(25, 60)).rh, np.array(list(ANSWERS)) / 1000)[-1]


def _forecast_s(scratch: Path) -> float:
    trial = next(trials(1, seasonal=True, by_probes=True, stage=0.5))
    write_site(scratch / "slab", trial.slab, trial.as_of, by_probes=True)
    site, readings = taken_in(scratch / "slab", trial.as_of)
    return best_s(lambda: dates_of(site, readings))


def _ground() -> Iterator[Result]:
    """Two years from a uniform start. The stepping is BDF2, whose own error at these steps is small."""
    section, step_s = GroundSection(footing_of(load_site(DATA / "sites" / "site-a"), "flat-a")), 8 * HOUR_S
    days = np.arange(2 * 365 * 3 + 1) / 3
    outdoors = 5 - 11 * np.sin(2 * np.pi * days / 365) + 4 * np.sin(2 * np.pi * days / 9)
    system, start = section.system({}), np.full(section.grid.size, 5.0)
    weather = Weather(outdoors, 1.5 + 0 * days, 10 * np.maximum(outdoors + 6, 0), np.nan * days, step_s)

    def forced() -> AirForcing:
        airs = [21 - 16 * np.exp(-days / 5), outdoors, felt_air(weather, section.footing.soil)]
        return AirForcing(np.column_stack(airs), step_s, start)

    forcing = forced()
    watch = section.grid.sampler([(x, -depth) for x in (0.3, 1, 2, 3.4) for depth in (0.28, 0.6, 1)])

    def stepped() -> Floats:
        solve = splu((system.conductance + sp.diags_array(1.5 * system.capacity / step_s)).tocsc()).solve
        now, before, rows = start, start, [watch @ start]
        for airs in forcing.airs[1:]:
            now, before = solve(system.capacity / step_s * (2 * now - before / 2) + system.ties @ airs), now
            rows.append(watch @ now)
        return np.array(rows)

    def reduced() -> Floats:
        return follow(section.system({}), forced(), watch.toarray()).watched

    theirs_s, ours_s = best_s(stepped), best_s(reduced)
    yield Result(
        "Two years of ground: times faster than LU",
        theirs_s / ours_s,
        "≥ 10",
        f"{1000 * ours_s:.0f} ms, {theirs_s:.2f} s",
    )
    yield Result("Two years of ground: worst difference, K", np.abs(stepped() - reduced()).max(), "≤ 0.05")
