"""These assets store the results, and then tell of them in pages and notices."""

from collections.abc import Callable
from datetime import timedelta

import dagster as dg

from slabwatch.analysis.climates import Climates
from slabwatch.analysis.columns import ColumnModels
from slabwatch.analysis.energy import Energy
from slabwatch.analysis.flux_comparison import FluxComparison
from slabwatch.analysis.fluxes import Fluxes
from slabwatch.analysis.ground.model import GroundModels
from slabwatch.analysis.pipes import PipeModels
from slabwatch.errors import EXIT_STATUS, Note
from slabwatch.findings import Findings, Report
from slabwatch.forecast.forecasts import Forecasts
from slabwatch.forecast.track_record import TrackRecord
from slabwatch.ingest.intake import Intake
from slabwatch.notices.events import Notices, raise_notices, silent_sources
from slabwatch.pipelines.outcomes import none_of, retried
from slabwatch.pipelines.partitions import SITES
from slabwatch.pipelines.site_run import Run
from slabwatch.sensors.readings import Readings
from slabwatch.store.folder import SiteFolder
from slabwatch.store.results import save
from slabwatch.verdict.verdicts import Verdicts

NIGHTLY = dg.FreshnessPolicy.time_window(fail_window=timedelta(hours=50), warn_window=timedelta(hours=26))
PageWriter = dg.ResourceParam[Callable[[SiteFolder, Findings], list[Note]]]


@dg.asset(
    group_name="publishing",
    partitions_def=SITES,
    check_specs=[dg.AssetCheckSpec("readings_are_fresh", asset="results")],
)
@retried
def results(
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
    flux_comparison: FluxComparison,
) -> dg.MaterializeResult[Findings]:
    """Write all of the results to store/results.duckdb."""
    modelled = (ground, columns, pipes, forecasts)
    found = Findings(
        run.site,
        intake,
        readings,
        fluxes,
        *modelled,
        track_record,
        verdicts,
        climates,
        energy,
        flux_comparison,
    )
    # A model that failed is tried again by the next run, even if nothing has changed.
    failed = any(EXIT_STATUS[note.level] for made in (*modelled, climates, energy) for note in made.notes)
    summary = found.summary(run.model_inputs(readings) if run.is_whole and not failed else None)
    save(run.folder, {name: made for name, made in vars(found).items() if name != "site"} | {"run": summary})
    return dg.MaterializeResult(
        value=found,
        metadata={"path": dg.MetadataValue.path(run.folder.results)},
        check_results=none_of([condition.text for condition in silent_sources(found)]),
    )


@dg.asset(group_name="publishing", partitions_def=SITES, freshness_policy=NIGHTLY)
@retried
def report(run: Run, write_pages: PageWriter, results: Findings) -> dg.MaterializeResult[Report]:
    """Write the pages and the measurement records, and their dated copies."""
    made = Report(write_pages(run.folder, results))
    return dg.MaterializeResult(value=made, metadata={"path": dg.MetadataValue.path(run.folder.report)})


@dg.asset(group_name="publishing", partitions_def=SITES)
@retried
def notices(run: Run, results: Findings, report: Report) -> dg.MaterializeResult[Notices]:
    """Send what has changed by e-mail or to a webhook."""
    made = raise_notices(run.folder, results, report.notes, run.notify)
    return dg.MaterializeResult(value=made, metadata={"raised": made.raised})
