"""These assets drive the models with the measured conditions."""

import dagster as dg

from slabwatch.analysis.climates import Climates, derive_climates
from slabwatch.analysis.columns import ColumnModels, model_columns
from slabwatch.analysis.energy import Energy, derive_energy
from slabwatch.analysis.flux_comparison import FluxComparison, compare_fluxes
from slabwatch.analysis.fluxes import Fluxes
from slabwatch.analysis.ground.model import GroundModels, model_ground
from slabwatch.analysis.pipes import PipeModels, model_pipes
from slabwatch.analysis.scoring import MAX_RMSE, Score
from slabwatch.pipelines.outcomes import none_of, retried
from slabwatch.pipelines.partitions import SITES
from slabwatch.pipelines.site_run import Run
from slabwatch.sensors.readings import Readings


def _poorly_followed(scores: list[Score]) -> list[str]:
    poor = [score for score in scores if (score.fitted_rmse or score.rmse) > MAX_RMSE[score.quantity]]
    return [f"{score.point} {score.quantity}" for score in poor]


@dg.asset(
    group_name="models",
    partitions_def=SITES,
    check_specs=[dg.AssetCheckSpec("model_follows_sensors", asset="ground")],
    deps=["evidence"],  # which must be safe in the store before anything slow begins
)
@retried
def ground(run: Run, readings: Readings) -> dg.MaterializeResult[GroundModels]:
    """Co-simulate the 2D ground with the slab, and fit it to the buried sensors."""
    made = run.modelled("ground", GroundModels, readings, lambda: model_ground(run.site, readings))
    return dg.MaterializeResult(
        value=made,
        metadata={"sections": len(made.fields)},
        check_results=none_of(_poorly_followed(made.scores)),
    )


@dg.asset(
    group_name="models",
    partitions_def=SITES,
    check_specs=[dg.AssetCheckSpec("model_follows_sensors", asset="columns")],
)
@retried
def columns(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult[ColumnModels]:
    """Model heat and moisture along each measuring line in 1D, as described and as fitted."""
    made = run.modelled("columns", ColumnModels, readings, lambda: model_columns(run.site, readings, ground))
    return dg.MaterializeResult(
        value=made, metadata={"lines": len(made.fields)}, check_results=none_of(_poorly_followed(made.scores))
    )


@dg.asset(group_name="models", partitions_def=SITES)
@retried
def flux_comparison(
    run: Run, readings: Readings, fluxes: Fluxes, columns: ColumnModels, ground: GroundModels
) -> dg.MaterializeResult[FluxComparison]:
    """Set each day's measured fluxes beside those of the 1D and 2D models."""
    made = compare_fluxes(run.site, readings, fluxes, columns, ground)
    return dg.MaterializeResult(value=made, metadata={"rows": len(made.table)})


@dg.asset(group_name="models", partitions_def=SITES)
@retried
def pipes(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult[PipeModels]:
    """Model heat and moisture in half a pipe spacing of each heated slab."""
    made = run.modelled("pipes", PipeModels, readings, lambda: model_pipes(run.site, readings, ground))
    return dg.MaterializeResult(value=made, metadata={"heated_zones": len(made.fields)})


@dg.asset(group_name="models", partitions_def=SITES)
@retried
def energy(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult[Energy]:
    """Work out each floor's U and ψ, and its loss in each heating season."""
    made = run.modelled("energy", Energy, readings, lambda: derive_energy(run.site, ground))
    return dg.MaterializeResult(
        value=made, metadata={"psi": {floor.zone: floor.psi for floor in made.floors}}
    )


@dg.asset(group_name="models", partitions_def=SITES)
@retried
def climates(run: Run, readings: Readings) -> dg.MaterializeResult[Climates]:
    """Work out the mould index, the damp hours and the excess over the outdoors at each RH/T point."""
    made = run.modelled("climates", Climates, readings, lambda: derive_climates(run.site, readings))
    indices = {one.point: one.last_mould_index for one in made.points}
    return dg.MaterializeResult(value=made, metadata={"mould_index": indices})
