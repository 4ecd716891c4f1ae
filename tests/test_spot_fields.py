"""Every declared field makes the whole trip: from each way in, to the forms, the table and the record.

A new number or text needs no change here. It gets a value of its own.
"""

from datetime import date, datetime
from math import isfinite

import duckdb
import pytest

from slabwatch.config.reading import load_site
from slabwatch.editing.spot_entry import present_spots
from slabwatch.ingest.pasted_tables import read_pasted
from slabwatch.languages import shown
from slabwatch.languages.texts import all_texts
from slabwatch.spot_fields import COLUMNS, FIELDS, FIELDS_BY_NAME, NUMBER_FIELDS, english_texts
from tests.web.job import HEAD, Job, fields_of

LIKELY_VALUES = {
    "date": datetime(2025, 5, 30, 10, 15),
    "drilled": datetime(2025, 5, 27, 9, 45),
    "calibration_date": date(2025, 4, 3),
    "zone": "floor",
    "method": "borehole",
    "layer": "screed",
    "single_use": "yes",
    "depth_mm": 32.5,
    "rh": 91.3,
    "temperature": 19.6,
}
CHOICES_IN_RECORD = {
    "floor": "floor",
    "borehole": "Borehole.",
    "cm": "CM test.",
    "screed": "Screed.",
    "yes": "single-use probe",
}
FIRST_RELEASES_FILE = (
    "date,zone,depth_mm,rh,temperature,method,edge_distance_m,pipe_distance_mm,uncertainty_rh,place,note\n"
    "2025-05-01,floor,32,95,20,borehole,,,,Old hole,\n"
)


def value_for(spot_field):
    if spot_field.name in LIKELY_VALUES:
        return LIKELY_VALUES[spot_field.name]
    if spot_field.kind == "text":
        return f"Some {spot_field.name}"
    share_of_range = (FIELDS.index(spot_field) + 1) / (len(FIELDS) + 7)
    return round(spot_field.lowest + share_of_range * (spot_field.highest - spot_field.lowest), 1)


def reading_without(*names):
    return {field.name: value_for(field) for field in FIELDS if field.name not in names}


# No one reading can have every field. A CM test's uncertainty is not in points of RH.
BOREHOLE = reading_without("cm_percent")
CM_TEST = reading_without("rh", "depth_mm", "uncertainty_rh") | {"method": "cm", "place": "Hall"}


def as_typed(value):
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    if isinstance(value, float):
        return f"{value:g}"
    return str(value)


def as_table(readings):
    lines = [";".join(COLUMNS)]
    for reading in readings:
        lines.append(";".join(as_typed(reading.get(name, "")) for name in COLUMNS))
    return "\n".join(lines)


def enter_by_form(job, readings):
    for reading in readings:
        form = {}
        for name, value in reading.items():
            row = "0." if FIELDS_BY_NAME[name].belongs_to == "hole" else ""
            form[row + name] = as_typed(value)
        assert job.post("visit", reason="", **form).status_code == 303


def enter_by_pasting(job, readings):
    reply = job.post("visit", reason="", method="borehole", date="2025-06-01", table=as_table(readings))
    assert reply.status_code == 303


def enter_in_file(job, readings):
    (job.path / "spot-readings.csv").write_text(as_table(readings))


def ids_by_place(job):
    spots = present_spots(job.folder, load_site(job.path))
    return {spot.place: row_id for row_id, spot in spots.items()}


def table_row(job, place):
    with duckdb.connect(job.folder.results, read_only=True) as db:
        rows = db.sql("FROM spot_readings WHERE place = ? AND NOT withdrawn", params=[place])
        (values,) = rows.fetchall()
        return dict(zip(rows.columns, values, strict=True))


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path, HEAD) as job:
        (job.path / "spot-readings.csv").write_text(FIRST_RELEASES_FILE)
        yield job


@pytest.mark.parametrize("enter", [enter_by_form, enter_by_pasting, enter_in_file])
def test_every_field_reaches_the_correction_form_the_table_and_the_record(job, enter):
    enter(job, [BOREHOLE, CM_TEST])
    record = job.record()
    for reading in (BOREHOLE, CM_TEST):
        form = job.client.get("correct", params={"row": ids_by_place(job)[reading["place"]]}).text
        row = table_row(job, reading["place"])
        for name, value in reading.items():
            spot_field = FIELDS_BY_NAME[name]
            assert row[spot_field.attribute] == (str(value) if spot_field.kind == "day" else value), name
            if spot_field.options:
                assert f'<option value="{value}" selected>' in form, name
            else:
                assert fields_of(form)[name] == as_typed(value), name
            printed = CHOICES_IN_RECORD[value] if spot_field.kind == "choice" else shown(value, "en")
            assert printed in record, name


def test_the_visits_form_asks_for_every_field_that_any_site_can_have(job):
    form = job.client.get("visit").text
    for spot_field in FIELDS:
        is_of_each_hole = spot_field.belongs_to == "hole" and spot_field.name != "zone"
        name = f"0.{spot_field.name}" if is_of_each_hole else spot_field.name
        assert (f'name="{name}"' in form) == (not spot_field.asked_if), name


def test_an_older_releases_file_gets_the_newer_columns_and_keeps_its_rows(job):
    old_id = ids_by_place(job)["Old hole"]
    enter_by_form(job, [BOREHOLE])
    header, old_row, _ = (job.path / "spot-readings.csv").read_text().splitlines()
    assert header == ",".join(COLUMNS)
    assert old_row == FIRST_RELEASES_FILE.splitlines()[1]
    assert ids_by_place(job)["Old hole"] == old_id


def test_each_header_of_a_pasted_table_means_its_own_field():
    for spot_field in FIELDS:
        for header in (spot_field.name, *spot_field.headers):
            assert read_pasted(f"{header};RH", "visit").columns[0].name == spot_field.name, header


def test_each_number_has_a_range():
    unbounded = [field.name for field in NUMBER_FIELDS if not isfinite(field.highest - field.lowest)]
    assert unbounded == []


def test_no_field_takes_the_name_or_the_text_key_of_another():
    assert len(COLUMNS) == len(FIELDS)
    assert english_texts().keys() & all_texts().keys() == set()
