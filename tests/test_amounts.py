"""A unit that is typed into a field is converted or refused, and never dropped."""

import pytest

from slabwatch.editing.answers import Answers
from slabwatch.languages.reasons import Refusal

# 1 in = 25.4 mm, 1 ft = 0.3048 m, and °C = (°F − 32) / 1.8.
CONVERTED = [
    ("depth_mm", "4 cm", 40),
    ("depth_mm", "3,2CM", 32),
    ("depth_mm", "0.032 m", 32),
    ("depth_mm", "32 mm.", 32),
    ("depth_mm", '1 1/2"', 38.1),
    ("depth_mm", "1-1/4 in", 31.75),
    ("depth_mm", "1½ tuumaa", 38.1),
    ("thickness_mm", "12 senttiä", 120),
    ("thickness_mm", "1 200", 1200),
    ("edge_distance_m", "150 cm", 1.5),
    ("edge_distance_m", "1995mm", 1.995),
    ("edge_distance_m", "10 ft", 3.05),
    ("edge_distance_m", "2 1/2", 2.5),
    ("temperature", "68 °F", 20),
    ("temperature", "50f", 10),
    ("temperature", "293,15 K", 20),
    ("temperature", "−2,5°", -2.5),
    ("room_temperature", "21 astetta", 21),
    ("area_m2", "45 m2", 45),
    ("area_m2", "1000 sq ft", 92.9),
    ("rh", "85,5 %RH", 85.5),
    ("cm_percent", "1,8 CM-%", 1.8),
    ("uncertainty_rh", "±2 %", 2),
    ("cycle_days", "2 weeks", 14),
    ("cycle_days", "10 vrk", 10),
    ("interval_months", "1 year", 12),
    ("water_cement_ratio", ".55", 0.55),
]
REFUSED = [
    ("depth_mm", "32 %", "cannot take"),
    ("depth_mm", "20 °C", "cannot take"),
    ("depth_mm", "1 1/2", 'add "in" for inches'),
    ("depth_mm", "13/32", "takes a number"),
    ("depth_mm", "32-40", "takes a number"),
    ("depth_mm", "3 cm 2 mm", "takes a number"),
    ("depth_mm", "1e999", "takes a number"),
    ("rh", "85 °C", "cannot take"),
    ("rh", "12 CM-%", "cannot take"),
    ("rh", "±85", "takes a number"),
    ("temperature", "20 %", "cannot take"),
    ("temperature", "68", "If 68 is in °F, type 20."),
    ("area_m2", "45 m", "cannot take"),
    ("area_m2", "1,200", "two ways"),
    ("cycle_days", "2 m", "cannot take"),
    ("water_cement_ratio", "0.5 %", "cannot take"),
    ("storeys", "3 m", "cannot take"),
]


def read(name, typed, **more):
    low, high = (-30, 55) if "temperature" in name else (0, 5000)
    return Answers({name: typed, **more}).number(name, low, high)


@pytest.mark.parametrize(("name", "typed", "expected"), CONVERTED)
def test_a_unit_of_the_fields_kind_is_converted(name, typed, expected):
    assert read(name, typed) == expected


@pytest.mark.parametrize(("name", "typed", "cure"), REFUSED)
def test_what_could_be_misread_is_refused_with_its_cure(name, typed, cure):
    with pytest.raises(Refusal) as refused:
        read(name, typed)
    assert cure in refused.value.words["en"]
    assert refused.value.at == name


@pytest.mark.parametrize(
    ("typed", "expected_mm"), [("1 1/2", 38.1), ("1.25", 31.75), ("32 mm", 32), ("4 cm", 40)]
)
def test_a_field_in_inches_takes_inches_unless_another_unit_is_typed(typed, expected_mm):
    assert read("depth_mm", typed, **{"depth_mm@unit": "mm"}) == expected_mm
