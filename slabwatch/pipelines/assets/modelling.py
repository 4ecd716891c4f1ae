"""These assets drive the models with the measured conditions. They begin once the verdicts are out."""

import dagster as dg

from slabwatch.analysis.climates import Climates, derive_climates
from slabwatch.analysis.columns import ColumnModels, model_columns
from slabwatch.analysis.energy import Energy, derive_energy
from slabwatch.analysis.flux_comparison import FluxComparison, compare_fluxes
from slabwatch.analysis.fluxes import Fluxes
from slabwatch.analysis.ground.model import GroundModels, model_ground
from slabwatch.analysis.pipes import PipeModels, model_pipes
from slabwatch.analysis.scoring import MAX_RMSE, Score
from slabwatch.config.reading import Description
from slabwatch.pipelines.assets.by_zone import by_zone, on_ground
from slabwatch.pipelines.assets.declaring import none_of, site_asset
from slabwatch.pipelines.resources import Run
from slabwatch.sensors.readings import Readings
from slabwatch.store.cache import CachedModel


def _poorly_followed(scores: list[Score]) -> list[str]:
    poor = [score for score in scores if (score.fitted_rmse or score.rmse) > MAX_RMSE[score.quantity]]
    return [f"{score.point} {score.quantity}" for score in poor]


@site_asset("models", check="model_follows_sensors", after=["verdicts"])
def ground(run: Run, description: Description, readings: Readings) -> dg.MaterializeResult[GroundModels]:
    """Co-simulate the 2D ground with the slab, and fit it to the buried sensors."""
    site = description.site
    made = by_zone(run, "ground", site, model_ground, lambda zone: (readings.of_zone(site, zone), zone))
    return dg.MaterializeResult(
        value=made,
        metadata={"sections": len(made.fields)},
        check_results=none_of(_poorly_followed(made.scores)),
    )


@site_asset("models", check="model_follows_sensors")
def columns(
    run: Run, description: Description, readings: Readings, ground: GroundModels
) -> dg.MaterializeResult[ColumnModels]:
    """Model heat and moisture along each measuring line in 1D, as described and as fitted."""
    made = on_ground(run, "columns", description.site, model_columns, readings, ground)
    return dg.MaterializeResult(
        value=made, metadata={"lines": len(made.fields)}, check_results=none_of(_poorly_followed(made.scores))
    )


@site_asset("models")
def flux_comparison(
    run: Run,
    description: Description,
    readings: Readings,
    fluxes: Fluxes,
    columns: ColumnModels,
    ground: GroundModels,
) -> dg.MaterializeResult[FluxComparison]:
    """Set each day's measured fluxes beside those of the 1D and 2D models."""
    made = compare_fluxes(description.site, readings, fluxes, columns, ground)
    return dg.MaterializeResult(value=made, metadata={"rows": len(made.table)})


@site_asset("models")
def pipes(
    run: Run, description: Description, readings: Readings, ground: GroundModels
) -> dg.MaterializeResult[PipeModels]:
    """Model heat and moisture in half a pipe spacing of each heated slab."""
    made = on_ground(run, "pipes", description.site, model_pipes, readings, ground)
    return dg.MaterializeResult(value=made, metadata={"heated_zones": len(made.fields)})


@site_asset("models")
def energy(run: Run, description: Description, ground: GroundModels) -> dg.MaterializeResult[Energy]:
    """Work out each floor's U and ψ, and its loss in each heating season."""

    def inputs(zone: str) -> tuple[object, ...]:
        losses = ground.heat_loss[ground.heat_loss.zone == zone]
        return zone, losses, [fit for fit in ground.fits if fit.name == zone]

    made = by_zone(run, "energy", description.site, derive_energy, inputs)
    return dg.MaterializeResult(
        value=made, metadata={"psi": {floor.zone: floor.psi for floor in made.floors}}
    )


@site_asset("models", after=["verdicts"])
def climates(run: Run, description: Description, readings: Readings) -> dg.MaterializeResult[Climates]:
    """Work out the mould index, the damp hours and the excess over the outdoors at each RH/T point."""
    call = CachedModel(run.folder.cache / "climates", derive_climates, description.site, readings)
    made = call.stored() or call()
    indices = {one.point: one.last_mould_index for one in made.points}
    return dg.MaterializeResult(value=made, metadata={"mould_index": indices})
