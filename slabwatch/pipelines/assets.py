"""Each step as a Dagster asset, with a partition for each site, its check, and what the UI shows of it."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import dagster as dg

from slabwatch.pipelines import checks, steps
from slabwatch.pipelines.partitions import SITES, folder_name
from slabwatch.pipelines.site_run import SiteRun, Step, needs, running
from slabwatch.store.folder import SiteFolder

NIGHTLY = dg.FreshnessPolicy.time_window(fail_window=timedelta(hours=50), warn_window=timedelta(hours=26))
CHECKS: dict[Step, Callable[[Any], list[str]]] = {
    steps.intake: checks.every_file_was_read,
    steps.readings: checks.sensors_are_mostly_sound,
    steps.ground: checks.model_follows_sensors,
    steps.columns: checks.model_follows_sensors,
    steps.verdicts: checks.every_zone_can_be_judged,
    steps.findings: checks.readings_are_fresh,
}
METADATA: dict[Step, Callable[[Any], dict[str, Any]]] = {
    steps.description: lambda site: {"name": site.name, "zones": len(site.zones), "points": len(site.points)},
    steps.intake: lambda made: {"files": len(made.files), "disagreements": len(made.disagreements)},
    steps.readings: lambda made: {
        "rows": len(made.table),
        "spot_readings": len(made.spots),
        "newest": str(made.table.time.max()),
    },
    steps.fluxes: lambda made: {"rows": len(made.table), "upward_periods": len(made.upward)},
    steps.ground: lambda made: {"sections": len(made.fields)},
    steps.columns: lambda made: {"lines": len(made.fields)},
    steps.climates: lambda made: {"mould_index": {one.point: one.last_mould_index for one in made.points}},
    steps.energy: lambda made: {"psi": {floor.zone: floor.psi for floor in made.floors}},
    steps.pipes: lambda made: {"heated_zones": len(made.fields)},
    steps.forecasts: lambda made: {"p50": {one.zone: str(one.dates.p50) for one in made.zones if one.dates}},
    steps.track_record: lambda made: {"rows": len(made.table)},
    steps.verdicts: lambda made: {"status": {verdict.zone: verdict.status for verdict in made.zones}},
    steps.notices: lambda made: {"raised": made.raised},
}


@dg.resource(config_schema={"sites": str})
def site_run(context: dg.InitResourceContext) -> Iterator[SiteRun]:
    """The run of the partition's site. `sites` is the folder of sites."""
    assert context.run is not None
    name = folder_name(context.run.tags["dagster/partition"])
    with running(SiteFolder(Path(context.resource_config["sites"]) / name)) as run:
        yield run


def as_asset(step: Step) -> dg.AssetsDefinition:
    check = CHECKS.get(step)

    @dg.asset(
        name=step.__name__,
        description=step.__doc__,
        deps=list(needs(step)),
        group_name="slabwatch",
        partitions_def=SITES,
        check_specs=[dg.AssetCheckSpec(check.__name__, asset=step.__name__)] if check else [],
        freshness_policy=NIGHTLY if step is steps.report else None,
    )
    def asset(run: dg.ResourceParam[SiteRun]) -> dg.MaterializeResult:
        result = run.perform(step)
        run.saver.wait()
        metadata = METADATA[step](result) if step in METADATA else {}
        if notes := getattr(result, "notes", None):
            metadata["notes"] = "\n".join(note.text for note in notes)
        if step is steps.report:
            metadata["path"] = dg.MetadataValue.path(run.folder.report)
        return dg.MaterializeResult(
            metadata=metadata, check_results=[_none_of(check(result))] if check else []
        )

    return asset


def _none_of(offenders: list[str]) -> dg.AssetCheckResult:
    """A failed check warns and never stops a run."""
    return dg.AssetCheckResult(
        passed=not offenders, severity=dg.AssetCheckSeverity.WARN, metadata={"offenders": offenders}
    )


ASSETS = [as_asset(step) for step in steps.STEPS]
