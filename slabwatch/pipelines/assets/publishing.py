"""These assets store the results, and then tell of them in pages and notices."""

from dataclasses import replace
from datetime import timedelta

import dagster as dg

from slabwatch.analysis.climates import Climates
from slabwatch.analysis.columns import ColumnModels
from slabwatch.analysis.energy import Energy
from slabwatch.analysis.flux_comparison import FluxComparison
from slabwatch.analysis.fluxes import Fluxes
from slabwatch.analysis.ground.model import GroundModels
from slabwatch.analysis.pipes import PipeModels
from slabwatch.config.reading import Description
from slabwatch.dashboards.record.numbering import numbered
from slabwatch.dashboards.report import write_report
from slabwatch.findings import Findings, Report
from slabwatch.forecast.forecasts import Forecasts
from slabwatch.forecast.track_record import TrackRecord
from slabwatch.ingest.intake import Intake
from slabwatch.notices.events import Notices, raise_notices, silent_sources
from slabwatch.outputs.methods import methods
from slabwatch.pipelines.assets.declaring import none_of, site_asset
from slabwatch.pipelines.resources import Run
from slabwatch.sensors.readings import Readings
from slabwatch.store.packing import adapter
from slabwatch.store.results import save
from slabwatch.verdict.freshness import publish
from slabwatch.verdict.result import Verdicts

NIGHTLY = dg.FreshnessPolicy.time_window(fail_window=timedelta(hours=50), warn_window=timedelta(hours=26))


@site_asset("publishing", check="readings_are_fresh")
def results(
    run: Run,
    description: Description,
    intake: Intake,
    readings: Readings,
    fluxes: Fluxes,
    ground: GroundModels,
    columns: ColumnModels,
    pipes: PipeModels,
    forecasts: Forecasts,
    track_record: TrackRecord,
    dated_verdicts: Verdicts,
    climates: Climates,
    energy: Energy,
    flux_comparison: FluxComparison,
) -> dg.MaterializeResult[Findings]:
    """Number the measurement records, and write all of the results to store/results.duckdb."""
    found = Findings(
        description.site,
        intake,
        readings,
        fluxes,
        ground,
        columns,
        pipes,
        forecasts,
        track_record,
        dated_verdicts,
        climates,
        energy,
        flux_comparison,
    )
    found = replace(found, verdicts=numbered(run.folder, found))
    parts = {name: made for name, made in vars(found).items() if name != "site"}
    parts |= {"run": found.summary(), "methods": methods(found.site, readings, intake.description_sha256)}
    save(run.folder, parts)
    publish(run.folder, adapter(Verdicts).dump_python(found.verdicts, mode="json"))
    return dg.MaterializeResult(
        value=found,
        metadata={"path": dg.MetadataValue.path(run.folder.results)},
        check_results=none_of([condition.text for condition in silent_sources(found)]),
    )


@site_asset("publishing", freshness_policy=NIGHTLY)
def report(run: Run, results: Findings) -> dg.MaterializeResult[Report]:
    """Write the pages and the measurement records, and their dated copies."""
    made = Report(write_report(run.folder, results, run.helpers.in_parallel))
    return dg.MaterializeResult(value=made, metadata={"path": dg.MetadataValue.path(run.folder.report)})


@site_asset("publishing")
def notices(run: Run, results: Findings, report: Report) -> dg.MaterializeResult[Notices]:
    """Send what has changed by e-mail or to a webhook."""
    made = raise_notices(run.folder, results, report.notes, run.notify)
    return dg.MaterializeResult(value=made, metadata={"raised": made.raised})
