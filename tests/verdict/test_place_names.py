"""When two spellings are one place, and what that may and may not close."""

import pytest

from slabwatch.text.place_names import is_same_place, may_be_same_place
from tests.verdict.slabs import DIED_WET, ago, judge, spot

ONE_PLACE = [
    ("MP-1", "MP 1"),
    ("mp1", "MP_1"),
    ("MP–1", "MP. 1"),
    ("MP - 1", "MP #1"),
    ("1-2", "1 2"),
    ("1a", "1 A"),
]
TWO_PLACES = [("MP 1.1", "MP 11"), ("1-2", "12"), ("MP 1", "MP 2"), ("A+", "A"), ("-", ""), ("1 12", "11 2")]
ALIKE = [
    ("MP 01", "MP 1"),
    ("MP 1.1", "MP 1-1"),
    ("Keittiö", "keittio"),
    ("level -1", "level 1"),
    ("A B", "AB"),
]


@pytest.mark.parametrize("names", ONE_PLACE)
def test_case_and_separators_do_not_part_a_place(names):
    assert is_same_place(*names)
    assert not may_be_same_place(*names)


@pytest.mark.parametrize("names", TWO_PLACES + ALIKE)
def test_other_numbers_words_and_signs_are_another_place(names):
    assert not is_same_place(*names)


def test_only_a_likely_slip_is_worth_a_question():
    assert all(may_be_same_place(*names) for names in ALIKE)
    assert not any(may_be_same_place(*names) for names in TWO_PLACES[:3])


def test_a_retest_in_another_spelling_closes_its_place():
    assert judge(spots=[spot(20, 86, "MP-1"), spot(2, 80, "MP 1")]).status == "ready"
    assert judge(probes={"mp-1": DIED_WET}, spots=[spot(2, 80, "MP 1")]).status == "ready"


def closing(place):
    return {"exclusions": [{"zone": "floor", "place": place, "until": ago(5), "reason": "Wrong flat"}]}


STILL_OPEN = {
    "another number": {"spots": [spot(20, 86, "MP 1.1"), spot(2, 80, "MP 11")]},
    "both spellings were holes of one visit": {"spots": [spot(20, 86, "MP-1"), spot(20, 80, "MP 1"), spot(2, 80, "MP 1")]},
    "the spellings lie apart": {"spots": [spot(20, 86, "MP-1", edge_distance_m=3), spot(2, 80, "MP 1", edge_distance_m=8)]},
    "each spelling is a probe": {"probes": {"mp-1": DIED_WET, "mp 1": DIED_WET}, "spots": [spot(2, 80, "MP 1")]},
    "only the other spelling was closed": {"spots": [spot(30, 86, "MP-1"), spot(20, 80, "MP 1"), spot(2, 80, "hall")], "top": closing("MP 1")},
}  # fmt: skip


@pytest.mark.parametrize("slab", STILL_OPEN.values(), ids=STILL_OPEN)
def test_what_may_be_another_place_closes_nothing(slab):
    assert judge(**slab).status != "ready"


def test_an_exclusion_finds_its_place_in_another_spelling():
    assert judge(spots=[spot(20, 86, "MP-1"), spot(2, 80, "hall")], top=closing("MP 1")).status == "ready"
