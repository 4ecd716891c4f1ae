"""Tell of a store that has gone back in time, also at a site that has no slab to judge."""

from collections.abc import Callable
from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.languages.reasons import Reason, say
from slabwatch.store.setbacks import Setback
from slabwatch.verdict.rules.kept_evidence import KeptEvidence


def setback_reason(setback: Setback, local: Callable[[datetime], datetime]) -> Reason:
    """Put a setback into words. `local` gives a time by the site's clock."""
    time = local(setback.last_time) if setback.last_time else None
    values = {"time": time, "file": setback.file, "hash": setback.lost_sha256[:12]}
    return say(f"unread_input/{setback.cause}", {"evidence": [setback.id]}, **values)


def setback_reasons(site: Site, kept: KeptEvidence) -> list[Reason]:
    return [setback_reason(setback, site.local) for setback in kept.standing_setbacks(site)]


def setback_note(reason: Reason) -> Note:
    """Return a setback's reason as a warning, with its cure for someone who edits site.toml."""
    (evidence,) = reason.exclusion["evidence"]
    entry = f'[[exclusions]] with evidence = "{evidence}" and your reason'
    return Note("warning", f"{reason.text} To set it aside in site.toml, add {entry}.")
