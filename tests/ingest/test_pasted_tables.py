"""Measurers' own tables. Each says the same: 81.5 % at 40 mm and 70.2 % at 16 mm, in flat 201."""

import pytest

from slabwatch.config.reading import load_site
from slabwatch.errors import UnreadableError
from slabwatch.ingest.other_rows import add_room_air, may_be_a_hole
from slabwatch.ingest.pasted_tables import read_pasted
from slabwatch.ingest.schedules import read_schedule
from slabwatch.ingest.visit_rows import RowKind, visit_rows
from slabwatch.ingest.zone_finder import ZoneFinder
from slabwatch.text.numbers import parse_number

LAYOUTS = {
    "a row for each": "zone,depth_mm,rh,temperature\n201,40,81.5,20\n201,16,70.2,20",
    "finnish, with merged cells": "Mittauspöytäkirja\n\nAsunto\tMittapiste\tSyvyys (mm)\tRH (%)\tT (°C)\n201\tMP1\t40\t81,5\t20\n\t\t16\t70,2\t20",
    "swedish, side by side": "Lgh;Djup 1;RF 1;Temp 1;Djup 2;RF 2;Temp 2\n201;40;81,5;20;16;70,2;20",
    "one temperature for both": "Flat;Depth A;RH A;Depth B;RH B;Temperature\n201;40;81.5;16;70.2;20",
    "the depths in the headers": "Asunto;RH 40 mm;RH 16 mm;Lämpötila\n201;81,5;70,2;20",
    "two rows of headers": ";Sisäilma;;40 mm;;16 mm;\nAsunto;RH;°C;RH;°C;RH;°C\n201;35;22;81,5;20;70,2;20",
    "the air beside it": "Asunto;Syvyys;Betonin RH;Lämpötila;Ilman RH;Ulkoilman RH;RH raja\n201;40;81,5;20;35;90;85\n201;16;70,2;20;35;90;75",
    "centimetres": "zone;depth (cm);rh;temp\n201;4;81.5;20\n201;1.6;70.2;20",
    "units in the cells": "zone;depth;rh;temp\n201;4 cm;81.5 %;68 °F\n201;16 mm;70.2 %;20 °C",
    "inches and fahrenheit": "Unit,Depth (in),RH,Temp (°F)\n201,1.575,81.5,68\n201,0.63,70.2,68",
    "a hole that was not read": "zone;depth;rh;temp\n201;40;81.5;20\n201;16;70.2;20\n202;40;-;",
    "numbered columns in any order": "Lgh;Djup 2;RF 1;RF 2;Djup 1;Temp\n201;16;81,5;70,2;40;20",
    "sides in any order": "Asunto;Syvyys matala;Syvyys syvä;RH syvä;RH matala;T\n201;16;40;81,5;70,2;20",
    "headings over numbers": ";RH %;;Syvyys (cm);;\nAs.;1;2;2;1;T\n201;81,5;70,2;1,6;4;20",
    "centimetres in the headers": "Asunto;RH 4 cm;RH 1,6 cm;T\n201;81,5;70,2;20",
    "a line of units": "Asunto;Syvyys;RH;Lämpötila\n;cm;%;°C\n201;4;81,5;20\n201;1,6;70,2;20",
    "units under headings": "Asunto;40 mm;;16 mm;\n;% RH;°C;% RH;°C\n201;81,5;20;70,2;20",
    "an inch mark": 'Unit;Depth (");RH;Temp\n201;1.575;81.5;20\n201;0.63";70.2;20',
    "a header on two lines": 'Flat\t"Depth\n(inches)"\tRH\tT\n201\t1.575\t81.5\t20\n201\t0.63\t70.2\t20',
    "ditto marks": 'Asunto\tPiste\tSyvyys\tRH\tT\n201\tMP1\t40\t81,5\t20\n"\t"\t16\t70,2\t-"-',
    "a merged temperature": "Asunto;Piste;Syvyys;RH;T\n201;MP1;40;81,5;20\n;;16;70,2;",
    "a workbook's per cents": "zone;depth;rh;temp\n201;40;0.815;20\n201;16;0.702;20",
    "a second header in another order": "zone;depth;rh;temp\n201;40 mm;81.5 %;20 °C\nzone;rh;temp;depth\n201;70.2;20;16",
    "a stray quote": 'zone;depth;rh;temp;note\n201;40;81.5;20;"slanted\n201;16;70.2;20;by the door"',
    "a footer": "zone;depth;rh;temp\n201;40;81.5;20\n201;16;70.2;20\nSigned;on;30.5.2025;\nLimit;;85;\nPage 1 of 2",
}  # fmt: skip


def rows_in(text):
    return visit_rows(read_pasted(text, "visit"), usual_units={})


def readings_in(text):
    return [row.cells for row in rows_in(text) if row.kind is RowKind.HOLE]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_two_readings(layout):
    deep, shallow = readings_in(LAYOUTS[layout])
    for cells, expected in ((deep, [40, 81.5, 20]), (shallow, [16, 70.2, 20])):
        assert cells["zone"] == "201"
        numbers = [parse_number(cells[name]) for name in ("depth_mm", "rh", "temperature")]
        assert numbers == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("layout", ["the air beside it", "two rows of headers"])
def test_the_rooms_air_goes_with_each_reading(layout):
    assert [cells["air_rh"] for cells in readings_in(LAYOUTS[layout])] == ["35", "35"]


@pytest.mark.parametrize("word", ["over", "OVER", "Err", "open", "?"])
def test_a_hole_for_which_the_meter_gave_no_number_is_not_skipped(word):
    readings = readings_in(f"zone;depth;rh;temp\n201;40;81.5;20\n202;40;{word};20")
    assert [cells["rh"] for cells in readings] == ["81.5", word]


def test_other_humidities_are_named_as_unused():
    assert read_pasted(LAYOUTS["the air beside it"], "visit").unused == ["Ulkoilman RH", "RH raja"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("201;40;81;20", "no line of it has the header"),
        ("zone;depth;RH;RH;temp\n201;40;81;35;20", "cannot be paired"),
        ("zone;depth;rh;temp;temp\n201;40;81;20;12", "cannot be paired"),
        ("zone;RH 40 mm;RH 16 mm;T 40 mm;T 20 mm\n201;81;70;20;20", "cannot be paired"),
        ("zone;depth 1;depth 3;RH 1;RH 2;T\n201;40;16;81;70;20", "cannot be paired"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(text, cause):
    with pytest.raises(UnreadableError, match=cause):
        readings_in(text)


def test_a_flat_is_found_with_its_own_stairs_letter_and_with_no_other(tmp_path):
    layers = '[{ material = "concrete", thickness_mm = 80 }]'
    floor = f'{{ cast = 2025-01-01, groups = ["stair-a"], layers = {layers} }}'
    (tmp_path / "site.toml").write_text(f'name = "Block"\ntimezone = "UTC"\nzones.101 = {floor}\n')
    finder = ZoneFinder(load_site(tmp_path))
    assert finder.find("A101", room="", place="").zone == "101"
    assert finder.find("B101", room="", place="").zone == ""


def test_a_temperature_goes_with_the_depth_that_its_header_gives():
    readings = readings_in("zone;RH 40 mm;RH 16 mm;T 1,6 cm;T 4 cm\n201;81;70;19;21")
    assert [(cells["rh"], cells["temperature"]) for cells in readings] == [("81", "21"), ("70", "19")]


@pytest.mark.parametrize(
    ("header", "cell", "depth_mm"),
    [
        ("Depth", '1 1/2"', "38.1"),
        ("Depth (cm) 1", "4", "40"),
        ("Djup i cm", "4", "40"),
        ("Syvyys, tuumaa", "2", "50.8"),
        ("Depth, %", "40", ""),
        ("Depth, dm", "4", ""),
    ],
)
def test_a_depth_in_another_unit_is_converted_or_else_not_read(header, cell, depth_mm):
    (cells,) = readings_in(f"zone;{header};rh;temp\n201;{cell};81;20")
    assert cells["depth_mm"] == depth_mm


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("Keskiarvo,,,80,20", RowKind.SUMMARY),
        ("201,ka.,40,80,20", RowKind.SUMMARY),
        ("Medel lgh 201,,,80,20", RowKind.SUMMARY),
        ("201,Max 40 mm,,80,20", RowKind.SUMMARY),
        ("Raja-arvo,,,85,", RowKind.LIMIT),
        ("201,Sisäilma,,40,21", RowKind.AIR),
        ("201,Room air,,40,21", RowKind.AIR),
        ("Ulkoilma,,,90,5", RowKind.OUTDOOR),
        ("Outside air,,,90,5", RowKind.OUTDOOR),
        ("201,outside,40,90,20", RowKind.HOLE),
        ("201,by the air vent,40,90,20", RowKind.HOLE),
        ("201,KPH,,märkä,", RowKind.HOLE),
        ("201,KPH,40,93,5,20", RowKind.UNCLEAR),
        ("201 KPH 40 93 20", RowKind.UNCLEAR),
        ("201,93", RowKind.UNCLEAR),
        ("201,KPH,40,-,", RowKind.NOT_READ),
        ("2. kerros", RowKind.REMARK),
    ],
)
def test_a_line_is_known_for_what_it_is_and_the_others_are_still_read(line, kind):
    rows = rows_in(f"flat,room,depth,rh,temp\n201,OH,40,81,20\n{line}\n202,OH,40,82,20")
    assert [row.kind for row in rows] == [RowKind.HOLE, kind, RowKind.HOLE]


@pytest.mark.parametrize(
    ("heading", "flat"),
    [
        ("Asunto 202 (3h+k)", "Asunto 202"),
        ("Asunto;202", "Asunto, 202"),
        ("Toinen kerros", ""),
        ("202;x", ""),
    ],
)
def test_a_heading_ends_the_flat_above_it(heading, flat):
    first, second = readings_in(
        f"Asunto 201\nTila;Piste;Syvyys;RH;T\nOH;1;40;81;20\n{heading}\nOH;1;40;82;20"
    )
    assert (first["zone"], second["zone"]) == ("Asunto 201", flat)


def test_a_new_place_in_a_row_that_names_its_flat_takes_no_room_from_above():
    readings = readings_in(
        "flat;room;place;depth;rh;temp\n201;KPH;1;40;81;20\n201;;;16;70;20\n201;;2;40;80;20"
    )
    assert [(cells["room"], cells["place"]) for cells in readings] == [("KPH", "1"), ("KPH", "1"), ("", "2")]


@pytest.mark.parametrize(
    ("lines", "air_rh"),
    [
        (["1;OH;40;81;20", "2;OH;40;81;20", "Sisäilma;;;35;21"], ["35", "35"]),
        (["1;OH;40;81;20", "2;Sisäilma;;45;21", "2;OH;40;81;20"], [None, "45"]),
        (["1;OH;40;81;20", ";Sisäilma;;35;21", "2;OH;40;81;20", ";Sisäilma;;45;21"], ["35", "45"]),
        (["Ambient;;;35;21", "1;OH;40;81;20", "Ambient;;;45;21", "2;OH;40;81;20"], ["35", "45"]),
        (["1;OH;40;81;20", "1;KPH;40;81;20", "1;KPH ilma;;55;21"], [None, "55"]),
        (["1;OH;40;81;20", "Ulkoilma;;;90;5"], [None]),
    ],
)
def test_a_row_of_air_goes_with_its_own_holes(lines, air_rh):
    rows = rows_in("\n".join(["flat;room;depth;rh;temp", *lines]))
    add_room_air(rows)
    assert [row.cells.get("air_rh") for row in rows if row.kind is RowKind.HOLE] == air_rh


@pytest.mark.parametrize(
    ("last_line", "may_be_wet"),
    [
        ("2;Mean;40;80;20", False),
        ("2;Mean;40;88;20", True),  # only the other flat is that wet
        ("Mean;;;85;20", False),  # of both flats
        ("Max;;;90;20", False),
        ("Max;;;91;20", True),
        ("2;Max;16;80;20", True),  # no hole has that depth
        ("2;Air;40;93;20", True),
    ],
)
def test_a_row_that_is_wetter_than_its_holes_is_not_just_left_out(last_line, may_be_wet):
    rows = rows_in(f"flat;room;depth;rh;temp\n1;OH;40;90;20\n2;OH;40;80;20\n{last_line}")
    assert may_be_a_hole(rows[-1], rows, limits_rh=[75, 85]) is may_be_wet


def test_a_schedules_blanks_are_filled_as_merged_cells_and_its_other_lines_name_no_room():
    lines = [
        "Krs;Asunto;Tila;Valettu;Päällyste",
        "2;A 1;OH;1.3.2025;parketti",
        ";;KPH;;",
        ";;Porrashuone;;",
        "3;;Varasto;;",
        ";A 5;OH;;;7",
        "Yhteensä;;5;;",
    ]
    assert [row[:5] for row in read_schedule("\n".join(lines)).rows.values()] == [
        ["2", "A 1", "OH", "1.3.2025", "parketti"],
        ["2", "A 1", "KPH", "1.3.2025", ""],
        ["2", "", "Porrashuone", "1.3.2025", ""],
        ["3", "", "Varasto", "", ""],
        [""] * 5,
        [""] * 5,
    ]
