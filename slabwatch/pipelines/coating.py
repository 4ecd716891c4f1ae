"""These assets tell whether each slab may be coated, and if not, when."""

from dataclasses import replace

import dagster as dg

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.analysis.pipes import PipeModels
from slabwatch.forecast.answers import with_forecasts
from slabwatch.forecast.forecasts import Forecasts, derive_forecasts
from slabwatch.forecast.track_record import TrackRecord, track_forecasts
from slabwatch.ingest.intake import Intake
from slabwatch.pipelines.outcomes import none_of, retried
from slabwatch.pipelines.partitions import SITES
from slabwatch.pipelines.records import numbered
from slabwatch.pipelines.site_run import Run
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.memory import Memory
from slabwatch.verdict.remembering import keep_evidence
from slabwatch.verdict.verdicts import Verdicts, derive_verdicts


@dg.asset(group_name="coating", partitions_def=SITES)
@retried
def evidence(run: Run, readings: Readings) -> dg.MaterializeResult[Memory]:
    """Keep what has been seen wet, and every wetting, so that no later edit can hide them."""
    made = keep_evidence(run.folder, run.memory, run.site, readings, run.now)
    return dg.MaterializeResult(value=made, metadata={"open": sum(one.is_open for one in made.places)})


@dg.asset(group_name="coating", partitions_def=SITES)
@retried
def forecasts(run: Run, readings: Readings, ground: GroundModels) -> dg.MaterializeResult[Forecasts]:
    """Forecast when each slab will be ready, what would make it sooner, and what follows coating."""
    made = run.modelled(
        "forecasts", Forecasts, readings, lambda: derive_forecasts(run.site, readings, ground)
    )
    dates = {one.zone: str(one.dates.p50) for one in made.zones if one.dates}
    return dg.MaterializeResult(value=made, metadata={"p50": dates})


@dg.asset(group_name="coating", partitions_def=SITES)
@retried
def track_record(run: Run, readings: Readings, forecasts: Forecasts) -> dg.MaterializeResult[TrackRecord]:
    """Keep the day's forecast with those of the earlier days, and score them once the slab is ready."""
    made = track_forecasts(run.folder, run.site, readings, forecasts)
    return dg.MaterializeResult(value=made, metadata={"rows": len(made.table), "scored": len(made.scores)})


@dg.asset(
    group_name="coating",
    partitions_def=SITES,
    check_specs=[dg.AssetCheckSpec("every_zone_can_be_judged", asset="verdicts")],
)
@retried
def verdicts(
    run: Run, intake: Intake, readings: Readings, evidence: Memory, pipes: PipeModels, forecasts: Forecasts
) -> dg.MaterializeResult[Verdicts]:
    """Judge each slab by its readings. The models add dates and advice, and never change a status."""
    judged = replace(
        derive_verdicts(run.site, readings, pipes.effects, evidence),
        run=run.now.isoformat(),
        is_past=run.memory.is_past(readings),
    )
    made = with_forecasts(run.site, judged, forecasts, run.site.local(readings.as_of).date())
    made = numbered(run.folder, run.site, intake, readings, made)
    return dg.MaterializeResult(
        value=made,
        metadata={"status": {verdict.zone: verdict.status for verdict in made.zones}},
        check_results=none_of([verdict.zone for verdict in made.zones if verdict.status == "unknown"]),
    )
