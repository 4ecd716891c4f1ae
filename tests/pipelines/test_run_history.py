"""The daemon's history, on runs that are made up. `test_daemon` has a real kill."""

import dagster as dg
import pytest

from slabwatch.pipelines import run_history
from slabwatch.store.folder import SiteFolder
from tests.helpers import write_site

STATUS = dg.DagsterRunStatus


@pytest.fixture
def opened(tmp_path):
    (tmp_path / ".dagster").mkdir()
    (tmp_path / ".dagster" / "dagster.yaml").write_text("telemetry: {enabled: false}")
    folder = SiteFolder(write_site(tmp_path / "house"))
    return lambda: run_history.run_history(folder, "house", "command", [])


def add_run(instance, status, tags):
    return instance.add_run(dg.DagsterRun("run_site", status=status, tags=tags)).run_id


def run_ids(opened):
    with opened() as instance:
        return {run.run_id for run in instance.get_runs()}


def test_a_sites_killed_runs_are_forgotten_and_those_that_may_live_are_not(opened, monkeypatch):
    with opened() as instance:
        add_run(instance, STATUS.STARTED, run_history.run_tags("house", "command"))
        elsewhere = add_run(instance, STATUS.STARTED, run_history.run_tags("other", "command"))
        from_the_ui = add_run(instance, STATUS.STARTED, {run_history.SITE_TAG: "house"})
    assert run_ids(opened) == {elsewhere, from_the_ui}
    monkeypatch.setenv("SLABWATCH_RUN_LIMIT_S", "-10")
    assert run_ids(opened) == {elsewhere}


def test_only_scheduled_runs_age_out(opened, monkeypatch):
    with opened() as instance:
        by_hand, nightly = (
            add_run(instance, STATUS.SUCCESS, run_history.run_tags("house", origin))
            for origin in ("command", "schedule")
        )
    assert run_ids(opened) == {by_hand, nightly}
    monkeypatch.setattr(run_history, "KEPT_FOR", -run_history.KEPT_FOR)
    assert run_ids(opened) == {by_hand}
