"""Carry a record of air temperature into times that it does not cover."""

from dataclasses import dataclass

import numpy as np

from slabwatch.arrays import DAY_S, Bools, Floats

CALENDAR_YEAR_S = 365.2425 * DAY_S
# Outdoors in southern Finland: the mean, and the wave's cosine and sine parts from 1 January, in °C.
NORDIC_YEAR, NORDIC_SPREAD = np.array([5.0, -10.0, -4.5]), np.array([5.0, 4.0, 2.0])
WEEKLY_SCATTER_K = 3.0


@dataclass(frozen=True)
class AnnualWave:
    mean: float
    wave: complex  # at the start of 1970

    def phasor(self, time_s: float) -> complex:
        return complex(self.wave * np.exp(2j * np.pi * time_s / CALENDAR_YEAR_S))

    def at(self, times_s: Floats) -> Floats:
        return self.mean + np.real(self.wave * np.exp(2j * np.pi * times_s / CALENDAR_YEAR_S))


def outdoor_wave(times_s: Floats, temperatures: Floats) -> AnnualWave:
    """Fit an annual wave by least squares.

    What a record of under a year cannot tell is taken from a Nordic year.
    """
    angle = 2 * np.pi * times_s / CALENDAR_YEAR_S
    terms = np.column_stack([np.ones(len(angle)), np.cos(angle), np.sin(angle)])
    weight = (np.ptp(times_s) / (7 * DAY_S) + 1) / len(angle) / WEEKLY_SCATTER_K**2
    prior = NORDIC_SPREAD**-2.0
    mean, cosine, sine = np.linalg.solve(
        weight * terms.T @ terms + np.diag(prior), weight * terms.T @ temperatures + prior * NORDIC_YEAR
    )
    return AnnualWave(float(mean), complex(cosine, -sine))


def from_other_years(values: Floats, known: Bools, steps_per_year: int) -> Floats:
    """Fill each unknown step from the same season of an earlier year, else of a later one, else with NaN."""
    years = -(-len(values) // steps_per_year)
    table = np.full((years, steps_per_year), np.nan)
    table.flat[: len(values)] = np.where(known, values, np.nan)
    for year in range(1, years):
        table[year] = np.where(np.isnan(table[year]), table[year - 1], table[year])
    for year in range(years - 2, -1, -1):
        table[year] = np.where(np.isnan(table[year]), table[year + 1], table[year])
    return table.ravel()[: len(values)]
