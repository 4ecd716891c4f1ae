"""The assets that lead from a site's files to its calibrated readings and its measured fluxes."""

from dataclasses import replace

import dagster as dg

from slabwatch.analysis.fluxes import Fluxes, derive_fluxes
from slabwatch.config.reading import Description, read_description
from slabwatch.errors import EXIT_STATUS
from slabwatch.ingest.intake import Intake, take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.pipelines.assets.declaring import check_against, site_asset
from slabwatch.pipelines.resources import RunResource
from slabwatch.sensors.deriving import derive_readings
from slabwatch.sensors.flags import SET_ASIDE, Flag
from slabwatch.sensors.readings import Readings
from slabwatch.tables import runs

MAX_FLAGGED_SHARE = 0.1  # ours: a sensor with more of its readings flagged is worth a look


@site_asset("measurements")
def description(run: RunResource) -> dg.MaterializeResult[Description]:
    """Read and validate site.toml."""
    described = read_description(run.folder.path)
    site = described.site
    return dg.MaterializeResult(
        value=described, metadata={"name": site.name, "zones": len(site.zones), "points": len(site.points)}
    )


@site_asset("measurements", check="every_file_was_read")
def intake(run: RunResource, description: Description) -> dg.MaterializeResult[Intake]:
    """Keep the new files and the weather, and read their raw values into DuckDB."""
    taken_in = take_in(run.folder, description.site, run.as_of, run.now)
    refusals = [note.text for note in taken_in.notes if EXIT_STATUS[note.level]]
    return dg.MaterializeResult(
        value=taken_in,
        metadata={"files": len(taken_in.files), "disagreements": len(taken_in.disagreements)},
        check_results=check_against(refusals),
    )


@site_asset("measurements", check="sensors_are_mostly_sound")
def readings(run: RunResource, description: Description, intake: Intake) -> dg.MaterializeResult[Readings]:
    """Correct the clocks, calibrate each point's readings, and flag those in doubt."""
    raw = look_up(run.folder, description.site, intake, run.as_of)
    calibrated = derive_readings(description.site, raw, run.as_of, run.now)
    calibrated = replace(calibrated, is_replay=run.is_replay, inputs=intake.inputs)
    return dg.MaterializeResult(
        value=calibrated,
        metadata={
            "rows": len(calibrated.table),
            "spots": len(calibrated.spots),
            "newest": str(calibrated.table.time.max()),
        },
        check_results=check_against(_often_flagged(calibrated)),
    )


def _often_flagged(readings: Readings) -> list[str]:
    """Return the point and quantity of each sensor with many flags, not counting what was set aside."""
    is_faulty = ~readings.table.flag.isin([Flag.SOUND, *SET_ASIDE]).to_numpy()
    sensors = []
    for (point, quantity), rows in runs(readings.table, "point", "quantity").items():
        if is_faulty[rows].mean() > MAX_FLAGGED_SHARE:
            sensors.append(f"{point} {quantity}")
    return sensors


@site_asset("measurements", after=["verdicts"])
def fluxes(run: RunResource, description: Description, readings: Readings) -> dg.MaterializeResult[Fluxes]:
    """Derive the heat and moisture fluxes along each measuring line."""
    measured = derive_fluxes(description.site, readings)
    return dg.MaterializeResult(
        value=measured, metadata={"rows": len(measured.table), "upward_periods": len(measured.upward)}
    )
