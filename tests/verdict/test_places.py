"""What opens a place, and what closes it. A second, dry probe is always there to take over."""

from datetime import UTC

import pandas as pd
import pytest

from tests.verdict.slabs import DIED_WET, DRY, GLUED, ago, changed, codes, heating, judge, line, probe, spot

RH, ELSEWHERE = DRY["rh"], DRY | {"keys": {"edge_distance_m": 9, "pipe_distance_mm": 150}}
THICK = {"layers": [{"material": "concrete", "thickness_mm": 300}], "assessment_depth_mm": 32}
BOTH = {"layers": [{"material": "concrete", "thickness_mm": 160}], "drying": "both"}


def shifted(series, days):
    return series.set_axis(series.index + pd.Timedelta(days=days))


def beside(b=None, *spots, **slab):
    return {"probes": {"a": ELSEWHERE} | ({"b": b} if b else {}), "spots": spots, **slab}


def died_wet(**keys):
    return DIED_WET | {"keys": keys}


def excluding(**keys):
    return {"exclusions": [{"reason": "Checked", **keys}]}


WET_2010, DRY_LATELY = shifted(line(92, days=10), -5500), line(80, 79, days=10)
DROWNED = probe(changed(RH, 5, 30))
OPEN = {
    "a dead probe": beside(DIED_WET),
    "dead, shallow and within its uncertainty": beside(probe(line(83.5, until=20), depth_mm=20)),
    "a borehole as far from the wall, in another room": beside(died_wet(edge_distance_m=4), spot(2, 80, "new", edge_distance_m=4)),
    "the dry one of two holes with one name": beside(None, spot(20, 86, "hall", edge_distance_m=2.5), spot(20, 80, "hall", edge_distance_m=4), spot(2, 80, "hall", edge_distance_m=4)),
    "one of two holes that cannot be told apart": beside(None, spot(20, 86, "hall"), spot(20, 80, "hall"), spot(9, 80, "hall"), spot(2, 80, "hall")),
    "a retest that is drier than concrete gets": beside(None, spot(20, 97, "hall"), spot(2, 79, "hall")),
    "a dead probe after one in the lower half": {"probes": {"a": ELSEWHERE, "b": died_wet(depth_mm=60), "c": DIED_WET}},
    "dead after one reading within its uncertainty": beside(probe(line(84, days=20, until=20))),
    "two marginal readings among dry ones at its end": beside(probe(RH.mask(RH.index >= ago(20.125), line(83.6))[: ago(20)].clip(lower=line(81)[: ago(20)]))),
    "marginal, and cold only by a thermometer that came late": {"probes": {"a": ELSEWHERE | {"keys": {"edge_distance_m": 9}, "temperature": line(20)}, "b": probe(line(82, until=10), line(16, days=15, until=10))}},
    "cold at its end, and marginal": beside(probe(line(82, until=10), changed(line(20, until=10), 15, -4))),
    "two low readings just after passing": beside(probe(changed(line(86, 82, until=10), 10.2, -30))),
    "a borehole with a pipe distance alone": {"probes": {"b": DIED_WET}, "spots": [spot(2, 80, pipe_distance_mm=150)]},
    "a borehole too deep, beside a reading that is too deep": beside(None, spot(20, 90, "x", 50), spot(2, 80, "x", 32)),
    "dead within its uncertainty": beside(probe(line(83.5, 83.2, until=20))),
    "dead when cold and marginal": beside(probe(line(82, until=20), 16)),
    "dead two days after passing": beside(probe(line(86, 82.7, until=10))),
    "dead, shallow and over the limit": beside(probe(line(85.3, until=20), depth_mm=20)),
    "dead at the very middle": beside(probe(line(86, until=20), depth_mm=150), zone=THICK),
    "dead just above the middle": beside(probe(line(86, until=20), depth_mm=79), zone=BOTH),
    "dead in the lower half, but at the depth": beside(died_wet(depth_mm=42)),
    "gone to zero": beside(probe(line(92).mask(RH.index > ago(20), 0))),
    "drowned": beside(DROWNED),
    "drowned at 120 %": beside(probe(RH.mask(RH.index > ago(5), 120))),
    "wet in its very last reading": beside(probe(RH.mask(RH.index == ago(20), 85.5)[: ago(20)])),
    "written as fractions": beside(probe(RH.mask(RH.index > ago(5), line(0.84, ripple=0.001)))),
    "passing only just before a leak": beside(probe(changed(line(86, 80.5), 5, -20))),
    "passing only while unsettled": beside(probe(line(86, 80, until=5), changed(line(18, until=5), 21, 4, over=0.1) + changed(line(0, until=5), 15, -4) + changed(line(0, until=5), 10, 4))),
    "a clock that was never set": beside(probe(WET_2010)),
    "a clock that was reset": beside(probe(pd.concat([WET_2010, line(80, 79, until=9.5)]))),
    "a clock in the future": beside(probe(pd.concat([RH, shifted(line(92, days=2), 400)]))),
    "an exclusion that is over": beside(DIED_WET, top=excluding(point="b", **{"from": ago(21), "until": ago(2)})),
    "an exclusion of its temperature": beside(DIED_WET, top=excluding(point="b", quantity="temperature")),
    "an earlier borehole": beside(DIED_WET, spot(20, 80, "b")),
    "a borehole elsewhere": beside(died_wet(edge_distance_m=4), spot(2, 80, edge_distance_m=4.1)),
    "a borehole with no place": beside(DIED_WET, spot(2, 80)),
    "a borehole that fits two probes": beside(died_wet(edge_distance_m=9), spot(2, 80, edge_distance_m=9)),
    "a borehole at another pipe distance": beside(
        died_wet(edge_distance_m=4, pipe_distance_mm=150), spot(2, 80, edge_distance_m=4, pipe_distance_mm=120)
    ),
    "a shallow borehole": beside(DIED_WET, spot(2, 70, "b", 26)),
    "a borehole too deep to count": beside(DIED_WET, spot(2, 70, "b", 45)),
    "a cold borehole": beside(DIED_WET, spot(2, 70, "b", temperature=12)),
    "a borehole by a pipe": beside(died_wet(pipe_distance_mm=150), spot(2, 70, "b"), zone=heating()),
    "a borehole before the flood": beside(DROWNED, spot(6, 80, "b")),
    "a borehole between two faults": beside(probe(line(90).mask(RH.index > ago(20), 90).mask(RH.index > ago(2), 108)), spot(4, 80, "b")),
    "a borehole before a marginal probe's last reading": beside(probe(line(84), edge_distance_m=1), spot(2, 80, "b")),
    "an old spot reading": beside(None, spot(60, 84, "hall")),
    "an old spot reading at a dry probe": beside(None, spot(20, 84, "a")),
    "a spot reading deeper than the slab": beside(None, spot(2, 90, depth_mm=116)),
    "a retest that is too shallow": beside(None, spot(20, 90, "wall", 116), spot(2, 80, "wall", 110)),
    "a retest that is unsettled": beside(None, spot(20, 90, "wall", 116), spot(2, 80, "wall", 116, withdrawn=True)),
    "a retest that is too deep and by the wall": beside(None, spot(20, 90, "x", edge_distance_m=1), spot(2, 80, "x", 50)),
    "a retest of the same visit": beside(None, spot(20, 90, "hall"), spot(19.5, 80, "hall")),
    "a retest under another name": beside(
        None, spot(20, 90, "hall", edge_distance_m=9), spot(2, 80, "sauna", edge_distance_m=9)
    ),
    "a retest with no name": beside(None, spot(20, 90, "hall", edge_distance_m=4), spot(2, 80, edge_distance_m=4)),
    "a retest at other distances": beside(None, spot(20, 90, edge_distance_m=4), spot(2, 80, edge_distance_m=5)),
    "a retest that passes only the deep limit": beside(None, spot(20, 80, "x", 13), spot(2, 80, "x"), spot(2, 70, "y", 13), zone=GLUED),
    "a spot reading with last year's date": beside(None, spot(365 + 2, 90, "hall"), spot(9, 80, "hall")),
    "a spot reading in the future": beside(None, spot(-300, 90, "hall"), spot(1, 80, "hall")),
    "a withdrawn spot reading": beside(None, spot(2, 90, "hall", withdrawn=True)),
    "a withdrawn row of no known zone": beside(None, spot(2, 90, zone="", withdrawn=True)),
    "an exclusion of another place": beside(None, spot(20, 90, "hall"), top=excluding(zone="floor", until=ago(0))),
}  # fmt: skip
CLOSED = {
    "a fraction just within the limit": beside(probe(RH.mask(RH.index > ago(5), line(0.828, ripple=0.001)))),
    "a last reading at the limit itself": beside(probe(RH.mask(RH.index == ago(20), 85)[: ago(20)], 20.5)),
    "marginal, and warm by its end": beside(probe(line(82.9, 81.6, until=10), changed(line(16, until=10), 25, 4))),
    "a borehole named after it, with other distances": beside(died_wet(edge_distance_m=4), spot(2, 80, "b", edge_distance_m=5)),
    "died dry": beside(probe(line(80, 79, until=20))),
    "died after passing": beside(probe(line(86, 80, until=10))),
    "pulled out well after passing": beside(probe(changed(line(84, 78), 5, -20))),
    "one low reading after passing": beside(probe(line(86, 82, until=10).mask(lambda rh: rh.index == ago(10), 40))),
    "an error code": beside(probe(RH.mask(RH.index > ago(5), 655))),
    "a lone error at its end": beside(probe(line(80, 79, until=20).mask(lambda rh: rh.index == ago(20.25), 110))),
    "a last reading within the limit itself": beside(probe(RH.mask(RH.index == ago(20), 84.5)[: ago(20)])),
    "dry fractions": beside(probe(RH.mask(RH.index > ago(5), line(0.82, ripple=0.001)))),
    "shallow and within the limit": beside(probe(line(82.8, until=20), depth_mm=20)),
    "in the lower half": beside(died_wet(depth_mm=43)),
    "in the lower half of a thick slab": beside(died_wet(depth_mm=150.5), zone=THICK),
    "in the middle of a slab that dries both ways": beside(died_wet(depth_mm=80), zone=BOTH),
    "shallow, and since under the limit": beside(probe(line(88, 82), depth_mm=20)),
    "near a pipe, warm, and since dry": beside(probe(line(88, 80), 27, pipe_distance_mm=30), zone=heating()),
    "at the edge with no temperature": {"probes": {"b": probe(line(88, 80), None, edge_distance_m=1)}, "spots": [spot(1, 80)]},
    "a clock that was set later": beside(probe(pd.concat([WET_2010, line(80, 79, until=8)]))),
    "damp air before casting": beside(probe(pd.concat([line(92, days=42, until=41), line(80, 79, days=38, until=20)])), zone={"cast": ago(40)}),
    "passing since the future's file came": {"probes": {"b": probe(pd.concat([RH, shifted(line(92, days=2), 400)]))}, "arrived": ago(0.5)},
    "a person's word": beside(DIED_WET, top=excluding(point="b", **{"from": ago(20)})),
    "a person's word on its missing column": beside(DIED_WET, top=excluding(point="b"), doubts={"unmapped": ["b"]}),
    "a borehole by name": beside(DIED_WET, spot(19.9, 80, "B")),
    "a borehole by distances": beside(died_wet(edge_distance_m=4, pipe_distance_mm=150), spot(2, 80, edge_distance_m=4.02)),
    "a borehole at the same pipe distance": beside(died_wet(edge_distance_m=4, pipe_distance_mm=150), spot(2, 80, edge_distance_m=4, pipe_distance_mm=150)),
    "a borehole over a deeper probe": beside(died_wet(depth_mm=42), spot(2, 80, "b", 27)),
    "a borehole under a shallow probe": beside(died_wet(depth_mm=15), spot(2, 80, "b")),
    "a deep borehole under a shallow probe": beside(died_wet(depth_mm=15), spot(2, 80, "b", 50)),
    "a borehole beside a probe by the wall": beside(died_wet(edge_distance_m=1), spot(2, 80, "b")),
    "a borehole beside a drowned probe": beside(DROWNED, spot(4.8, 80, "b")),
    "a borehole beside a probe under dew": beside(probe(line(100.2)), spot(2, 80, "b")),
    "a borehole beside a stuck probe": beside(probe(line(92, 80).clip(lower=90).round(2)), spot(2, 80, "b")),
    "a borehole beside a probe that never worked": beside(probe(RH * 0), spot(2, 80, "b")),
    "a retest": beside(None, spot(9, 84, "hall"), spot(8.4, 80, "Hall")),
    "the wet one of two holes with one name": beside(None, spot(20, 86, "hall", edge_distance_m=2.5), spot(20, 80, "hall", edge_distance_m=4), spot(2, 80, "hall", edge_distance_m=2.5)),
    "both of two holes that cannot be told apart": beside(None, spot(20, 86, "hall"), spot(20, 80, "hall"), spot(2, 81, "hall"), spot(2, 80, "hall")),
    "a sudden fall that a later hole agrees with": beside(None, spot(20, 97, "hall"), spot(9, 79, "hall"), spot(2, 80, "hall")),
    "a retest that has since gone stale": beside(None, spot(40, 90, "hall"), spot(20, 80, "hall")),
    "a retest at the same distances": beside(None, spot(9, 86, edge_distance_m=4), spot(2, 80, edge_distance_m=4)),
    "a retest at a thickening": beside(None, spot(20, 90, "wall", 116), spot(2, 84, "wall", 111)),
    "a retest after last year's date": beside(None, spot(365 + 9, 86, "hall"), spot(2, 80, "hall")),
    "a retest after the future's row came": beside(None, spot(-300, 86, "hall", arrived=ago(9)), spot(2, 80, "hall")),
    "a retest of a withdrawn row": beside(None, spot(9, 86, "hall", withdrawn=True), spot(2, 80, "hall")),
    "a withdrawn row that was dry": beside(None, spot(2, 80, "hall", withdrawn=True)),
    "a person's word on a slip of typing": {"spots": [spot(2, 95, withdrawn=True), spot(2, 75)], "top": excluding(zone="floor", rh=95, until=ago(1))},
    "a person's word on a borehole": beside(None, spot(2, 90, "hall"), top=excluding(zone="floor", place="Hall", until=ago(1))),
}  # fmt: skip


@pytest.mark.parametrize("name", OPEN)
def test_a_place_stays_open(name):
    verdict = judge(**OPEN[name])
    assert verdict.status == "unknown"
    assert "last_seen_wet" in [step.code for step in verdict.next_steps]


@pytest.mark.parametrize("name", CLOSED)
def test_a_place_is_closed_or_never_opened(name):
    verdict = judge(**CLOSED[name])
    assert (verdict.status, "last_seen_wet" in codes(verdict)) == ("ready", False)


def test_a_borehole_does_not_outrank_a_sound_probe_that_is_wet():
    assert judge(**beside(probe(line(88)), spot(1, 80, "b"))).status == "not_ready"


def test_a_probe_under_dew_is_wet_whatever_else_is_open():
    assert judge(**beside(probe(line(100.2)), spot(30, 90, "hall"))).status == "not_ready"


def test_a_probe_that_died_while_rising_waits_for_a_borehole():
    flooded = changed(line(70, until=10), 12, 8, over=2)
    assert judge(**beside(probe(flooded, edge_distance_m=4))).status == "unknown"
    assert judge(**beside(probe(flooded, edge_distance_m=4), spot(2, 80, "b"))).status == "ready"
    assert judge(**beside(probe(flooded, edge_distance_m=4, depth_mm=60))).status == "ready"


def test_only_a_borehole_that_counts_stands_in_for_a_probe():
    broken = probe(RH * 0)
    for taken in (spot(20, 80, "b"), spot(2, 80)):
        assert "unread_input" in codes(judge(**beside(broken, taken)))


def test_a_named_place_keeps_its_distance_from_the_wall():
    spots = [
        spot(9, 80, "Door", edge_distance_m=1),
        spot(8, 80, "door", edge_distance_m=3),
        spot(1, 80, "door"),
    ]
    spots += [spot(9, 70, edge_distance_m=0.5), spot(1, 71), spot(1, 72, "hall"), spot(1, 73, "a")]
    verdict = judge(**beside(None, *spots))
    distances = {
        (used.name["en"].removeprefix("The borehole reading of "), used.rh): used.edge_distance_m
        for used in verdict.readings
        if used.is_spot
    }
    assert distances == {
        ("24 May 2025 (door)", 80): 3,
        ("31 May 2025 (door)", 80): 1,
        ("23 May 2025", 70): 0.5,
        ("31 May 2025", 71): None,
        ("31 May 2025 (hall)", 72): None,
        ("31 May 2025 (a)", 73): 9,
    }


@pytest.mark.parametrize(
    ("spots", "shown"),
    [
        ([spot(9, 90, "x"), spot(2, 86, "x")], [86]),
        ([spot(9, 82, "x"), spot(2, 70, "x", temperature=26)], [82, 70]),
        ([spot(9, 86, "x", 116), spot(2, 80, "x", 116)], [80]),
        ([spot(9, 70, "x", 13), spot(2, 72, "x")], [70, 72]),
        ([spot(40, 90, "x"), spot(40, 80, "y"), spot(9, 81, "z"), spot(2, 79, "w")], [90, 81, 79]),
        ([spot(40, 80, "x"), spot(20.5, 81, "y"), spot(20, 79, "z")], [81, 79]),
        ([spot(2, 90, "x", withdrawn=True)], []),
    ],
)
def test_the_record_lists_the_spot_readings_that_still_matter(spots, shown):
    assert [used.rh for used in judge(spots=spots, zone=GLUED).readings] == shown


@pytest.mark.parametrize(
    ("raw", "gain", "wet"), [(0.84, 1, True), (0.9, 80, False), (1.15, 9, False), (1, 10, True)]
)
def test_a_fraction_is_wet_unless_a_calibration_has_made_it_a_percentage(raw, gain, wet):
    top = {"calibrations": [{"point": "b", "quantity": "rh", "from": ago(20), "gain": gain}]}
    rh = pd.concat([line(74, until=20.125), pd.Series(raw, line(0, days=20, until=19.75).index)])
    assert ("last_seen_wet" in codes(judge(**beside(probe(rh), top=top)))) == wet


@pytest.mark.parametrize(("days", "status"), [(2.125, "ready"), (2, "unknown")])
def test_misdated_readings_came_first_if_they_do_not_fit_after_the_others(days, status):
    """Two days of them fit into the day since the last well-dated reading, with the day's allowance."""
    early = shifted(line(92, days=days), -5500)
    assert judge(**beside(probe(pd.concat([early, line(80, 79, until=1)])))).status == status


def test_a_hole_that_was_read_too_soon_can_only_show_a_slab_wet():
    assert judge(spots=[spot(1, 80, drilled=ago(2))]).status == "ready"
    fresh = judge(spots=[spot(1, 80, drilled=ago(1.9))])
    assert (fresh.status, codes(fresh)) == ("unknown", {"too_new"})
    assert judge(spots=[spot(1, 80, drilled=ago(1), method="sample")]).status == "ready"
    assert judge(spots=[spot(1, 80, "hall"), spot(1, 95, "bath", drilled=ago(1.5))]).status != "ready"


def test_withdrawing_a_row_withdraws_no_other():
    slip, wet, dry = spot(1, 97, "hall"), spot(2, 97, "hall"), spot(1, 79, "bath")
    top = excluding(zone="floor", place="hall", rh=97, row=slip.row_id(UTC))
    assert judge(spots=[slip, dry], top=top).status == "ready"
    assert judge(spots=[wet, slip, dry], top=top).status == "not_ready"
