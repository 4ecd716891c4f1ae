"""Carry a record of air temperature into times that it does not cover."""

import math
from dataclasses import dataclass

import numpy as np

from slabwatch.arrays import DAY_S, Bools, Floats

CALENDAR_YEAR_S = 365.2425 * DAY_S
# Ours: the prior of an annual wave. It is the outdoors of southern Finland, as the mean and the wave's cosine
# and sine parts from 1 January, in °C; and the standard deviations by which another place may differ.
NORDIC_YEAR = np.array([5.0, -10.0, -4.5])
NORDIC_SPREAD = np.array([5.0, 4.0, 2.0])
WEEKLY_SCATTER_K = 3.0  # ours: by which the weather of one week differs from the wave


@dataclass(frozen=True)
class AnnualWave:
    """A temperature of mean + Re(wave·exp(2πi·t/year)), where t counts from the start of 1970."""

    mean: float  # °C
    wave: complex  # its size is the amplitude in K

    def phasor(self, time_s: float) -> complex:
        """Return the complex amplitude for a time that counts from `time_s`."""
        return complex(self.wave * np.exp(2j * np.pi * time_s / CALENDAR_YEAR_S))

    def at(self, times_s: Floats) -> Floats:
        return self.mean + np.real(self.wave * np.exp(2j * np.pi * times_s / CALENDAR_YEAR_S))


def outdoor_wave(times_s: Floats, temperatures: Floats) -> AnnualWave:
    """Fit an annual wave to outdoor temperatures in °C, by least squares with a Nordic year as the prior.

    Each week of the record counts as one reading. So the prior gives what a short record cannot tell.
    """
    angle = 2 * np.pi * times_s / CALENDAR_YEAR_S
    terms = np.column_stack([np.ones(len(angle)), np.cos(angle), np.sin(angle)])
    weeks = np.ptp(times_s) / (7 * DAY_S) + 1
    reading_weight = weeks / len(angle) / WEEKLY_SCATTER_K**2
    prior_weights = NORDIC_SPREAD**-2.0
    normal_matrix = reading_weight * terms.T @ terms + np.diag(prior_weights)
    right_side = reading_weight * terms.T @ temperatures + prior_weights * NORDIC_YEAR
    mean, cosine, sine = np.linalg.solve(normal_matrix, right_side)
    return AnnualWave(float(mean), complex(cosine, -sine))


def from_other_years(values: Floats, known: Bools, steps_per_year: int) -> Floats:
    """Fill each unknown step from the same season of an earlier year, else of a later one, else with NaN."""
    years = math.ceil(len(values) / steps_per_year)
    table = np.full((years, steps_per_year), np.nan)
    table.flat[: len(values)] = np.where(known, values, np.nan)
    for year in range(1, years):
        table[year] = np.where(np.isnan(table[year]), table[year - 1], table[year])
    for year in range(years - 2, -1, -1):
        table[year] = np.where(np.isnan(table[year]), table[year + 1], table[year])
    return table.ravel()[: len(values)]
