"""Forecast the logged floor that `tests.helpers.write_site` writes."""

import numpy as np

from slabwatch.analysis.ground.model import model_ground
from slabwatch.forecast.forecasts import derive_forecast
from slabwatch.forecast.site_fit import fit_site
from tests.helpers import day, logger_table, readings_of

# The zone's keys with floor heating. The blank takes more keys of the heating.
HEATING = "cast = 2025-01-01\nheating = { pipe_depth_mm = 40, pipe_spacing_mm = 300%s }"


def fitted_slab(path, as_of):
    site, readings = readings_of(path, as_of)
    fit = fit_site(site, readings, model_ground(site, readings, "floor"))
    assert fit.notes == []
    return fit.slabs["floor"]


def forecast_of(path, as_of=None):
    forecasts = derive_forecast(fitted_slab(path, as_of or day(40)))
    assert forecasts.notes == []
    (forecast,) = forecasts.zones
    return forecast


def rewetted_table():
    """A probe that dries toward 86 %, but rises by 7 points from day 29 to day 31."""
    table = logger_table(last_rh=86)
    days = (table.index - day(0)).total_seconds() / 86400
    table["probe_RH"] += np.interp(days, [29, 31], [0, 7]).round(2)
    return table
