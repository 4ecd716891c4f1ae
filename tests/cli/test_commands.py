import csv
import io
import json
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import slabwatch
from slabwatch.cli.commands.calc import CALCULATIONS
from slabwatch.config.reading import load_site
from tests.helpers import day, logger_table, write_site

DOCS = Path(__file__).parents[2] / "docs" / "reference"
FORMULA = '[points."=1+1"]\nsource = "logger"\ntemperature = "fill_T"'


def example(page, language, containing):
    blocks = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    return next(block for block in blocks if containing in block)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    path = write_site(tmp_path_factory.mktemp("commands") / "house", rest=FORMULA)
    slabwatch.run(path, day(40))
    return path


def test_a_bad_file_is_named_and_the_rest_is_done(tmp_path, cli):
    (write_site(tmp_path) / "exports" / "broken.csv").write_bytes(bytes(range(256)))
    done = cli("run", tmp_path, "--as-of", "2025-02-10")
    assert (
        done.status,
        "broken.csv" in done.err,
        "Not ready" in done.out,
        "dagster" in done.err.lower(),
    ) == (1, True, True, False)


@pytest.mark.parametrize(
    "call",
    [
        "run nowhere",
        "run . --as-of soon",
        "verdict",
        "inspect nowhere.csv",
        "calc u-value --layer 100 0",
        "simulate nowhere.toml",
    ],
)
def test_a_wrong_call_exits_with_2(cli, call):
    done = cli(*call.split())
    assert (done.status, done.out, "error" in done.err) == (2, "", True)


def test_the_verdict_has_the_fixed_keys(site, cli):
    (zone,) = json.loads(cli("verdict", site, "--json").out)
    fixed = {
        "site": "Test house",
        "zone": "floor",
        "status": "not_ready",
        "confirmed": False,
        "uncertainty_rh": 3,
        "limit_rh": 85,
        "depth_mm": 32,
    }
    assert {key: zone[key] for key in fixed} == fixed
    # The third day back, raised by 0.34 points a kelvin from 19.7 to 20 °C.
    assert zone["rh"] == pytest.approx((90.43 + 90.49 + 90.35 + 90.40) / 4 + 0.3 * 0.34, abs=0.015)
    assert "2025-02-10" < zone["forecast"]["p10"] < zone["forecast"]["p50"] < zone["forecast"]["p90"]


def test_every_export_holds_the_readings_and_no_formula(site, cli, tmp_path):
    rows = list(csv.DictReader(io.StringIO(cli("export", site, "readings").out)))
    assert (len(rows), rows[0]["time"], rows[0]["point"]) == (6 * 161, "2025-01-01T00:00:00Z", "'=1+1")
    for suffix in ("xlsx", "parquet", "nc"):
        assert cli("export", site, "readings", "-o", tmp_path / f"r.{suffix}").status == 0
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "r.xlsx").read("xl/worksheets/sheet1.xml")
    assert (
        len(pd.read_excel(tmp_path / "r.xlsx", engine="calamine"))
        == len(duckdb.read_parquet(str(tmp_path / "r.parquet")))
        == 6 * 161
    )
    dataset = xr.load_dataset(tmp_path / "r.nc")
    assert (dataset.Conventions[:3], dataset.temperature.units) == ("CF-", "degC")
    assert float(dataset.set_xindex("point_name").rh.sel(point_name="probe")[0]) == 97.05


def test_the_everyday_commands_do_not_load_dagster(site):
    calls = [
        ["sql", str(site), "select count(*) from readings"],
        ["verdict", str(site)],
        ["export", str(site), "fluxes"],
        ["inspect", str(site / "exports" / "logger.csv")],
    ]
    code = f"import sys; from slabwatch.cli.main import main; failed = any(map(main, {calls}))"
    code += "; sys.exit(failed or 'dagster' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_init_drafts_a_site_that_runs_and_is_never_ready_by_a_guess(tmp_path, cli):
    table = logger_table(first_rh=75, last_rh=70)
    for name, part in (("slab-1.csv", table[:100]), ("slab-2.csv", table[90:])):
        part.to_csv(tmp_path / name, index_label="time")
    assert cli("init", tmp_path / "new", *tmp_path.glob("*.csv"), "--timezone", "UTC").status == 0
    drafted = load_site(tmp_path / "new")
    assert (drafted.sources["slab"].files, drafted.points["room"].air) == (["exports/slab*.csv"], "indoor")
    assert slabwatch.run(tmp_path / "new", day(40)).verdicts() == []
    description = tmp_path / "new" / "site.toml"
    before, probe = description.read_text().split("[points.probe]")
    floor = "[zones.floor]\nlayers = [{ material = 'concrete', thickness_mm = 80 }]\n"
    probe = probe.replace("# zone", "zone").replace("# depth_mm", "depth_mm = 32 #")
    description.write_text(f"{before}{floor}[points.probe]{probe}")
    assert slabwatch.run(tmp_path / "new", day(40)).verdicts()[0]["status"] == "ready"
    assert cli("init", tmp_path / "new", tmp_path / "slab-1.csv").status == 2


def test_init_asks_in_a_terminal_and_again_after_a_slip(tmp_path, cli, monkeypatch):
    typed = io.StringIO("School\nEurope/Oslo\n3\n6000\n\n0,55\n\n2025-01-01\n1\n\n60\n")
    typed.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", typed)
    assert "from 10 to 2000" in cli("init", tmp_path / "new").err
    site = load_site(tmp_path / "new")
    assert (site.name, site.timezone, site.zones["floor"].drying) == ("School", "Europe/Oslo", "both")
    assert site.layers["floor"][0].thickness_m == 0.06


def test_the_api_gives_xarray(site):
    results, export = slabwatch.open_site(site), slabwatch.read_export(site / "exports" / "logger.csv")
    assert float(export.probe_RH[0]) == float(results.comparison().rh_measured[0, 0]) == 97.05
    assert float(results.fluxes().heat_flux[-1].mean()) == pytest.approx(
        7.7 / (0.048 / 1.7 + 0.15 / 0.037), rel=1e-3
    )
    assert results.fields("columns")["floor"].rh.dims == ("time", "depth_mm")


def test_what_if(site, cli):
    (answer,) = json.loads(cli("what-if", site, "--temperature", 12, "--rh", 50, "--json").out)
    assert answer["what_ifs"][0]["days_gained"] < 0
    # The room keeps its vapour, so air of 12 °C is too damp to dry the slab.
    (answer,) = json.loads(cli("what-if", site, "--temperature", 12, "--json").out)
    assert answer["what_ifs"][0]["days_gained"] is None
    assert "no air is dry enough" in cli("what-if", site, "--ready-by", "2025-02-12").out
    assert "heating" in cli("what-if", site, "--heating-from", "2025-03-01").err


def test_the_guides_python_example(site, monkeypatch):
    monkeypatch.chdir(site.parent)
    names = {}
    code = example("../tutorials/researcher.md", "python", "open_site")
    exec(code.replace("slabwatch-demo/site-a", site.name), names)
    assert float(names["weekly"].sel(point="probe")[-1]) == pytest.approx(90.5, abs=0.5)
    assert names["rmse"].size == 1


def test_the_references_site_is_valid(tmp_path):
    (tmp_path / "site.toml").write_text(example("site-toml.md", "toml", "[zones"), encoding="utf-8")
    assert load_site(tmp_path).slab("living").bottom_m == 0.08


def test_the_manuals_cases(tmp_path, cli):
    for name in ("column", "section"):
        (tmp_path / f"{name}.toml").write_text(example("cases.md", "toml", f"[{name}]"), encoding="utf-8")
    profiles = json.loads(cli("simulate", tmp_path / "column.toml", "--json").out)["profiles"]
    assert next(row["rh"] for row in profiles if (row["day"], row["depth_mm"]) == (68, 32)) == pytest.approx(
        85, abs=0.5
    )
    wall = json.loads(
        cli("simulate", tmp_path / "section.toml", "--json", "--draw", tmp_path / "wall.html").out
    )
    assert wall["heat_flow"]["inside"] == pytest.approx(20 / (0.17 + 0.1 / 1.7 + 0.2 / 0.037))
    assert wall["history"][-1]["temperature"] == pytest.approx(wall["temperature"], abs=0.01)
    assert "contour" in (tmp_path / "wall.html").read_text(encoding="utf-8")
    junction = json.loads(
        cli("calc", "junction", tmp_path / "section.toml", "--flank", 0.1775, 1, "--json").out
    )
    assert (junction["psi"], junction["temperature_factor"]) == pytest.approx(
        (0, 1 - 0.13 * 0.1775), abs=1e-4
    )


def test_the_manuals_calculations_run(cli):
    calls = [line.split()[1:] for line in example("calculations.md", "sh", "calc").splitlines()]
    assert [call for call in calls if cli(*call).status] == []
    assert [
        name
        for name in CALCULATIONS
        if f"`{name}" not in (DOCS / "calculations.md").read_text(encoding="utf-8")
    ] == []


def test_a_crawl_space_by_three_cases_is_its_resistances_in_series(tmp_path, cli):
    heights = {
        "inside": (0, 100),
        "floor": (-100, 0),
        "crawl": (-900, -100),
        "bottom": (-1000, -900),
        "outside": (-1100, -1000),
    }
    fills = {
        name: "conductivity = 0.1" if name in ("floor", "bottom") else f'air = "{name}"' for name in heights
    }
    boxes = ", ".join(
        f"{{ x_mm = [0, 1000], y_mm = {list(y)}, {fills[name]} }}" for name, y in heights.items()
    )
    airs = "".join(
        f"air.{name} = {{ temperature = {t}, resistance = 0.1 }}\n"
        for name, t in (("inside", 20), ("crawl", 5), ("outside", 0))
    )
    (tmp_path / "case.toml").write_text(f"{airs}section.boxes = [{boxes}]")
    printed = json.loads(
        cli("calc", "junction", tmp_path / "case.toml", "--crawl-space", "crawl", "--json").out
    )
    assert printed["coupling"] == pytest.approx(1 / (1.2 + 1 / (1 / 1.2 + 1230 * 0.5 * 0.8 / 3600)))


def test_hot_box_from_export_to_material(tmp_path, cli):
    """The panel passes 1.44 × 19 × 0.035 / 0.1 = 9.576 W of 12, so the specimen passes 14.4 W of 16.824."""
    hours = np.arange(240) / 4
    table = {"P": 16.824 + 30 * np.exp(-hours / 4), "Ti": 20, "Tsi": 18.7, "Te": 0, "Tse": 0.4}
    pd.DataFrame(table, pd.date_range("2025-01-20", periods=240, freq="15min")).to_csv(
        tmp_path / "test.csv", index_label="time"
    )
    (tmp_path / "test.toml").write_text(example("calculations.md", "toml", "panels"), encoding="utf-8")
    printed = json.loads(cli("calc", "hot-box", tmp_path / "test.toml", "--json").out)
    (period,) = printed["periods"]
    assert period["first"] > "2025-01-20T18"
    assert (period["measured"]["resistance"], period["measured"]["u"]) == pytest.approx((1.83, 0.5), rel=2e-3)
    assert period["resistance_uncertainty"] == pytest.approx(1.83 * 0.017, rel=0.05)
    assert tomllib.loads(printed["material"])["materials"]["board"]["conductivity"] == pytest.approx(
        0.1 / 1.83, rel=2e-3
    )


def test_a_plate_in_a_dry_slab_reaches_netcdf_with_the_sites_place(tmp_path, cli):
    plate = '[points.plate]\nsource = "logger"\nzone = "floor"\ndepth_mm = 80\nheat_flux = "HFP"'
    table = logger_table(first_rh=80, last_rh=76, start=day(100))
    table["HFP"] = table.fill_T - 10
    site = write_site(tmp_path, table, rest=plate, top="latitude = 61.5\nlongitude = 23.8")
    assert slabwatch.run(site, day(140)).verdicts()[0]["status"] == "ready"
    assert cli("export", site, "readings", "-o", tmp_path / "a.nc").status == 0
    with xr.open_dataset(tmp_path / "a.nc") as readings:
        assert (float(readings.heat_flux.mean()), readings.heat_flux.units) == (
            pytest.approx(2, 0.01),
            "W m-2",
        )
        assert (float(readings.latitude[0]), readings.longitude.units) == (61.5, "degrees_east")
