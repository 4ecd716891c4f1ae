"""Declare an asset, and tell Dagster how it went: its check, its notes and its crashes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import wraps
from typing import Any

import dagster as dg

from slabwatch.errors import is_crash
from slabwatch.pipelines.resources import SITES, SiteRun
from slabwatch.pipelines.workers import ATTEMPTS

Compute = Callable[..., dg.MaterializeResult[Any]]


def site_asset(
    group: str, check: str = "", after: Sequence[str] = (), **options: Any
) -> Callable[[Compute], dg.AssetsDefinition]:
    """Make a function an asset of each site.

    Args:
        group: Its group in Dagster's UI.
        check: The name of its check, if it has one.
        after: The assets that it waits for, although it does not read them.
        options: Further arguments of `dagster.asset`.
    """

    def declare(compute: Compute) -> dg.AssetsDefinition:
        checks = None
        if check:
            checks = [dg.AssetCheckSpec(check, asset=compute.__name__)]
        as_asset = dg.asset(group_name=group, partitions_def=SITES, check_specs=checks, deps=after, **options)
        return as_asset(_retried(compute))

    return declare


def asset_name(asset: dg.AssetsDefinition) -> str:
    return asset.key.path[-1]


def assets_among(namespace: Mapping[str, Any]) -> list[dg.AssetsDefinition]:
    """Return the assets that a module or a Python file defines, in order."""
    return [member for member in namespace.values() if isinstance(member, dg.AssetsDefinition)]


def check_against(offenders: list[str]) -> list[dg.AssetCheckResult]:
    """Return an asset's check, which passes if nothing offends. A failed check warns, and stops no run."""
    severity = dg.AssetCheckSeverity.WARN
    metadata = {"offenders": [str(offender) for offender in offenders]}  # Dagster stores no `Message`
    return [dg.AssetCheckResult(passed=not offenders, severity=severity, metadata=metadata)]


def _retried(compute: Compute) -> Callable[..., Any]:
    """Make an asset try again after a crash, and fail if it crashes again.

    A crash in one zone is a note in the asset's result. That result is stored before the asset fails, so
    that the other zones still get their pages. A user's mistake is not tried again.
    """

    @wraps(compute)
    def attempt(run: SiteRun, **inputs: Any) -> Iterator[dg.MaterializeResult[Any]]:
        may_retry = dg.AssetExecutionContext.get().retry_number + 1 < ATTEMPTS
        try:
            output = compute(run, **inputs)
        except BaseException as error:
            if may_retry and is_crash(error):
                raise dg.RetryRequested(max_retries=ATTEMPTS - 1) from error
            run.store.note_failure(error)
            raise
        notes = getattr(output.value, "notes", [])
        crashes = [note.text for note in notes if note.crashed]
        if crashes and may_retry:
            raise dg.RetryRequested(max_retries=ATTEMPTS - 1) from dg.Failure(_as_lines(crashes))
        metadata = dict(output.metadata or {})
        if notes:
            metadata["notes"] = _as_lines([note.text for note in notes])
        yield dg.MaterializeResult(value=output.value, metadata=metadata, check_results=output.check_results)
        if crashes:
            raise dg.Failure(_as_lines(crashes))

    return attempt


def _as_lines(messages: list[str]) -> str:
    """Return messages as plain English, which is all that Dagster stores."""
    return "\n".join(map(str, messages))
