"""The clients against loopback servers that keep the services' documented limits."""

import json
import time
from datetime import datetime, timedelta
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from slabwatch.config.reading import load_site
from slabwatch.ingest.intake import take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.ingest.weather import fetching, services
from slabwatch.ingest.weather.gaps import TimeSpan
from slabwatch.sensors.deriving import derive_readings
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from tests.helpers import http_server

NOW = datetime(2025, 6, 1)
ALL_HOURS = 151 * 24 + 1  # from the first of January to NOW, with both ends
ERROR = "<ExceptionReport><ExceptionText>Too long time interval</ExceptionText></ExceptionReport>"
PLACES = {"fmi": "station = 1", "smhi": "station = 1", "open-meteo": "latitude = 61\nlongitude = 24"}


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr(fetching, "FIRST_WAIT_S", 0.0)


def fetched(path, service, url, now=NOW):
    """Take in a site that has only a weather service. Return its temperatures and the notes."""
    source = f'service = "{service}"\n{PLACES[service]}\nurl = "{url}"\nfrom = 2025-01-01'
    (path / "site.toml").write_text(
        f'name = "W"\ntimezone = "UTC"\n[sources.w]\n{source}\n[points.out]\nsource = "w"\nair = "outdoor"'
    )
    folder, site = SiteFolder(path), load_site(path)
    with holding(folder):
        intake = take_in(folder, site, now, now)
    readings = derive_readings(site, look_up(folder, site, intake, now), now, now)
    return readings.rows("out", "temperature").value, intake.notes


def query(path):
    return dict(parse_qsl(urlsplit(path).query))


def fmi(path, _, rh=lambda time: 80):
    """Answer as FMI does. The temperature is the day of the month."""
    hours = pd.date_range(query(path)["starttime"], query(path)["endtime"], freq="h")
    if len(hours) > 745 or "hourly" not in query(path)["storedquery_id"]:
        return 200, ERROR
    places = " ".join(f"61 24 {int(hour.timestamp())}" for hour in hours)
    values = " ".join(f"{hour.day} {rh(hour)}" for hour in hours)
    fields = '<field name="TA_PT1H_AVG"/><field name="RH_PT1H_AVG"/>'
    coverage = f"<positions>{places}</positions>"
    coverage += f"<doubleOrNilReasonTupleList>{values}</doubleOrNilReasonTupleList>{fields}"
    return 200, f"<FeatureCollection><MultiPointCoverage>{coverage}</MultiPointCoverage></FeatureCollection>"


def test_fmi_is_asked_in_windows_and_only_for_what_is_lacking(tmp_path):
    asked = []

    def noting_fmi(path, body):
        asked.append(path)
        return fmi(path, body)

    with http_server(noting_fmi) as url:
        values, notes = fetched(tmp_path, "fmi", url)
        assert (len(values), len(asked), notes) == (ALL_HOURS, 5, [])
        assert (values == values.index.day).all()
        values, _ = fetched(tmp_path, "fmi", url, NOW + timedelta(days=1))
    assert (len(values), len(asked)) == (ALL_HOURS + 24, 6)
    assert query(asked[-1])["starttime"] == "2025-06-01T00:00:00Z"


def test_passing_faults_are_retried(tmp_path):
    faults = [(503, "busy"), (200, ""), (429, "slow down")]
    with http_server(lambda path, body: faults.pop() if faults else fmi(path, body)) as url:
        values, notes = fetched(tmp_path, "fmi", url)
    assert (len(values), notes, faults) == (ALL_HOURS, [], [])


def too_slow(*_):
    time.sleep(1)
    return 200, ""


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda *_: (200, ERROR), "Too long"),
        (lambda *_: (500, ""), "status 500. The next run tries again."),
        (lambda *_: (400, '{"error": true, "reason": "Bad place"}'), "Bad place"),
        (too_slow, "cannot be reached"),
    ],
)
def test_a_service_that_is_down_is_a_warning_and_is_asked_again(tmp_path, monkeypatch, answer, cause):
    with monkeypatch.context() as patch, http_server(answer) as url:
        patch.setattr(fetching, "TIMEOUT_S", 0.2 if "reached" in cause else 30)
        values, (note,) = fetched(tmp_path, "fmi", url)
    assert (len(values), note.level) == (0, "warning")
    assert cause in note.text
    with http_server(fmi) as url:
        assert len(fetched(tmp_path, "fmi", url)[0]) == ALL_HOURS


def test_empty_replies_are_told_and_asked_for_again(tmp_path):
    with http_server(lambda *_: (200, "<FeatureCollection/>")) as url:
        values, notes = fetched(tmp_path, "fmi", url)
    assert values.empty
    temperature_note, rh_note = notes
    hole = "from 2025-01-01 00:00 to 2025-05-31 00:00: 150.0 days are missing"
    assert f"no temperature {hole}" in temperature_note.text
    assert f"no RH {hole}" in rh_note.text
    with http_server(fmi) as url:
        values, notes = fetched(tmp_path, "fmi", url)
    assert (len(values), notes) == (ALL_HOURS, [])


def test_a_day_without_rh_is_asked_for_until_it_comes(tmp_path):
    asked = []

    def holed(path, body):
        asked.append(query(path)["starttime"])
        return fmi(path, body, lambda time: "NaN" if f"{time:%m-%d}" == "02-10" else 80)

    with http_server(holed) as url:
        for _ in range(2):
            _, (note,) = fetched(tmp_path, "fmi", url)
            assert "no RH from 2025-02-09 23:00 to 2025-02-11 00:00" in note.text
    replies = [entry for entry in KeptFiles(SiteFolder(tmp_path)).entries if entry.covers]
    assert (asked[5:], len(replies)) == (["2025-02-09T23:00:00Z"], 5)
    with http_server(fmi) as url:
        assert fetched(tmp_path, "fmi", url)[1] == []


def test_smhi_archive_wins_and_a_missing_parameter_is_a_warning(tmp_path):
    def smhi(path, _):
        if "/parameter/6/" in path:
            return 404, ""
        if "corrected" in path:
            days = pd.date_range("2020-01-01", "2025-03-01")
            celsius = 1.0
        else:
            days = pd.date_range("2025-02-01", NOW)
            celsius = 2.0
        rows = "".join(f"{day:%Y-%m-%d;%H:%M:%S};{celsius};G\n" for day in days)
        head = "Stationsnamn;Stationsnummer\nX;1\n\n"
        head += "Parameternamn;Beskrivning;Enhet\nLufttemperatur;timvärde;celsius\n\n"
        return 200, head + "Datum;Tid (UTC);Lufttemperatur;Kvalitet\n" + rows

    with http_server(smhi) as url:
        values, notes = fetched(tmp_path, "smhi", url)
    assert list(values[["2025-01-15", "2025-02-15", "2025-04-15"]]) == [1, 1, 2]
    assert values.index[0] == datetime(2025, 1, 1)
    assert {note.level for note in notes} == {"warning"}
    assert "sources.w: smhi:1 has no 6-latest-months. Check the station." in [note.text for note in notes]


def open_meteo(path, _):
    asked = query(path)
    first = asked.get("start_date") or NOW - timedelta(days=int(asked["past_days"]))
    hours = pd.date_range(first, pd.Timestamp(asked.get("end_date", NOW)) + timedelta(hours=23), freq="h")
    values = [hour.day if hour <= NOW else None for hour in hours]
    hourly = {
        "time": list(hours.strftime("%Y-%m-%dT%H:%M")),
        "temperature_2m": values,
        "relative_humidity_2m": values,
    }
    units = {"temperature_2m": "°C", "relative_humidity_2m": "%"}
    return 200, json.dumps({"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly})


def test_open_meteo_joins_its_archive_and_its_latest_days(tmp_path):
    with http_server(open_meteo) as url:
        values, notes = fetched(tmp_path, "open-meteo", url)
    assert (len(values), notes) == (ALL_HOURS, [])
    assert (values == values.index.day).all()


@pytest.fixture
def waits_s(monkeypatch):
    """Note the waits between attempts, instead of sleeping."""
    waits_s = []
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=waits_s.append))
    return waits_s


def busy_for_a_minute(reason, waits_s):
    def answer(path, body):
        if sum(waits_s) < 60:
            return 429, json.dumps({"error": True, "reason": reason})
        return open_meteo(path, body)

    return answer


def test_open_meteos_limit_for_the_minute_is_waited_out(tmp_path, waits_s):
    with http_server(busy_for_a_minute("Minutely API request limit exceeded", waits_s)) as url:
        values, notes = fetched(tmp_path, "open-meteo", url)
    assert (waits_s, len(values), notes) == ([65], ALL_HOURS, [])


def test_open_meteos_limit_for_the_day_is_a_warning_at_once(tmp_path, waits_s):
    with http_server(busy_for_a_minute("Daily API request limit exceeded", waits_s)) as url:
        values, (note,) = fetched(tmp_path, "open-meteo", url)
    assert (waits_s, len(values)) == ([], 0)
    assert "Daily API request limit exceeded" in note.text


def test_open_meteos_key_is_sent_and_never_shown(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("SLABWATCH_OPEN_METEO_KEY", "s3cret")
    caplog.set_level("DEBUG", "slabwatch")
    with http_server(
        lambda path, _: (400, json.dumps({"reason": f"Bad key {query(path)['apikey']}"}))
    ) as url:
        _, (note,) = fetched(tmp_path, "open-meteo", url)
    assert "Bad key ***" in note.text
    assert "s3cret" not in caplog.text


def test_a_key_is_for_open_meteos_customer_hosts(monkeypatch):
    monkeypatch.setenv("SLABWATCH_OPEN_METEO_KEY", "s3cret")
    need = services.WeatherNeed(TimeSpan(datetime(2025, 1, 1), NOW), NOW, latitude=61, longitude=24)
    hosts = [urlsplit(request.url).hostname for request in services.open_meteo(need)]
    assert hosts == ["customer-archive-api.open-meteo.com", "customer-api.open-meteo.com"]
