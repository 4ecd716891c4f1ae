"""Tell Dagster how an asset went: its checks, its notes, and its crashes."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import dagster as dg

from slabwatch.errors import is_crash
from slabwatch.pipelines.site_run import SiteRun

RETRIES = 1


def none_of(offenders: list[str]) -> list[dg.AssetCheckResult]:
    """Return the result of an asset's one check. A failed check warns, and never stops a run."""
    severity = dg.AssetCheckSeverity.WARN
    return [dg.AssetCheckResult(passed=not offenders, severity=severity, metadata={"offenders": offenders})]


def retried(compute: Callable[..., dg.MaterializeResult[Any]]) -> Callable[..., Any]:
    """Make an asset try again after a crash, and fail if it crashes again.

    A crash in one zone is a note in the asset's result. That result is handed on before the asset fails, so
    that the other zones still get their pages. A user's mistake is not tried again.
    """

    @wraps(compute)
    def attempt(run: SiteRun, **inputs: Any) -> Iterator[dg.MaterializeResult[Any]]:
        may_retry = dg.AssetExecutionContext.get().retry_number < RETRIES
        try:
            result = compute(run, **inputs)
        except BaseException as error:
            if may_retry and is_crash(error):
                raise dg.RetryRequested(max_retries=RETRIES) from error
            run.failure = run.failure or error
            raise
        notes = getattr(result.value, "notes", [])
        crashes = "\n".join(note.text for note in notes if note.crashed)
        if crashes and may_retry:
            raise dg.RetryRequested(max_retries=RETRIES) from dg.Failure(crashes)
        told = {"notes": "\n".join(note.text for note in notes)} if notes else {}
        yield result._replace(metadata={**(result.metadata or {}), **told})
        if crashes:
            raise dg.Failure(crashes)

    return attempt
