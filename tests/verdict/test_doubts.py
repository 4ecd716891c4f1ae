"""Every kind of doubt is fully declared, so that a new one cannot reach a page without its words."""

import pytest

from slabwatch.config.practices import Practice, Repeat
from slabwatch.languages import TEXTS
from slabwatch.verdict.adviser import Adviser
from slabwatch.verdict.rules.doubts import DOUBTS_BY_KEY, Category, Doubt
from slabwatch.verdict.rules.limits import Limit, Position, Rules
from slabwatch.verdict.rules.reading import Place, Reading
from tests.verdict.slabs import END, ago

# A practice that asks for everything, so that each blank of each advice has a value.
STRICTEST = Practice(
    title="Strictest",
    settles_hours=72,
    oldest_hole_days=7,
    highest_uncertainty_rh=3,
    temperature=(15, 25),
    calibrated_within_days=30,
    in_service_hours=48,
    drying_off_hours=96,
    repeat=Repeat(hours=24, within_rh=1),
)
LIMIT = Limit(depth_mm=32, highest=85)
RULES = Rules(
    limits=(LIMIT,),
    top_mm=0,
    lower_half_mm=40.5,
    service_temperature=20,
    pipe_spacing_mm=300,
    edge_matters=True,
    cm_limit=Limit(depth_mm=0, highest=2, is_cm=True),
    practice=STRICTEST,
)
ADVISER = Adviser("floor", RULES, as_of=END, local=lambda time: time, pipe_effects={})
READING = Reading(
    place=Place(probe="a"),
    position=Position(depth_mm=20, edge_distance_m=1, pipe_distance_mm=30),
    limit=LIMIT,
    time=ago(9),
    figure=80,
    uncertainty_rh=2,
    doubts=frozenset(),
    temperature=12,
    fault="stuck",
)
NO_VALUE = "–"  # what a text shows for a blank that is None


def test_no_two_doubts_share_a_key():
    assert len(DOUBTS_BY_KEY) == len(Doubt.__members__)


@pytest.mark.parametrize("doubt", Doubt, ids=lambda doubt: doubt.name)
def test_a_doubts_source_has_the_form_of_a_citation_or_of_our_own_reason(doubt):
    source = doubt.declared.source
    if source.startswith("Ours: "):
        assert len(source.split()) > 5
    else:
        assert any(name in source for name in ("Leivo & Rantala 2005", "fib Model Code", "The practice's `"))


@pytest.mark.parametrize(
    "doubt", [doubt for doubt in Doubt if not doubt.declared.only_opens_places], ids=lambda doubt: doubt.name
)
def test_a_doubts_advice_and_its_short_form_can_be_put_into_every_language(doubt):
    advice = ADVISER.on_doubt(READING, doubt)
    short_form = ADVISER.on_uncounted(READING, doubt)
    assert advice.code == doubt.code
    assert advice.text.startswith('Probe "a"')
    for language in TEXTS:
        assert NO_VALUE not in advice.words[language].split()
        assert short_form.words[language]


@pytest.mark.parametrize("doubt", Doubt, ids=lambda doubt: doubt.name)
def test_only_a_doubt_about_the_record_has_advice_of_its_own_for_an_open_place(doubt):
    declared = doubt.declared
    if declared.category is Category.RECORD:
        assert declared.open_place_key in TEXTS["en"]
        assert declared.open_probe_key in ("", *TEXTS["en"])
    else:
        assert (declared.open_place_key, declared.open_probe_key, declared.only_opens_places) == (
            "",
            "",
            False,
        )
