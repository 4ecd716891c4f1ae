"""The daemon's sensors, on runs that are made up. `test_daemon` has a real kill."""

import importlib
import time

import dagster as dg
import pytest

from slabwatch.engine import job
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from tests.helpers import write_site


@pytest.fixture
def definitions(tmp_path, monkeypatch):
    monkeypatch.setenv("SLABWATCH_SITES", str(tmp_path))
    module = importlib.import_module("slabwatch.engine.definitions")
    monkeypatch.setattr(module, "ROOT", tmp_path)
    return module


def add_run(instance, site, is_started=True, **tags):
    tags = {"dagster/partition": site, **tags}
    run = instance.add_run(dg.DagsterRun(job.JOB, status=dg.DagsterRunStatus.STARTING, tags=tags))
    if is_started:
        instance.report_dagster_event(dg.DagsterEvent("PIPELINE_START", job.JOB), run.run_id)
    return run.run_id


def test_runs_that_died_never_started_or_hang_are_failed_and_living_ones_are_not(
    tmp_path, definitions, monkeypatch
):
    with dg.DagsterInstance.ephemeral() as instance, holding(SiteFolder(write_site(tmp_path / "living"))):
        runs = {site: add_run(instance, site) for site in ("living", "dead")}
        runs["before"] = add_run(instance, "before", is_started=False)
        monkeypatch.setattr(definitions, "STARTED_S", time.time())
        time.sleep(1.1)  # Dagster counts whole seconds
        runs["since"] = add_run(instance, "since", is_started=False)

        def failed():
            definitions.abandoned_runs(dg.build_sensor_context(instance))
            return {site for site, run in runs.items() if instance.get_run_by_id(run).is_failure}

        assert failed() == {"dead", "before"}
        monkeypatch.setenv("SLABWATCH_RUN_LIMIT_S", "0.001")
        assert failed() == {"dead", "before", "living"}


def test_only_the_daemons_own_runs_age_out(definitions, monkeypatch):
    with dg.DagsterInstance.ephemeral() as instance:
        earlier = add_run(instance, "house")
        add_run(instance, "house", **definitions.TAGS)
        definitions.old_runs(dg.build_sensor_context(instance))
        assert len(instance.get_runs()) == 2
        monkeypatch.setattr(definitions, "KEPT_FOR", -definitions.KEPT_FOR)
        definitions.old_runs(dg.build_sensor_context(instance))
        assert [run.run_id for run in instance.get_runs()] == [earlier]
