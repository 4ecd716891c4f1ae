"""Fetch the weather that a site lacks, and keep the replies."""

import tempfile
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

import numpy as np

from slabwatch.config.site import Site
from slabwatch.errors import Note, UnreadableError, log
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.weather.fetching import ServiceError, fetch
from slabwatch.ingest.weather.services import PLANNERS, Request, Span, Wish
from slabwatch.store.kept import KeptFiles

MAX_REQUESTS = 240  # for a source in one run: 20 years from FMI. The next run goes on
LATE_DATA = timedelta(days=14)  # hours that are still empty after this are not asked for again


def fetch_weather(
    site: Site,
    kept: KeptFiles,
    first_logged: datetime | None,
    end: datetime,
    now: datetime,
    notes: list[Note],
) -> None:
    """Fetch from the first logged reading on, and a year before it where the ground is modelled."""
    usual_start = (first_logged or end - timedelta(days=30)) - timedelta(days=366 if site.foundation else 1)
    for name, source in site.sources.items():
        if not source.service:
            continue
        held: dict[str, list[Span]] = defaultdict(list)
        for entry in kept.entries:
            if entry.covers and entry.name.startswith(f"{source.place}/"):
                held[entry.name.split("/")[1]].append(
                    (datetime.fromisoformat(entry.covers[0]), datetime.fromisoformat(entry.covers[1]))
                )
        span = (_whole_hour(source.start or usual_start), _whole_hour(end))
        url = source.url and source.url.rstrip("/")
        wish = Wish(source.station, source.latitude, source.longitude, url, span, _whole_hour(now), held)
        try:
            for request in islice(PLANNERS[source.service](wish), MAX_REQUESTS):
                log.info(
                    "  fetching %s %s from %s", source.place, request.series, f"{request.span[0]:%Y-%m-%d}"
                )
                if (reply := fetch(request)) is None:
                    notes.append(
                        Note(
                            "warning",
                            f"sources.{name}: {source.place} has no {request.series}. Check the station.",
                        )
                    )
                    continue
                covers = (request.span[0].isoformat(), _answered_until(reply, request, now).isoformat())
                reply_name = f"{source.place}/{request.series}/{request.span[0]:%Y-%m-%dT%H}"
                kept.keep_reply(reply, reply_name, name, now.isoformat(), request.priority, covers)
        except (ServiceError, UnreadableError) as error:
            notes.append(
                Note(
                    "warning",
                    f"sources.{name}: no new weather from {source.place}: {str(error).rstrip('.')}. "
                    "The next run tries again.",
                )
            )
        finally:
            kept.save()


def _whole_hour(time: datetime) -> datetime:
    return time.replace(minute=0, second=0, microsecond=0)


def _answered_until(reply: bytes, request: Request, now: datetime) -> datetime:
    """Return how far a reply reaches. Refuse one that is an error in disguise, so that it is not kept."""
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "reply").write_bytes(reply)
        channels = read_file(path, ReadOptions()).channels
    start, end = request.span
    lasts = [
        channel.times[~np.isnan(channel.values)][-1].item()
        for channel in channels
        if not np.isnan(channel.values).all()
    ]
    return max(start, min(end, max([*lasts, _whole_hour(now - LATE_DATA)])))
