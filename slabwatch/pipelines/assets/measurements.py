"""These assets lead from a site's files to its calibrated readings and its measured fluxes."""

from dataclasses import replace

import dagster as dg

from slabwatch.analysis.fluxes import Fluxes, derive_fluxes
from slabwatch.config.reading import Description, read_description
from slabwatch.errors import EXIT_STATUS
from slabwatch.ingest.intake import Intake, take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.pipelines.assets.declaring import none_of, site_asset
from slabwatch.pipelines.resources import Run
from slabwatch.sensors.calibrating import derive_readings
from slabwatch.sensors.flags import SET_ASIDE, Flag
from slabwatch.sensors.readings import Readings
from slabwatch.tables import runs

MAX_FLAGGED = 0.1  # of a sensor's readings


@site_asset("measurements")
def description(run: Run) -> dg.MaterializeResult[Description]:
    """Read and validate site.toml."""
    made = read_description(run.folder.path)
    site = made.site
    return dg.MaterializeResult(
        value=made, metadata={"name": site.name, "zones": len(site.zones), "points": len(site.points)}
    )


@site_asset("measurements", check="every_file_was_read")
def intake(run: Run, description: Description) -> dg.MaterializeResult[Intake]:
    """Keep the new files and the weather, and read their raw values into DuckDB."""
    made = take_in(run.folder, description.site, run.as_of, run.now)
    return dg.MaterializeResult(
        value=made,
        metadata={"files": len(made.files), "disagreements": len(made.disagreements)},
        check_results=none_of([note.text for note in made.notes if EXIT_STATUS[note.level]]),
    )


@site_asset("measurements", check="sensors_are_mostly_sound")
def readings(run: Run, description: Description, intake: Intake) -> dg.MaterializeResult[Readings]:
    """Correct the clocks, calibrate each point's readings, and flag those in doubt."""
    raw = look_up(run.folder, description.site, intake, run.as_of)
    made = derive_readings(description.site, raw, run.as_of, run.now)
    made = replace(made, is_replay=run.is_replay, inputs=intake.inputs)
    faulty = ~made.table.flag.isin([Flag.SOUND, *SET_ASIDE]).to_numpy()
    sensors = runs(made.table, "point", "quantity").items()
    return dg.MaterializeResult(
        value=made,
        metadata={"rows": len(made.table), "spots": len(made.spots), "newest": str(made.table.time.max())},
        check_results=none_of([" ".join(key) for key, rows in sensors if faulty[rows].mean() > MAX_FLAGGED]),
    )


@site_asset("measurements", after=["verdicts"])
def fluxes(run: Run, description: Description, readings: Readings) -> dg.MaterializeResult[Fluxes]:
    """Derive the heat and moisture fluxes along each measuring line."""
    made = derive_fluxes(description.site, readings)
    return dg.MaterializeResult(
        value=made, metadata={"rows": len(made.table), "upward_periods": len(made.upward)}
    )
