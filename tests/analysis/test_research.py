import hashlib
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import slabwatch
from slabwatch.editing.tokens import make_token
from slabwatch.store.folder import SiteFolder
from tests.helpers import day, write_site
from tests.pipelines.test_reuse import GROUND, OUTDOOR_POINT, TABLE

LAYERS = [{"material": "concrete", "thickness_mm": 85}, {"material": "eps", "thickness_mm": 148}]  # R = 4.05
HEATED = "cast = 2025-01-01\ncoated = 2025-02-01\n"
HEATED += "heating = { pipe_depth_mm = 40, pipe_spacing_mm = 300, started = 2025-01-22 }"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    table = TABLE.copy()
    table.loc[table.index > day(21), "probe_T"] += 5  # the heating
    path = write_site(
        tmp_path_factory.mktemp("research") / "site", table, HEATED, top=GROUND % "", rest=OUTDOOR_POINT
    )
    slabwatch.run(path, day(129))
    return path


def steady(days, **values):
    times = pd.date_range("2025-01-01", periods=days)
    return xr.Dataset(
        {name: ("time", np.full(days, value, float)) for name, value in values.items()}, {"time": times}
    )


def test_the_column_and_the_fluxes_meet_a_hand_calculation():
    room = steady(60, temperature=20, rh=50)
    fill = steady(60, temperature=10, rh=100)
    column = slabwatch.column(LAYERS, room, fill, start_rh=50, on_ground=True)
    assert float(column.temperature[-1, 0]) == pytest.approx(20 - 10 * 0.13 / 4.18, abs=0.03)
    fluxes = slabwatch.fluxes(LAYERS, room, fill)
    assert float(fluxes.heat_flux[0]) == pytest.approx(10 / 4.05, rel=0.005)
    assert float(fluxes.moisture_flux[0]) < 0  # 8.6 g/m³ over 9.4


def test_a_misspelled_material_is_refused_with_the_right_name():
    room = steady(2, temperature=20, rh=50)
    with pytest.raises(slabwatch.SlabwatchError, match="concrete"):
        slabwatch.column([{"material": "concret", "thickness_mm": 80}], room, None)


def test_the_ground_section_settles_near_iso_13370():
    room, outdoors = (steady(3650, temperature=value).temperature for value in (20, 5))
    sectionation = {"floor_above_ground_mm": 233, "soil": {"conductivity": 2.0, "heat_capacity": 2e6}}
    section = slabwatch.ground_section(
        LAYERS,
        {"length_m": 10, "width_m": 10},
        sectionation,
        room,
        outdoors,
        {"edge": (0.3, 233), "middle": (5, 233)},
    )
    # B' = 5 m and dt = 0.3 + 2 × 4.26, so U = 2 / (0.457 × 5 + 8.82).
    assert float(section.heat_loss[-1]) == pytest.approx(15 * 0.180, rel=0.15)
    assert 5 < float(section.temperature[-1, 0]) < float(section.temperature[-1, 1]) < 12


def test_each_scenario_moves_the_fitted_floor_the_way_that_physics_asks(site):
    results = slabwatch.open_site(site)

    def ratio(name, month=slice(None), **change):
        both = results.scenario("floor", **change)[name].sel(time=month).mean("time")
        return float(both.sel(case="scenario") / both.sel(case="fitted"))

    assert ratio("middle_loss") == 1
    assert 0.5 < ratio("middle_loss", thickness_mm={"eps": 300}) < 0.7
    assert ratio("slab_temperature", "2025-04", heating_off_months=[4]) < 0.9
    colder = steady(365, temperature=-10).temperature
    assert ratio("edge_loss", outdoors=colder) > 1.05
    with pytest.raises(slabwatch.SlabwatchError, match="eps"):
        results.scenario("floor", thickness_mm={"epss": 300})


def test_the_methods_are_tables_and_the_means_tell_their_coverage(site):
    results = slabwatch.open_site(site)
    assert results.table("layers").top_mm.tolist()[:2] == [0, 80]
    assert results.table("points").set_index("point").depth_mm["probe"] == 32
    assert float(results.readings().depth_mm.sel(point="probe")) == 32
    assert set(results.table("estimates").name) == set(results.estimates().name)
    assert (results.table("scores").rmse > 0).all()
    means = results.sql("FROM daily_means WHERE point = 'room' AND quantity = 'rh'").set_index("time")
    logged_rh = TABLE.room_RH[: day(129)]
    assert means.value[day(3)] == pytest.approx(logged_rh[day(3) : day(3.99)].mean(), abs=0.01)
    assert means.coverage[day(3)] == 1
    assert means.coverage.iloc[-1] == pytest.approx(1 / 12)


def test_the_results_can_be_opened_by_duckdb_1_0(site):
    assert (site / "store" / "results.duckdb").read_bytes()[12] == 64  # the storage version


def test_a_deposit_has_no_token_and_makes_the_same_results_again(site, tmp_path, cli):
    make_token(SiteFolder(site), "read", "a reader", "owner")
    assert cli("deposit", site, "-o", tmp_path / "deposit.zip").status == 0
    out = tmp_path / "out"
    ZipFile(tmp_path / "deposit.zip").extractall(out)
    assert b"a reader" not in (out / "site" / "store" / "ledger.sqlite").read_bytes()
    checksums = (out / "SHA256SUMS").read_text().splitlines()
    assert checksums
    for line in checksums:
        digest, name = line.split("  ")
        assert hashlib.sha256((out / name).read_bytes()).hexdigest() == digest
    (out / "site" / "store" / "results.duckdb").unlink()
    as_of = (out / "README.md").read_text().split("--as-of ")[1].split()[0]
    again = slabwatch.run(out / "site", as_of)
    assert again.table("estimates").equals(slabwatch.open_site(site).table("estimates"))
    assert (out / "tables" / "daily-means.parquet").stat().st_size


def test_any_quantity_is_compared_and_every_figure_saves_as_svg(site, tmp_path):
    results = slabwatch.open_site(site)
    compared = slabwatch.compare([site], "rh")
    assert len(compared.data) >= 2
    for figure in [compared, *map(results.figure, results.figure_names())]:
        slabwatch.save_figure(figure, tmp_path / "figure.svg")
        svg = ElementTree.parse(tmp_path / "figure.svg").getroot()
        assert figure.layout.title.text in "".join(svg.itertext())
