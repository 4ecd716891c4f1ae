"""Tables whose rows take their flat, stair, depth or date from elsewhere, in a block with two stairs."""

import pytest

from slabwatch.config.reading import load_site
from slabwatch.ingest.zone_finder import ZoneFinder
from tests.ingest.test_pasted_tables import readings_in
from tests.web.job import Job
from tests.web.test_phone_tables import saved
from tests.web.test_wet_table_rows import site_of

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
