import shutil

import dagster as dg
import pandas as pd
from slabwatch.pipelines.assets import ASSETS, site_run

import slabwatch
from tests.helpers import logger_table, write_site, write_table

COATED = "coated = 2020-01-01"  # which spares the forecast


def test_the_assets_give_what_the_command_gives_and_one_can_run_alone(tmp_path):
    def materialize(**options):
        resources = {"run": site_run.configured({"sites": str(tmp_path)})}
        return dg.materialize(ASSETS, instance=instance, partition_key="a", resources=resources, **options)

    instance = dg.DagsterInstance.ephemeral()
    instance.add_dynamic_partitions("sites", ["a"])
    site = write_site(tmp_path / "a", zone=COATED)
    by_command = slabwatch.run(shutil.copytree(site, tmp_path / "b"))

    checks = materialize().get_asset_check_evaluations()
    by_assets = slabwatch.open_site(site)
    for name in ("readings", "fluxes", "comparison"):
        assert len(by_assets.table(name))
        pd.testing.assert_frame_equal(by_assets.table(name), by_command.table(name), check_exact=True)
    passed = {check.check_name: check.passed for check in checks}
    assert passed["every_file_was_read"]
    assert not passed["readings_are_fresh"]  # they end in February 2025

    report = site / "reports" / "index.html"
    page = report.read_bytes()
    report.unlink()
    materialize(selection="report")
    assert report.read_bytes() == page


def test_after_a_result_that_cannot_be_saved_nothing_newer_is_told(tmp_path, cli):
    site = write_site(tmp_path, logger_table(days=3), zone=COATED)
    assert cli("run", site, "--as-of", "2025-01-04").status == 0
    told = [site / "reports" / "index.html", site / "store" / "results" / "verdicts.json"]
    before = [path.read_bytes() for path in told]
    in_the_way = site / "store" / "results" / "fluxes.table.parquet"
    in_the_way.unlink()
    in_the_way.mkdir()
    write_table(site, logger_table(days=4))

    failed = cli("run", site, "--as-of", "2025-01-05")
    assert failed.status == 1
    assert "fluxes.table.parquet" in failed.err
    assert [path.read_bytes() for path in told] == before

    in_the_way.rmdir()
    assert cli("run", site, "--as-of", "2025-01-05").status == 0
    assert all(path.read_bytes() != old for path, old in zip(told, before, strict=True))
