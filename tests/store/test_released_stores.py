"""Stores as releases wrote them. The archives in `released/` never change.

`format-1` is the simulated test house, run at 0e0f061 as of 31 January and 10 February 2025. Its export
grew between the two runs, and has been deleted. `format-2` is the same house, with its probe at 90 %, run at
82823c7 as of 10 February 2025.

`format-3` is described in tests/web/test_upgraded_job.py, which works it in the pages.
"""

import hashlib
import json
import tarfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import slabwatch
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from tests.helpers import logger_table

EXPORT_SHA256 = "b44facedecd1201d467b4efa3981c9acf3af520f82768b72877adc93142a3c0e"


def unpacked(name, target):
    with tarfile.open(Path(__file__).parent / "released" / f"{name}.tar.xz") as archive:
        archive.extractall(target, filter="data")
    return target


@pytest.fixture
def site(tmp_path):
    return unpacked("format-1", tmp_path / "site")


def migrate(site):
    with holding(SiteFolder(site)):
        pass


def test_reading_leaves_an_older_store_as_its_release_wrote_it(site, cli):
    def contents():
        return {path: path.read_bytes() for path in (site / "store").rglob("*") if path.is_file()}

    before = contents()
    assert json.loads(cli("verdict", site, "--json").out)[0]["rh"] == 92
    assert cli("export", site, "readings").status == 0
    assert "not_ready" in cli("sql", site, "select status from verdicts").out
    assert len(slabwatch.open_site(site).table("forecasts")) == 2
    assert contents() == before


@pytest.mark.parametrize("run_first", [False, True], ids=["when opened", "after a run"])
def test_a_store_of_the_first_release_opens_whole(site, cli, run_first):
    if run_first:
        assert cli("run", site, "--as-of", "2025-02-10").status == 0
    (verdict,) = json.loads(cli("verdict", site, "--json").out)
    assert (verdict["status"], verdict["rh"]) == ("not_ready", 92)
    results = slabwatch.open_site(site)
    assert list(results.readings().rh_raw.sel(point="probe")) == list(logger_table().probe_RH)
    assert list(results.table("forecasts").p50) == ["2025-04-21", "2025-04-15"]
    assert "floor" in results.fields("columns")
    assert cli("restore", site, EXPORT_SHA256, "-o", site / "back").status == 0
    assert hashlib.sha256((site / "back").read_bytes()).hexdigest() == EXPORT_SHA256
    assert cli("what-if", site, "--rh", 30).status == 0


def test_the_migration_carries_every_row_and_keeps_the_old_results(site):
    old = site / "store" / "results"
    files = {"readings": "readings.table", "fluxes": "fluxes.table", "comparison": "columns.table"}
    before = {name: duckdb.read_parquet(f"{old / file}.parquet").df() for name, file in files.items()}
    verdicts, names = json.loads((old / "verdicts.json").read_bytes()), {path.name for path in old.iterdir()}
    migrate(site)
    results = slabwatch.open_site(site)
    for name, rows in before.items():
        pd.testing.assert_frame_equal(
            results.table(name)[rows.columns], rows, check_dtype=False, check_exact=True
        )
    assert results.verdicts() == verdicts["zones"]
    assert results.sql("select status, p50::varchar from verdicts").values.tolist() == [
        ["not_ready", "2025-04-15"]
    ]
    assert {path.name for path in site.glob("store/results-before-format-2.backup/*")} == names
    assert (site / "store" / "format").read_text() == "4\n"


@pytest.mark.parametrize(
    "step", ["format_1.write_results", "format_1.shutil.rmtree", "migrations.write_text"]
)
def test_a_migration_that_is_cut_short_is_done_again(site, monkeypatch, step):
    def killed(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(f"slabwatch.store.{step}", killed)
        with pytest.raises(KeyboardInterrupt):
            migrate(site)
    assert len(slabwatch.open_site(site).table("forecasts")) == 2
    migrate(site)
    assert len(slabwatch.open_site(site).table("forecasts")) == 2
    assert (site / "store" / "format").read_text() == "4\n"


def test_damaged_results_of_the_first_release_do_not_stop_a_run(site, cli):
    for name in ("fluxes.table.parquet", "verdicts.json", "columns.fields-0.npz", "report.json"):
        (site / "store" / "results" / name).write_text("")
    assert cli("run", site, "--as-of", "2025-02-10").status == 0
    assert slabwatch.open_site(site).verdicts()[0]["rh"] == 92


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_an_older_store_gains_its_evidence_at_its_next_run(tmp_path, cli, name):
    site = unpacked(name, tmp_path / "site")
    assert list(slabwatch.open_site(site).readings().rh_raw.sel(point="probe")) == list(
        logger_table().probe_RH
    )
    if name == "format-1":  # It kept no copy of the description, so an edit must wait for that run.
        assert cli("run", site, "--as-of", "2025-02-10").status == 0
    description = site / "site.toml"
    description.write_text(description.read_text().replace("depth_mm = 32", "depth_mm = 320"))
    (site / "spot-readings.csv").write_text(
        "date,zone,depth_mm,rh,temperature,method\n2025-02-09,floor,32,79,20,borehole"
    )
    assert cli("run", site, "--as-of", "2025-02-10").status == 0
    (verdict,) = slabwatch.open_site(site).verdicts()
    assert (verdict["status"], verdict["reasons"][0]["code"]) == ("unknown", "last_seen_wet")
