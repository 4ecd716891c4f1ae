"""Work out which requests to a weather service would fetch what the store lacks. Times are UTC."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from slabwatch.ingest.weather.gaps import TimeSpan, uncovered

FMI_WINDOW = timedelta(hours=744)  # the most that FMI's hourly query takes
SMHI_LATEST = timedelta(days=90)  # SMHI's `latest-months` reaches at least this far back
SMHI_PARAMETERS = (1, 6)  # its numbers for the air's temperature and RH
OPEN_METEO_DELAY = timedelta(days=6)  # before a day is in its archive
OPEN_METEO_WINDOW = timedelta(days=366)  # ours: a year to a request keeps each reply small
OPEN_METEO_BUSY_S = 65.0  # its limit is counted by the minute
OPEN_METEO_KEY = "SLABWATCH_OPEN_METEO_KEY"
ARCHIVE_PRIORITY = 1  # checked values win over the latest ones, which have 0
CREDITS = {
    "fmi": "Weather: Finnish Meteorological Institute, CC BY 4.0.",
    "smhi": "Weather: SMHI, CC BY 4.0.",
    "open-meteo": "Weather: Open-Meteo.com, CC BY 4.0. Its free service is for non-commercial use.",
}


@dataclass(frozen=True)
class WeatherRequest:
    """One request to a service.

    Attributes:
        series: What is asked for, such as "archive". The replies of one series fill each other's gaps.
        url: Its address, without the parameters.
        span: The time that its reply should cover.
        parameters: Those of the query.
        priority: Where replies disagree, the one with the higher priority wins.
        may_be_absent: Whether status 404 means that the station has no such series, and is no fault.
        busy_wait_s: How long to wait after status 429, where the service does not say.
    """

    series: str
    url: str
    span: TimeSpan
    parameters: dict[str, str] = field(default_factory=dict)
    priority: int = 0
    may_be_absent: bool = False
    busy_wait_s: float = 0.0


@dataclass(frozen=True)
class WeatherNeed:
    """The weather that a source needs, and what it already has.

    Attributes:
        span: The time that is needed.
        now: The present hour.
        station, latitude, longitude: The source's keys.
        mirror: Replaces the service's scheme and host.
        asked: By series, the spans that have been asked for.
        complete: To ask again for holes, the spans that have none. It then stands for every series' `asked`.
    """

    span: TimeSpan
    now: datetime
    station: int | None = None
    latitude: float | None = None
    longitude: float | None = None
    mirror: str | None = None
    asked: dict[str, list[TimeSpan]] = field(default_factory=dict)
    complete: list[TimeSpan] | None = None

    def lacking(self, series: str, span: TimeSpan) -> list[TimeSpan]:
        """Return the parts of a span that a series must be asked for."""
        if self.complete is not None:
            return uncovered(span, self.complete)
        return uncovered(span, self.asked.get(series, []))

    def before(self, time: datetime) -> TimeSpan:
        """Return the part of the needed span that lies before a time."""
        return TimeSpan(self.span.start, min(self.span.end, time))

    def after(self, time: datetime) -> TimeSpan:
        """Return the part of the needed span that lies after a time."""
        return TimeSpan(max(self.span.start, time), self.span.end)


def _windows(spans: Sequence[TimeSpan], longest: timedelta) -> Iterator[TimeSpan]:
    """Cut spans into pieces that are short enough for one request."""
    for start, end in spans:
        while start < end:
            yield TimeSpan(start, min(start + longest, end))
            start += longest


def fmi(need: WeatherNeed) -> Iterator[WeatherRequest]:
    """Ask for a station's hourly means of temperature and RH."""
    host = need.mirror or "https://opendata.fmi.fi"
    for window in _windows(need.lacking("hourly", need.span), FMI_WINDOW):
        parameters = {
            "service": "WFS",
            "version": "2.0.0",
            "request": "getFeature",
            "fmisid": str(need.station),
            "storedquery_id": "fmi::observations::weather::hourly::multipointcoverage",
            "parameters": "TA_PT1H_AVG,RH_PT1H_AVG",
            "starttime": f"{window.start:%Y-%m-%dT%H:%M:%SZ}",
            "endtime": f"{window.end:%Y-%m-%dT%H:%M:%SZ}",
        }
        yield WeatherRequest("hourly", f"{host}/wfs", window, parameters)


def smhi(need: WeatherNeed) -> Iterator[WeatherRequest]:
    """Ask for a station's corrected archive and its latest months. Each comes whole, whatever is lacking."""
    host = need.mirror or "https://opendata-download-metobs.smhi.se"
    latest_start = need.now - SMHI_LATEST
    for parameter in SMHI_PARAMETERS:
        periods_url = f"{host}/api/version/1.0/parameter/{parameter}/station/{need.station}/period"
        archive = f"{parameter}-corrected-archive"
        latest = f"{parameter}-latest-months"
        if _needs_smhi_archive(need, archive, latest):
            yield WeatherRequest(
                series=archive,
                url=f"{periods_url}/corrected-archive/data.csv",
                span=TimeSpan(need.span.start, latest_start),
                priority=ARCHIVE_PRIORITY,
                may_be_absent=True,
            )
        if need.lacking(latest, need.after(latest_start)):
            yield WeatherRequest(
                series=latest,
                url=f"{periods_url}/latest-months/data.csv",
                span=TimeSpan(latest_start, need.now),
                may_be_absent=True,
            )


def _needs_smhi_archive(need: WeatherNeed, archive: str, latest: str) -> bool:
    """Tell whether to fetch the archive: for time that neither series has, or for 90 days' corrections."""
    if need.complete is not None:  # the archive is large and seldom changes, so its holes wait their turn
        return False
    older_span = need.before(need.now - SMHI_LATEST)
    asked_in_either = need.asked.get(archive, []) + need.asked.get(latest, [])
    if uncovered(older_span, asked_in_either):
        return True
    return any(uncorrected.length > SMHI_LATEST for uncorrected in need.lacking(archive, older_span))


def open_meteo(need: WeatherNeed) -> Iterator[WeatherRequest]:
    """Ask the archive for a place's older days, and the forecast's record for the last few."""
    query = {
        "latitude": str(need.latitude),
        "longitude": str(need.longitude),
        "timezone": "GMT",
        "hourly": "temperature_2m,relative_humidity_2m",
    }
    host_prefix = ""
    api_key = os.environ.get(OPEN_METEO_KEY, "").strip()
    if api_key:
        query["apikey"] = api_key
        host_prefix = "customer-"
    archive_host = need.mirror or f"https://{host_prefix}archive-api.open-meteo.com"
    latest_host = need.mirror or f"https://{host_prefix}api.open-meteo.com"
    archive_end = (need.now - OPEN_METEO_DELAY).replace(hour=23, minute=0, second=0)
    for window in _windows(need.lacking("archive", need.before(archive_end)), OPEN_METEO_WINDOW):
        yield WeatherRequest(
            series="archive",
            url=f"{archive_host}/v1/archive",
            span=window,
            parameters=query
            | {"start_date": f"{window.start:%Y-%m-%d}", "end_date": f"{window.end:%Y-%m-%d}"},
            priority=ARCHIVE_PRIORITY,
            busy_wait_s=OPEN_METEO_BUSY_S,
        )
    lacking = need.lacking("latest", need.after(archive_end))
    if lacking:
        start = lacking[0].start
        past_days = (need.now.date() - start.date()).days
        yield WeatherRequest(
            series="latest",
            url=f"{latest_host}/v1/forecast",
            span=TimeSpan(start, need.now),
            parameters=query | {"past_days": str(past_days), "forecast_days": "1"},
            busy_wait_s=OPEN_METEO_BUSY_S,
        )


PLANNERS: dict[str, Callable[[WeatherNeed], Iterator[WeatherRequest]]] = {
    "fmi": fmi,
    "smhi": smhi,
    "open-meteo": open_meteo,
}
