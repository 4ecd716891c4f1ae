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
from slabwatch.sensors.calibrating import derive_readings
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from tests.helpers import http_server

NOW = datetime(2025, 6, 1)
ERROR = "<ExceptionReport><ExceptionText>Too long time interval</ExceptionText></ExceptionReport>"
PLACES = {"fmi": "station = 1", "smhi": "station = 1", "open-meteo": "latitude = 61\nlongitude = 24"}


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr(fetching, "FIRST_WAIT_S", 0.0)


def fetched(path, service, url, now=NOW):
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
    hours = pd.date_range(query(path)["starttime"], query(path)["endtime"], freq="h")
    if len(hours) > 745 or "hourly" not in query(path)["storedquery_id"]:
        return 200, ERROR
    places, values = (
        " ".join(f"61 24 {int(t.timestamp())}" for t in hours),
        " ".join(f"{t.day} {rh(t)}" for t in hours),
    )
    fields = '<field name="TA_PT1H_AVG"/><field name="RH_PT1H_AVG"/>'
    coverage = f"<positions>{places}</positions>"
    coverage += f"<doubleOrNilReasonTupleList>{values}</doubleOrNilReasonTupleList>{fields}"
    return 200, f"<FeatureCollection><MultiPointCoverage>{coverage}</MultiPointCoverage></FeatureCollection>"


def test_fmi_is_asked_in_windows_and_only_for_what_is_lacking(tmp_path):
    asked = []
    with http_server(lambda path, body: (asked.append(path), fmi(path, body))[1]) as url:
        values, notes = fetched(tmp_path, "fmi", url)
        assert (len(values), len(asked), notes) == (151 * 24 + 1, 5, [])
        assert (values == values.index.day).all()
        values, _ = fetched(tmp_path, "fmi", url, NOW + timedelta(days=1))
    assert (len(values), len(asked)) == (152 * 24 + 1, 6)
    assert query(asked[-1])["starttime"] == "2025-06-01T00:00:00Z"


def test_passing_faults_are_retried(tmp_path):
    faults = [(503, "busy"), (200, ""), (429, "slow down")]
    with http_server(lambda path, body: faults.pop() if faults else fmi(path, body)) as url:
        values, notes = fetched(tmp_path, "fmi", url)
    assert (len(values), notes) == (151 * 24 + 1, [])


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda *_: (200, ERROR), "Too long"),
        (lambda *_: (500, ""), "500"),
        (lambda *_: (400, '{"error": true, "reason": "Bad place"}'), "Bad place"),
        (lambda *_: (time.sleep(1), (200, ""))[1], "cannot be reached"),
    ],
)
def test_a_service_that_is_down_is_a_warning_and_is_asked_again(tmp_path, monkeypatch, answer, cause):
    with monkeypatch.context() as patch, http_server(answer) as url:
        patch.setattr(fetching, "TIMEOUT_S", 0.2 if "reached" in cause else 30)
        values, (note,) = fetched(tmp_path, "fmi", url)
    assert (len(values), note.level) == (0, "warning")
    assert cause in note.text
    with http_server(fmi) as url:
        assert len(fetched(tmp_path, "fmi", url)[0]) == 151 * 24 + 1


def test_empty_replies_are_told_and_asked_for_again(tmp_path):
    with http_server(lambda *_: (200, "<FeatureCollection/>")) as url:
        values, notes = fetched(tmp_path, "fmi", url)
    assert (len(values), ["150.0 days are missing" in note.text for note in notes]) == (0, [True, True])
    with http_server(fmi) as url:
        values, notes = fetched(tmp_path, "fmi", url)
    assert (len(values), notes) == (151 * 24 + 1, [])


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
        span, value = (("2020-01-01", "2025-03-01"), 1) if "corrected" in path else (("2025-02-01", NOW), 2)
        rows = "".join(f"{t:%Y-%m-%d;%H:%M:%S};{value}.0;G\n" for t in pd.date_range(*span, freq="D"))
        head = "Stationsnamn;Stationsnummer\nX;1\n\n"
        head += "Parameternamn;Beskrivning;Enhet\nLufttemperatur;timvärde;celsius\n\n"
        return 200, head + "Datum;Tid (UTC);Lufttemperatur;Kvalitet\n" + rows

    with http_server(smhi) as url:
        values, notes = fetched(tmp_path, "smhi", url)
    assert list(values[["2025-01-15", "2025-02-15", "2025-04-15"]]) == [1, 1, 2]
    assert values.index[0] == datetime(2025, 1, 1)
    assert {note.level for note in notes} == {"warning"}


def open_meteo(path, _):
    asked = query(path)
    first = asked.get("start_date") or NOW - timedelta(days=int(asked["past_days"]))
    hours = pd.date_range(first, pd.Timestamp(asked.get("end_date", NOW)) + timedelta(hours=23), freq="h")
    values = [t.day if t <= NOW else None for t in hours]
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
    assert (len(values), notes) == (151 * 24 + 1, [])
    assert (values == values.index.day).all()


@pytest.mark.parametrize(("limit", "waits", "count"), [("Minutely", [65], 151 * 24 + 1), ("Daily", [], 0)])
def test_open_meteos_limit_is_waited_out_if_a_minute_will_do(tmp_path, monkeypatch, limit, waits, count):
    waited, reason = [], f"{limit} API request limit exceeded"
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=waited.append))
    busy = (429, json.dumps({"error": True, "reason": reason}))
    with http_server(lambda path, body: open_meteo(path, body) if sum(waited) >= 60 else busy) as url:
        values, notes = fetched(tmp_path, "open-meteo", url)
    assert (waited, len(values), [reason in note.text for note in notes]) == (
        waits,
        count,
        [True] * (not count),
    )


def test_open_meteos_key_is_sent_and_never_shown(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("SLABWATCH_OPEN_METEO_KEY", "s3cret")
    caplog.set_level("DEBUG", "slabwatch")
    with http_server(
        lambda path, _: (400, json.dumps({"reason": f"Bad key {query(path)['apikey']}"}))
    ) as url:
        _, (note,) = fetched(tmp_path, "open-meteo", url)
    assert ("Bad key ***" in note.text, "s3cret" in caplog.text) == (True, False)
    wish = services.Wish(None, 61, 24, None, (datetime(2025, 1, 1), NOW), NOW, {})
    hosts = [urlsplit(request.url).hostname for request in services.open_meteo(wish)]
    assert hosts == ["customer-archive-api.open-meteo.com", "customer-api.open-meteo.com"]
