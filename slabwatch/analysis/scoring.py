"""Hold a model against sensors: fit it, score it, and look for a sensor that drifts.

The thresholds here are ours. docs/explanation/methods.md gives the method under "Fits".
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, YEAR_S, Bools, Floats, to_seconds
from slabwatch.config.instruments import Point
from slabwatch.errors import Note
from slabwatch.models.fitting import Estimate, Parameter, Posterior, Values, weighted_errors
from slabwatch.models.gauss_newton import fit
from slabwatch.sensors.series import averaged, covered, longest_bridge_s
from slabwatch.store.cache import Arrays, cached
from slabwatch.tables import Part

SensorKey = tuple[str, str]  # the point's name, and "temperature" or "rh"
Model = Callable[[Values], Mapping[SensorKey, Floats]]
COLUMNS = {
    "time": "datetime64[s]",
    "point": "category",
    "quantity": "category",
    "model": "category",
    "measured": "float64",
    "modelled": "float64",
    "fitted": "float64",
}

# These are in K and in points of RH.
OFFSET_SD = {"temperature": 0.15, "rh": 1.5}  # how far a sensor's calibration may be off
SCATTER_SD = {"temperature": 0.2, "rh": 1.0}  # the least error that a model is expected to make
MAX_RMSE = {"temperature": 1.0, "rh": 5.0}  # of a model that still follows its sensor
DRIFT = {"temperature": 0.8, "rh": 4.0}  # how far a residual must move before its sensor is named
NEGLIGIBLE_MOVE = 0.2  # of a residual

# A model that is too warm today will be too warm tomorrow, so a month of readings counts as one reading.
INDEPENDENT_DAYS = 30.0
FEWEST_INDEPENDENT = 4  # readings that any record counts as
FEWEST_FITTED_STEPS = 12
SHORTEST_FITTED_S = 3 * DAY_S
SEEN_SHARE = 0.75  # of the record, which the first fit sees; the rest tests that fit
SHORT_RECORD_S = 60 * DAY_S  # a record that is fitted up to its very end

SHORTEST_DRIFT_RECORD_S = 28 * DAY_S
DRIFT_NEIGHBOURS = 3
DRIFT_RATIO = 3  # by which a drift exceeds the residual's earlier swing, and the neighbours' moves


@dataclass(frozen=True)
class Score:
    """How well a model follows one sensor, in K or in points of RH."""

    point: str
    quantity: str
    model: str  # "1d" or "2d"
    count: int  # of readings
    bias: float  # model less measurement, with the described materials
    rmse: float  # likewise
    fitted_rmse: float | None
    unseen_rmse: float | None  # of the last quarter, by a fit to the first three


@dataclass(frozen=True)
class Fit:
    """The properties that a fit found, as they are stored and shown."""

    name: str  # of the line for a 1D fit, and of the zone for a 2D one
    model: str
    estimates: list[Estimate]


@dataclass(frozen=True)
class Fitted:
    """A fit as the models go on to use it."""

    posterior: Posterior
    unseen_rmse: dict[SensorKey, float]


def on_steps(series: pd.Series, times_s: Floats) -> Floats:
    """Return a sensor's means over even steps, with NaN where it did not measure."""
    known_s = to_seconds(series.index)
    is_measured = covered(known_s, times_s, longest_bridge_s(known_s))
    return np.where(is_measured, averaged(series, times_s), np.nan)


def fitted_until_s(first_s: float, last_s: float) -> float:
    """Return where the fit to a record ends.

    A long record is fitted up to its last whole week, and one of over a year up to its last whole four
    weeks. Most nights then need no new fit.
    """
    span_s = last_s - first_s
    if span_s < SHORT_RECORD_S:
        return last_s
    period_s = 7 * DAY_S if span_s < YEAR_S else 28 * DAY_S
    # The fit's last mean reaches past its time, so it stays clear of the readings that are still to come.
    margin_s = max(DAY_S, span_s / 400)
    whole_periods = (span_s - margin_s) // period_s
    return first_s + whole_periods * period_s


def fit_to_sensors(
    parameters: Sequence[Parameter], model: Model, measured: Mapping[SensorKey, Floats], times_s: Floats
) -> Fitted | None:
    """Fit a model to its sensors, or return None if they have measured too little.

    Args:
        parameters: What may change, with its prior.
        model: Gives each sensor's values at `times_s`. The cache's key is made from its fields.
        measured: Each sensor's means at `times_s`, with NaN where it has none.
        times_s: Evenly spaced times, in seconds since 1970.
    """
    has_reading = np.zeros(len(times_s), bool)
    for means in measured.values():
        has_reading |= ~np.isnan(means)
    if has_reading.sum() < FEWEST_FITTED_STEPS or np.ptp(times_s[has_reading]) < SHORTEST_FITTED_S:
        return None
    arrays = _fit_twice(parameters, model, measured, times_s, has_reading)
    unseen_rmse = {}
    for sensor, rmse in zip(measured, arrays["unseen"], strict=True):
        if not np.isnan(rmse):
            unseen_rmse[sensor] = float(rmse)
    return Fitted(Posterior(parameters, arrays["best"], arrays["covariance"]), unseen_rmse)


@cached
def _fit_twice(
    parameters: Sequence[Parameter],
    model: Model,
    measured: Mapping[SensorKey, Floats],
    times_s: Floats,
    has_reading: Bools,
) -> Arrays:
    """Fit the first three quarters of the record, score that on the last, and then fit the whole.

    Returns:
        The whole fit's `best` and `covariance`, and each sensor's `unseen` RMSE, or NaN where it has none.
    """
    is_seen = times_s <= np.quantile(times_s[has_reading], SEEN_SHARE)
    steps_per_independent = INDEPENDENT_DAYS * DAY_S / float(np.median(np.diff(times_s)))

    def errors_by_sensor(values: Values, rows: Bools) -> dict[SensorKey, Floats]:
        modelled = model(values)
        errors: dict[SensorKey, Floats] = {}
        for sensor, means in measured.items():
            errors[sensor] = (modelled[sensor] - means)[rows & ~np.isnan(means)]
        return errors

    def fit_rows(rows: Bools, scatter_sd: dict[SensorKey, float], start: Floats | None) -> Posterior:
        def residuals(values: Values) -> Floats:
            parts = []
            for sensor, errors in errors_by_sensor(values, rows).items():
                _, quantity = sensor
                independent = max(len(errors) / steps_per_independent, FEWEST_INDEPENDENT)
                parts.append(weighted_errors(errors, OFFSET_SD[quantity], scatter_sd[sensor], independent))
            return np.concatenate(parts)

        return fit(parameters, residuals, start)

    scatter_sd = {(point, quantity): SCATTER_SD[quantity] for point, quantity in measured}
    first_fit = fit_rows(is_seen, scatter_sd, None)
    unseen_rmse = []
    for errors in errors_by_sensor(first_fit.values(), ~is_seen).values():
        unseen_rmse.append(_rms(errors) if len(errors) else np.nan)

    # A sensor that the model follows badly weighs less, and widens the intervals.
    for sensor, errors in errors_by_sensor(first_fit.values(), has_reading).items():
        if len(errors):
            scatter_sd[sensor] = max(scatter_sd[sensor], float(errors.std()))
    whole_fit = fit_rows(has_reading, scatter_sd, first_fit.best)
    return {"best": whole_fit.best, "covariance": whole_fit.covariance, "unseen": np.array(unseen_rmse)}


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def compared(
    sensor: SensorKey,
    model: str,
    measured: pd.Series,
    times_s: Floats,
    modelled: Floats,
    fitted: Floats | None,
) -> Part:
    """Return a sensor's rows of the comparison: each reading, beside the model's values at its time.

    Args:
        sensor: The point and the quantity.
        model: "1d" or "2d".
        measured: The sensor's readings.
        times_s: The model's times.
        modelled, fitted: The model's values at those times, as described and as fitted.
    """
    point, quantity = sensor
    measured_s = to_seconds(measured.index)
    return {
        "time": measured.index.to_numpy(),
        "point": point,
        "quantity": quantity,
        "model": model,
        "measured": measured.to_numpy(),
        "modelled": np.interp(measured_s, times_s, modelled).round(4),
        "fitted": np.nan if fitted is None else np.interp(measured_s, times_s, fitted).round(4),
    }


def score(comparison: Part, fitted: Fitted | None) -> Score:
    """Sum up one sensor's rows from `compared`."""
    errors = comparison["modelled"] - comparison["measured"]
    fitted_rmse = unseen_rmse = None
    if fitted:
        fitted_rmse = _rms(comparison["fitted"] - comparison["measured"])
        unseen_rmse = fitted.unseen_rmse.get((comparison["point"], comparison["quantity"]))
    return Score(
        point=comparison["point"],
        quantity=comparison["quantity"],
        model=comparison["model"],
        count=len(errors),
        bias=float(np.mean(errors)),
        rmse=_rms(errors),
        fitted_rmse=fitted_rmse,
        unseen_rmse=unseen_rmse,
    )


def drifting(comparisons: Sequence[Part], points: Mapping[str, Point]) -> dict[SensorKey, Note]:
    """Return a warning for each sensor that drifts.

    A sensor drifts when it has moved away from the fitted model and its neighbours have not. Were the model
    wrong, they would have moved too.
    """
    moves: dict[SensorKey, float] = {}
    for comparison in comparisons:
        move = _move_of_residual(comparison)
        if move is not None:
            moves[comparison["point"], comparison["quantity"]] = move

    notes = {}
    for (point, quantity), move in moves.items():
        alike = [name for name, other_quantity in moves if other_quantity == quantity]
        neighbours = _nearest_in_zone(point, alike, points)
        if not neighbours:
            continue
        neighbours_move = np.median([abs(moves[name, quantity]) for name in neighbours])
        if abs(move) > DRIFT[quantity] and neighbours_move < abs(move) / DRIFT_RATIO:
            unit = "K" if quantity == "temperature" else "points"
            notes[point, quantity] = Note(
                "warning",
                f"{point} {quantity} has drifted by {move:+.1f} {unit} from both the model and its "
                f"neighbours ({', '.join(neighbours)}). Calibrate it.",
            )
    return notes


def _move_of_residual(comparison: Part) -> float | None:
    """Return how far a sensor's residual has moved from the record's first third to its last eighth.

    The residual is the reading less the fitted model. The move is None if there is no fit or it is too soon
    to tell, and 0 if the residual merely swings with the seasons as it did in the record's first half.
    """
    residuals = comparison["measured"] - comparison["fitted"]
    times_s = to_seconds(comparison["time"])
    if np.ptp(times_s) <= SHORTEST_DRIFT_RECORD_S or np.isnan(residuals).any():
        return None
    share_of_record = (times_s - times_s[0]) / np.ptp(times_s)
    early = np.median(residuals[share_of_record <= 1 / 3])
    late = np.median(residuals[share_of_record >= 7 / 8])
    move = float(late - early)
    if abs(move) <= NEGLIGIBLE_MOVE:
        return move
    first_half = pd.Series(residuals, comparison["time"])[share_of_record <= 1 / 2]
    weekly_swing = first_half.resample("7D").median().std()
    if abs(move) > DRIFT_RATIO * weekly_swing:
        return move
    return 0.0


def _nearest_in_zone(name: str, candidates: list[str], points: Mapping[str, Point]) -> list[str]:
    """Return a point's nearest neighbours in a section from the wall inward, the nearest first."""
    point = points[name]

    def distance_m(other_name: str) -> float:
        other = points[other_name]
        sideways_m = (other.edge_distance_m or 0.0) - (point.edge_distance_m or 0.0)
        return np.hypot(sideways_m, other.depth_m - point.depth_m)

    in_zone = [other for other in candidates if other != name and points[other].zone == point.zone]
    return sorted(in_zone, key=distance_m)[:DRIFT_NEIGHBOURS]
