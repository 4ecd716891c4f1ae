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
from slabwatch.notices import delivery
from slabwatch.notices.outbox import Condition, as_notice, read_outbox
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.store.kept import KeptFiles
from slabwatch.store.verifying import damage
from slabwatch.verdict.rules.kept_evidence import cited, read_evidence
from slabwatch.verdict.setback_words import setback_note, setback_reasons

Check = tuple[str, Callable[[], str | None]]  # it raises at a fault, and may return a warning


def main(args: Namespace) -> int:
    faults = 0
    for name, check in _checks(args.path, not args.no_notices):
        notes, warning = list[Note](), None
        with isolated(notes, ""):
            warning = check()
        state, said = ("FAULT", notes[0].text) if notes else ("warning" if warning else "ok", warning)
        print(plain(f"{state:<8}{name}" + f": {said}" * bool(said)), flush=True)
        faults += bool(notes)
    return min(faults, 1)


def _checks(path: Path, sends: bool) -> Iterator[Check]:
    folders, channels, asked = find_sites(path), delivery.channels([]), set()
    yield "The disk", partial(_disk, folders)
    for folder in folders:
        name, sites = folder.path.resolve().name, list[Site]()
        yield f"{name}: site.toml", partial(_load, folder, sites)
        yield f"{name}: the store", partial(_store, folder, sites)
        yield f"{name}: the last run", partial(_last_run, folder)
        for site in sites:
            channels |= delivery.channels(site.notices.email, site.notices.language)
            for source, keys in site.sources.items():
                if keys.service and (keys.place, keys.url) not in asked:
                    asked.add((keys.place, keys.url))
                    now = datetime.now(UTC).replace(tzinfo=None)
                    yield f"{name}: the weather from {keys.place}", partial(try_service, keys, now)
                if keys.mqtt:
                    yield f"{name}: the broker of {source}", partial(try_broker, folder, keys.mqtt)
    yield "The notices' settings", partial(_settings, bool(channels))
    notice = as_notice(Condition("test", "", words("notice/test")))
    for channel, language in channels.items() if sends else ():
        send = partial(delivery.send, channel, language, delivery.Sender("slabwatch"), notice)
        yield f"A test notice to {channel}", send


def _disk(folders: list[SiteFolder]) -> str | None:
    free = min(shutil.disk_usage(folder.path).free for folder in folders)
    if free < LOW_DISK_BYTES:
        raise SlabwatchError(f"only {free / 1e6:.0f} MB are free. Free some.")
    return f"only {free / 1e9:.1f} GB are free." if free < 10 * LOW_DISK_BYTES else None


def _load(folder: SiteFolder, sites: list[Site]) -> None:
    sites.append(load_site(folder.path))


def _store(folder: SiteFolder, sites: list[Site]) -> None:
    """Check a store. `sites` has its description, if that could be read."""
    if faults := damage(folder):
        raise SlabwatchError(" ".join(faults))
    if ledger.has_unnoticed_setback(folder, KeptFiles(folder).unknown()):
        raise SlabwatchError("it has gone back in time, or the clock has. The next run tells more.")
    memory = read_evidence(folder)
    for site in sites:
        if lost := [loss.what for loss in memory.losses if loss.id not in cited(site)]:
            raise SlabwatchError(f"it has lost {lost[0]}. Restore the store from a backup.")
        if setbacks := setback_reasons(site, memory):
            raise SlabwatchError(setback_note(setbacks[0]).text)
    tempfile.TemporaryFile(dir=folder.store if folder.store.is_dir() else folder.path).close()


def _last_run(folder: SiteFolder) -> str | None:
    outbox = read_outbox(folder)
    if not (outbox.failure or folder.report.exists()):
        return "it has not run yet."
    if (found := standing(folder)).errors:
        raise SlabwatchError(found.errors[0])
    warnings = [f"it was for {found.as_of}."] * found.is_old + ([found.cause.text] if found.cause else [])
    silent = [key.removeprefix("silent: ") for key in outbox.active if key.startswith("silent: ")]
    warnings += [f"{name} is silent." for name in silent]
    if outbox.unsent:
        warnings.append(f"{len(outbox.unsent)} notices wait to be sent.")
    return " ".join(warnings)


def _settings(has_channels: bool) -> str | None:
    if stray := stray_parts(os.environ.get(delivery.RECIPIENTS, "")):
        raise SlabwatchError(f'"{stray[0]}" in {delivery.RECIPIENTS} is no address.')
    if not has_channels:
        return f"nobody is told of anything. Set {delivery.RECIPIENTS} or {delivery.SERVICES}."
    if not os.environ.get(delivery.ADDRESS):
        return f"their links lead to files on this machine. Set {delivery.ADDRESS} to the server's address."
    return None
