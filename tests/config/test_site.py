import tomllib
from pathlib import Path

import pytest

from slabwatch.config.reading import load_site, parse_site
from slabwatch.errors import UsageError
from slabwatch.languages import shown
from slabwatch.messages import message_of
from slabwatch.models.materials.layers import thermal_resistance
from tests.helpers import write_site


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("depth_mm = 32", "dept_mm = 32", ["points.probe", '"depth_mm"']),
        ('"eps"', '"epss"', ["layers[2]", '"eps"']),
        ('above = "room"', 'above = "rom"', ["zones.floor.above", '"room"']),
        ("thickness_mm = 80", "thickness_mm = -80", ["zones.floor.layers[1].thickness_mm", "greater than"]),
        ("depth_mm = 32", "depth_mm = 32,5", ["line", "Write decimals with a point."]),
        ('"UTC"', '"Europe/Helsinky"', ["timezone", 'Did you mean "Europe/Helsinki"?']),
        ('{ material = "eps"', '{ material = "O28"', ["O28", "Did you mean"]),
    ],
)
def test_a_mistake_names_the_key_and_the_cure(tmp_path, old, new, words):
    description = write_site(tmp_path) / "site.toml"
    description.write_text(description.read_text().replace(old, new))
    with pytest.raises(UsageError) as caught:
        load_site(tmp_path)
    assert [word for word in ["site.toml", *words] if word not in str(caught.value)] == []


def test_a_description_reads_the_same_from_a_word_processor(tmp_path):
    description = write_site(tmp_path) / "site.toml"
    plain = load_site(tmp_path).model_dump()
    description.write_text(
        description.read_text().replace('"UTC"', "“UTC”").replace("depth_mm", "Depth_MM"),
        "utf-16",
        newline="\r\n",
    )
    assert load_site(tmp_path).model_dump() == plain


def test_windows_1252_is_read_and_another_code_page_is_refused(tmp_path):
    description = write_site(tmp_path) / "site.toml"
    text = description.read_text()
    description.write_text(text.replace("Test house", "Pääskyntie"), "cp1252")
    assert load_site(tmp_path).name == "Pääskyntie"
    description.write_text(text.replace("Test house", "Новый дом"), "cp1251")
    with pytest.raises(UsageError, match="UTF-8"):
        load_site(tmp_path)


def test_a_hollow_core_slab_is_three_layers(tmp_path):
    description = write_site(tmp_path) / "site.toml"
    description.write_text(
        description.read_text().replace(
            '{ material = "concrete", thickness_mm = 80 }', '{ material = "O32" }'
        )
    )
    slab = load_site(tmp_path).layers["floor"][:3]
    assert [layer.thickness_m for layer in slab] == pytest.approx([0.04, 0.24, 0.04])
    assert thermal_resistance(slab) == pytest.approx(0.206, abs=0.001)  # the report's worked example
    assert sum(layer.thickness_m * layer.material.heat_capacity_at() for layer in slab) == pytest.approx(
        423e3
    )


BUILDING = """name = "Block"
timezone = "Europe/Helsinki"
materials.mix = { kind = "concrete", water_cement_ratio = 0.5 }
floors.Deck = { Drying = "both", covering = "vinyl", layers = [{ material = "mix", thickness_mm = 200 }] }
zones.a = { floor = "deck", cast = 2026-01-12, groups = ["Stair A"] }
zones.b = { floor = "deck", cast = 2026-01-12, groups = "stair-a", drying = "up" }
zones.c = { floor = "deck", cast = 2026-01-12, covering = "waterproofing" }
"""


def building(more_lines=""):
    return parse_site(tomllib.loads(BUILDING + more_lines), Path("site.toml"))


def test_a_zone_takes_from_its_floor_type_the_keys_that_it_leaves_out():
    zones = building().zones.values()
    assert [zone.drying for zone in zones] == ["both", "up", "both"]
    assert [zone.covering.limit_rh for zone in zones] == [85, 85, 90]


def test_an_event_reaches_its_whole_group_however_that_is_spelled():
    site = building('events = [{ kind = "water", date = 2026-03-02, group = "stair_a" }]')
    assert [len(site.events_in(zone)) for zone in "abc"] == [1, 1, 0]


def test_a_named_mix_takes_its_other_properties_from_the_librarys_concrete():
    concrete = building().layers["a"][0].material
    assert concrete.conductivity == 1.7
    assert concrete.mix == (0.5, "portland")


def test_zones_with_the_same_layers_and_day_are_one_pour():
    site = building('zones.d = { floor = "deck", cast = 2026-01-13 }')
    assert site.pours["c"] == ("a", "b", "c")
    assert site.pours["d"] == ("d",)


@pytest.mark.parametrize(
    ("line", "pattern"),
    [
        ('zones.d.floor = "dek"', 'zones.d.floor: there is no floor type "dek". Did you mean "Deck"?'),
        (
            'floors.slab.layers = [{ material = "x", thickness_mm = 1 }]',
            r"floors.slab.layers\[1\]: there is no material",
        ),
        ("floors.slab.drying = 3", "floors.slab.drying"),
        ('practice = "finlan"', 'Did you mean "finland"'),
        (
            'events = [{ kind = "water", date = 2026-03-02, group = "stair-b" }]',
            r"events\[1\]: there is no group",
        ),
        ('events = [{ kind = "water", date = 2026-03-02, zones = [] }]', r"events\[1\].zones"),
        ('events = [{ kind = "water", date = 2026-03-02, zone = "a", group = "stair-a" }]', "only one of"),
        ('releases = [{ date = 2026-03-02, by = "x", reason = "y" }]', "say what is released"),
    ],
)
def test_a_slip_in_a_building_is_named(tmp_path, line, pattern):
    (tmp_path / "site.toml").write_text(BUILDING + line)
    with pytest.raises(UsageError, match=pattern):
        load_site(tmp_path)


@pytest.mark.parametrize(
    ("line", "on_page"),
    [
        (
            'zones.d = { floor = "deck", cast = 2026-01-12, coated = 2026-01-11 }',
            'Area "d": the day of coating is before the day of casting.',
        ),
        (
            'zones.d.layers = [{ material = "mix", thickness_mm = 200000 }]',
            'Area "d", layer 1, thickness: the value must be at most 100000, not 200000.',
        ),
        ('zones.d.layers = [{ material = "mix" }]', 'Area "d", layer 1, thickness: a value is missing.'),
        ('zones.d = { floor = "deck", area_m2 = "large" }', 'Area "d": the value must be a number.'),
        ('zones.d.floor = "dek"', 'Area "d": the name "dek" is not known. Did you mean "Deck"?'),
    ],
)
def test_a_page_names_a_fault_in_words_and_not_by_its_keys(line, on_page):
    with pytest.raises(UsageError) as caught:
        building(line)
    assert shown(message_of(caught.value), "en") == on_page


def test_a_page_says_whom_to_ask_about_a_description_that_is_saved_with_a_fault(tmp_path):
    (tmp_path / "site.toml").write_text(BUILDING + 'zones.d = { floor = "deck", cast = "soon" }')
    with pytest.raises(UsageError) as caught:
        load_site(tmp_path)
    assert shown(message_of(caught.value), "en") == (
        'The site\'s description has a mistake. Area "d", day of casting: "soon" is not a clear date. '
        "Write it like 2026-01-31. Ask whoever looks after slabwatch to correct it."
    )
