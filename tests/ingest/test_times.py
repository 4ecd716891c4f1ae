import pytest

from slabwatch.errors import UnreadableError
from tests.ingest.records import series, table

HOURS = ["2018-09-15T00:00", "2018-09-15T01:00", "2018-09-15T02:00"]
UNIX = [1536969600, 1536973200, 1536976800]


def times(export):
    return [time for time, _ in series(export.channels[-1])]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date", [2018091500, 2018091501, 2018091502]),
        ("x", [20180915000000, 20180915010000, 20180915020000]),
        ("Time", [1809150000, 1809150100, 1809150200]),
        ("Time", [43358, 43358.0416667, 43358.0833333]),
        ("created", [f"{second}.25" for second in UNIX]),
        ("_", [second * 10**9 for second in UNIX]),
        ("Time", [f"2018-09-15/0{hour}:00:00" for hour in range(3)]),
        ("Time", [f"201809150{hour}:00" for hour in range(3)]),
    ],
)
def test_each_spelling_of_a_time_is_read_beside_a_serial_number_that_looks_like_one(read, header, cells):
    assert times(read(table(["serial", header, "T"], [[1536969600, cell, 20] for cell in cells]))) == HOURS


@pytest.mark.parametrize("morning_mark", ["dop.", "π.μ.", "de.", "f.m."])
def test_twelve_in_the_morning_is_midnight_in_any_language(read, morning_mark):
    rows = [[1536969600, f"15.9.2018 {hour}:00 {morning_mark}", 20] for hour in (12, 1, 2)]
    assert times(read(table(["serial", "Time", "T"], rows))) == HOURS


def test_a_number_is_in_utc_only_as_unix_time_or_where_its_maker_says_so(read):
    assert times(read(table(["ts", "T"], [[second, 20] for second in UNIX]), clock="UTC+3")) == HOURS
    assert times(read("Date,Hour,T\n20180915,0300,20\n20180915,0400,20\n", clock="UTC+3")) == HOURS[:2]
    assert times(read("MESS_DATUM;TT_TU\n2018091500;20\n2018091501;20\n", clock="UTC+3")) == HOURS[:2]


def test_an_afternoon_mark_adds_twelve_hours(read):
    assert times(read("Date;Time;T\n14.9.2018;11:00:00 odp.;20\n15.9.2018;12:00:00 dop.;20\n")) == [
        "2018-09-14T23:00",
        HOURS[0],
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time (s)", [0, 43200, 86400]),
        ("Elapsed [h]", [0, 12, 24]),
        ("Time", ["0:00:00", "12:00:00", "24:00:00"]),
    ],
)
def test_elapsed_time_runs_on_through_the_change_to_summer_time(read, header, cells):
    text = "Exported: 2025-04-02 09:00\nStart time: 2025-03-29 20:00:00\n" + table(
        [header, "T"], [[cell, 20] for cell in cells]
    )
    assert times(read(text, clock="Europe/Helsinki")) == [
        "2025-03-29T18:00",
        "2025-03-30T06:00",
        "2025-03-30T18:00",
    ]


def test_a_start_may_have_its_date_and_its_time_on_two_lines(read):
    text = "Start Date,2018-09-15\nStart Time,00:00:00\nSample,Time,T\n,min,°C\n1,0,20\n2,60,20\n3,120,20\n"
    assert times(read(text)) == HOURS


def test_labview_counts_from_the_start_of_its_readings(read):
    head = "LabVIEW Measurement\t\nDate\t2018/09/14\nTime\t09:00:00.5\n\nDate\t2018/09/15\t2018/09/15\n"
    head += "Time\t00:00:00.0000000000000000000\t00:00:00\nY_Unit_Label\tDeg F\n***End_of_Header***\n"
    export = read(head + "X_Value\tUntitled\n0.0\t68\n3600.0\t50\n")
    assert series(export.channels[0]) == [(HOURS[0], 20), (HOURS[1], 10)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time (s),T\n" + "".join(f"{second},20\n" for second in range(21000, 79000, 3000)), "from a start"),
        ("Start: 2025-03-13 18:00\nTime,T\n0,20\n10,20\n20,20\n", "no stated unit"),
        ("Start: 03/04/2025 18:00\nTime (s),T\n0,20\n10,20\n20,20\n", "date_order"),
        ("Time,T\n1.74189E+09,20\n1.74189E+09,21\n1.7419E+09,22\n", "rounded its times"),
        ("meter,T\n3741888800,20\n3741892400,21\n3741896000,22\n", "time_column"),
    ],
)
def test_a_time_that_is_open_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(text)


LOCAL = [f"2018-09-14 2{hour}:00" for hour in range(3)]


@pytest.mark.parametrize("zoned", [[f"{hour}:00Z" for hour in HOURS], UNIX])
def test_the_zoned_one_of_two_times_wins(read, zoned):
    text = table(["Date", "Other", "T"], zip(LOCAL, zoned, [20] * 3, strict=True))
    assert times(read(text)) == HOURS
    for options in ({"time_column": "date"}, {"clock_is_corrected": True}):
        assert times(read(text, **options))[0] == "2018-09-14T20:00"
    with pytest.raises(UnreadableError, match='no column "Dte"'):
        read(text, time_column="Dte")


def test_an_uploads_time_and_a_querys_period_do_not_win(read):
    uploaded = ["2018-09-20T10:07:00Z"] * 3
    assert times(read(table(["Time", "Uploaded", "T"], zip(HOURS, uploaded, [20] * 3, strict=True)))) == HOURS
    rows = [["2018-09-01T00:00:00Z", "2018-10-01T00:00:00Z", f"{hour}:00Z", 20] for hour in HOURS]
    assert times(read(table(["_start", "_stop", "_time", "T"], rows))) == HOURS
