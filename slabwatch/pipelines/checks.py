"""What the assets' checks ask. Each names those that fail it."""

from slabwatch.analysis.columns import ColumnModels
from slabwatch.analysis.ground.model import GroundModels
from slabwatch.errors import EXIT_STATUS
from slabwatch.findings import Findings
from slabwatch.ingest.intake import Intake
from slabwatch.notices.events import silent_sources
from slabwatch.sensors.flags import SET_ASIDE, Flag
from slabwatch.sensors.readings import Readings
from slabwatch.tables import runs
from slabwatch.verdict.verdicts import Verdicts

MAX_FLAGGED = 0.1  # of a sensor's readings
MAX_RMSE = {"temperature": 1.0, "rh": 5.0}  # K and points


def every_file_was_read(intake: Intake) -> list[str]:
    return [note.text for note in intake.notes if EXIT_STATUS[note.level]]


def sensors_are_mostly_sound(readings: Readings) -> list[str]:
    faulty = ~readings.table.flag.isin([Flag.SOUND, *SET_ASIDE]).to_numpy()
    sensors = runs(readings.table, "point", "quantity").items()
    return [" ".join(sensor) for sensor, rows in sensors if faulty[rows].mean() > MAX_FLAGGED]


def model_follows_sensors(models: GroundModels | ColumnModels) -> list[str]:
    poor = [one for one in models.scores if (one.fitted_rmse or one.rmse) > MAX_RMSE[one.quantity]]
    return [f"{score.point} {score.quantity}" for score in poor]


def every_zone_can_be_judged(verdicts: Verdicts) -> list[str]:
    return [verdict.zone for verdict in verdicts.zones if verdict.status == "unknown"]


def readings_are_fresh(findings: Findings) -> list[str]:
    return [condition.text for condition in silent_sources(findings)]
