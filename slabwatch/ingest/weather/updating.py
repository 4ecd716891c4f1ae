"""Fetch the weather that a site lacks, and keep the replies."""

import random
import tempfile
from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.arrays import Times
from slabwatch.config.instruments import STATES, Source
from slabwatch.config.site import Site
from slabwatch.errors import Note, UnreadableError, log
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.weather.fetching import ServiceError, fetch
from slabwatch.ingest.weather.gaps import holes_in, merged
from slabwatch.ingest.weather.services import FMI_WINDOW, PLANNERS, Request, Span, Wish, gaps
from slabwatch.store import journal, raw
from slabwatch.store.access import connect
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles

MAX_REQUESTS = 240  # for a source in one run: 20 years from FMI. The next run goes on
MAX_REPEATS = 24  # requests for holes, for a source in one run
LATE_DATA = timedelta(days=1)  # hours that are still empty after this are a hole
Holes = dict[str, list[Span]]  # by quantity


def fetch_weather(
    folder: SiteFolder, site: Site, kept: KeptFiles, end: datetime, now: datetime
) -> list[Note]:
    """Fetch what has not been asked for, and ask again where the answers had holes."""
    notes = []
    for name, span in _wanted(folder, site, end).items():
        source, asked = site.sources[name], _asked(site, name, kept)
        url, plan = _mirror(source), PLANNERS[source.service or ""]
        wish = Wish(source.station, source.latitude, source.longitude, url, span, _whole_hour(now), asked)
        holes = _holes(folder, site, name, kept, span)
        whole = gaps(span, merged((hole for own in holes.values() for hole in own), FMI_WINDOW))
        repeats = list(plan(replace(wish, held={}, whole=whole)))
        # Where there are many, each day takes others, so that holes which never fill crowd none out.
        repeats = random.Random(now.toordinal()).sample(repeats, min(len(repeats), MAX_REPEATS))
        try:
            for request in [*islice(plan(wish), MAX_REQUESTS), *repeats]:
                log.info("  fetching %s %s from %s", source.place, request.series, request.span[0].date())
                if (reply := fetch(request)) is None:
                    notes.append(_note(name, f"{source.place} has no {request.series}. Check the station."))
                    continue
                times = _times_in(reply)
                if request not in repeats or _fills(times, holes):
                    covers = (request.span[0].isoformat(), _answered_until(times, request, now).isoformat())
                    reply_name = f"{source.place}/{request.series}/{request.span[0]:%Y-%m-%dT%H}"
                    with kept.acting() as act:
                        kept.keep_content(
                            act, reply, reply_name, name, now.isoformat(), request.priority, covers
                        )
        except (ServiceError, UnreadableError) as error:
            cause = str(error).rstrip(".")
            notes.append(
                _note(name, f"no new weather from {source.place}: {cause}. The next run tries again.")
            )
    return list(dict.fromkeys(notes))


def try_service(source: Source, now: datetime) -> None:
    """Ask a service for the last days, and raise if it gives no temperature. Nothing is kept."""
    span = (_whole_hour(now - timedelta(days=3)), _whole_hour(now))
    wish = Wish(source.station, source.latitude, source.longitude, _mirror(source), span, span[1], {})
    replies = filter(None, map(fetch, PLANNERS[source.service or ""](wish)))
    temperatures = (_times_in(reply).get("temperature", np.array([], "datetime64[s]")) for reply in replies)
    if not any((times >= np.datetime64(span[0])).any() for times in temperatures):
        raise ServiceError("it has no temperature for the last three days. Check the station.")


def _mirror(source: Source) -> str | None:
    return source.url and source.url.rstrip("/")


def hole_notes(folder: SiteFolder, site: Site, kept: KeptFiles, end: datetime) -> list[Note]:
    notes = []
    for name, span in _wanted(folder, site, end).items():
        for quantity, holes in _holes(folder, site, name, kept, span).items():
            if holes:
                (start, stop), days = (
                    holes[-1],
                    sum((b - a for a, b in holes), timedelta()) / timedelta(days=1),
                )
                more = f", and in {len(holes) - 1} earlier periods" * (len(holes) > 1)
                text = (
                    f"{site.sources[name].place} gave no {'RH' if quantity == 'rh' else quantity} from "
                    f"{site.local(start):%Y-%m-%d %H:%M} to {site.local(stop):%Y-%m-%d %H:%M}{more}: "
                    f"{days:.1f} days are missing. Later runs ask again. If it stays so, try another station."
                )
                notes.append(_note(name, text))
    return notes


def _note(source: str, text: str) -> Note:
    return Note("warning", f"sources.{source}: {text}")


def _wanted(folder: SiteFolder, site: Site, end: datetime) -> dict[str, Span]:
    """Return each service's period: from the first logged reading, or a year before for a ground model."""
    with connect(folder) as db:
        files = raw.files(db)
    logged = files["first"][~files.name.str.contains(":") | files.name.str.startswith(journal.PREFIX)].min()
    first = end - timedelta(days=30) if pd.isna(logged) else logged.to_pydatetime()
    usual_start = first - timedelta(days=366 if site.foundation else 1)
    return {
        name: (_whole_hour(source.start or usual_start), _whole_hour(end))
        for name, source in site.sources.items()
        if source.service
    }


def _asked(site: Site, source: str, kept: KeptFiles) -> dict[str, list[Span]]:
    asked: dict[str, list[Span]] = defaultdict(list)
    for entry in kept.entries:
        if entry.covers and entry.name.startswith(f"{site.sources[source].place}/"):
            start, end = map(datetime.fromisoformat, entry.covers)
            asked[entry.name.split("/")[1]].append((start, end))
    return asked


def _holes(folder: SiteFolder, site: Site, source: str, kept: KeptFiles, span: Span) -> Holes:
    """Return the holes in the quantities that the site's points take from a service."""
    asked = [one for own in _asked(site, source, kept).values() for one in own]
    points = [point for point in site.points.values() if point.source == source]
    used = [q for q in STATES if any(point.finds_columns or q in point.named for point in points)]
    with connect(folder) as db:
        return {quantity: holes_in(raw.times_of(db, source, quantity), asked, span) for quantity in used}


def _whole_hour(time: datetime) -> datetime:
    return time.replace(minute=0, second=0, microsecond=0)


def _times_in(reply: bytes) -> dict[str, Times]:
    """Return when a reply has each quantity. Refuse an error in disguise, so that it is not kept."""
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "reply").write_bytes(reply)
        channels = read_file(path, ReadOptions()).channels
    return {one.quantity: one.times[~np.isnan(one.values)] for one in channels if one.quantity in STATES}


def _fills(times: dict[str, Times], holes: Holes) -> bool:
    return any(
        ((own > np.datetime64(start)) & (own < np.datetime64(end))).any()
        for quantity, own in times.items()
        for start, end in holes.get(quantity, [])
    )


def _answered_until(times: dict[str, Times], request: Request, now: datetime) -> datetime:
    """Return how far a reply reaches with all of its quantities. The latest hours may come late."""
    start, end = request.span
    last = min((own[-1].item() if len(own) else start for own in times.values()), default=start)
    return max(start, min(end, max(last, _whole_hour(now - LATE_DATA))))
