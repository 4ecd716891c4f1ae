"""`slabwatch doctor` checks what an unattended service leans on, and sends a test notice."""

import os
import shutil
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from slabwatch.cli.printing import plain
from slabwatch.config.notices import stray_parts
from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.dashboards.standing import standing
from slabwatch.errors import Note, SlabwatchError, isolated
from slabwatch.hosting.brokers import try_broker
from slabwatch.hosting.scheduler import LOW_DISK_BYTES
from slabwatch.ingest.weather.updating import try_service
from slabwatch.languages import words
from slabwatch.messages import counted
from slabwatch.notices import delivery
from slabwatch.notices.outbox import Condition, as_notice, read_outbox
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.kept import KeptFiles
from slabwatch.store.verifying import damage
from slabwatch.verdict.rules.kept_evidence import ids_set_aside, read_evidence
from slabwatch.verdict.setback_words import setback_note, setback_reasons

Check = tuple[str, Callable[[], str | None]]  # a name, and a test that raises at a fault or returns a warning


def main(args: Namespace) -> int:
    status = 0
    for name, check in _checks(args.path, sends_notices=not args.no_notices):
        faults: list[Note] = []
        warning = None
        with isolated(faults, ""):
            warning = check()
        if faults:
            line = f"FAULT   {name}: {faults[0].text}"
            status = 1
        elif warning:
            line = f"warning {name}: {warning}"
        else:
            line = f"ok      {name}"
        print(plain(line), flush=True)
    return status


def _checks(path: Path, sends_notices: bool) -> Iterator[Check]:
    """Yield the checks one at a time. Those that need a site's description follow the one that reads it."""
    folders = find_sites(path)
    channels = delivery.channels([])
    services_tried: set[tuple[object, object]] = set()
    yield "The disk", partial(_disk, folders)
    for folder in folders:
        name = folder.path.resolve().name
        sites: list[Site] = []  # gets the description, if it can be read
        yield f"{name}: site.toml", partial(_load, folder, sites)
        yield f"{name}: the store", partial(_store, folder, sites)
        yield f"{name}: the last run", partial(_last_run, folder)
        for site in sites:
            channels |= delivery.channels(site.notices.email, site.notices.language)
            yield from _source_checks(folder, site, services_tried)
    yield "The notices' settings", partial(_settings, bool(channels))
    if not sends_notices:
        return
    notice = as_notice(Condition("test", "", words("notice/test")))
    for channel, language in channels.items():
        send = partial(delivery.send, channel, language, delivery.Sender("slabwatch"), notice)
        yield f"A test notice to {channel}", send


def _source_checks(
    folder: SiteFolder, site: Site, services_tried: set[tuple[object, object]]
) -> Iterator[Check]:
    """Yield a check of each broker, and of each weather service that no earlier site has had."""
    site_name = folder.path.resolve().name
    for name, source in site.sources.items():
        service = (source.place, source.url) if source.service else None
        if service and service not in services_tried:
            services_tried.add(service)
            now = datetime.now(UTC).replace(tzinfo=None)
            yield f"{site_name}: the weather from {source.place}", partial(try_service, source, now)
        if source.mqtt:
            yield f"{site_name}: the broker of {name}", partial(try_broker, folder, source.mqtt)


def _disk(folders: list[SiteFolder]) -> str | None:
    free_bytes = min(shutil.disk_usage(folder.path).free for folder in folders)
    if free_bytes < LOW_DISK_BYTES:
        raise SlabwatchError(f"only {free_bytes / 1e6:.0f} MB are free. Free some.")
    if free_bytes < 10 * LOW_DISK_BYTES:
        return f"only {free_bytes / 1e9:.1f} GB are free."
    return None


def _load(folder: SiteFolder, sites: list[Site]) -> None:
    sites.append(load_site(folder.path))


def _store(folder: SiteFolder, sites: list[Site]) -> None:
    """Check a store. `sites` has its description, if that could be read."""
    faults = damage(folder)
    if faults:
        raise SlabwatchError(" ".join(faults))
    if ledger.has_unnoticed_setback(folder, KeptFiles(folder).unknown()):
        raise SlabwatchError("it has gone back in time, or the clock has. The next run tells more.")
    evidence = read_evidence(folder)
    for site in sites:
        for loss in evidence.losses:
            if loss.id not in ids_set_aside(site):
                raise SlabwatchError(f"it has lost {loss.what}. Restore the store from a backup.")
        setbacks = setback_reasons(site, evidence)
        if setbacks:
            raise SlabwatchError(setback_note(setbacks[0]).text)
    must_be_writable = folder.store if folder.store.is_dir() else folder.path
    tempfile.TemporaryFile(dir=must_be_writable).close()


def _last_run(folder: SiteFolder) -> str | None:
    outbox = read_outbox(folder)
    if not (outbox.failure or folder.report.exists()):
        return "it has not run yet."
    last_run = standing(folder)
    if last_run.errors:
        raise SlabwatchError(last_run.errors[0])
    warnings = []
    if last_run.is_old:
        warnings.append(f"it was for {last_run.as_of}.")
    if last_run.cause:
        warnings.append(last_run.cause.text)
    for condition in outbox.active:
        if condition.startswith("silent: "):
            warnings.append(f"{condition.removeprefix('silent: ')} is silent.")
    if outbox.unsent:
        warnings.append(f"{counted(len(outbox.unsent), 'notice waits|notices wait')} to be sent.")
    return " ".join(warnings)


def _settings(has_channels: bool) -> str | None:
    stray = stray_parts(os.environ.get(delivery.RECIPIENTS, ""))
    if stray:
        raise SlabwatchError(f'"{stray[0]}" in {delivery.RECIPIENTS} is no address.')
    if not has_channels:
        return f"nobody is told of anything. Set {delivery.RECIPIENTS} or {delivery.SERVICES}."
    if not os.environ.get(delivery.ADDRESS):
        return f"their links lead to files on this machine. Set {delivery.ADDRESS} to the server's address."
    return None
