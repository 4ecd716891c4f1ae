"""Fetch the weather that a site lacks, and keep the replies.

A reply is kept under the name PLACE/SERIES/START, with the span that it need not be asked for again.
"""

import random
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.arrays import Times
from slabwatch.config.faults import with_full_stop
from slabwatch.config.instruments import TEMPERATURE_AND_RH, Source
from slabwatch.config.site import Site
from slabwatch.errors import Note, UnreadableError, log
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.weather.fetching import ServiceError, fetch
from slabwatch.ingest.weather.gaps import TimeSpan, holes_in, merged, uncovered
from slabwatch.ingest.weather.services import FMI_WINDOW, PLANNERS, WeatherNeed, WeatherRequest
from slabwatch.messages import Message, message_of
from slabwatch.store import journal, raw
from slabwatch.store.access import connect
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles

# All of these are ours.
MAX_REQUESTS = 240  # for a source in one run: 20 years from FMI. The next run goes on
MAX_REPEATS = 24  # requests for holes, for a source in one run
LATE_VALUES = timedelta(days=1)  # hours that are still empty after this are a hole
SPAN_WITHOUT_LOGGERS = timedelta(days=30)  # the weather that a site with no readings yet gets
LEAD = timedelta(days=1)  # the weather before the first reading
GROUND_LEAD = timedelta(days=366)  # the same for a model of the ground, which remembers a whole year
TRIAL_SPAN = timedelta(days=3)
Holes = dict[str, list[TimeSpan]]  # by quantity
ReplyTimes = dict[str, Times]  # by quantity, the times at which a reply has a value


def fetch_weather(
    folder: SiteFolder, site: Site, kept: KeptFiles, end: datetime, now: datetime
) -> list[Note]:
    """Fetch what has not been asked for up to `end`, and ask again where the answers had holes."""
    notes = []
    for name, span in _wanted_spans(folder, site, end).items():
        source = site.sources[name]
        need = replace(_need_of(source, span, now), asked=_asked_spans(source, kept))
        holes = _holes(folder, site, name, kept, span)
        repeats = _requests_for_holes(source, need, holes, now)
        try:
            for request in [*islice(_requests(source, need), MAX_REQUESTS), *repeats]:
                log.info("  fetching %s %s from %s", source.place, request.series, request.span.start.date())
                reply = fetch(request)
                if reply is None:
                    warning = Message("weather/no_series", station=source.place, series=request.series)
                    notes.append(_note(name, warning))
                    continue
                times = _times_in(reply)
                if request in repeats and not _fills_some_hole(times, holes):
                    continue
                answered = TimeSpan(request.span.start, _answered_until(times, request.span, now))
                _keep_reply(kept, site, name, request, reply, answered, now)
        except (ServiceError, UnreadableError) as error:
            cause = with_full_stop(message_of(error))
            notes.append(_note(name, Message("weather/not_fetched", station=source.place, cause=cause)))
    return list(dict.fromkeys(notes))


def try_service(source: Source, now: datetime) -> None:
    """Ask a service for the last days, and raise if it gives no temperature. Nothing is kept."""
    span = TimeSpan(_whole_hour(now - TRIAL_SPAN), _whole_hour(now))
    for request in _requests(source, _need_of(source, span, now)):
        reply = fetch(request)
        if not reply:
            continue
        times = _times_in(reply)
        if "temperature" in times and (times["temperature"] >= np.datetime64(span.start)).any():
            return
    raise ServiceError("it has no temperature for the last three days. Check the station.")


def hole_notes(folder: SiteFolder, site: Site, kept: KeptFiles, end: datetime) -> list[Note]:
    """Return a warning for each quantity that a service has not given throughout, up to `end`."""
    notes = []
    for name, span in _wanted_spans(folder, site, end).items():
        for quantity, holes in _holes(folder, site, name, kept, span).items():
            if holes:
                notes.append(_note(name, _hole_warning(site, site.sources[name].place, quantity, holes)))
    return notes


def _hole_warning(site: Site, station: str, quantity: str, holes: list[TimeSpan]) -> Message:
    *earlier_holes, last_hole = holes
    start = f"{site.local(last_hole.start):%Y-%m-%d %H:%M}"
    end = f"{site.local(last_hole.end):%Y-%m-%d %H:%M}"
    days = sum((hole.length for hole in holes), timedelta()) / timedelta(days=1)
    if quantity == "rh":
        quantity = "RH"
    if not earlier_holes:
        return Message("weather/hole", station=station, quantity=quantity, start=start, end=end, days=days)
    count = len(earlier_holes)
    return Message(
        "weather/holes", station=station, quantity=quantity, start=start, end=end, count=count, days=days
    )


def _note(source: str, warning: Message) -> Note:
    return Note("warning", Message("weather/of_source", source=source, warning=warning))


def _need_of(source: Source, span: TimeSpan, now: datetime) -> WeatherNeed:
    return WeatherNeed(
        span=span,
        now=_whole_hour(now),
        station=source.station,
        latitude=source.latitude,
        longitude=source.longitude,
        mirror=source.url.rstrip("/") if source.url else None,
    )


def _requests(source: Source, need: WeatherNeed) -> Iterator[WeatherRequest]:
    plan = PLANNERS[str(source.service)]
    return plan(need)


def _requests_for_holes(
    source: Source, need: WeatherNeed, holes: Holes, now: datetime
) -> list[WeatherRequest]:
    all_holes = merged(chain.from_iterable(holes.values()), FMI_WINDOW)
    need_of_holes = replace(need, asked={}, complete=uncovered(need.span, all_holes))
    requests = list(_requests(source, need_of_holes))
    # Where there are many, each day takes others, so that holes which never fill crowd none out.
    todays_draw = random.Random(now.toordinal())
    return todays_draw.sample(requests, min(len(requests), MAX_REPEATS))


def _keep_reply(
    kept: KeptFiles,
    site: Site,
    source: str,
    request: WeatherRequest,
    reply: bytes,
    answered: TimeSpan,
    now: datetime,
) -> None:
    name = f"{site.sources[source].place}/{request.series}/{request.span.start:%Y-%m-%dT%H}"
    covers = (answered.start.isoformat(), answered.end.isoformat())
    with kept.acting() as act:
        kept.keep_content(act, reply, name, source, now.isoformat(), request.priority, covers)


def _wanted_spans(folder: SiteFolder, site: Site, end: datetime) -> dict[str, TimeSpan]:
    """Return the span that each service is to cover: from its `from`, or from before the first reading."""
    with connect(folder) as db:
        files = raw.files(db)
    is_reply = files.name.str.contains(":") & ~files.name.str.startswith(journal.PREFIX)
    first_logged = files["first"][~is_reply].min()
    first_reading = end - SPAN_WITHOUT_LOGGERS if pd.isna(first_logged) else first_logged.to_pydatetime()
    lead = GROUND_LEAD if site.foundation else LEAD
    spans = {}
    for name, source in site.sources.items():
        if source.service:
            start = source.start or first_reading - lead
            spans[name] = TimeSpan(_whole_hour(start), _whole_hour(end))
    return spans


def _asked_spans(source: Source, kept: KeptFiles) -> dict[str, list[TimeSpan]]:
    """Return, by series, the spans that a service's kept replies cover."""
    asked: dict[str, list[TimeSpan]] = defaultdict(list)
    for kept_file in kept.entries:
        if kept_file.covers and kept_file.name.startswith(f"{source.place}/"):
            series = kept_file.name.split("/")[1]
            start, end = map(datetime.fromisoformat, kept_file.covers)
            asked[series].append(TimeSpan(start, end))
    return asked


def _holes(folder: SiteFolder, site: Site, source: str, kept: KeptFiles, span: TimeSpan) -> Holes:
    """Return the holes in the quantities that the site's points take from a service."""
    asked = list(chain.from_iterable(_asked_spans(site.sources[source], kept).values()))
    points = [point for point in site.points.values() if point.source == source]
    holes: Holes = {}
    with connect(folder) as db:
        for quantity in TEMPERATURE_AND_RH:
            if any(point.finds_columns or quantity in point.named_quantities for point in points):
                holes[quantity] = holes_in(raw.times_of(db, source, quantity), asked, span)
    return holes


def _whole_hour(time: datetime) -> datetime:
    return time.replace(minute=0, second=0, microsecond=0)


def _times_in(reply: bytes) -> ReplyTimes:
    """Read a reply. An error in disguise raises UnreadableError, so that it is not kept."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "reply"
        path.write_bytes(reply)
        channels = read_file(path, ReadOptions()).channels
    times: ReplyTimes = {}
    for channel in channels:
        if channel.quantity in TEMPERATURE_AND_RH:
            times[channel.quantity] = channel.times[~np.isnan(channel.values)]
    return times


def _fills_some_hole(reply_times: ReplyTimes, holes: Holes) -> bool:
    for quantity, times in reply_times.items():
        for hole in holes.get(quantity, []):
            is_in_hole = (times > np.datetime64(hole.start)) & (times < np.datetime64(hole.end))
            if is_in_hole.any():
                return True
    return False


def _answered_until(reply_times: ReplyTimes, asked: TimeSpan, now: datetime) -> datetime:
    """Return how far a reply counts as answered.

    That is as far as it has all of its quantities, since the latest hours may still come. Older hours count
    as answered even if they are empty, and are then holes.
    """
    last_times = []
    for times in reply_times.values():
        last_times.append(times[-1].item() if len(times) else asked.start)
    complete_until = min(last_times, default=asked.start)
    answered_until = max(complete_until, _whole_hour(now - LATE_VALUES))
    return max(asked.start, min(asked.end, answered_until))
