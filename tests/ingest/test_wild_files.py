import gzip
import json

import numpy as np
import pytest

from slabwatch.errors import UnreadableError
from slabwatch.ingest.live.messages import fault_of
from slabwatch.ingest.live.reading import read_messages
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.plausibility import refuse_implausible

NOON = 1741867200  # 2025-03-13 12:00 UTC


def rows(header, line, count=6):
    """Return a table. In `line`, {n} is the row's number, {h} its hour from 12 on, and {unix} that time."""
    lines = [line.format(n=n, h=12 + n, unix=NOON + 3600 * n) for n in range(count)]
    return "\n".join([header, *lines, ""])


def firsts(logger_file):
    """Return each known channel's name, with its quantity, its first time and its first value."""
    channels = refuse_implausible(logger_file, ReadOptions()).channels
    return {
        channel.name: (channel.quantity, str(channel.times[0])[5:], round(float(channel.values[0]), 2))
        for channel in channels
        if channel.quantity != "other"
    }


T = "temperature"
RH = "rh"
AT = "03-13T12:00:00"
LEGEND = "# TX = Air temperature (in 0.1 degrees Celsius)\n# RH = Hourly precipitation amount (in 0.1 mm)\n"
LEGEND += "# DR = Precipitation duration (in 0.1 hour)\n# U = Relative atmospheric humidity (in percents)\n"
# By the habit that it shows: a file, and what `firsts` should give for it.
CASES = {
    "unpadded": (rows("time,T", "13.3.2025 {h}:0:5,2{n}.5"), {"T": (T, "03-13T12:00:05", 20.5)}),
    "R": (
        rows('"date";"Temp";"RH"', '"{n}";"2025-03-13 {h}:00";2{n}.5;60'),
        {"Temp": (T, AT, 20.5), "RH": (RH, AT, 60)},
    ),
    "R's time as row names": (
        rows("Temp,RH", "2025-03-13 {h}:00,2{n}.5,60"),
        {"Temp": (T, AT, 20.5), "RH": (RH, AT, 60)},
    ),
    "day of year": (rows("Year,DOY,HHMM,T", "2025,72,{n}0,2{n}.5"), {"T": (T, "03-13T00:00:00", 20.5)}),
    "a fraction of a day": (rows("year,jday,T", "2024,7{n}.5,2{n}.5"), {"T": (T, "03-10T12:00:00", 20.5)}),
    "T and H": (
        rows("time|T1|H1|H2", "2025-03-13 {h}:00|2{n}.5|60|3"),
        {"T1": (T, AT, 20.5), "H1": (RH, AT, 60)},
    ),
    "three header rows": (rows(",Surf\n,Deg C\n,Avg", "2025-03-13 {h}:00,2{n}.5"), {"Surf": (T, AT, 20.5)}),
    "hot": (rows("Time,101 (C)", "2025-03-13 {h}:00,7{n}.5"), {"101": (T, AT, 70.5)}),
    "hashed": (rows("Time,T", "#2025-03-13 {h}:00,2{n}.5"), {"T": (T, AT, 20.5)}),
    "units in cells": (
        rows("Time;a;b", "2025-03-13 {h}:00;2{n},5 °C;60 %RH"),
        {"a": (T, AT, 20.5), "b": (RH, AT, 60)},
    ),
    "tenths": (rows("Time,Air (0.1 °C)", "2025-03-13 {h}:00,21{n}"), {"Air": (T, AT, 21)}),
    "a legend": (
        rows(LEGEND + "# STN,YYYYMMDD,HH,TX,RH,DR,U", "260,20250313,{h},21{n},-1,5,6{n}"),
        {"TX": (T, AT, 21), "RH": ("precipitation", AT, 0), "U": (RH, AT, 60)},
    ),
    "KNMI with no legend": (
        rows("STN,YYYYMMDD,HH,T,RH,U", "260,20250313,{h},3{n},1{n},6{n}"),
        {"T": (T, AT, 3), "RH": ("precipitation", AT, 1), "U": (RH, AT, 60)},
    ),
    "KNMI, divided already": (rows("STN,YYYYMMDD,HH,T", "260,20250313,{h},3.{n}"), {"T": (T, AT, 3)}),
    "tenths that no °F explains": (rows("Time,T", "2025-03-13 {h}:00,14{n}"), {"T": ("refused", AT, 140)}),
    "hundredths": (rows("Time,Air [0.01 °C]", "2025-03-13 {h}:00,210{n}"), {"Air": (T, AT, 21)}),
    "R, with the time in the middle": (
        rows("Temp,when,RH", "{n},2{n}.5,2025-03-13 {h}:00,60"),
        {"Temp": (T, AT, 20.5), "RH": (RH, AT, 60)},
    ),
    "R, with spaces": (
        rows('"date" "Temp" "RH"', '"{n}" 2025-03-13 {h}:00:00 2{n}.5 60'),
        {"Temp": (T, AT, 20.5), "RH": (RH, AT, 60)},
    ),
    "a plain day of the year": (rows("Year,Day,HHMM,T", "2025,72,{h}00,2{n}.5"), {"T": (T, AT, 20.5)}),
    "an ordinal date": (rows("Time,T", "2025-072T{h}:00,2{n}.5"), {"T": (T, AT, 20.5)}),
    "decimal hours": (rows("Year,DoY,Hour,T", "2025,72,{h}.5,2{n}.5"), {"T": (T, "03-13T12:30:00", 20.5)}),
    "hours and minutes": (
        rows("Year,DoY,Hour,T", "2025,72,{h}.50,2{n}.5"),
        {"T": (T, "03-13T12:50:00", 20.5)},
    ),
    "H with a place": (
        rows("time,T_in,H_in", "2025-03-13 {h}:00,2{n}.5,60"),
        {"T_in": (T, AT, 20.5), "H_in": (RH, AT, 60)},
    ),
    "hot beside a room": (
        rows("Time,A (°C),B (°C),RH", "2025-03-13 {h}:00,7{n}.5,20,60"),
        {"A": (T, AT, 70.5), "B": (T, AT, 20), "RH": (RH, AT, 60)},
    ),
    "a star for a degree": (rows("Time,a", "2025-03-13 {h}:00,2{n}.5 *C"), {"a": (T, AT, 20.5)}),
    "ISD as CSV": (
        rows("STATION,DATE,TMP,DEW", '029740,2025-03-13T{h}:00:00,"-005{n},1","-005{n},1"'),
        {"Temperature": (T, AT, -5), "Dew point": ("dew_point", AT, -5), "RH": (RH, AT, 100)},
    ),
    "no legend": (
        rows("Time,T,RH", "2025-03-13 {h}:00,21{n},{n}"),
        {"T": ("refused", AT, 210), "RH": ("refused", AT, 0)},
    ),
    "raw counts": (rows("Time,Soil °C", "2025-03-13 {h}:00,740{n}"), {"Soil": ("refused", AT, 7400)}),
    "SMHI's daily rain": (
        "Från Datum Tid (UTC);Till Datum Tid (UTC);Nederbördsmängd;Kvalitet\n"
        "2025-03-11 06:00:01;2025-03-12 06:00:00;1.5;G\n2025-03-12 06:00:01;2025-03-13 06:00:00;0.0;Y\n",
        {"Nederbördsmängd": ("precipitation", "03-12T06:00:00", 1.5)},
    ),
    "other radiation and snow": (
        rows(
            "time,Direct solar (W/m2),Global tilted irradiance,Snow water equivalent (mm),GHI",
            "2025-03-13 {h}:00,1,2,3,4",
        ),
        {"GHI": ("solar_radiation", AT, 4)},
    ),
    "TMY3": (
        '690150,"A, B",CA,-8.0,34.3,-116.2,626\n'
        "Date (MM/DD/YYYY),Time (HH:MM),DNI (W/m^2),Dry-bulb (C),RHum (%)\n"
        "01/31/1997,24:00,9,5.5,40\n02/01/2003,01:00,9,5.0,41\n",
        {"Dry-bulb": (T, "02-01T08:00:00", 5.5), "RHum": (RH, "02-01T08:00:00", 40)},
    ),
    # 10 °C saturates at 1228 Pa and 20 °C at 2338.
    "ISD": (
        gzip.compress(
            b"".join(
                b"0000029740999992025031312%d04+60317+024963" % n + b"9" * 46 + b"+02001+01001999999\n"
                for n in range(3)
            )
        ),
        {
            "Temperature": (T, AT, 20),
            "Dew point": ("dew_point", AT, 10),
            "RH": (RH, AT, pytest.approx(52.5, abs=0.15)),
        },
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_habit_gives_its_right_value(read, name):
    content, expected = CASES[name]
    assert firsts(read(content)) == expected


def test_minutes_after_midnight_are_no_hours(read):
    (channel,) = read(CASES["day of year"][0]).channels
    assert set(np.diff(channel.times).astype(int)) == {600}


def test_values_of_doubtful_quality_are_told_of(read):
    assert "unchecked or suspect: 1" in read(CASES["SMHI's daily rain"][0]).warnings[0]


@pytest.mark.parametrize("order", ["{0},{1}", "{1},{0}"])
def test_of_two_clocks_that_disagree_unix_time_wins_with_a_warning(read, order):
    export = read(
        rows(order.format("epoch", "iso") + ",T", order.format("{unix}", "2025-03-13T0{n}:00Z") + ",20.5")
    )
    assert str(export.channels[0].times[0]) == "2025-03-13T12:00:00"
    assert export.warnings == [
        '"epoch" is the time, unless time_column names "iso". Rows in which they differ: 6, first on line 2: '
        '"-12.0 h".'
    ]
    assert read(rows("epoch,local,T", "{unix},2025-03-13 0{n}:00,20.5")).warnings == []


def test_a_clock_that_slips_far_down_a_file_is_told_of(read):
    times = np.datetime64(NOON, "s") + 60 * np.arange(4000)
    written_times = times.copy()
    written_times[3990:] += 3600
    lines = [
        f"{written}Z,{unix},20.5" for written, unix in zip(written_times, times.astype(int), strict=True)
    ]
    (warning,) = read("\n".join(["iso,unix,T", *lines, ""])).warnings
    assert warning.endswith('differ: 10, first on line 3992: "-1.0 h".')


def test_a_few_impossible_values_are_told_of(read):
    export = read(rows("Time,T", "2025-03-13 {h}:00,2{n}.5") + "2025-03-13 18:00,7400\n")
    assert refuse_implausible(export, ReadOptions()).warnings == [
        '"T" has impossible values, which a run flags: 1.'
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows("t_ms,T", "{n}000,20.5"), "Start:"),
        (rows("time,a", "2025-03-13 {h}:00,Temp=20.5"), "words in their cells"),
        (rows("", "2025-03-13 {h}:00:00 Temp=20.5*C Humidity=60.0%"), "words in their cells"),
    ],
)
def test_a_refusal_tells_its_real_cause(read, text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(text)


def test_fmis_rain_snow_and_sun_are_known_and_minus_one_is_none(read):
    fields = "".join(f'<field name="{name}"/>' for name in ("r_1h", "snow_aws", "GLOB_1MIN"))
    values = f"<positions>60 25 {NOON}</positions>"
    values += "<doubleOrNilReasonTupleList>-1 -1 80</doubleOrNilReasonTupleList>"
    export = read(
        f"<FeatureCollection><MultiPointCoverage>{fields}{values}</MultiPointCoverage></FeatureCollection>"
    )
    assert list(firsts(export).values()) == [
        ("precipitation", AT, 0),
        ("snow_depth", AT, 0),
        ("solar_radiation", AT, 80),
    ]


def ruuvi(**tags):
    return {
        "data": {
            "gw_mac": "AA",
            "timestamp": NOON + 60,
            "tags": {name: tag | {"timestamp": str(NOON)} for name, tag in tags.items()},
        }
    }


def uplink(**payload):
    return {"deviceInfo": {"deviceName": "a"}, "time": "2025-03-13T12:00:00Z", "object": payload}


WET = {"temperature": 20, "humidity": 95}
DRY = {"temperature": 21, "humidity": 60}
BOTH = {"a temperature": (T, AT, 20), "a humidity": (RH, AT, 95)}
MESSAGES = {
    "a batch": (
        [ruuvi(b=DRY, a=WET), ruuvi()],
        BOTH | {"b temperature": (T, AT, 21), "b humidity": (RH, AT, 60)},
    ),
    # 4000 steps of 0.005 °C, and 38000 of 0.0025 %.
    "an advertisement": ([ruuvi(a={"data": "0201061BFF9904050FA09470C37C"})], BOTH),
    "Shelly": (
        [
            {
                "src": "a",
                "params": {
                    "ts": NOON + 0.2,
                    "temperature:0": {"id": 0, "tC": 20, "tF": 68},
                    "humidity:0": {"id": 0, "rh": 95},
                },
            }
        ],
        BOTH,
    ),
    "Tasmota": (
        [
            {
                "device": "a",
                "Time": "2025-03-13T12:00:00",
                "SHT": {"Temperature": 41.0, "Humidity": 95},
                "TempUnit": "F",
            }
        ],
        {"a SHT.Temperature": (T, AT, 5), "a SHT.Humidity": (RH, AT, 95)},
    ),
    "zigbee2mqtt": (
        [
            {
                "device": "a",
                "last_seen": 1000 * NOON,
                "linkquality": 9,
                "humidity_calibration": 3,
                "temperature_unit": "fahrenheit",
            }
            | WET
        ],
        BOTH,
    ),
    "settings": (
        [
            uplink(**WET),
            uplink(SHHUMMAX=70, TEMP_MIN=5),
            uplink(temperature_alarm_config={"threshold_max": 30}),
        ],
        BOTH,
    ),
}


@pytest.mark.parametrize("name", MESSAGES)
def test_each_gateways_message_gives_its_right_values(name):
    messages, expected = MESSAGES[name]
    assert list(map(fault_of, messages)) == [None] * len(messages)
    export = read_messages(json.loads(json.dumps(messages)), ReadOptions())
    assert firsts(export) == expected
    assert export.warnings == []


@pytest.mark.parametrize("time", ["Invalid date", "--", ""])
def test_a_first_reading_with_no_time_does_not_become_the_header(read, time):
    content = rows(f"Time,Temp,Hum\n{time},18.0,91.0", "2025-03-13 {h}:00,19.{n},90.{n}")
    assert firsts(read(content)) == {
        "Temp": ("temperature", "03-13T12:00:00", 19.0),
        "Hum": ("rh", "03-13T12:00:00", 90.0),
    }


def test_a_header_past_its_limit_is_refused(read):
    with pytest.raises(UnreadableError, match="over 1000 characters"):
        read(rows("Time,Temp" + "_" * 20_000, "2025-03-13 {h}:00,19.{n}"))
