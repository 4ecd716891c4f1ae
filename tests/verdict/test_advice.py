"""Each `unknown` names the place, the doubt and the cure, and the cure works."""

import re

import pandas as pd
import pytest

from tests.verdict.slabs import (
    DIED_WET,
    DRY,
    GLUED,
    ROOM,
    WET,
    ago,
    changed,
    heating,
    judge,
    line,
    probe,
    spot,
    steps,
)
from tests.verdict.test_places import OPEN, WET_2010, beside
from tests.verdict.test_rules import DOUBTED, IN_AIR, RH, T, one_probe

THERE = 'beside it: 32 mm deep, and enter its place as "a".'
UNKNOWN = OPEN | IN_AIR | {name: slab for name, (slab, _) in DOUBTED.items()}
BOREHOLE = re.compile(r': (?P<depth>[\d.]+) mm deep.*?(?:(?:place|it) as "(?P<place>.*?)"|no place)')
NEXT_STEPS = [
    ({}, ["taken at 32 mm, where the limit is 85 %. Take a borehole reading, or put in a probe: 32 mm deep, at least 2 m from the outer walls."]),
    ({"probes": {"a": DRY}, "zone": GLUED}, ["taken at 13 mm, where the limit is 75 %. Take a borehole reading, or put in a probe: 13 mm deep, at"]),
    (one_probe(), ["book a borehole or sample measurement now: 32 mm deep, at least 2 m from the outer walls."]),
    ({"probes": {"a": probe(RH, pipe_distance_mm=150), "b": probe(line(70), depth_mm=13, pipe_distance_mm=150)}, "zone": GLUED | heating()},
     ["now: 32 mm and 13 mm deep, at least 2 m from the outer walls, midway between two pipes."]),
    ({"spots": [spot(1, 80), spot(1, 70)]}, ["The reading closest to its limit is 80.0 % at 32 mm. With its uncertainty of 2 points it is within the limit of 85 %."]),
    ({"probes": {"a": WET, "b": probe(line(86))}}, ['Probe "a" reads 90.2 % at 32 mm. With its uncertainty of 2 points that is over the limit of 85 %.']),
    ({"spots": [spot(1, 82, "hall", temperature=16, method="sample")]}, ["The sample reading of 31 May 2025 (hall) reads 82.0 % (83.9 % once at 20 °C) at 32 mm."]),
    (one_probe(line(88), depth_mm=20), ['Probe "a" reads 88.0 %, over the limit of 85 %, and can only err on the dry side.']),
    (one_probe(line(100.2)), [f'Probe "a" is wet with dew. Look for water there. If there is none, take a borehole reading {THERE}']),
    (one_probe(depth_mm=20), ['Probe "a" is 20 mm deep and reads too dry, since the surface dries first. Measure at 32 mm.']),
    (one_probe(depth_mm=50), ["is 50 mm deep, below the depth that decides. Measure at 32 mm."]),
    (one_probe(edge_distance_m=1.5), ["is 1.5 m from an outer wall"]),
    (one_probe(zone=heating()), ["may be beside a heating pipe"]),
    (one_probe(zone=heating(), pipe_distance_mm=30), ["is 30 mm from a heating pipe and reads too dry. Measure midway"]),
    (one_probe(zone=heating(), pipe_distance_mm=30) | {"effects": {30.0: 0.1}}, ["by the model, about 0.1 points"]),
    (one_probe(zone=heating(), pipe_distance_mm=0) | {"effects": {0.0: 4.2}}, ["by the model, about 4.2 points"]),
    (one_probe(edge_distance_m=1, pipe_distance_mm=30) | {"effects": {30.0: 4.2}}, ["is 1 m from an outer wall"]),
    (one_probe(line(70), 12, edge_distance_m=1), ["is at 12.0 °C, and the floor will be used at 20 °C.", "outer wall"]),
    (one_probe(line(70, until=9), 12), [f"has given nothing for 9 days. Download the logger. If it has died, take a borehole reading {THERE}"]),
    (one_probe(line(70, until=9), zone=heating(), pipe_distance_mm=150), ['32 mm deep, midway between two pipes, and enter its place as "a".']),
    (one_probe() | {"doubts": {"vanished": ["a"]}}, ['Probe "a" is missing from the latest exports.']),
    (one_probe(RH.mask(RH.index > ago(2), 0)), [f"for three days (out of range). Take a borehole reading {THERE}"]),
    (one_probe(changed(RH, 9, -20)), ['Probe "a" seems to measure air']),
    ({"spots": [spot(20, 80, temperature=26)]}, ["is 20 days old. Take a new one: 32 mm deep, and enter it with the same distances and no place."]),
    ({"spots": [spot(9, 70, "x", temperature=12), spot(2, 70, "y", 20)]}, ["(x) is at 12.0 °C"]),
    ({"probes": {"a": probe(RH, depth_mm=20), "b": probe(line(70, until=9))}}, ['Probe "b" has given nothing']),
    ({"probes": {"a": probe(line(79, until=9), 26), "b": probe(line(70, until=8))}}, ['Probe "b" has given nothing']),
    ({"probes": {"a": DIED_WET}}, [f'Probe "a" read 91.0 % on 12 May 2025, too wet for the limit of 85 %, and no reading that counts has shown that place dry since. Take a borehole reading {THERE} If that reading was a mistake, close the place and give your reason.']),
    ({"probes": {"a": DIED_WET}, "zone": GLUED}, ["beside it: 32 mm deep", "taken at 13 mm"]),
    ({"probes": {"a": DIED_WET | {"keys": {"edge_distance_m": 1}}}}, ["read 91.0 %", "at least 2 m from the outer walls"]),
    (one_probe(line(88), 26) , ['last seen at 88.0 %, too wet for the limit of 85 %. Probe "a" is at 26.0 °C']),
    ({"spots": [spot(9, 97, "x"), spot(2, 79, "x")]}, ["(x) was 97.0 %, too wet for the limit of 85 %. The borehole reading of 30 May 2025 (x) is so far under"]),
    ({"spots": [spot(20, 90, "x"), spot(20, 80, "x", 13)], "zone": GLUED}, ["there again: 32 mm and 13 mm deep"]),
    (one_probe(line(88), None), [f"Take a borehole reading {THERE}"]),
    (beside(probe(line(84), edge_distance_m=1), spot(30, 80, "b")), ["Leave it in place"]),
    ({"probes": {"a": probe(line(70), 26), "b": DIED_WET}}, ['Probe "b" read', 'Probe "a" is at 26.0 °C']),
    (beside(probe(pd.concat([WET_2010, line(80, until=20)]))), ['Probe "b" read 92.0 %, too wet for the limit of 85 %, at a time that cannot be right.']),
    (beside(None, spot(20, 90, 'hall "Ä"', 116)), ['The borehole reading of 12 May 2025 (hall "Ä") was 90.0 %, too wet for the limit of 85 %, and no reading that counts has shown that place dry since. Measure there again: 116 mm deep, and enter its place as "hall "Ä"". If that reading was a mistake, close the place and give your reason.']),
    (beside(None, spot(2, 90, withdrawn=True)), ['changed or removed. Measure there again: 32 mm deep, and enter it with the same distances and no place. If that reading was a mistake, close the place and give your reason.']),
    (beside(None, spot(367, 90)), ["of 30 May 2024 was 90.0 %, too wet for the limit of 85 %, and its date cannot be right."]),
    (beside(probe(changed(line(70), 2, 8, over=2), edge_distance_m=4)), ['Probe "b": the slab there is getting wetter.']),
    (beside(probe(changed(line(70, until=9), 11, 8, over=2))), ['Probe "b" has given nothing for 9 days.']),
    (beside(probe(RH * 0)), ['Probe "b" has never given a usable reading']),
    (beside(probe(RH * 0), doubts={"unmapped": ["b"]}), ['The readings of point "b" were not found']),
    (beside(probe(RH / 100)), ['Some readings of point "b" cannot be true']),
    (beside(doubts={"disputed": {"a": "old.csv"}}), ['old.csv shows probe "a" wetter']),
    (beside(doubts={"refused_files": [("z.csv", "logger")], "refused_spots": [("s.csv", "")]}), ["s.csv cannot be read", "z.csv could not be read"]),
]  # fmt: skip


@pytest.mark.parametrize(("slab", "parts"), NEXT_STEPS)
def test_the_next_steps_name_the_place_the_doubt_and_the_cure(slab, parts):
    verdict = judge(**slab)
    assert len(steps(verdict)) == len(parts), steps(verdict)
    for step, part in zip(steps(verdict), parts, strict=True):
        assert part in step
    assert set(verdict.next_steps) <= set(verdict.reasons)


@pytest.mark.parametrize(
    ("slab", "codes"),
    [
        (beside(probe(RH, depth_mm=20)), ["dry", "unconfirmed", "wrong_depth"]),
        (one_probe(depth_mm=20), ["wrong_depth", "no_reading"]),
        (one_probe(line(88), depth_mm=20), ["too_wet", "wrong_depth"]),
        ({"probes": {"a": WET, "b": DIED_WET}}, ["too_wet", "stale", "last_seen_wet"]),
        (beside(probe(RH * 0)), ["unread_input", "faulty_sensor"]),
    ],
)
def test_the_deciding_reason_comes_first(slab, codes):
    assert [reason.code for reason in judge(**slab).reasons] == codes


def test_a_wet_slab_tells_of_unread_input_too():
    verdict = judge(probes={"a": WET}, doubts={"disputed": {"a": "old.csv"}})
    assert verdict.reasons[1].text.startswith('old.csv shows probe "a" wetter')


# These open places need a mended date, a warmer slab or a few more days, and not a hole.
NOT_CURED_BY_A_BOREHOLE = {
    "a clock that was never set",
    "a clock that was reset",
    "a clock in the future",
    "a cold borehole",
    "a borehole before a marginal probe's last reading",
    "a spot reading with last year's date",
    "a spot reading in the future",
}
BROKEN_PROBES = {
    "no temperature",
    "a dead thermometer",
    "over three days old",
    "mostly flagged",
    "stuck",
    "flickering",
    "flickering with no room sensor",
    "just pulled out",
}
CURED_BY_A_BOREHOLE = (set(OPEN) - NOT_CURED_BY_A_BOREHOLE) | set(IN_AIR) | BROKEN_PROBES


def holes_as_advised(step, earlier_spots):
    """Dry holes, drilled and entered exactly as a next step says."""
    advised = BOREHOLE.search(step)
    assert advised, step
    distances = {}
    if "no place" in advised[0]:  # "with the same distances and no place"
        (unnamed_wet,) = [hole for hole in earlier_spots if hole.rh > 83 and not hole.place]
        distances["edge_distance_m"] = unnamed_wet.edge_distance_m
    if "midway" in advised[0]:
        distances["pipe_distance_mm"] = 150
    if from_wall := re.search(r"([\d.]+) m from the outer wall,", advised[0]):
        distances["edge_distance_m"] = float(from_wall[1])
    depth_mm = float(advised["depth"])
    rh = 70 if depth_mm < 20 else 80  # under the shallow limit, or as dry as a young slab can be
    # A second visit agrees with the first, however far that lies under the wet reading.
    holes = [spot(days, rh, advised["place"] or "", depth_mm, **distances) for days in (0, 0.51)]
    if "2 holes that cannot be told apart" in step:
        return holes + holes
    return holes


@pytest.mark.parametrize("name", sorted(CURED_BY_A_BOREHOLE))
def test_a_dry_borehole_that_is_taken_as_advised_makes_the_slab_ready(name):
    slab = UNKNOWN[name]
    earlier_spots = slab.get("spots", ())
    holes = holes_as_advised(steps(judge(**slab))[-1], earlier_spots)
    assert judge(**slab | {"spots": [*earlier_spots, *holes]}).status == "ready"


@pytest.mark.parametrize("name", OPEN)
def test_the_exclusion_that_an_open_place_offers_closes_it_and_its_reason_is_printed(name):
    slab = OPEN[name]
    exclusion = judge(**slab).next_steps[-1].exclusion | {"reason": "Checked on site"}
    closed = judge(**slab | {"top": {"exclusions": [exclusion]}})
    assert closed.status == "ready"
    (printed,) = closed.exclusions
    assert printed.text.endswith("Reason given: Checked on site")


@pytest.mark.parametrize("name", UNKNOWN)
def test_each_unknown_has_a_translated_next_step_and_at_most_one_line_for_a_probe(name):
    verdict = judge(**UNKNOWN[name])
    assert verdict.next_steps
    for step in verdict.next_steps:
        assert set(step.translations) == {"fi", "sv", "en-US"}
    lines = [reason.text for reason in verdict.next_steps + verdict.remarks if reason.code != "unread_input"]
    for probe_name in "abc":
        assert len([text for text in lines if f'Probe "{probe_name}"' in text]) <= 1
    for reason in verdict.reasons:
        assert "site.toml" not in " ".join(reason.words.values())


def test_a_ready_slab_is_not_told_to_measure_a_place_that_does_not_count():
    verdict = judge(**beside(probe(RH, depth_mm=20, edge_distance_m=1), spot(1, 80)))
    assert [remark.text for remark in verdict.remarks] == [
        'Probe "b" does not count: it is not at the depth that decides.'
    ]


def warnings(temperature, zone, room=ROOM):
    verdict = judge(probes={"a": probe(RH, temperature, pipe_distance_mm=150)}, zone=zone, room=room)
    return {warning.code: warning.text for warning in verdict.warnings}


@pytest.mark.parametrize(
    ("temperature", "zone", "code", "text"),
    [
        (20.0, heating(150 - 20.9), "early_heating", "came on 21 days after casting"),
        (20.0, heating(150 - 21), "early_heating", None),
        (20.0, heating(160), "early_heating", "came on 0 days after casting"),
        (changed(T, 9, 5.1), heating(9), "fast_ramp", "warmed by 5.1 degrees in a day on 23 May 2025"),
        (changed(T, 9, 4.9), heating(9), "fast_ramp", None),
        # 32 mm of concrete has 0.02 m² K/W and the surface 0.13, so the surface is 87 % of the way.
        (changed(T + 9, 0.5, 3), heating(), "hot_surface", "°C on 1 Jun 2025, over the covering's 29 °C"),
        (30.2, heating(), "hot_surface", None),
        (30.8, heating(), "hot_surface", "reached about 29.4 °C"),
        (changed(T + 4, 0, 1.5), {"coated": ago(59)}, "warm_after_coating", "at 25.5 °C on 1 Jun 2025"),
        (changed(T + 4, 0, 1.5), {"coated": ago(60)}, "warm_after_coating", None),
        (changed(T + 6, 9, -2), {"coated": ago(9)}, "warm_after_coating", None),
        (changed(T + 6, 8, -2), {"coated": ago(9)}, "warm_after_coating", "on 23 May 2025"),
        (26.0, {"coated": ago(9), "covering": {"vapour_resistance": 99e3}}, "warm_after_coating", None),
        (26.0, {"coated": ago(9), "covering": {"vapour_resistance": 100e3}}, "warm_after_coating", "26.0 °C"),
        (changed(T, 9, 2.1), heating(None), "heating_not_dated", "Give the day it started"),
        (changed(T, 9, 1.9), heating(None), "heating_not_dated", None),
        (changed(T, 1, 3), heating(None), "heating_not_dated", None),
        (changed(T, 2, 3), heating(None), "heating_not_dated", "Give the day it started"),
        (changed(T + 3, 24, -3), heating(None) | {"cast": ago(30)}, "heating_not_dated", None),
        (changed(T, 9, 3), heating(None) | {"cast": ago(30)}, "early_heating", "came on 20 days after"),
        (
            20.0,
            {"layers": [{"material": "concrete", "thickness_mm": 80}], "underneath": "ground"},
            "no_barrier",
            "wet again",
        ),
        (20.0, {"drying": "both"}, "dries_one_way", "judged as drying upward, at 32 mm"),
    ],
)
def test_a_warning_is_given_only_past_its_threshold(temperature, zone, code, text):
    texts_by_code = warnings(temperature, zone, probe(line(50)))
    if text is None:
        assert code not in texts_by_code
    else:
        assert text in texts_by_code[code]


def test_with_no_room_sensor_the_surface_is_as_warm_as_the_slab():
    assert "about 29.5 °C" in warnings(29.5, heating(), None)["hot_surface"]
