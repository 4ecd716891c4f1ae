import pytest

from slabwatch.config.reading import load_site
from slabwatch.errors import UsageError
from slabwatch.models.materials.layers import thermal_resistance
from tests.helpers import write_site


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("depth_mm = 32", "dept_mm = 32", ["points.probe", '"depth_mm"']),
        ('"eps"', '"epss"', ["layers[2]", '"eps"']),
        ('above = "room"', 'above = "rom"', ["zones.floor.above", '"room"']),
        ("thickness_mm = 80", "thickness_mm = -80", ["thickness_mm"]),
        ("depth_mm = 32", "depth_mm = 32,5", ["line", "point"]),
        ('"UTC"', '"Europe/Helsinky"', ["timezone"]),
        ('{ material = "eps"', '{ material = "O28"', ["O28", "Did you mean"]),
    ],
)
def test_a_mistake_names_the_key_and_the_cure(tmp_path, old, new, words):
    description = write_site(tmp_path) / "site.toml"
    description.write_text(description.read_text().replace(old, new))
    with pytest.raises(UsageError) as caught:
        load_site(tmp_path)
    assert [word for word in ["site.toml", *words] if word not in str(caught.value)] == []


def test_it_reads_the_same_from_a_word_processor(tmp_path):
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


def test_a_floor_type_a_named_mix_and_a_group_are_described_once(tmp_path):
    (tmp_path / "site.toml").write_text(
        BUILDING + 'events = [{ kind = "water", date = 2026-03-02, group = "stair_a" }]'
    )
    site = load_site(tmp_path)
    assert [(one.drying, one.covering.limit_rh) for one in site.zones.values()] == [
        ("both", 85),
        ("up", 85),
        ("both", 90),
    ]
    assert [len(site.events_in(zone)) for zone in "abc"] == [1, 1, 0]
    mix = site.layers["a"][0].material
    assert (mix.conductivity, mix.mix, site.pours["c"]) == (1.7, (0.5, "portland"), ("a", "b", "c"))


@pytest.mark.parametrize(
    ("line", "told"),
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
def test_a_slip_in_a_building_is_named(tmp_path, line, told):
    (tmp_path / "site.toml").write_text(BUILDING + line)
    with pytest.raises(UsageError, match=told):
        load_site(tmp_path)
