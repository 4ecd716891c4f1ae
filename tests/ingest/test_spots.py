from datetime import UTC, date, datetime

import pytest

from slabwatch.ingest.spots import UNKNOWN_DATE, parse_spots, read_spots
from slabwatch.languages import shown

ZONES = {"floor": "floor"}
SOUND_ROW = {
    "date": "2025-03-14",
    "zone": "floor",
    "depth_mm": "32",
    "rh": "91",
    "temperature": "20",
    "method": "borehole",
}


def refusal_of(**cells):
    row = SOUND_ROW | cells
    (refused,) = parse_spots(";".join(row) + "\n" + ";".join(row.values()), ZONES, UTC).refused
    return refused


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("date,zone,depth_mm,rh,temperature,method\n2025-03-14,floor,32,84.5,20,borehole\n", "ascii"),
        (
            "Readings\r\n\r\nDATE;Zone;Depth_mm;RH;Temperature;Method\r\n"
            "14.3.2025;Floor;32;84,5;20;Borehole\r\n",
            "utf-16",
        ),
    ],
)
def test_a_file_is_read_however_a_spreadsheet_has_saved_it(tmp_path, text, encoding):
    (tmp_path / "spots.csv").write_bytes(text.encode(encoding))
    (spot,), refused = read_spots(tmp_path / "spots.csv", ZONES, UTC)
    assert (spot.time.date(), spot.zone, spot.rh) == (date(2025, 3, 14), "floor", 84.5)
    assert refused == []


def test_a_bad_row_is_named_and_spoils_no_other(tmp_path):
    rows = "2025-03-14,flor,32,84,20,borehole\n2025-03-14,floor,32,83,20,sample\n"
    (tmp_path / "spots.csv").write_text("date,zone,depth_mm,rh,temperature,method\n" + rows)
    spots, (refused,) = read_spots(tmp_path / "spots.csv", ZONES, UTC)
    assert [spot.rh for spot in spots] == [83]
    assert refused.text == 'line 2: there is no zone "flor". Did you mean "floor"?'


@pytest.mark.parametrize(
    ("cells", "key"),
    [
        ({"date": "3/4/2025"}, "spots/ambiguous_date"),
        ({"date": "2025-02-30"}, "spots/no_such_date"),
        ({"rh": "915"}, "spots/bad_number"),
        ({"depth_mm": "4 cm"}, "spots/bad_number"),
        ({"depth_mm": ""}, "spots/bad_number"),
        ({"method": "hood"}, "spots/hood_with_depth"),
        ({"method": "cm"}, "spots/rh_of_cm_test"),
        ({"cm_percent": "1.9"}, "spots/cm_of_other_method"),
    ],
)
def test_a_row_that_could_be_misread_is_refused_for_that_cause(cells, key):
    assert refusal_of(**cells).cause.key == key


def test_the_figure_of_a_refused_row_is_guessed_so_that_it_cannot_be_forgotten():
    as_fraction = refusal_of(rh="0.5").guess
    assert (as_fraction.rh, as_fraction.time) == (50, datetime(2025, 3, 14))
    assert refusal_of(rh="915").guess.rh == 91.5
    undated = refusal_of(date="last week").guess
    assert (undated.rh, undated.time) == (91, UNKNOWN_DATE)


def test_a_terminal_names_a_bad_numbers_column_and_a_page_its_label():
    cause = refusal_of(depth_mm="4 cm").cause
    assert cause == 'depth_mm is "4 cm". Give a number from 1 to 5000.'
    assert shown(cause, "en") == '"Depth, mm" is "4 cm". Give a number from 1 to 5000.'
