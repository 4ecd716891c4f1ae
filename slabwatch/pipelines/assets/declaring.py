"""Declare an asset, and tell Dagster how it went: its check, its notes and its crashes."""

from collections.abc import Callable, Iterator, Sequence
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
        checks = [dg.AssetCheckSpec(check, asset=compute.__name__)] if check else None
        declared = dg.asset(group_name=group, partitions_def=SITES, check_specs=checks, deps=after, **options)
        return declared(_retried(compute))

    return declare


def none_of(offenders: list[str]) -> list[dg.AssetCheckResult]:
    """Return the result of an asset's one check. A failed check warns, and never stops a run."""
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
            result = compute(run, **inputs)
        except BaseException as error:
            if may_retry and is_crash(error):
                raise dg.RetryRequested(max_retries=ATTEMPTS - 1) from error
            run.store.failure = run.store.failure or error
            raise
        notes = getattr(result.value, "notes", [])
        crashes = "\n".join(note.text for note in notes if note.crashed)
        if crashes and may_retry:
            raise dg.RetryRequested(max_retries=ATTEMPTS - 1) from dg.Failure(crashes)
        told = {"notes": "\n".join(note.text for note in notes)} if notes else {}
        metadata = {**(result.metadata or {}), **told}
        yield dg.MaterializeResult(value=result.value, metadata=metadata, check_results=result.check_results)
        if crashes:
            raise dg.Failure(crashes)

    return attempt
