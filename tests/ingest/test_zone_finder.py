"""Which area a measurer's name means, and which areas a row holds up while that is not known."""

import pytest

from slabwatch.config.reading import load_site
from slabwatch.ingest.zone_finder import ZoneFinder

HEAD = """name = "Block"
timezone = "UTC"
floors.deck = { layers = [{ material = "concrete", thickness_mm = 80 }] }
"""
DRY, BATH = "201 dry room", "201 bathroom"
BLOCK = (DRY, BATH, "202 dry room", "202 bathroom", "2 dry room", "Porrashuone")


def finder_of(tmp_path, zones=BLOCK, more=""):
    lines = [f'zones."{zone}" = {{ floor = "deck" }}\n' for zone in zones]
    (tmp_path / "site.toml").write_text(HEAD + "".join(lines) + more)
    return ZoneFinder(load_site(tmp_path))


@pytest.mark.parametrize(
    ("zones", "dry", "wet"),
    [(BLOCK, DRY, BATH), (("201 kuiva tila", "201 märkätila"), "201 kuiva tila", "201 märkätila")],
)
def test_the_usual_rooms_are_known_as_dry_or_wet_and_the_open_ones_are_not(tmp_path, zones, dry, wet):
    finder = finder_of(tmp_path, zones)
    for room in (
        "ET",
        "OH",
        "MH1",
        "MH 2",
        "K",
        "KT",
        "VH",
        "OH+K",
        "Sovrum 2",
        "Kök",
        "Hall",
        "Living room",
    ):
        assert finder.find("201", room, "MP1").zone == dry, room
    for room in ("KH", "KPH", "PH", "Pesuhuone", "Badrum", "Dusch", "Shower room"):
        assert finder.find("201", room, "MP1").zone == wet, room
    for room in ("WC", "KHH", "Sauna", "S", "LH", "Bastu", "Tvättstuga", "Utility room", "KPH/WC"):
        assert finder.find("201", room, "MP1")[:3] == ("", (dry, wet), room)


@pytest.mark.parametrize(
    "typed",
    [
        ("201", "KPH:n oven edessä", ""),
        ("201", "", "KPH:n oven edessä"),
        ("201 KPH:n oven edessä", "", ""),
        ("201", "utanför badrummet", "1"),
        ("201", "", "hall by the WC"),
        ("201", "KPH", "ulkopuolella"),
        ("201", "KPH", "KPH:n oven edessä"),
        ("201", "KPH", "ET"),
        ("201", "", "MP1"),
        ("201 bathr", "", ""),
        (BATH, "OH", ""),
    ],
)
def test_a_name_that_only_hints_at_a_room_is_a_guess_within_its_flat(tmp_path, typed):
    match = finder_of(tmp_path).find(*typed)
    assert match.zone == ""
    assert set(match.candidates) - {"Porrashuone"} == {DRY, BATH}


@pytest.mark.parametrize(
    "name",
    ["MH 2", "2. krs käytävä", "Porras 2", "Käytävä 2", "201-202", "201 ja 203", "B 201", "KPH", "20", ""],
)
def test_nothing_narrows_a_name_whose_flat_is_not_sure(tmp_path, name):
    assert finder_of(tmp_path).candidates(name) == ()


def test_a_row_also_holds_up_the_areas_of_no_flat_that_may_reach_its_own(tmp_path):
    finder = finder_of(tmp_path, (BATH, "202 bathroom", "Storey 2 dry rooms", "Corridor"))
    assert finder.find("201", "OH", "")[:2] == ("", (BATH, "Storey 2 dry rooms"))
    assert finder.candidates("201 in front of the door") == (BATH, "Storey 2 dry rooms", "Corridor")


def test_a_renamed_area_stays_its_flats(tmp_path):
    finder = finder_of(
        tmp_path, (BATH,), 'zones."Show flat 9" = { floor = "deck", formerly = ["201 dry room"] }'
    )
    assert set(finder.candidates("201 KHH")) == {BATH, "Show flat 9"}


def test_a_room_with_an_area_of_its_own_is_found_by_any_of_its_names(tmp_path):
    finder = finder_of(tmp_path, ("A 1 OH", "A 1 MH1", "A 1 MH2", "A 1 WC", "B 1 OH"))
    assert finder.find("A1", "Sovrum 2", "").zone == "A 1 MH2"
    assert finder.find("As. A 01", "toilet", "").zone == "A 1 WC"
    assert finder.find("A1", "MH", "").zone == ""
    assert finder.find("A1", "ET", "").zone == ""
    assert finder.find("1", "OH", "").zone == ""


def test_a_remembered_word_serves_every_flat_and_no_row_without_one(tmp_path):
    finder = finder_of(tmp_path, more='room_names.KHH = "bathroom"')
    assert finder.find("202", "kodinhoitohuone", "").zone == "202 bathroom"
    assert finder.find("2", "KHH", "").zone == ""
    assert finder.find("", "KHH", "").zone == ""


def test_the_forms_area_takes_a_room_only_if_that_cannot_be_another_area(tmp_path):
    finder = finder_of(tmp_path)
    assert [finder.find_near(DRY, room, "").zone for room in ("", "OH", "KPH", "WC")] == [DRY, DRY, BATH, ""]
    assert (
        finder_of(tmp_path, ("ground floor", "upstairs")).find_near("upstairs", "WC", "").zone == "upstairs"
    )
