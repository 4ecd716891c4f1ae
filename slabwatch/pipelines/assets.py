"""The assets, in the order in which data flows through them."""

from datetime import timedelta
from functools import partial
from typing import Any

import dagster as dg

from slabwatch.analysis.calibrating import derive_readings
from slabwatch.analysis.climates import Climates, derive_climates
from slabwatch.analysis.columns import ColumnModels, model_columns
from slabwatch.analysis.energy import Energy, derive_energy
from slabwatch.analysis.fluxes import Fluxes, derive_fluxes
from slabwatch.analysis.forecasts import Forecasts, derive_forecasts
from slabwatch.analysis.ground import GroundModels, model_ground
from slabwatch.analysis.intake import Intake, take_in
from slabwatch.analysis.pipes import PipeModels, model_pipes
from slabwatch.analysis.readings import Readings
from slabwatch.analysis.track_record import TrackRecord, keep_forecasts
from slabwatch.analysis.verdicts import Verdicts, derive_verdicts
from slabwatch.dashboards.findings import Findings
from slabwatch.dashboards.report import Report, write_report
from slabwatch.notices.events import raise_notices, silent_sources
from slabwatch.pipelines import checks
from slabwatch.pipelines.partitions import SITES
from slabwatch.pipelines.resources import SiteRun

Run = dg.ResourceParam[SiteRun]
NIGHTLY = dg.FreshnessPolicy.time_window(fail_window=timedelta(hours=50), warn_window=timedelta(hours=26))


def site_asset(check: str | None = None, **options: Any) -> Any:
    """An asset with a partition for each site, and the check that it yields."""

    def define(function: Any) -> dg.AssetsDefinition:
        specs = [dg.AssetCheckSpec(check, asset=function.__name__)] if check else []
        return dg.asset(
            partitions_def=SITES, check_specs=specs, group_name="slabwatch", dagster_type=dg.Any, **options
        )(function)

    return define


def made(value: Any, *checked: dg.AssetCheckResult, **metadata: Any) -> dg.MaterializeResult:
    if notes := getattr(value, "notes", None):
        metadata["notes"] = "\n".join(note.text for note in notes)
    return dg.MaterializeResult(value=value, metadata=metadata, check_results=checked)


@site_asset()
def description(run: Run) -> dg.MaterializeResult:
    """site.toml, validated."""
    return made(None, name=run.site.name, zones=len(run.site.zones), points=len(run.site.points))


@site_asset("every_file_was_read", deps=[description])
def intake(run: Run) -> dg.MaterializeResult:
    """The exports and the weather, kept and read into the site's DuckDB file."""
    result = take_in(run.folder, run.site, run.as_of, run.now)
    counts = {"files": len(result.files), "disagreements": len(result.disagreements)}
    return made(result, checks.nothing_refused(result.notes), **counts)


@site_asset("sensors_are_mostly_sound")
def readings(run: Run, intake: Intake) -> dg.MaterializeResult:
    """Each point's readings: clock-corrected, calibrated and flagged."""
    result = derive_readings(run.folder, run.site, intake.files, run.as_of)
    counts = {"rows": len(result.table), "spot_readings": len(result.spots)}
    return made(result, checks.mostly_sound(result.table), newest=str(result.table.time.max()), **counts)


@site_asset()
def fluxes(run: Run, readings: Readings) -> dg.MaterializeResult:
    """Heat and moisture fluxes along each measuring line."""
    result = derive_fluxes(run.site, readings)
    return made(result, rows=len(result.table), upward_periods=len(result.upward))


@site_asset("ground_model_follows_sensors")
def ground(run: Run, readings: Readings) -> dg.MaterializeResult:
    """The 2D ground under the building, co-simulated with the slab and fitted to the buried sensors."""
    work = partial(model_ground, run.site, readings)
    result = run.modelled("ground", GroundModels, readings, work)
    return made(result, checks.follows_sensors(result.scores), sections=len(result.fields))


@site_asset("column_model_follows_sensors")
def columns(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult:
    """The 1D heat and moisture model of each measuring line, as described and as fitted."""
    work = partial(model_columns, run.site, readings, ground)
    result = run.modelled("columns", ColumnModels, readings, work)
    return made(result, checks.follows_sensors(result.scores), lines=len(result.fields))


@site_asset()
def climates(run: Run, readings: Readings) -> dg.MaterializeResult:
    """Warmth and vapour over the outdoors', damp hours and the mould index at each RH/T point."""
    result = run.modelled("climates", Climates, readings, lambda _: derive_climates(run.site, readings))
    return made(result, mould_index={one.point: one.last_mould_index for one in result.points})


@site_asset()
def energy(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult:
    """Each floor's U and ψ, and its loss in each heating season."""
    work = partial(derive_energy, run.site, ground)
    result = run.modelled("energy", Energy, readings, work)
    return made(result, psi={floor.zone: floor.psi for floor in result.floors})


@site_asset()
def pipes(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult:
    """Heat and moisture in half a pipe spacing."""
    work = partial(model_pipes, run.site, readings, ground)
    result = run.modelled("pipes", PipeModels, readings, work)
    return made(result, heated_zones=len(result.fields))


@site_asset()
def forecasts(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult:
    """When each slab will be ready, what would make it sooner, and what follows coating."""
    work = partial(derive_forecasts, run.site, readings, ground)
    result = run.modelled("forecasts", Forecasts, readings, work)
    return made(result, p50={one.zone: str(one.dates.p50) for one in result.zones if one.dates})


@site_asset()
def track_record(run: Run, forecasts: Forecasts) -> dg.MaterializeResult:
    """Every day's forecast, kept."""
    result = keep_forecasts(run.folder, run.site, forecasts, run.as_of)
    return made(result, rows=len(result.table))


@site_asset("every_zone_can_be_judged")
def verdicts(run: Run, readings: Readings, pipes: PipeModels, forecasts: Forecasts) -> dg.MaterializeResult:
    """Whether each slab may be coated."""
    result = derive_verdicts(run.site, readings, pipes.effects, forecasts)
    statuses = {verdict.zone: verdict.status for verdict in result.zones}
    return made(result, checks.all_judged(statuses), status=statuses)


@site_asset()
def findings(
    run: Run,
    intake: Intake,
    readings: Readings,
    fluxes: Fluxes,
    ground: GroundModels,
    columns: ColumnModels,
    pipes: PipeModels,
    forecasts: Forecasts,
    track_record: TrackRecord,
    verdicts: Verdicts,
    climates: Climates,
    energy: Energy,
) -> dg.MaterializeResult:
    """All of the results together."""
    models = (ground, columns, pipes, forecasts)
    return made(
        Findings(run.site, intake, readings, fluxes, *models, track_record, verdicts, climates, energy)
    )


@site_asset("readings_are_fresh", freshness_policy=NIGHTLY)
def report(run: Run, findings: Findings) -> dg.MaterializeResult:
    """The pages and the measurement records, and their dated copies."""
    result = write_report(run.folder, findings)
    return made(
        result, checks.fresh(list(silent_sources(findings))), path=dg.MetadataValue.path(run.folder.report)
    )


@site_asset()
def notices(run: Run, findings: Findings, report: Report) -> dg.MaterializeResult:
    """What has changed, sent by e-mail or webhook."""
    result = raise_notices(run.folder, findings, report.notes, run.notify)
    return made(result, raised=result.raised)


ASSETS = [
    *[description, intake, readings, fluxes, ground, columns, climates, energy],
    *[pipes, forecasts, track_record, verdicts, findings, report, notices],
]
