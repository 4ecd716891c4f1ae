"""Tables whose rows take their flat, stair, depth or date from elsewhere, in a block with two stairs."""

import pytest

from slabwatch.config.reading import load_site
from slabwatch.errors import UnreadableError
from slabwatch.ingest.zone_finder import ZoneFinder
from tests.ingest.test_pasted_tables import readings_in
from tests.web.job import Job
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
