"""What the assets' checks ask. A failed check warns and never stops a run."""

from collections.abc import Mapping, Sequence

import dagster as dg
import pandas as pd

from slabwatch.analysis.scoring import Score
from slabwatch.errors import EXIT_STATUS, Note
from slabwatch.notices.outbox import Condition
from slabwatch.tables import runs

MOST_FLAGGED = 0.1  # of a sensor's readings
MOST_RMSE = {"temperature": 1.0, "rh": 5.0}  # K and points


def _none_of(offenders: Sequence[str]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=not offenders, severity=dg.AssetCheckSeverity.WARN, metadata={"offenders": list(offenders)}
    )


def nothing_refused(notes: Sequence[Note]) -> dg.AssetCheckResult:
    return _none_of([note.text for note in notes if EXIT_STATUS[note.level]])


def mostly_sound(readings: pd.DataFrame) -> dg.AssetCheckResult:
    faulty = ~readings.flag.isin(["", "later", "excluded"]).to_numpy()
    sensors = runs(readings, "point", "quantity").items()
    return _none_of([" ".join(sensor) for sensor, rows in sensors if faulty[rows].mean() > MOST_FLAGGED])


def follows_sensors(scores: Sequence[Score]) -> dg.AssetCheckResult:
    poor = [score for score in scores if (score.fitted_rmse or score.rmse) > MOST_RMSE[score.quantity]]
    return _none_of([f"{score.point} {score.quantity}" for score in poor])


def fresh(silent: Sequence[Condition]) -> dg.AssetCheckResult:
    return _none_of([condition.text for condition in silent])


def all_judged(statuses: Mapping[str, str]) -> dg.AssetCheckResult:
    return _none_of([zone for zone, status in statuses.items() if status == "unknown"])
