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
