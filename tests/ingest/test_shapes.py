import gzip
import json
import tarfile
import zipfile
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slabwatch.errors import UnreadableError
from tests.ingest.records import SHAPES, TIMES, by_sensor, expected, packed, record_of, series, table

HOURS = ["2025-03-13T18:00", "2025-03-13T19:00", "2025-03-13T20:00"]


def values(export):
    """Return each channel's quantity and values, by its name."""
    channels = {}
    for channel in export.channels:
        channels[channel.name] = (channel.quantity, [value for _, value in series(channel)])
    return channels


@pytest.mark.parametrize("shape", SHAPES)
@given(
    tenths=st.lists(st.tuples(st.integers(-200, 400), st.integers(200, 999)), min_size=3, max_size=12),
    devices=st.sampled_from([["p1"], ["deep", "top"], ["007", "7", "a84f"]]),
    stamp=st.sampled_from(list(TIMES)),
    step=st.sampled_from([10, 60, 1440]),
    apart=st.sampled_from([0, 3]),
)
@settings(max_examples=14)
def test_a_record_comes_back_from_every_shape(read, shape, tenths, devices, stamp, step, apart):
    record = record_of(devices, tenths, step, apart)
    assert by_sensor(read(shape(record, TIMES[stamp]))) == expected(record)


def test_a_sensors_name_gives_the_quantity_and_its_own_times_part_it(read):
    rows = [["sensor.temperature_sensor_humidity", 80 + n, f"{hour}:07Z"] for n, hour in enumerate(HOURS)]
    rows += [
        ["sensor.hall_temperature", value, f"{hour}:00Z"]
        for value, hour in zip([19, "unavailable", 21], HOURS, strict=True)
    ]
    export = read(table(["entity_id", "state", "last_changed"], rows))
    assert list(values(export).values()) == [("rh", [80, 81, 82]), ("temperature", [19, 21])]
    assert export.warnings == []


def test_sensors_that_agree_are_parted_where_the_time_starts_over(read):
    # Their times are irregular and never the same, so nothing else can tell them apart.
    rows = [[f"2025-03-{day} 0{day % 7}:11", "x", 80] for day in range(13, 19)]
    rows += [[f"2025-03-{day} 0{2 * day % 7}:12", "y", 80] for day in range(13, 19)]
    channels = read(table(["time", "whence", "RH"], rows)).channels
    assert [channel.device for channel in channels] == ["x", "y"]


def test_a_field_does_not_take_the_quantity_of_its_sensors_name(read):
    rows = [
        [hour, "RH probe", field, value] for hour in HOURS for field, value in (("rh", 80), ("charge", 55))
    ]
    assert values(read(table(["time", "sensor", "parameter", "value"], rows))) == {
        "rh": ("rh", [80] * 3),
        "charge": ("other", [55] * 3),
    }


def test_a_long_table_is_parted_whatever_its_headers(read):
    levels = {
        (17, "temperature"): 20,
        (17, "humidity"): 80.5,
        (18, "temperature"): 20,
        (18, "humidity"): 80.6,
    }
    rows = [[hour, *key, level] for hour in HOURS for key, level in levels.items()]
    channels = read(table(["t", "who", "what", "y"], rows)).channels
    measured = [channel for channel in channels if channel.quantity != "other"]
    assert {(channel.device, channel.quantity): channel.values[0] for channel in measured} == {
        ("17", "temperature"): 20,
        ("17", "rh"): 80.5,
        ("18", "temperature"): 20,
        ("18", "rh"): 80.6,
    }


def test_influxdbs_annotations_are_no_header(read):
    def part(kind, field, value):
        head = f"#datatype,dateTime:RFC3339,dateTime:RFC3339,{kind},string\n,_start,_time,_value,_field\n"
        return head + "".join(f",2025-03-01T00:00:00Z,{hour}:00Z,{value},{field}\n" for hour in HOURS) + "\n"

    channels = values(read(part("double", "temp", 19.5) + part("long", "hum", 80)))
    assert channels == {"temp": ("temperature", [19.5] * 3), "hum": ("rh", [80] * 3)}


def test_each_column_of_numbers_has_its_own_column_of_units(read):
    rows = [[hour, 68, "F", 80, "%RH"] for hour in HOURS[:2]] + [[HOURS[2], 21, "C", 81, "%RH"]]
    channels = values(read(table(["Time", "Ch1", "Unit", "Ch2", "Unit"], rows)))
    assert channels == {"Ch1": ("temperature", [20, 20, 21]), "Ch2": ("rh", [80, 80, 81])}


def test_a_label_or_a_number_is_the_same_however_it_was_typed(read):
    rows = zip(
        HOURS, ["Kellari ä", "KELLARI Ä.", "kellari a\u0308"], ["80", "\uff18\uff11", "82"], strict=True
    )
    assert values(read(table(["time", "sensor", "RH"], rows))) == {"RH": ("rh", [80, 81, 82])}


def test_two_unlabelled_sensors_at_the_same_times_are_refused(read):
    with pytest.raises(UnreadableError, match='different values of "Ch1"'):
        read(table(["time", "Ch1"], [[hour, value] for hour in HOURS for value in (91.5, 72.5)]))


def test_a_marked_cell_is_read_and_told(read):
    export = read(table(["Time", "Temp"], zip(HOURS, ["19.5", "19.6*", "20s"], strict=True)))
    assert values(export) == {"Temp": ("temperature", [19.5, 19.6, 20])}
    assert export.warnings == ['Took the numbers of marked cells: 2, first on line 3: "19.6*".']


@pytest.mark.parametrize(
    "document",
    [
        {"temperature": [{"ts": 1741888800000 + 3600000 * n, "value": str(19 + n)} for n in range(3)]},
        [{"time": hour, "payload": json.dumps({"temp": 19 + n})} for n, hour in enumerate(HOURS)],
        {
            "channel": {"field1": "Temp"},
            "feeds": [{"created_at": hour, "field1": 19 + n} for n, hour in enumerate(HOURS)],
        },
        {hour: {"temp": 19 + n} for n, hour in enumerate(HOURS)},
        {"columns": ["time", "temp"], "values": [[hour, 19 + n] for n, hour in enumerate(HOURS)]},
        {"temperature": [[hour, 19 + n] for n, hour in enumerate(HOURS)]},
        [
            {"time": hour, "values": [{"type": "temperature", "value": 19 + n}]}
            for n, hour in enumerate(HOURS)
        ],
        [
            [
                {
                    "entity_id": "s",
                    "state": f"{66.2 + 1.8 * n:.1f}",
                    "last_changed": hour,
                    "attributes": {"unit_of_measurement": "°F"},
                }
                for n, hour in enumerate(HOURS)
            ]
        ],
    ],
)
def test_each_layout_of_json_gives_the_same_series(read, document):
    (channel,) = read(json.dumps(document)).channels
    assert (channel.quantity, series(channel)) == ("temperature", list(zip(HOURS, [19, 20, 21], strict=True)))


def test_a_half_written_json_line_is_told_and_a_cut_document_refused(read):
    lines = [json.dumps({"time": hour, "rh": 80}) for hour in HOURS]
    export = read("\n".join(["# exported", *lines])[:-2])
    assert len(export.channels[0].times) == 2
    assert export.warnings == ["Left out lines that are no JSON: 1, first line 4."]
    with pytest.raises(UnreadableError, match="cut short on line 1"):
        read(f"[{','.join(lines)}")


def test_an_archives_months_are_one_logger_and_its_loggers_stay_apart(read):
    def month(number, rh):
        return table(["time", "RH"], [[f"2025-0{number}-13 18:00", rh], [f"2025-0{number}-14 18:00", rh]])

    members = {
        "deep_2025-01.csv": month(1, 90),
        "deep_2025-02.csv": month(2, 89),
        "top_2025-03.csv": month(3, 70),
    }
    members["stations.txt"] = "from;height\n19510101;41\n19670101;44\n19670102;47\n"
    assert values(read(packed(members))) == {"deep RH": ("rh", [90, 90, 89, 89]), "top RH": ("rh", [70, 70])}
    with pytest.raises(UnreadableError, match=r'member "wet.csv".*date_order'):
        read(packed(members | {"wet.csv": "time,RH\n03/04/2024 10:00,95\n03/04/2024 11:00,95\n"}))


def test_a_members_name_is_never_a_path(read, tmp_path):
    target = tmp_path / "escaped.csv"
    text = table(["time", "RH"], [[hour, 80] for hour in HOURS])
    assert len(read(packed({f"../../../../..{target}": text})).channels) == 1
    assert not target.exists()


def _tar():
    with tarfile.open(fileobj=(content := BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


def _bzip2():
    with zipfile.ZipFile(content := BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", "0")
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: gzip.compress(b"0" * 2_000_000), "unpacks to over 1 MB"),
        (lambda: packed({"a": "0" * 600_000, "b": "0" * 600_000}), "unpacks to over 1 MB"),
        (lambda: packed({str(n): "" for n in range(1001)}), "over 1000 files"),
        (lambda: packed({"a.zip": packed({"a": "1"})}), "archive in an archive"),
        (lambda: gzip.compress(b"time,T\n" * 999)[:-9], "cut short"),
        (_tar, "tar file"),
        (_bzip2, "unusual way"),
        (lambda: '{"a":' * 33 + "1" + "}" * 33, "over 32 deep"),
        (lambda: "[" * 5000 + "{", "over 32 deep"),
        (lambda: "[" + "{}," * 2_600_000 + "{}]", "over 5 million values"),
        (lambda: json.dumps([{f"T{n}": 1} for n in range(2001)]), "over 2000 columns"),
    ],
)
def test_input_past_a_limit_is_refused_with_the_limit(read, monkeypatch, content, cause):
    monkeypatch.setattr("slabwatch.ingest.shapes.archives.MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(UnreadableError, match=cause):
        read(content())


def test_a_station_that_has_moved_gives_only_its_weather(read):
    places = "".join(f"19{year}-01-01 00:00:00;19{year}-12-31 23:59:59;{year}.0\n" for year in range(50, 55))
    for title in ("Lufttemperatur;Kvalitet", "Lufttemperatur"):
        text = f"From;Until;Height\n{places}\nDatum;Tid (UTC);{title}\n"
        text += "".join(f"2025-01-20;{hour:02}:00:00;-{hour}.5\n" for hour in range(8))
        assert values(read(text)) == {"Lufttemperatur": ("temperature", [-hour - 0.5 for hour in range(8)])}


def test_smhis_suspect_values_are_reported_even_if_their_codes_are_in_the_first_column(read):
    rows = "".join(f"Y;2025-01-20;{hour:02}:00:00;-{hour}.5\n" for hour in range(8))
    (warning,) = read("Kvalitet;Datum;Tid (UTC);Lufttemperatur\n" + rows).warnings
    assert warning.startswith("Kept values that are marked as unchecked or suspect: 8")


def test_an_rh_that_is_over_its_range_is_saturated_but_such_a_temperature_is_unknown(read):
    rows = [f"2025-01-20 {hour:02}:00,20.{hour},79.{hour}" for hour in range(8)]
    rows += ["2025-01-20 08:00,+OVER,+OVER", "2025-01-20 09:00,20.9,over"]
    logger_file = read("Time,Temp (°C),RH (%)\n" + "\n".join(rows) + "\n")
    temperature, rh = logger_file.channels
    assert (temperature.summary()["count"], rh.values[-3:].tolist()) == (9, [79.7, 100, 100])
    assert logger_file.warnings == [
        'Read as 100 % the RH values that are over the probe\'s range: 2, first on line 10: "+OVER".'
    ]


def test_a_second_table_is_not_read_under_the_first_ones_names(read):
    first = table(["Time", "RH"], [[hour, 80] for hour in HOURS])
    second = table(["Date", "Temp"], [[hour, 20] for hour in HOURS])
    with pytest.raises(UnreadableError, match="line 5 starts a table with other columns"):
        read(first + second.replace("13T", "14T"))


@pytest.mark.parametrize(
    "preamble", ["<LOGGER: $A1>\n<PERIOD: 3600 sec>\n", "{logger 7}\n", "[Header]\nSerial,1741888800\n"]
)
def test_a_preamble_that_looks_like_xml_or_json_is_passed_over(read, preamble):
    assert values(read(preamble + table(["Time", "T(oC)"], [[hour, 19] for hour in HOURS]))) == {
        "T": ("temperature", [19] * 3)
    }
