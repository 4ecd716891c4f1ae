import csv
import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import slabwatch
from tests.helpers import write_table

TIMES = pd.date_range("2025-01-01", periods=6 * 144, freq="10min")
SECONDS = 600.0 * np.arange(len(TIMES))
SITE = """name = "Wall"
timezone = "UTC"
sources.logger = { files = "exports/*.csv" }
points.plate = { source = "logger", heat_flux = "flux (W/m2)" }
points.inner = { source = "logger", temperature = "inner_T" }
points.outer = { source = "logger", temperature = "outer_T" }
elements.north = { heat_flux = "plate", inside = "inner", outside = "outer" }
"""


def wall(period_days, amplitude=5.0):
    """Return a 0.3 m wall of R = 0.5 under a wave outside, by the analytic solution for one layer."""
    omega = 2 * np.pi / (86400 * period_days)
    k = np.sqrt(1j * omega * 1.5e6 / 0.6)
    wave = amplitude * np.exp(1j * omega * SECONDS)
    flux = 18 / 0.5 - np.real(wave * 0.6 * k / np.sinh(0.3 * k))
    columns = {"flux (W/m2)": flux, "inner_T": 18.0, "outer_T": np.real(wave)}
    return pd.DataFrame(columns, TIMES).rename_axis("time")


def measured(table, **keys):
    return slabwatch.resistance(*(xr.DataArray(table[name]) for name in table), **keys)


def test_over_whole_periods_both_methods_give_the_analytic_r_and_u_adds_the_surfaces():
    by_method = measured(wall(1))
    assert by_method.resistance.values == pytest.approx(0.5, rel=0.01)
    assert by_method.u.values == pytest.approx(1 / 0.67, rel=0.01)
    assert by_method.settled.all()
    assert (by_method.uncertainty > 0.05 * 0.5).all()  # the plate's own error


def test_a_wall_that_stores_heat_misleads_the_average_and_not_the_dynamic_fit():
    by_method = measured(wall(12, amplitude=-12))
    average = by_method.sel({"method": "average"})
    dynamic = by_method.sel({"method": "dynamic"})
    assert abs(average.resistance - 0.5) > 0.03
    assert not average.settled
    assert float(dynamic.resistance) == pytest.approx(0.5, rel=0.02)
    assert abs(average.resistance - 0.5) < average.uncertainty


def test_two_days_have_not_settled():
    assert not measured(wall(1)[: 2 * 144]).settled.any()


def test_a_gap_of_a_day_is_bridged():
    gapped = measured(wall(1).drop(TIMES[300:444]))
    assert gapped.resistance.values == pytest.approx(0.5, rel=0.02)


def test_a_site_tells_one_r_in_its_table_and_its_sentence_and_names_a_reversed_plate(tmp_path, cli):
    (tmp_path / "site.toml").write_text(SITE)
    (tmp_path / "exports").mkdir()
    write_table(tmp_path, (wall(1) + np.random.default_rng(1).normal(0, 0.03, (len(TIMES), 3))).round(2))
    cli("run", tmp_path, "--as-of", "2025-01-07")
    _, row = csv.DictReader(io.StringIO(cli("export", tmp_path, "resistance").out))
    figures = f"{float(row['resistance']):.2f} ± {float(row['uncertainty']):.2f}"
    assert figures.startswith("0.50")
    assert (tmp_path / "reports" / "index.html").read_text().count(figures) >= 2
    (tmp_path / "site.toml").write_text(
        SITE.replace('"inner", outside = "outer"', '"outer", outside = "inner"')
    )
    assert "Swap inside and outside" in cli("run", tmp_path, "--as-of", "2025-01-07").err
