"""These assets lead from a site's files to its calibrated readings and its measured fluxes."""

from dataclasses import replace

import dagster as dg

from slabwatch.analysis.fluxes import Fluxes, derive_fluxes
from slabwatch.config.site import Site
from slabwatch.errors import EXIT_STATUS
from slabwatch.ingest.intake import Intake, take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.pipelines.outcomes import none_of, retried
from slabwatch.pipelines.partitions import SITES
from slabwatch.pipelines.site_run import Run
from slabwatch.sensors.calibrating import derive_readings
from slabwatch.sensors.flags import SET_ASIDE, Flag
from slabwatch.sensors.readings import Readings
from slabwatch.tables import runs

MAX_FLAGGED = 0.1  # of a sensor's readings


@dg.asset(group_name="measurements", partitions_def=SITES)
@retried
def description(run: Run) -> dg.MaterializeResult[Site]:
    """Read and validate site.toml."""
    site = run.site
    return dg.MaterializeResult(
        value=site, metadata={"name": site.name, "zones": len(site.zones), "points": len(site.points)}
    )


@dg.asset(
    group_name="measurements",
    partitions_def=SITES,
    check_specs=[dg.AssetCheckSpec("every_file_was_read", asset="intake")],
)
@retried
def intake(run: Run, description: Site) -> dg.MaterializeResult[Intake]:
    """Keep the new files and the weather, and read their raw values into DuckDB."""
    made = take_in(run.folder, description, run.as_of, run.now)
    return dg.MaterializeResult(
        value=made,
        metadata={"files": len(made.files), "disagreements": len(made.disagreements)},
        check_results=none_of([note.text for note in made.notes if EXIT_STATUS[note.level]]),
    )


@dg.asset(
    group_name="measurements",
    partitions_def=SITES,
    check_specs=[dg.AssetCheckSpec("sensors_are_mostly_sound", asset="readings")],
)
@retried
def readings(run: Run, intake: Intake) -> dg.MaterializeResult[Readings]:
    """Correct the clocks, calibrate each point's readings, and flag those in doubt."""
    raw = look_up(run.folder, run.site, intake, run.as_of)
    made = derive_readings(run.memory.dated(run.site, run.now), raw, run.as_of, run.now)
    made = replace(made, is_replay=run.is_replay, inputs=intake.inputs)
    faulty = ~made.table.flag.isin([Flag.SOUND, *SET_ASIDE]).to_numpy()
    sensors = runs(made.table, "point", "quantity").items()
    return dg.MaterializeResult(
        value=made,
        metadata={"rows": len(made.table), "spots": len(made.spots), "newest": str(made.table.time.max())},
        check_results=none_of([" ".join(key) for key, rows in sensors if faulty[rows].mean() > MAX_FLAGGED]),
    )


@dg.asset(group_name="measurements", partitions_def=SITES)
@retried
def fluxes(run: Run, readings: Readings) -> dg.MaterializeResult[Fluxes]:
    """Derive the heat and moisture fluxes along each measuring line."""
    made = derive_fluxes(run.site, readings)
    return dg.MaterializeResult(
        value=made, metadata={"rows": len(made.table), "upward_periods": len(made.upward)}
    )
