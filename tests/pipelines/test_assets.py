import os
import shutil
import signal
import subprocess
from functools import partial
from pathlib import Path

import dagster as dg
import pandas as pd
import pytest

import slabwatch
from slabwatch.cli.main import main
from slabwatch.forecast import site_fit
from slabwatch.pipelines.assets import measurements, modelling
from slabwatch.pipelines.definitions import ASSETS, site_job
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.freshness import current_verdicts
from tests.helpers import logger_table, start, write_site, write_table

COATED = "coated = 2020-01-01"  # which spares the forecast
SECOND_ZONE = '[zones.store]\ncast = 2025-01-01\nlayers = [{ material = "concrete", thickness_mm = 100 }]'


@pytest.fixture
def history(tmp_path):
    """The daemon's instance in a folder of sites."""
    (tmp_path / ".dagster").mkdir()
    (tmp_path / ".dagster" / "dagster.yaml").write_text("telemetry: {enabled: false}")
    with dg.DagsterInstance.local_temp(str(tmp_path / ".dagster")) as instance:
        yield instance


def last_run(history):
    run = history.get_runs()[0]
    return run, {step.step_key: step for step in history.get_run_step_stats(run.run_id)}


def test_a_command_shows_in_the_history(tmp_path, history):
    site = write_site(tmp_path / "a", zone=COATED)
    slabwatch.run(site)
    run, steps = last_run(history)
    assert (run.is_success, run.tags["dagster/partition"]) == (True, "a")
    assert {"readings", "fluxes", "verdicts", "results", "report"} <= set(steps)
    assert history.get_materialized_partitions(dg.AssetKey("verdicts")) == {"a"}
    events = history.all_logs(run.run_id, of_type=dg.DagsterEventType.ASSET_CHECK_EVALUATION)
    checks = [event.dagster_event.event_specific_data for event in events]
    passed = {check.check_name: check.passed for check in checks}
    assert passed["every_file_was_read"]
    assert not passed["readings_are_fresh"]  # they end in February 2025


def materialise(name, history, monkeypatch):
    """As a click in Dagster's UI does."""
    monkeypatch.setenv("SLABWATCH_SITES", str(Path(history.root_directory).parent))
    history.add_dynamic_partitions("sites", ["a"])
    site_job().execute_in_process(instance=history, partition_key="a", asset_selection=[dg.AssetKey(name)])


def test_each_asset_can_be_materialised_alone_and_gives_what_a_whole_run_does(tmp_path, history, monkeypatch):
    site = write_site(tmp_path / "a", logger_table(days=5), rest=SECOND_ZONE)
    whole = slabwatch.run(shutil.copytree(site, tmp_path / "b"))
    with pytest.raises(slabwatch.SlabwatchError, match='has no "description"'):
        materialise("intake", history, monkeypatch)
    order = [asset.key.path[-1] for asset in ASSETS]
    order.insert(order.index("forecasts"), order.pop(order.index("ground")))
    order.insert(order.index("forecasts"), order.pop(order.index("pipes")))
    for name in order:
        materialise(name, history, monkeypatch)
    alone = slabwatch.open_site(site)
    for name in ("readings", "fluxes", "comparison", "forecast-curves"):
        pd.testing.assert_frame_equal(alone.table(name), whole.table(name), check_exact=True)
    for verdict, expected in zip(alone.verdicts(), whole.verdicts(), strict=True):
        assert verdict["reasons"] == expected["reasons"]
    assert len(alone.verdicts()) == 2
    assert (site / "reports" / "index.html").exists()

    write_table(site, logger_table(days=6))
    for name in ("intake", "readings"):
        materialise(name, history, monkeypatch)
    with pytest.raises(slabwatch.SlabwatchError, match="has not seen the newest files"):
        materialise("verdicts", history, monkeypatch)

    (site / "site.toml").write_text((site / "site.toml").read_text().replace("= 32", "= 33"))
    materialise("description", history, monkeypatch)
    with pytest.raises(slabwatch.SlabwatchError, match="Materialise that asset first"):
        materialise("verdicts", history, monkeypatch)


def test_the_verdict_is_published_before_any_model_runs(tmp_path, cli, monkeypatch):
    site = write_site(tmp_path / "a", logger_table(days=5))
    run_model = modelling.by_zone
    before_models = []

    def look_and_run_model(*arguments):
        before_models.extend(current_verdicts(SiteFolder(site)).verdicts)
        return run_model(*arguments)

    monkeypatch.setattr(modelling, "by_zone", look_and_run_model)
    (dated,) = slabwatch.run(site, "2025-01-06").verdicts()
    assert (before_models[0]["status"], before_models[0]["forecast"]) == ("not_ready", None)
    assert dated["forecast"]["p50"]


GUIDE = (Path(__file__).parents[2] / "docs/how-to/own-asset.md").read_text(encoding="utf-8")
OWN_ASSETS = GUIDE.split("```python")[1].split("```")[0] + "@slabwatch.asset\ndef broken(results): 1 / 0"


def test_a_researchers_asset_is_run_and_its_faults_stop_nothing(tmp_path, monkeypatch, capsys):
    site = write_site(tmp_path / "a", logger_table(days=3, last_rh=96), zone=COATED)
    (tmp_path / "own.py").write_text(OWN_ASSETS)
    (tmp_path / "clash.py").write_text(OWN_ASSETS.replace("weekly_rh", "fluxes"))
    files = (str(tmp_path / name) for name in ("own.py", "clash.py", "missing.py"))
    monkeypatch.setenv("SLABWATCH_ASSETS", os.pathsep.join(files))
    assert main(["run", str(site)]) == 2
    errors = capsys.readouterr().err
    assert "broken: unexpected failure" in errors
    assert '"fluxes" is already' in errors
    assert "missing.py" in errors
    results = slabwatch.open_site(site)
    weekly = results.table("weekly_rh")  # Three days of one week, in which the probe falls from 97 to 96 %.
    assert weekly.set_index("point").value.to_dict() == pytest.approx({"probe": 96.5, "room": 50}, abs=0.01)
    assert results.verdicts()[0]["status"] == "coated"
    with pytest.raises(slabwatch.SlabwatchError, match="ZeroDivisionError"):
        results.table("broken")


@pytest.mark.parametrize(
    ("crashes", "exit_status", "step_status"), [(1, 0, "SUCCESS"), (2, 1, "FAILURE")], ids=["once", "twice"]
)
def test_a_crash_in_one_zone_is_retried_then_fails_and_stops_no_other(
    tmp_path, history, monkeypatch, crashes, exit_status, step_status
):
    attempts, drying_slab = [], site_fit.drying_slab

    def crashing(site, readings, zone, *rest):
        attempts.append(zone)
        if zone == "floor" and attempts.count(zone) <= crashes:
            raise ZeroDivisionError
        return drying_slab(site, readings, zone, *rest)

    monkeypatch.setattr(site_fit, "drying_slab", crashing)
    site = write_site(tmp_path / "a", logger_table(days=5), rest=SECOND_ZONE)
    assert main(["run", str(site), "--as-of", "2025-01-06"]) == exit_status
    run, steps = last_run(history)
    assert (steps["forecasts"].attempts, run.is_success) == (2, crashes == 1)
    assert steps["forecasts"].status.value == step_status
    assert steps["report"].status.value == "SUCCESS"
    floor, store = slabwatch.open_site(site).verdicts()
    assert floor["status"] == "not_ready"
    assert bool(floor["forecast"]) == (crashes == 1)
    assert store["forecast"]
    assert slabwatch.run(site, "2025-01-06").verdicts()[0]["forecast"]  # though the site is unchanged


def test_a_mistake_is_not_retried_and_is_raised_as_it_is(tmp_path, history, monkeypatch):
    def mistaken(*_):
        raise slabwatch.errors.UsageError("no such column")

    monkeypatch.setattr(measurements, "look_up", mistaken)
    with pytest.raises(slabwatch.SlabwatchError, match=r"^no such column$"):
        slabwatch.run(write_site(tmp_path / "a", logger_table(days=3)))
    run, steps = last_run(history)
    assert (run.is_failure, steps["readings"].attempts) == (True, 1)


def test_a_broken_history_costs_only_a_warning(tmp_path, cli):
    (tmp_path / ".dagster").mkdir()
    (tmp_path / ".dagster" / "dagster.yaml").write_text("no: [such")
    done = cli("run", write_site(tmp_path / "a", logger_table(days=3), zone=COATED))
    assert done.status == 0
    assert "not in the daemon's history" in done.err


def test_an_interrupt_stops_the_run_with_no_traceback_and_no_retry(tmp_path):
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.default_int_handler)
    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_in_a_terminal}
    with start("run", write_site(tmp_path), **options) as command:
        next(line for line in command.stderr if "orecast" in line)
        command.send_signal(signal.SIGINT)
        last_words = command.stderr.read()
    assert (command.returncode, last_words.strip()) == (
        130,
        "Stopped. Nothing is lost; run it again to go on.",
    )
    assert not (tmp_path / "reports").exists()


def test_after_results_that_cannot_be_saved_nothing_newer_is_told(tmp_path, cli):
    site = write_site(tmp_path / "a", logger_table(days=3), zone=COATED)
    assert cli("run", site, "--as-of", "2025-01-04").status == 0
    published = [site / "reports" / "index.html", site / "store" / "results.duckdb"]
    before = [path.read_bytes() for path in published]
    in_the_way = site / "store" / ".results.duckdb.partial"
    in_the_way.mkdir()
    write_table(site, logger_table(days=4))

    failed = cli("run", site, "--as-of", "2025-01-05")
    assert failed.status == 1
    assert "results.duckdb" in failed.err
    assert [path.read_bytes() for path in published] == before

    in_the_way.rmdir()
    assert cli("run", site, "--as-of", "2025-01-05").status == 0
    fresh = shutil.copytree(site, tmp_path / "b", ignore=shutil.ignore_patterns("store"))
    ours, theirs = slabwatch.open_site(site), slabwatch.run(fresh, "2025-01-05")
    pd.testing.assert_frame_equal(ours.table("fluxes"), theirs.table("fluxes"), check_exact=True)
