"""Work out a wall's or a floor's thermal resistance in place, from a heat flux plate and two temperatures."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import least_squares

from slabwatch.arrays import DAY_S, HOUR_S, Floats
from slabwatch.errors import UsageError

PLATE_UNCERTAINTY = 0.05  # of its reading, for the plate itself (ISO 9869-1)
AGREEMENT, SETTLING_DAYS = 0.05, 3  # ISO 9869-1's tests
LUMPING = 0.04  # of R, by which two masses may miss a real wall
DRIFT_K = 1.0  # of the mean temperature, from which stored heat is told of
MOST_STEPS = 3000


class Record(NamedTuple):
    """These are the readings of one element. The flux is positive from the inside to the outside."""

    times_s: Floats
    flux: Floats  # W/m²
    inside: Floats  # °C
    outside: Floats
    uncertainty_k: float  # of the difference between the two temperatures

    @property
    def step_s(self) -> float:
        return float(np.median(np.diff(self.times_s)))

    @property
    def days(self) -> int:
        """Return its whole days. Each reading stands for the step that follows it."""
        return int((np.ptp(self.times_s) + 1.001 * self.step_s) / DAY_S) if len(self.times_s) > 1 else 0

    def of_days(self, first: int, end: int) -> "Record":
        day = (self.times_s - self.times_s[0]) // DAY_S
        rows = (day >= first) & (day < end)
        return Record(
            self.times_s[rows], self.flux[rows], self.inside[rows], self.outside[rows], self.uncertainty_k
        )

    @property
    def ratio(self) -> float:
        return float(np.sum(self.inside - self.outside) / (np.sum(self.flux) or np.nan))

    @property
    def instruments(self) -> float:
        """Return the share of R that the plate and the thermometers leave in doubt."""
        return float(
            np.hypot(PLATE_UNCERTAINTY, self.uncertainty_k / abs(np.mean(self.inside - self.outside)))
        )

    @property
    def drift_k(self) -> float:
        """Return by how much the element's mean temperature rose from the first day to the last."""
        first, last = self.of_days(0, 1), self.of_days(self.days - 1, self.days)
        return float(np.mean(last.inside + last.outside) - np.mean(first.inside + first.outside)) / 2


class Resistance(NamedTuple):
    value: float  # m² K/W
    uncertainty: float  # the half-width of a 95 % interval
    settled: bool


def in_place(record: Record) -> dict[str, Resistance]:
    """Return R by the average method and by the dynamic fit."""
    if not (days := record.days):
        raise UsageError("it needs a whole day in which the plate and both temperatures were read.")
    if not record.of_days(0, days).ratio > 0:
        raise UsageError(
            "the heat flows against the temperatures. Swap inside and outside, or turn the plate."
        )
    dynamic = _dynamic(record)
    return {"average": _average(record, dynamic.value), "dynamic": dynamic}


def _average(record: Record, dynamic: float) -> Resistance:
    """Return ΣΔT/Σq over whole days. The heat that was stored is its distance from the dynamic fit."""
    days, part = record.days, int(2 * record.days / 3)
    value = record.of_days(0, days).ratio
    moves = [1.0]
    if part:
        first, last = record.of_days(0, part).ratio, record.of_days(days - part, days).ratio
        moves = [
            abs(value / record.of_days(0, days - 1).ratio - 1),
            abs(first - last) / min(abs(first), abs(last)),
        ]
    share = np.linalg.norm([record.instruments, min(np.nanmax([*moves, 0]), 1) / 2, dynamic / value - 1])
    return Resistance(
        value, float(share * value), days >= SETTLING_DAYS and all(one <= AGREEMENT for one in moves)
    )


def _dynamic(record: Record) -> Resistance:
    """Fit three resistances and two masses to the flux. Their first temperatures are fitted too."""
    step_s = max(record.step_s, float(np.ptp(record.times_s)) / MOST_STEPS)
    row = np.round((record.times_s - record.times_s[0]) / step_s).astype(int)
    counts = np.bincount(row)
    read = np.flatnonzero(counts)
    flux, *sides = (np.bincount(row, values)[read] / counts[read] for values in record[1:4])
    airs = np.array([np.interp(np.arange(len(counts)), read, side) for side in sides])
    # After a gap the stored heat is not known, so the next day is not compared.
    resumed = read[1:][np.diff(read) * step_s > 6 * HOUR_S]
    used = ~((read[:, None] >= resumed) & (read[:, None] < resumed + DAY_S / step_s)).any(axis=1)

    def residuals(logarithms: Floats) -> Floats:
        forced, fading = _fluxes(np.exp(logarithms[:3]), np.exp(logarithms[3:]), airs, step_s)
        left, starts = (flux - forced[read])[used], fading[read][used]
        return left - starts @ np.linalg.lstsq(starts, left)[0]

    guess = record.of_days(0, record.days).ratio
    shares = ((0.05, 0.9, 0.05), (0.15, 0.45, 0.4))
    starts = [np.log([*(guess * np.array(own)), mass, 2 * mass]) for own in shares for mass in (1e4, 1e5)]
    bounds = np.log([[guess / 1000] * 3 + [1e2] * 2, [guess * 10] * 3 + [3e6] * 2])
    best = min(
        (least_squares(residuals, start, bounds=bounds, max_nfev=60) for start in starts),
        key=lambda one: one.cost,
    )
    parts, errors = np.exp(best.x[:3]), best.fun
    # Neighbouring residuals tell much the same, so they count for less.
    alike = float(np.clip(errors[1:] @ errors[:-1] / max(errors @ errors, 1e-12), 0, 0.99))
    variance = max(np.mean(errors**2), 1e-9) * (1 + alike) / (1 - alike)
    covariance = np.linalg.inv(best.jac.T @ best.jac / variance + np.eye(5) / 9)
    value = float(parts.sum())
    fitted = 2 * float(np.sqrt(parts @ covariance[:3, :3] @ parts)) / value
    share = float(np.linalg.norm([record.instruments, fitted, LUMPING]))
    return Resistance(value, share * value, record.days >= SETTLING_DAYS and fitted <= AGREEMENT)


def _fluxes(resistances: Floats, masses: Floats, airs: Floats, step_s: float) -> tuple[Floats, Floats]:
    """Return the inner flux of a chain that starts at 0 °C, and that of each of its two fading modes.

    The steps are exact for temperatures that change linearly between them.
    """
    from scipy.signal import lfilter  # which would add half a second to every run

    inner, middle, outer = 1 / resistances
    rates, modes = eigh([[inner + middle, -middle], [-middle, middle + outer]], np.diag(masses))
    first_mass, fading = np.zeros(airs.shape[1]), []
    for rate, mode in zip(rates, modes.T, strict=True):
        kept = np.exp(-rate * step_s)
        mean = -np.expm1(-rate * step_s) / (rate * step_s)
        first_mass += mode[0] * lfilter(
            [1 - mean, mean - kept], [1, -kept], (mode * [inner, outer]) @ airs / rate
        )
        fading.append(kept ** np.arange(airs.shape[1]))
    return inner * (airs[0] - first_mass), np.transpose(fading)
