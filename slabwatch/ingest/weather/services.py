"""Work out which requests to a weather service would fetch what the store lacks. Times are UTC."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

Span = tuple[datetime, datetime]
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
FMI_WINDOW = timedelta(hours=744)  # the most that the hourly query takes
SMHI_LATEST = timedelta(days=90)  # `latest-months` reaches at least this far back
OPEN_METEO_DELAY = timedelta(days=6)  # before a day is in the archive
OPEN_METEO_BUSY_S = 65.0  # its limit is counted by the minute
OPEN_METEO_KEY = "SLABWATCH_OPEN_METEO_KEY"
CREDITS = {
    "fmi": "Weather: Finnish Meteorological Institute, CC BY 4.0.",
    "smhi": "Weather: SMHI, CC BY 4.0.",
    "open-meteo": "Weather: Open-Meteo.com, CC BY 4.0. Its free service is for non-commercial use.",
}


@dataclass(frozen=True)
class Request:
    series: str  # replies of one series fill each other's gaps
    url: str
    span: Span
    parameters: dict[str, str] = field(default_factory=dict)
    priority: int = 0  # checked data wins over the latest
    may_be_absent: bool = False  # status 404 then means that the station has no such data
    busy_wait_s: float = 0.0  # after status 429, where the service does not say how long


@dataclass(frozen=True)
class Wish:
    station: int | None
    latitude: float | None
    longitude: float | None
    url: str | None  # replaces the service's scheme and host
    span: Span
    now: datetime
    held: dict[str, list[Span]]  # by series, what has been asked for
    whole: list[Span] | None = None  # instead, to ask again for holes: what has none

    def lacking(self, series: str, span: Span | None = None) -> list[Span]:
        return gaps(span or self.span, self.held.get(series, []) if self.whole is None else self.whole)


def gaps(wanted: Span, held: Sequence[Span]) -> list[Span]:
    """Return the parts of `wanted`, an hour or longer, that nothing in `held` covers."""
    start, end, found = *wanted, []
    for held_start, held_end in [*sorted(held), (end, end)]:
        if min(held_start, end) - start >= HOUR:
            found.append((start, min(held_start, end)))
        start = max(start, held_end)
    return found


def _windows(spans: Sequence[Span], longest: timedelta) -> Iterator[Span]:
    for start, end in spans:
        while start < end:
            yield start, min(start + longest, end)
            start += longest


def fmi(wish: Wish) -> Iterator[Request]:
    for start, end in _windows(wish.lacking("hourly"), FMI_WINDOW):
        parameters = {
            **{"service": "WFS", "version": "2.0.0", "request": "getFeature", "fmisid": str(wish.station)},
            "storedquery_id": "fmi::observations::weather::hourly::multipointcoverage",
            "parameters": "TA_PT1H_AVG,RH_PT1H_AVG",
            **{"starttime": f"{start:%Y-%m-%dT%H:%M:%SZ}", "endtime": f"{end:%Y-%m-%dT%H:%M:%SZ}"},
        }
        yield Request("hourly", f"{wish.url or 'https://opendata.fmi.fi'}/wfs", (start, end), parameters)


def smhi(wish: Wish) -> Iterator[Request]:
    """Ask for both periods, which come whole. The archive is fetched again after 90 days' corrections."""
    host, (start, end) = wish.url or "https://opendata-download-metobs.smhi.se", wish.span
    split = wish.now - SMHI_LATEST
    for parameter in (1, 6):
        url = f"{host}/api/version/1.0/parameter/{parameter}/station/{wish.station}/period/{{}}/data.csv"
        archive, latest = f"{parameter}-corrected-archive", f"{parameter}-latest-months"
        lacking = wish.lacking(archive, (start, min(end, split)))
        in_neither = gaps((start, min(end, split)), wish.held.get(archive, []) + wish.held.get(latest, []))
        # The archive is large and seldom changes, so its holes wait for its next turn.
        if wish.whole is None and (in_neither or any(b - a > SMHI_LATEST for a, b in lacking)):
            yield Request(
                archive, url.format("corrected-archive"), (start, split), priority=1, may_be_absent=True
            )
        if wish.lacking(latest, (max(start, split), end)):
            yield Request(latest, url.format("latest-months"), (split, wish.now), may_be_absent=True)


def open_meteo(wish: Wish) -> Iterator[Request]:
    (start, end), split = wish.span, (wish.now - OPEN_METEO_DELAY).replace(hour=23, minute=0, second=0)
    place = {"latitude": str(wish.latitude), "longitude": str(wish.longitude), "timezone": "GMT"}
    place["hourly"] = "temperature_2m,relative_humidity_2m"
    if key := os.environ.get(OPEN_METEO_KEY, "").strip():
        place["apikey"] = key
    archive, latest = (
        wish.url or f"https://{'customer-' * bool(key)}{host}.open-meteo.com"
        for host in ("archive-api", "api")
    )
    for first, last in _windows(wish.lacking("archive", (start, min(end, split))), 366 * DAY):
        days = {"start_date": f"{first:%Y-%m-%d}", "end_date": f"{last:%Y-%m-%d}"}
        yield Request(
            "archive", f"{archive}/v1/archive", (first, last), place | days, 1, busy_wait_s=OPEN_METEO_BUSY_S
        )
    if lacking := wish.lacking("latest", (max(start, split), end)):
        days = {"past_days": str((wish.now.date() - lacking[0][0].date()).days), "forecast_days": "1"}
        span = (lacking[0][0], wish.now)
        yield Request("latest", f"{latest}/v1/forecast", span, place | days, busy_wait_s=OPEN_METEO_BUSY_S)


PLANNERS: dict[str, Callable[[Wish], Iterator[Request]]] = {
    "fmi": fmi,
    "smhi": smhi,
    "open-meteo": open_meteo,
}
