import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from slabwatch.config.reading import load_site
from slabwatch.ingest.intake import take_in
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.plausibility import refuse_implausible
from slabwatch.ingest.raw_readings import look_up
from slabwatch.ingest.tables.headers import read_headings
from slabwatch.sensors.deriving import derive_readings
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from tests.ingest.records import table

NOW = datetime(2025, 4, 1)
HOURS = pd.date_range("2025-03-13", periods=24, freq="h")
RIPPLE = np.arange(24) % 3 / 10
TURNS = np.where(np.arange(24) % 2, 91, 72) + RIPPLE


def export(hours=HOURS, **columns):
    return pd.DataFrame(columns, hours).to_csv(index_label="time")


def taken_in(path, files, point="", source="", rest=""):
    """Add files to a site with one source and one point, "p", and return its readings and notes.

    `point` and `source` are further lines of their tables in site.toml, and `rest` is further tables.
    """
    (path / "exports").mkdir(exist_ok=True)
    for name, text in files.items():
        (path / "exports" / name).write_text(text, encoding="utf-8")
    keys = f'name = "S"\ntimezone = "UTC"\n[sources.s]\nfiles = "exports/*"\n{source}\n'
    (path / "site.toml").write_text(f'{keys}[points.p]\nsource = "s"\n{point}\n{rest}', encoding="utf-8")
    folder = SiteFolder(path)
    site = load_site(path)
    with holding(folder):
        intake = take_in(folder, site, NOW, NOW)
    readings = derive_readings(site, look_up(folder, site, intake, NOW), NOW, NOW)
    return readings, intake.notes + readings.notes


def mean(readings, quantity):
    return pytest.approx(readings.sound("p", quantity).mean(), abs=0.01)


def calibration(quantity, keys):
    return f'[[calibrations]]\npoint = "p"\nquantity = "{quantity}"\n{keys}'


@pytest.mark.parametrize(
    ("cells", "quantity", "unit"),
    [
        (["A", "Duo °C/%RH", "Temperature"], "temperature", ""),
        (["A", "Duo °C/%RH"], "other", ""),
        (["A", "Humidity logger", "Temperature"], "other", ""),
        (["Temp/RH sensor 1"], "other", ""),
        (["Temp/RH sensor 1 (%)"], "rh", "%"),
        (["Temperature, Duo °C/%RH"], "temperature", ""),
        (["T1_RH"], "rh", ""),
        (["slab_T", "-"], "temperature", "1"),
        (["humidity_probe.temperature"], "temperature", ""),
        (["tempf"], "temperature", "°F"),
        (["HFP(1)", "W/m^2"], "heat_flux", "W/m²"),
        (["precipitation_mm"], "precipitation", "mm"),
        (["Lumensyvyys (cm)"], "snow_depth", "cm"),
        (["Snow temperature"], "temperature", ""),
        (["Drain"], "other", ""),
    ],
)
def test_a_header_gives_a_quantity_only_where_it_names_exactly_one(cells, quantity, unit):
    (heading,) = read_headings([cells])
    assert (heading.quantity, heading.unit) == (quantity, unit)


@pytest.mark.parametrize(
    ("station", "pressure", "value"), [("72509", 30.05, 68), ("USW0001", 1017.6, 20), ("72509", "", 68)]
)
def test_noaas_version_settles_its_unit(read, station, pressure, value):
    names = ["STATION", "DATE", "HourlyAltimeterSetting", "HourlyDryBulbTemperature"]
    channels = read(table(names, [[station, hour, pressure, value] for hour in HOURS])).channels
    assert list(channels[-1].values) == [20] * 24


@pytest.mark.parametrize(
    ("column", "values", "cause", "cure", "true_mean"),
    [
        ("Temp", 68 + RIPPLE, 'unit."Temp" = "°F"', 'unit.Temp = "F"', 20.056),
        ("Temp (°C)", 68 + RIPPLE, "looks like °F", 'unit.Temp = "°F"', 20.056),
        ("Temp", 293.15 + RIPPLE, "looks like K", 'unit.Temp = "K"', 20.1),
        ("Temp", 55 + RIPPLE, 'or "°C"', 'unit.Temp = "°C"', 55.1),
        ("RH", 0.8 + RIPPLE / 10, "never exceeds 1", 'unit.RH = "fraction"', 81),
    ],
)
def test_a_channel_is_refused_until_its_unit_is_given(tmp_path, column, values, cause, cure, true_mean):
    quantity, other = ("rh", "temperature") if column == "RH" else ("temperature", "rh")
    files = {"a.csv": export(**{column: values, other: 40 + RIPPLE})}
    readings, (note,) = taken_in(tmp_path, files, 'air = "indoor"')
    assert note.level == "refused"
    assert "a.csv" in note.text
    assert cause in note.text
    rows = readings.rows("p", quantity)
    assert set(rows.flag) == {"refused"}
    assert rows.value.count() == 0
    assert list(rows.raw) == pytest.approx(values)
    assert mean(readings, other) == 40.1
    assert readings.doubts.refused == (["p"] if quantity == "rh" else [])  # only an RH holds up a verdict

    readings, notes = taken_in(tmp_path, {}, 'air = "indoor"', cure)
    assert mean(readings, quantity) == true_mean
    if cure == 'unit.Temp = "°C"':  # this only confirms how the file was read
        assert notes == []
    else:
        (note,) = notes
        assert "exports/a.csv" in note.text
        assert "read differently" in note.text

    _, notes = taken_in(tmp_path, {}, 'air = "indoor"', cure)
    assert notes == []


def test_only_the_file_that_cannot_be_true_is_refused(tmp_path):
    files = {
        "a.csv": export(Temp=20 + RIPPLE),
        "b.csv": export(HOURS + pd.Timedelta(days=1), Temp=68 + RIPPLE),
    }
    readings, (note,) = taken_in(tmp_path, files, 'air = "indoor"')
    assert mean(readings, "temperature") == 20.1
    assert "b.csv" in note.text
    assert "a period" in note.text
    aside = '[[exclusions]]\npoint = "p"\nfrom = 2025-03-14\nreason = "In °F"'
    assert taken_in(tmp_path, {}, 'air = "indoor"', rest=aside)[1] == []


def test_two_levels_are_refused_unless_calibrated(tmp_path):
    readings, (note,) = taken_in(tmp_path, {"a.csv": export(RH=TURNS)})
    assert "near 72 and 91" in note.text
    assert readings.doubts.refused == ["p"]
    readings, _ = taken_in(tmp_path, {}, rest=calibration("rh", "offset = 0"))
    assert readings.rows("p", "rh").value.count() == 24


@pytest.mark.parametrize(
    ("text", "point"),
    [
        (export(pd.date_range("2025-03-01", periods=24, freq="12h"), RH=TURNS), 'air = "outdoor"'),
        (export(RH=np.where(np.arange(24) < 12, 91, 72) + RIPPLE), ""),
        (export(**{"Supply (°C)": 55 + RIPPLE}), ""),
        (export(Temp=np.where(np.arange(24) < 18, 20 + RIPPLE, 85)), 'air = "indoor"'),
    ],
    ids=["day and night", "one step", "heating water", "a dead sensor's code"],
)
def test_what_can_be_true_is_not_refused(tmp_path, text, point):
    readings, _ = taken_in(tmp_path, {"a.csv": text}, point)
    assert len(readings.table) == 24
    assert "refused" not in set(readings.table.flag)


@pytest.mark.parametrize("unit_column", [{}, {"Unit": "F"}])
def test_a_calibration_that_converts_is_given_the_files_numbers(tmp_path, unit_column):
    entry = calibration("temperature", "gain = 0.555556\noffset = -17.7778")
    readings, notes = taken_in(
        tmp_path, {"a.csv": export(Temp=68 + RIPPLE, **unit_column)}, 'air = "indoor"', rest=entry
    )
    assert (mean(readings, "temperature"), notes) == (20.056, [])


def test_a_small_calibration_corrects_the_converted_value(tmp_path):
    entry = calibration("temperature", "gain = 1.01")
    readings, _ = taken_in(tmp_path, {"a.csv": export(Temp=68 + RIPPLE, Unit="F")}, rest=entry)
    assert mean(readings, "temperature") == 20.256  # 1.01 times 20.056 °C


def test_their_units_tell_apart_two_quantities_under_one_name(tmp_path):
    files = {"t.csv": export(Unit="C", Value=20 + RIPPLE), "h.csv": export(Unit="%RH", Value=80 + RIPPLE)}
    readings, notes = taken_in(tmp_path, files, 'temperature = "Value"\nrh = "Value"')
    assert (mean(readings, "temperature"), mean(readings, "rh"), notes) == (20.1, 80.1, [])


def test_a_label_that_names_both_makes_its_point_name_its_columns(tmp_path):
    readings, (note,) = taken_in(
        tmp_path, {"a.csv": export(**{"Temp": 20 + RIPPLE, "Temp/RH 2": 95 + RIPPLE})}
    )
    assert "name its columns" in note.text
    assert readings.doubts.unmapped == ["p"]


def test_a_wrong_label_is_overridden_by_quantity(tmp_path):
    _, (note,) = taken_in(tmp_path, {"a.csv": export(T=80 + RIPPLE)}, 'rh = "T"')
    assert 'quantity."T" = "rh"' in note.text
    assert mean(taken_in(tmp_path, {}, 'rh = "T"', 'quantity.T = "rh"')[0], "rh") == 80.1


@pytest.mark.parametrize(
    "point",
    [
        'device = "b"',
        'device = "b"\nrh = "humidity"',
        'rh = "b humidity"',
        'rh = "b humidity value"',
        'device = "b humidity"\nrh = "value"',
    ],
)
def test_a_point_finds_a_long_tables_channel_by_any_of_its_names(tmp_path, point):
    levels = {("a", "humidity"): 70, ("b", "humidity"): 80, ("b", "temperature"): 20}
    rows = [
        [hour, *key, level + add]
        for hour, add in zip(HOURS, RIPPLE, strict=True)
        for key, level in levels.items()
    ]
    readings, notes = taken_in(tmp_path, {"a.csv": table(["time", "sensor", "field", "value"], rows)}, point)
    assert (mean(readings, "rh"), notes) == (80.1, [])


def test_further_quantities_are_converted_calibrated_and_flagged(tmp_path):
    showers = np.where(np.arange(24) == 9, 12.0, 0)
    columns = {
        "Rain": showers,
        "Snow (cm)": 30 + RIPPLE,
        "Sun (kW/m2)": 0.2 + RIPPLE * 10,
        "HFP (mV)": 0.5 + RIPPLE,
        "T": RIPPLE,
    }
    point = 'air = "outdoor"\nprecipitation = "Rain"\nsnow_depth = "Snow"'
    point += '\nsolar_radiation = "Sun"\nheat_flux = "HFP"'
    readings, notes = taken_in(
        tmp_path, {"a.csv": export(**columns)}, point, rest=calibration("heat_flux", "gain = 16")
    )
    means = [
        mean(readings, quantity)
        for quantity in ("precipitation", "snow_depth", "solar_radiation", "heat_flux", "temperature")
    ]
    assert (means, notes) == ([0.5, 301, 700, 9.6, 0.1], [])
    assert (readings.rows("p", "solar_radiation").flag == "out_of_range").sum() == 8


def test_snow_with_no_unit_is_refused_and_a_plate_takes_no_temperature(tmp_path):
    readings, (note,) = taken_in(
        tmp_path, {"a.csv": export(S=RIPPLE, HFP=RIPPLE, T=RIPPLE)}, 'snow_depth = "S"\nheat_flux = "HFP"'
    )
    assert '"S" has no unit' in note.text
    assert set(readings.table.quantity) == {"snow_depth", "heat_flux"}


@pytest.mark.parametrize(
    ("text", "quantities", "key"),
    [
        (export(Temp=68 + RIPPLE, RH=80), ["refused", "rh"], "unit"),
        (export(HOURS + pd.DateOffset(years=50), RH=80), ["refused"], "clock_corrections"),
        (export(Ch1=RIPPLE), ["other"], 'quantity."Ch1"'),
    ],
)
def test_a_file_without_a_site_is_checked_and_its_warning_names_the_cure(read, text, quantities, key):
    looked = refuse_implausible(read(text), ReadOptions())
    assert [channel.quantity for channel in looked.channels] == quantities
    assert key in looked.warnings[0]


def test_inspect_takes_the_overrides(tmp_path, cli):
    path = tmp_path / "a.csv"
    path.write_text(export(Temp=68 + RIPPLE))
    assert cli("inspect", path).status == 1  # refused
    assert cli("inspect", path, "--unit", "F").status == 2  # a mistake, since it names no column
    (channel,) = json.loads(cli("inspect", path, "--unit", "Temp=F", "--json").out)["channels"]
    assert channel["mean"] == pytest.approx(20.056, abs=0.001)


def test_init_drafts_a_point_for_each_device(tmp_path, cli):
    rows = [[hour, name, 20, 21, 80] for hour in HOURS for name in ("deep", "top")]
    path = tmp_path / "a.csv"
    path.write_text(table(["time", "dev_eui", "TempC_DS", "TempC_SHT", "Hum_SHT"], rows))
    assert cli("init", tmp_path / "new", path).status == 0
    points = load_site(tmp_path / "new").points.values()
    assert [(point.device, point.temperature, point.rh) for point in points if point.rh] == [
        ("deep", "TempC_SHT", "Hum_SHT"),
        ("top", "TempC_SHT", "Hum_SHT"),
    ]
