"""Tables whose rows take their flat, stair, depth or date from elsewhere, in a block with two stairs."""

import io
import re

import pytest
import xlsxwriter

from slabwatch.config.reading import load_site
from slabwatch.editing.spot_entry import present_spots
from slabwatch.errors import UnreadableError
from slabwatch.ingest.schedules import read_schedule
from slabwatch.ingest.spots import read_spots
from slabwatch.ingest.zone_finder import ZoneFinder
from tests.ingest.test_pasted_tables import readings_in
from tests.web.job import Job, fields_of, text_of
from tests.web.test_phone_tables import saved, unread
from tests.web.test_wet_table_rows import send, site_of

ZONES = [f"{flat} {room}" for flat in ("A 1", "A 3", "B 1") for room in ("OH", "KPH")]
HEADER = "Asunto;Tila;Syvyys;RH;T"


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path, site_of(ZONES)) as job:
        yield job


def figures(job):
    return [(zone, rh) for zone, _, _, rh in saved(job)]


def cells_in(lines, *names):
    return [tuple(cells.get(name, "") for name in names) for cells in readings_in("\n".join(lines))]


@pytest.mark.parametrize(
    ("rooms", "zone"), [(["OH", "KPH"], "A 1 OH"), (["OH", "MH", "KPH"], ""), (["K", "KPH"], "")]
)
def test_a_hall_goes_to_the_living_room_if_that_is_the_flats_only_dry_area(tmp_path, rooms, zone):
    (tmp_path / "site.toml").write_text(site_of([f"A 1 {room}" for room in rooms]))
    assert ZoneFinder(load_site(tmp_path)).find("A 1", "ET", "").zone == zone


@pytest.mark.parametrize(
    "header",
    [
        "Asunto;Tila;Syvyys 40 mm;;Syvyys 16 mm;\n;;RH %;°C;RH %;°C",
        "Asunto;Tila;Syvyys 40 mm;;Syvyys 16 mm;\nAsunto;Tila;RH;T;RH;T",
        "Lgh;Rum;Djup 4 cm;Djup 4 cm;Djup 1,6 cm;Djup 1,6 cm\n;;% RF;°C;% RF;°C",
        "Asunto;Tila;Mittaussyvyys 40 mm;;Mittaussyvyys 16 mm;\n;;%;°C;%;°C",
        "Asunto;Tila;RH 40 mm;;RH 16 mm;\n;;%;°C;%;°C",
    ],
)
def test_a_heading_with_a_depth_leaves_the_columns_under_it_what_they_are(header):
    readings = cells_in([header, "A 1;OH;78,2;21;66;20"], "depth_mm", "rh", "temperature")
    assert readings == [("40", "78,2", "21"), ("16", "66", "20")]


def test_a_blank_repeats_its_own_column_where_flats_stand_side_by_side(job):
    send(job, f"{HEADER};{HEADER}", "A 1;OH;40;78;20;A 3;OH;40;79;20", ";KPH;40;82;20;;KPH;40;95;20")
    assert figures(job) == [("A 1 KPH", 82), ("A 1 OH", 78), ("A 3 KPH", 95), ("A 3 OH", 79)]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["1;OH;40;78;20;3;OH;40;79;20", ";;;;;;KPH;40;95;20"], [("1", "78"), ("3", "79"), ("3", "95")]),
        (
            ["1;OH;40;78;20;3;OH;40;79;20", ";Keskiarvo;40;78;20;;KPH;40;95;20"],
            [("1", "78"), ("3", "79"), ("3", "95")],
        ),
        (["1;;;;;3;;;;", ";OH;40;78;20;;OH;40;95;20"], [("1", "78"), ("3", "95")]),
        (
            ["1;OH;40;78;20;3;OH;40;79;20", "Asunto 5", ";;;;;;KPH;40;95;20"],
            [("1", "78"), ("3", "79"), ("", "95")],
        ),
    ],
)
def test_each_of_two_tables_side_by_side_is_read_by_itself(lines, expected):
    assert cells_in([f"{HEADER};{HEADER}", *lines], "zone", "rh") == expected


def test_each_of_two_visits_side_by_side_keeps_its_date():
    lines = ["Asunto;Pvm;RH;Pvm;RH", "1;1.5.2025;80;20.5.2025;78", "2;;81;;95"]
    assert cells_in(lines, "zone", "date", "rh")[2:] == [("2", "1.5.2025", "81"), ("2", "20.5.2025", "95")]


def test_a_shifted_line_of_two_flats_holds_up_every_area(job):
    send(job, f"{HEADER};{HEADER}", "A 1;OH;40;78;20;A 3;OH;40;95;5;20")
    assert [zone.strip() for zone, _ in unread(job)] == ["?"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Asunto 1;;;Asunto 3", "Tila;Syvyys;RH;Tila;Syvyys;RH", "OH;40;78;OH;40;95"],
        ["A-porras;;;B-porras", "Asunto;Syvyys;RH;Asunto;Syvyys;RH", "1;40;78;1;40;95"],
        [";OH;;KPH;", "Asunto;Syvyys;RH;Syvyys;RH", "1;40;78;40;95"],
        [";1.5.2025;;20.5.2025;", "Asunto;Syvyys;RH;Syvyys;RH", "1;40;78;40;95"],
        ["Asunto;Tila;Syvyys;RH;Asunto;Syvyys;RH", "1;OH;40;78;3;40;95"],
    ],
)
def test_tables_side_by_side_that_their_columns_do_not_tell_apart_are_refused(lines):
    with pytest.raises(UnreadableError, match="one under the other"):
        cells_in(lines)


@pytest.mark.parametrize(
    "heading",
    [
        "{}-porras",
        "Porras;{}",
        "Porras {} (länsipääty)",
        "Koivukuja 4, {}-rappu;;;;jatkuu",
        "{}-porras;märkätilat",
    ],
)
def test_a_stairs_heading_holds_for_the_rows_under_it(job, heading):
    page = send(job, HEADER, heading.format("A"), "1;OH;40;78;20", heading.format("B"), "1;OH;40;91;20")
    assert "Which area" not in page
    assert figures(job) == [("A 1 OH", 78), ("B 1 OH", 91)]


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("B-porras, 2. kerros", ("", "b", "2")),
        ("2. krs B-porras", ("", "b", "2")),
        ("Koivukuja 4 talo A porras B", ("a", "b", "")),
        ("A-talo B-porras", ("a", "b", "")),
        ("Hus 2, plan -1", ("2", "", "-1")),
        ("A- ja B-porras", ("", "", "")),
        ("Kerros 1-3", ("", "", "")),
    ],
)
def test_one_heading_may_give_the_building_the_stair_and_the_storey(heading, labels):
    (parts,) = cells_in([heading, HEADER, "1;OH;40;78;20"], "building", "stair", "storey")
    assert tuple(part.casefold().rpartition(" ")[2] for part in parts) == labels


def test_a_flats_bare_name_heads_its_rows_and_the_forms_area_does_not_take_them(job):
    send(job, "A 1", "Tila;Syvyys;RH;T", "OH;40;78;20", "B 1", "OH;40;91;20", zone="A 1 OH")
    assert figures(job) == [("A 1 OH", 78), ("B 1 OH", 91)]


def days(job):
    site = load_site(job.path)
    spots = sorted(present_spots(job.folder, site).values(), key=lambda spot: spot.rh)
    return [
        (f"{site.local(spot.time):%F}", spot.drilled and f"{site.local(spot.drilled):%F}") for spot in spots
    ]


ROWS = [HEADER, "A 1;OH;40;78;20"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Mittauspäivä 12.5.2025", "Porattu 9.5.2025", *ROWS],
        ["Mittauspäivä:;2025-05-12 10:55:00;Porattu:;2025-05-09", *ROWS],
        [*ROWS, "Borrat 2025-05-09, mätdatum 2025-05-12"],
        ["Valettu 1.1.2025, porattu 9.5.2025, mitattu 12.5.2025 klo 10:55", *ROWS],
    ],
)
def test_a_labelled_date_outside_the_rows_is_used_and_the_page_says_so(job, lines):
    page = send(job, *lines)
    assert "gives the day of reading" in page
    assert "gives the day of drilling" in page
    assert (days(job), unread(job)) == ([("2025-05-12", "2025-05-09")], [])


def test_each_labelled_date_holds_for_the_rows_under_it(job):
    send(job, "Mitattu 12.5.2025", *ROWS, "Mitattu 20.5.2025", "A 3;OH;40;79;20")
    assert days(job) == [("2025-05-12", None), ("2025-05-20", None)]


@pytest.mark.parametrize(
    "lines",
    [
        ["Pöytäkirja 12.5.2025", *ROWS],
        [*ROWS, "Helsinki 12. toukokuuta 2025"],
        ["Mittauspäivä 12.5.", *ROWS],
        ["Read 5/12/2025", *ROWS],
        [f"{HEADER};Pvm", "A 1;OH;40;78;20;1.5.2025", "Mitattu 20.5.2025", "A 3;OH;40;91;20;"],
        ["Date: May 12, 2025", *ROWS],
        ["Päivämäärä 20.5.2025", *ROWS, "Mittauspäivä 12.5.2025"],
    ],
)
def test_any_other_date_beside_undated_rows_must_be_answered_for(job, lines):
    with pytest.raises(AssertionError, match="When were they read"):
        send(job, *lines)
    assert saved(job) == []


def test_the_day_that_the_user_chooses_dates_the_rows(job):
    send(job, "Pöytäkirja 12.5.2025", *ROWS, answers=["2025-05-12T00:00"])
    assert days(job) == [("2025-05-12", None)]


def workbook_of(sheets, hidden=()):
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        for name, lines in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, line in enumerate(lines):
                sheet.write_row(index, 0, line.split(";"))
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def upload(job, page, content, **form):
    """Send a workbook, and confirm it as the page that asks does: with its text. Return that page."""
    asked = job.client.post(page, data=form, files={"file": ("table.xlsx", content)})
    form |= {name: fields_of(asked.text)[name] for name in ("table", "sure")}
    reply = job.client.post(page, data=form)
    assert reply.status_code == 303, text_of(reply.text)
    return text_of(asked.text)


def test_each_visible_sheet_is_read_under_its_name_and_the_others_are_named(job):
    sheets = {
        "Kansi": ["Mittauspöytäkirja"],
        "A-porras": ["Mitattu 12.5.2025", HEADER, "1;OH;40;78;20"],
        "B-porras": ["Tila;Asunto;RH;Syvyys;T", "OH;1;93;40;20"],
        "Vanha": [HEADER, "A 3;OH;40;70;20"],
        "Tyhjä": [],
    }
    form = {"method": "borehole", "date": "2025-05-12T10:00"}
    page = upload(job, "visit", workbook_of(sheets, hidden=["Vanha"]), **form)
    assert figures(job) == [("A 1 OH", 78), ("B 1 OH", 93)]
    assert re.search("not read.*: Kansi, Vanha\\.", page)


def test_a_schedules_sheets_and_headings_give_its_stairs_and_storeys(job):
    sheets = {
        "C-porras": ["Asunto;Tila;Päällyste", "1. kerros", "1;OH;parketti", "2. kerros", "2;OH;parketti"],
        "D-porras": ["Päällyste;Kerros;Tila;Asunto", "parketti;1;OH;1"],
        "Ohje": ["Täytä kaikki"],
    }
    form = {"floor_type": "deck", "cast": "2025-01-01", "cycle_days": 7}
    assert "Ohje" in upload(job, "new-zone?building", workbook_of(sheets), **form)
    zones = load_site(job.path).zones
    assert {name: zones[name].groups for name in zones if name not in ZONES} == {
        "C 1 OH": ["storey-1", "stair-c"],
        "C 2 OH": ["storey-2", "stair-c"],
        "D 1 OH": ["storey-1", "stair-d"],
    }


def test_a_schedule_of_two_flats_side_by_side_is_refused_and_not_halved():
    with pytest.raises(UnreadableError, match="one under the other"):
        read_schedule("Asunto;Tila;Asunto;Tila\n1;OH;2;OH")


def test_a_workbook_that_is_named_as_the_file_of_spot_readings_is_not_cut(job):
    header = "date;zone;depth_mm;rh;temperature;method"
    sheets = {
        "a": [header, "2025-05-12;A 1 OH;40;78;20;borehole"],
        "b": [header, "2025-05-12;B 1 OH;40;93;20;borehole"],
        "c": [HEADER, "A 3;OH;40;95;20"],
    }
    path = job.path / "spot-readings.csv"
    path.write_bytes(workbook_of(sheets))
    site = load_site(job.path)
    readings, refused = read_spots(path, site.zone_names, site.time_zone)
    assert [spot.rh for spot in readings] == [78, 93]
    assert ['sheet "c"' in row.cause for row in refused] == [True]
    assert "ready" not in [verdict["status"] for verdict in job.run()]
    assert job.client.get("spots").status_code == 200
