"""These assets tell whether each slab may be coated, and if not, when."""

from contextlib import suppress
from dataclasses import replace

import dagster as dg

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.analysis.pipes import PipeModels
from slabwatch.config.reading import Description
from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.forecast.dated_verdicts import with_forecasts
from slabwatch.forecast.forecasts import Forecasts, completed, derive_forecast
from slabwatch.forecast.site_fit import fit_site
from slabwatch.forecast.track_record import TrackRecord, track_forecasts
from slabwatch.pipelines.assets.by_zone import for_zones
from slabwatch.pipelines.assets.declaring import none_of, site_asset
from slabwatch.pipelines.resources import Run
from slabwatch.sensors.readings import Readings
from slabwatch.store.cache import caching
from slabwatch.store.folder import SiteFolder
from slabwatch.store.packing import adapter
from slabwatch.verdict.evidence_updates import keep_evidence
from slabwatch.verdict.freshness import current_verdicts, publish
from slabwatch.verdict.result import Verdicts
from slabwatch.verdict.rules.kept_evidence import KeptEvidence
from slabwatch.verdict.verdicts import derive_verdicts
from slabwatch.verdict.withdrawing import withdraw_reports


@site_asset("coating")
def evidence(run: Run, description: Description, readings: Readings) -> dg.MaterializeResult[KeptEvidence]:
    """Keep what has been seen wet, and every wetting, so that no later edit can hide them."""
    made = keep_evidence(run.folder, description.site, readings, run.now)
    return dg.MaterializeResult(value=made, metadata={"open": sum(one.is_open for one in made.places)})


@site_asset("coating", check="every_zone_can_be_judged")
def verdicts(
    run: Run, description: Description, readings: Readings, evidence: KeptEvidence
) -> dg.MaterializeResult[Verdicts]:
    """Judge each slab by its readings, and publish that before any model runs."""
    if evidence.kept_count < readings.inputs.kept_count:
        raise UsageError('the asset "evidence" has not seen the newest files. Materialise that first.')
    made = derive_verdicts(description.site, readings, {}, evidence)
    made = replace(made, run=run.now.isoformat(), is_past=run.memory.is_past(readings))
    if not _repeats_published(run.folder, made):
        withdraw_reports(run.folder)
        publish(run.folder, adapter(Verdicts).dump_python(made, mode="json"))
    return dg.MaterializeResult(
        value=made,
        metadata={"status": {verdict.zone: verdict.status for verdict in made.zones}},
        check_results=none_of([verdict.zone for verdict in made.zones if verdict.status == "unknown"]),
    )


def _repeats_published(folder: SiteFolder, made: Verdicts) -> bool:
    """Tell whether the site's verdicts are current and say the same. They then keep their dates meanwhile."""
    with suppress(SlabwatchError):
        judged = current_verdicts(folder)
        told = [(one["zone"], one["status"], one["confirmed"], one.get("replay")) for one in judged.verdicts]
        return not judged.cause and told == [
            (one.zone, one.status, one.confirmed, False) for one in made.zones
        ]
    return False


@site_asset("coating")
def forecasts(
    run: Run, description: Description, readings: Readings, ground: GroundModels
) -> dg.MaterializeResult[Forecasts]:
    """Forecast when each slab will be ready, what would make it sooner, and what follows coating."""
    with caching(run.folder.fits):
        fit = fit_site(description.site, readings, ground, run.helpers.in_parallel)
    arguments = {zone: [fitted] for zone, fitted in fit.slabs.items()}
    made = completed(for_zones(run, "forecasts", derive_forecast, arguments), fit)
    dates = {one.zone: str(one.dates.p50) for one in made.zones if one.dates}
    return dg.MaterializeResult(value=made, metadata={"p50": dates})


@site_asset("coating")
def track_record(
    run: Run, description: Description, readings: Readings, forecasts: Forecasts
) -> dg.MaterializeResult[TrackRecord]:
    """Keep the day's forecast with those of the earlier days, and score them once the slab is ready."""
    made = track_forecasts(run.folder, description.site, readings, forecasts)
    return dg.MaterializeResult(value=made, metadata={"rows": len(made.table), "scored": len(made.scores)})


@site_asset("coating")
def dated_verdicts(
    run: Run,
    description: Description,
    readings: Readings,
    evidence: KeptEvidence,
    verdicts: Verdicts,
    pipes: PipeModels,
    forecasts: Forecasts,
) -> dg.MaterializeResult[Verdicts]:
    """Add the models' dates and advice to the verdicts. No status changes."""
    site = description.site
    if any(pipes.effects.values()):
        verdicts = replace(verdicts, zones=derive_verdicts(site, readings, pipes.effects, evidence).zones)
    made = with_forecasts(site, verdicts, forecasts, site.local(readings.as_of).date())
    return dg.MaterializeResult(value=made)
