"""Measurers' own tables. Each says the same: 81.5 % at 40 mm and 70.2 % at 16 mm, in flat 201."""

import pytest

from slabwatch.config.reading import load_site
from slabwatch.editing.visit_tables import ZoneFinder
from slabwatch.errors import UnreadableError
from slabwatch.ingest.pasted_tables import read_pasted, visit_rows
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
}  # fmt: skip


def readings_in(text):
    return [row.cells for row in visit_rows(read_pasted(text, "visit"), usual_units={})]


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
        ("zone,depth,rh,temp\n201,40,81,5,20", "line 2 has more cells"),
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
