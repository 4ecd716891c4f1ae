"""Work out a wall's or a floor's thermal resistance in place, from a heat flux plate and two temperatures."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import OptimizeResult, least_squares

from slabwatch.arrays import DAY_S, HOUR_S, Bools, Floats, Ints
from slabwatch.errors import UsageError

PLATE_UNCERTAINTY = 0.05  # of its reading, for the plate itself (ISO 9869-1)
AGREEMENT = 0.05  # within which R must repeat, to have settled (ISO 9869-1)
SETTLING_DAYS = 3  # the shortest record that can have settled (ISO 9869-1)
# The rest are ours.
LUMPING = 0.04  # of R, by which two masses may miss a real wall
DRIFT_K = 1.0  # of the mean temperature, from which the report warns of stored heat
MOST_STEPS = 3000  # of the dynamic fit, which bounds its time
LONG_GAP_S = 6 * HOUR_S  # after which the stored heat is not known, so that the next day is not compared
# The dynamic fit starts from each of these, as a wall with one insulating layer and as an even one.
START_SHARES = ((0.05, 0.9, 0.05), (0.15, 0.45, 0.4))  # of R, from the inside
START_MASSES = (1e4, 1e5)  # J/(m² K), of the inner mass; the outer has twice that
LIGHTEST_MASS = 1e2
HEAVIEST_MASS = 3e6
PRIOR_VARIANCE = 9  # of each fitted logarithm; it only keeps the covariance finite


class PlateRecord(NamedTuple):
    """The readings of one element. The flux is positive from the inside to the outside."""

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
        """Return the record's whole days. Each reading stands for the step that follows it."""
        if len(self.times_s) < 2:
            return 0
        return int((np.ptp(self.times_s) + 1.001 * self.step_s) / DAY_S)

    def of_days(self, first: int, end: int) -> "PlateRecord":
        """Return the readings from the day `first` up to the day `end`, counted from 0."""
        day = (self.times_s - self.times_s[0]) // DAY_S
        rows = (day >= first) & (day < end)
        return PlateRecord(
            self.times_s[rows], self.flux[rows], self.inside[rows], self.outside[rows], self.uncertainty_k
        )

    def average_resistance(self, first: int, end: int) -> float:
        """Return R = ΣΔT/Σq in m² K/W over some days, or NaN if no heat passed in them."""
        days = self.of_days(first, end)
        total_flux = np.sum(days.flux)
        if total_flux == 0:
            return np.nan
        return float(np.sum(days.inside - days.outside) / total_flux)

    @property
    def instrument_uncertainty(self) -> float:
        """Return the share of R that the plate and the thermometers leave in doubt."""
        mean_difference_k = abs(np.mean(self.inside - self.outside))
        return float(np.hypot(PLATE_UNCERTAINTY, self.uncertainty_k / mean_difference_k))

    @property
    def drift_k(self) -> float:
        """Return by how much the element's mean temperature rose from the first day to the last."""
        first = self.of_days(0, 1)
        last = self.of_days(self.days - 1, self.days)
        return float(np.mean(last.inside + last.outside) - np.mean(first.inside + first.outside)) / 2


class Resistance(NamedTuple):
    value: float  # m² K/W
    uncertainty: float  # the half-width of a 95 % interval
    settled: bool


class _EvenRecord(NamedTuple):
    """A record as means over even steps."""

    step_s: float
    sides: Floats  # [inside or outside, step], °C, with the gaps bridged
    compared_steps: Ints
    flux: Floats  # W/m² at those steps


def resistance_by_method(record: PlateRecord) -> dict[str, Resistance]:
    """Return R by the "average" method and by the "dynamic" fit."""
    if not record.days:
        raise UsageError("it needs a whole day in which the plate and both temperatures were read.")
    if not record.average_resistance(0, record.days) > 0:  # NaN is refused too
        raise UsageError(
            "the heat flows against the temperatures. Swap inside and outside, or turn the plate."
        )
    dynamic = _dynamic(record)
    return {"average": _average(record, dynamic.value), "dynamic": dynamic}


def _average(record: PlateRecord, dynamic_resistance: float) -> Resistance:
    """Return R = ΣΔT/Σq over whole days, by the average method of ISO 9869-1.

    Its uncertainty adds three shares in squares: the instruments', half of the larger miss in the standard's
    tests, and its distance from the dynamic fit, which stands for the heat that the element stored.
    """
    resistance = record.average_resistance(0, record.days)
    misses = _misses_in_tests(record)
    larger_miss = min(np.nanmax([*misses, 0]), 1)
    from_dynamic = dynamic_resistance / resistance - 1
    share = np.linalg.norm([record.instrument_uncertainty, larger_miss / 2, from_dynamic])
    is_settled = record.days >= SETTLING_DAYS and all(miss <= AGREEMENT for miss in misses)
    return Resistance(resistance, float(share * resistance), is_settled)


def _misses_in_tests(record: PlateRecord) -> list[float]:
    """Return the shares by which R differs from R a day earlier, and its first two thirds from its last."""
    days = record.days
    two_thirds = int(2 * days / 3)
    if not two_thirds:  # a single day fails the tests outright
        return [1.0]
    from_day_before = abs(record.average_resistance(0, days) / record.average_resistance(0, days - 1) - 1)
    early = record.average_resistance(0, two_thirds)
    late = record.average_resistance(days - two_thirds, days)
    return [from_day_before, abs(early - late) / min(abs(early), abs(late))]


def _dynamic(record: PlateRecord) -> Resistance:
    """Return R as the sum of a chain that is fitted to the flux: three resistances, with two masses between.

    Its uncertainty adds three shares in squares: the instruments', the fit's own, and `LUMPING`.
    """
    fit = _fit_chain(_on_even_steps(record), record.average_resistance(0, record.days))
    resistances = np.exp(fit.x[:3])
    resistance = float(resistances.sum())
    covariance = _covariance_of_logarithms(fit)[:3, :3]
    fit_share = 2 * float(np.sqrt(resistances @ covariance @ resistances)) / resistance  # at 95 %
    share = float(np.linalg.norm([record.instrument_uncertainty, fit_share, LUMPING]))
    is_settled = record.days >= SETTLING_DAYS and fit_share <= AGREEMENT
    return Resistance(resistance, share * resistance, is_settled)


def _on_even_steps(record: PlateRecord) -> _EvenRecord:
    step_s = max(record.step_s, float(np.ptp(record.times_s)) / MOST_STEPS)
    step_of_reading = np.round((record.times_s - record.times_s[0]) / step_s).astype(int)
    counts = np.bincount(step_of_reading)
    read_steps = np.flatnonzero(counts)

    def means(values: Floats) -> Floats:
        return np.bincount(step_of_reading, values)[read_steps] / counts[read_steps]

    all_steps = np.arange(len(counts))
    inside = np.interp(all_steps, read_steps, means(record.inside))
    outside = np.interp(all_steps, read_steps, means(record.outside))
    is_compared = ~_is_in_day_after_gap(read_steps, step_s)
    flux = means(record.flux)[is_compared]
    return _EvenRecord(step_s, np.array([inside, outside]), read_steps[is_compared], flux)


def _is_in_day_after_gap(read_steps: Ints, step_s: float) -> Bools:
    is_after_gap = np.zeros(len(read_steps), bool)
    for resumed in read_steps[1:][np.diff(read_steps) * step_s > LONG_GAP_S]:
        is_after_gap |= (read_steps >= resumed) & (read_steps < resumed + DAY_S / step_s)
    return is_after_gap


def _fit_chain(record: _EvenRecord, guessed_resistance: float) -> OptimizeResult:
    """Fit the logarithms of the three resistances and the two masses from several starts. Return the best."""

    def residuals(logarithms: Floats) -> Floats:
        resistances = np.exp(logarithms[:3])
        masses = np.exp(logarithms[3:])
        forced, fading = _chain_fluxes(resistances, masses, record.sides, record.step_s)
        unexplained = record.flux - forced[record.compared_steps]
        # The masses' first temperatures are unknown, so the two fading modes take any size that fits.
        fading = fading[record.compared_steps]
        sizes, *_ = np.linalg.lstsq(fading, unexplained)
        return unexplained - fading @ sizes

    lowest = [guessed_resistance / 1000] * 3 + [LIGHTEST_MASS] * 2
    highest = [guessed_resistance * 10] * 3 + [HEAVIEST_MASS] * 2
    fits = []
    for shares, mass in product(START_SHARES, START_MASSES):
        start = np.log([*(guessed_resistance * np.array(shares)), mass, 2 * mass])
        fits.append(least_squares(residuals, start, bounds=np.log([lowest, highest]), max_nfev=60))
    return min(fits, key=lambda fit: fit.cost)


def _covariance_of_logarithms(fit: OptimizeResult) -> Floats:
    """Return a fit's covariance. Residuals whose neighbours correlate by r count (1 − r)/(1 + r) as much."""
    errors = fit.fun
    correlation = float(np.clip(errors[1:] @ errors[:-1] / max(errors @ errors, 1e-12), 0, 0.99))
    variance = max(np.mean(errors**2), 1e-9) * (1 + correlation) / (1 - correlation)
    return np.linalg.inv(fit.jac.T @ fit.jac / variance + np.eye(len(fit.x)) / PRIOR_VARIANCE)


def _chain_fluxes(resistances: Floats, masses: Floats, sides: Floats, step_s: float) -> tuple[Floats, Floats]:
    """Return the inner flux in W/m² of a chain that starts at 0 °C, and how each of its two modes fades.

    The steps are exact for temperatures that change linearly between them.

    Args:
        resistances: The three in m² K/W, from the inside.
        masses: The two heat capacities between them, in J/(m² K).
        sides: The inside's and the outside's °C at each step.
        step_s: The length of a step.
    """
    from scipy.signal import lfilter  # which would add half a second to every run

    inner, middle, outer = 1 / resistances
    rates, modes = eigh([[inner + middle, -middle], [-middle, middle + outer]], np.diag(masses))
    steps = sides.shape[1]
    inner_mass_celsius = np.zeros(steps)
    fading = []
    for rate, mode in zip(rates, modes.T, strict=True):
        decay = np.exp(-rate * step_s)
        mean_decay = -np.expm1(-rate * step_s) / (rate * step_s)
        target = (mode * [inner, outer]) @ sides / rate
        inner_mass_celsius += mode[0] * lfilter([1 - mean_decay, mean_decay - decay], [1, -decay], target)
        fading.append(decay ** np.arange(steps))
    return inner * (sides[0] - inner_mass_celsius), np.transpose(fading)
