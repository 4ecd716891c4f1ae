"""Hold a model against sensors: fit it, score it, and look for a sensor that drifts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, YEAR_S, Bools, Floats, to_seconds
from slabwatch.config.instruments import Point
from slabwatch.errors import Note
from slabwatch.models.fitting import Estimate, Parameter, Posterior, Values, weighted
from slabwatch.models.gauss_newton import fit
from slabwatch.sensors.series import averaged, covered, longest_bridge_s
from slabwatch.store.cache import Arrays, cached
from slabwatch.tables import Part

Key = tuple[str, str]  # point, quantity
Model = Callable[[Values], Mapping[Key, Floats]]
COLUMNS = {
    **{"time": "datetime64[s]", "point": "category", "quantity": "category", "model": "category"},
    **dict.fromkeys(["measured", "modelled", "fitted"], "float64"),
}
OFFSET_SD = {"temperature": 0.15, "rh": 1.5}  # of a sensor, in K and points
SCATTER_SD = {"temperature": 0.2, "rh": 1.0}  # the least error that a model is expected to make
INDEPENDENT_DAYS = 30.0  # residuals that are closer in time than this tell the same thing
SEEN_SHARE = 0.75  # of the record; the rest tests the fit
MAX_RMSE = {"temperature": 1.0, "rh": 5.0}  # of a model that follows its sensor
DRIFT = {"temperature": 0.8, "rh": 4.0}


@dataclass(frozen=True)
class Score:
    point: str
    quantity: str
    model: str
    count: int
    bias: float  # model less measurement
    rmse: float
    fitted_rmse: float | None
    unseen_rmse: float | None  # of the last quarter, by a fit to the first three


@dataclass(frozen=True)
class Fit:
    name: str
    model: str
    estimates: list[Estimate]


@dataclass(frozen=True)
class Fitted:
    posterior: Posterior
    unseen_rmse: dict[Key, float]


def on_steps(series: pd.Series, times_s: Floats) -> Floats:
    """Return a sensor's means over even steps, with NaN where it did not measure."""
    known_s = to_seconds(series.index)
    return np.where(covered(known_s, times_s, longest_bridge_s(known_s)), averaged(series, times_s), np.nan)


def fitted_until_s(first_s: float, last_s: float) -> float:
    """Return where a fit ends.

    A long record is fitted up to a whole week or four, so most nights need no new fit.
    """
    span_s = last_s - first_s
    if span_s < 60 * DAY_S:
        return last_s
    period_s, margin_s = DAY_S * (7 if span_s < YEAR_S else 28), max(DAY_S, span_s / 400)
    return first_s + (span_s - margin_s) // period_s * period_s


def fit_to_sensors(
    parameters: Sequence[Parameter], model: Model, measured: Mapping[Key, Floats], times_s: Floats
) -> Fitted | None:
    """Fit a model to its sensors, or return None if they have measured too little.

    Args:
        parameters: What may change, with its prior.
        model: Gives each sensor's values at `times_s`. The cache's key is made from its data.
        measured: Each sensor's means at `times_s`, with NaN where it has none.
        times_s: Evenly spaced times, in seconds since 1970.
    """
    present = np.any([np.zeros(len(times_s), bool), *(~np.isnan(own) for own in measured.values())], axis=0)
    if present.sum() < 12 or np.ptp(times_s[present]) < 3 * DAY_S:
        return None
    found = _fit_twice(parameters, model, measured, times_s, present)
    unseen = {key: float(rmse) for key, rmse in zip(measured, found["unseen"], strict=True) if rmse >= 0}
    return Fitted(Posterior(parameters, found["best"], found["covariance"]), unseen)


@cached
def _fit_twice(
    parameters: Sequence[Parameter],
    model: Model,
    measured: Mapping[Key, Floats],
    times_s: Floats,
    present: Bools,
) -> Arrays:
    """Fit the first three quarters of the record, score that on the last, and then fit the whole."""
    seen = times_s <= np.quantile(times_s[present], SEEN_SHARE)
    steps_per_independent = INDEPENDENT_DAYS * DAY_S / float(np.median(np.diff(times_s)))

    def errors(values: Values, rows: Bools) -> dict[Key, Floats]:
        predicted = model(values)
        return {key: (predicted[key] - series)[rows & ~np.isnan(series)] for key, series in measured.items()}

    def fit_rows(rows: Bools, scatter: dict[Key, float], start: Floats | None) -> Posterior:
        def residuals(values: Values) -> Floats:
            return np.concatenate(
                [
                    weighted(own, OFFSET_SD[key[1]], scatter[key], max(len(own) / steps_per_independent, 4))
                    for key, own in errors(values, rows).items()
                ]
            )

        return fit(parameters, residuals, start)

    first = fit_rows(seen, {key: SCATTER_SD[key[1]] for key in measured}, None)
    unseen = [_rms(own) if len(own) else np.nan for own in errors(first.values(), ~seen).values()]
    # A sensor that the model follows badly weighs less, and widens the intervals.
    scatter = {
        key: max(SCATTER_SD[key[1]], float(own.std()) if len(own) else 0)
        for key, own in errors(first.values(), present).items()
    }
    whole = fit_rows(present, scatter, first.best)
    return {"best": whole.best, "covariance": whole.covariance, "unseen": np.array(unseen)}


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def compared(
    key: Key, model: str, measured: pd.Series, times_s: Floats, modelled: Floats, fitted: Floats | None
) -> Part:
    at_s = to_seconds(measured.index)
    return {
        "time": measured.index.to_numpy(),
        "point": key[0],
        "quantity": key[1],
        "model": model,
        "measured": measured.to_numpy(),
        "modelled": np.interp(at_s, times_s, modelled).round(4),
        "fitted": np.nan if fitted is None else np.interp(at_s, times_s, fitted).round(4),
    }


def score(part: Part, fitted: Fitted | None) -> Score:
    key, errors = (part["point"], part["quantity"]), part["modelled"] - part["measured"]
    return Score(
        *key,
        part["model"],
        len(errors),
        float(np.mean(errors)),
        _rms(errors),
        _rms(part["fitted"] - part["measured"]) if fitted else None,
        fitted.unseen_rmse.get(key) if fitted else None,
    )


def _move(part: Part) -> float | None:
    """Return how far the residual has moved from the record's first third to its last eighth.

    It is None if that is too soon to tell.
    """
    residual, times_s = part["measured"] - part["fitted"], to_seconds(part["time"])
    if np.ptp(times_s) <= 28 * DAY_S or np.isnan(residual).any():
        return None
    share = (times_s - times_s[0]) / np.ptp(times_s)
    move = float(np.median(residual[share >= 7 / 8]) - np.median(residual[share <= 1 / 3]))
    if abs(move) <= 0.2:
        return move
    # A residual that merely swings with the seasons has been there before.
    swing = pd.Series(residual, part["time"])[share <= 1 / 2].resample("7D").median().std()
    return move if abs(move) > 3 * swing else 0.0


def drifting(parts: Sequence[Part], points: Mapping[str, Point]) -> dict[Key, Note]:
    """Find the sensors that drift: their residuals have moved, and their neighbours' have not."""
    moves: dict[Key, float] = {
        (part["point"], part["quantity"]): move for part in parts if (move := _move(part)) is not None
    }
    notes = {}
    places_m = {name: (point.edge_distance_m or 0.0, point.depth_m) for name, point in points.items()}
    for (point, quantity), move in moves.items():
        others = [name for name, other in moves if other == quantity and name != point]
        others = [name for name in others if points[name].zone == points[point].zone]
        nearest = sorted(others, key=lambda name: np.hypot(*np.subtract(places_m[name], places_m[point])))[:3]
        if (
            nearest
            and abs(move) > DRIFT[quantity]
            and np.median([abs(moves[name, quantity]) for name in nearest]) < abs(move) / 3
        ):
            unit = "K" if quantity == "temperature" else "points"
            notes[point, quantity] = Note(
                "warning",
                f"{point} {quantity} has drifted by {move:+.1f} {unit} from both the model and its "
                f"neighbours ({', '.join(nearest)}). Calibrate it.",
            )
    return notes
