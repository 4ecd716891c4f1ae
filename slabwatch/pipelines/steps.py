"""The pipeline. Each step's parameters name the steps whose results it takes."""

from datetime import datetime
from functools import partial

from slabwatch.analysis.climates import Climates, derive_climates
from slabwatch.analysis.columns import ColumnModels, model_columns
from slabwatch.analysis.energy import Energy, derive_energy
from slabwatch.analysis.fluxes import Fluxes, derive_fluxes
from slabwatch.analysis.ground.model import GroundModels, model_ground
from slabwatch.analysis.pipes import PipeModels, model_pipes
from slabwatch.config.site import Site
from slabwatch.dashboards.report import Report, write_report
from slabwatch.errors import Note, log
from slabwatch.findings import Findings
from slabwatch.forecast.forecasts import Forecasts, derive_forecasts
from slabwatch.forecast.track_record import TrackRecord, keep_forecasts
from slabwatch.ingest.intake import Intake, take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.notices.events import Notices, raise_notices
from slabwatch.pipelines.site_run import SiteRun, Step, running
from slabwatch.sensors.calibrating import derive_readings
from slabwatch.sensors.readings import Readings
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.verdicts import Verdicts, derive_verdicts


def description(run: SiteRun) -> Site:
    """site.toml, validated."""
    return run.site


def intake(run: SiteRun, description: Site) -> Intake:
    """The exports and the weather, kept and read into the site's DuckDB file."""
    return take_in(run.folder, description, run.as_of, run.now)


def readings(run: SiteRun, intake: Intake) -> Readings:
    """Each point's readings: clock-corrected, calibrated and flagged."""
    return derive_readings(run.site, look_up(run.folder, run.site, intake, run.as_of), run.as_of, run.now)


def fluxes(run: SiteRun, readings: Readings) -> Fluxes:
    """Heat and moisture fluxes along each measuring line."""
    return derive_fluxes(run.site, readings)


def ground(run: SiteRun, readings: Readings) -> GroundModels:
    """The 2D ground under the building, co-simulated with the slab and fitted to the buried sensors."""
    return run.modelled("ground", GroundModels, readings, partial(model_ground, run.site, readings))


def columns(run: SiteRun, readings: Readings, ground: GroundModels) -> ColumnModels:
    """The 1D heat and moisture model of each measuring line, as described and as fitted."""
    return run.modelled("columns", ColumnModels, readings, partial(model_columns, run.site, readings, ground))


def climates(run: SiteRun, readings: Readings) -> Climates:
    """Warmth and vapour over the outdoors', damp hours and the mould index at each RH/T point."""
    return run.modelled("climates", Climates, readings, lambda _: derive_climates(run.site, readings))


def energy(run: SiteRun, readings: Readings, ground: GroundModels) -> Energy:
    """Each floor's U and ψ, and its loss in each heating season."""
    return run.modelled("energy", Energy, readings, partial(derive_energy, run.site, ground))


def pipes(run: SiteRun, readings: Readings, ground: GroundModels) -> PipeModels:
    """Heat and moisture in half a pipe spacing."""
    return run.modelled("pipes", PipeModels, readings, partial(model_pipes, run.site, readings, ground))


def forecasts(run: SiteRun, readings: Readings, ground: GroundModels) -> Forecasts:
    """When each slab will be ready, what would make it sooner, and what follows coating."""
    work = partial(derive_forecasts, run.site, readings, ground)
    return run.modelled("forecasts", Forecasts, readings, work)


def track_record(run: SiteRun, forecasts: Forecasts) -> TrackRecord:
    """Every day's forecast, kept."""
    return keep_forecasts(run.folder, run.site, forecasts, run.as_of, run.is_replay)


def verdicts(run: SiteRun, readings: Readings, pipes: PipeModels, forecasts: Forecasts) -> Verdicts:
    """Whether each slab may be coated."""
    return derive_verdicts(run.site, readings, pipes.effects, forecasts, run.is_replay)


def findings(
    run: SiteRun,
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
) -> Findings:
    """All of the results together."""
    models = (ground, columns, pipes, forecasts)
    return Findings(run.site, intake, readings, fluxes, *models, track_record, verdicts, climates, energy)


def report(run: SiteRun, findings: Findings) -> Report:
    """The pages and the measurement records, and their dated copies."""
    run.saver.wait()  # no page may tell of results that the store lacks
    return write_report(run.folder, findings, run.is_replay)


def notices(run: SiteRun, findings: Findings, report: Report) -> Notices:
    """What has changed, sent by e-mail or webhook."""
    return raise_notices(run.folder, findings, report.notes, run.notify)


STEPS: list[Step] = [
    description, intake, readings, fluxes, ground, columns, climates, energy,
    pipes, forecasts, track_record, verdicts, findings, report, notices,
]  # fmt: skip


def run_site(folder: SiteFolder, as_of: datetime | None = None, notify: bool = True) -> list[Note]:
    """Every step in turn. Returns all that the run has to say, and raises only if there is no new report."""
    log.info("Running %s", folder.path)
    with running(folder, as_of, notify) as run:
        done = {step: run.perform(step) for step in STEPS}
    return [*done[report].notes, *done[notices].notes]
