"""Each practice's own rules, on the 80 mm slab that is judged at 32 mm. The figures are the manual's."""

import pytest

from tests.verdict.slabs import DRY, ago, heating, judge, line, probe, spot

EPS = {"material": "eps", "thickness_mm": 60}
CEMENT, GYPSUM = ({"material": name, "thickness_mm": 65} for name in ("screed", "calcium-sulphate-screed"))


def hole(rh, place="a", days=1, depth_mm=32, **keys):
    keys = {"drilled": ago(days + 4), "calibrated": ago(days + 10)} | keys
    return spot(days, rh, place, depth_mm, **keys)


def pair(place="a", deep=80, shallow=70, **keys):
    return [hole(deep, place, **keys), hole(shallow, place, depth_mm=13, **keys)]


def hoods(*values, days=(3, 1), **keys):
    return [
        hole(rh, "a", day, 0, method="hood", drilled=ago(9), **keys)
        for rh, day in zip(values, days, strict=False)
    ]


def cm(percent, **keys):
    return [spot(1, 0.0, "a", 0.0, method="cm", layer="screed", cm_percent=percent, **keys)]


def three(rh=84.5, **keys):
    return [hole(rh, place, edge_distance_m=0.8, **keys) for place in "abc"]


def event(kind, days, **keys):
    return {"events": [{"kind": kind, "date": ago(days), **keys}]}


SMALL = {"area_m2": 100}
SCREED = {
    "layers": [{"material": "screed", "thickness_mm": 30}, {"material": "concrete", "thickness_mm": 80}, EPS]
}
THICK = {"layers": [{"material": "concrete", "thickness_mm": 300}, EPS]}
FILIGREE = {
    "drying": "both",
    "layers": [{"material": "concrete", "thickness_mm": 150}, {"material": "filigree", "thickness_mm": 50}],
}
CASES = {
    "finland: both depths": ("finland", pair(), {}, {}, "ready", "dry"),
    "finland: one place has one depth": ("finland", [*pair(), hole(80, "b")], {}, {}, "unknown", "one_depth"),
    "finland: one place has only the upper": ("finland", [*pair(), hole(70, "b", depth_mm=13)], {}, {}, "unknown", "one_depth"),
    "finland: the upper is over 75": ("finland", pair(shallow=73.5), {}, {}, "not_ready", "too_wet"),
    "finland: the covering's own upper limit": ("finland", pair(shallow=77), {"covering": {"shallow_limit_rh": 80}}, {}, "ready", "dry"),
    "finland: read after two days": ("finland", pair(drilled=ago(3)), {}, {}, "unknown", "too_new"),
    "finland: read after three days": ("finland", pair(drilled=ago(4)), {}, {}, "ready", "dry"),
    "finland: read after a week": ("finland", pair(drilled=ago(8)), {}, {}, "ready", "dry"),
    "finland: read after eight days": ("finland", pair(drilled=ago(9)), {}, {}, "unknown", "old_hole"),
    "finland: an old hole that is wet": ("finland", pair(deep=90, drilled=ago(60)), {}, {}, "not_ready", "too_wet"),
    "sweden: read after ten days": ("sweden", [hole(80, drilled=ago(11))], {}, {}, "ready", "dry"),
    "sweden: read after eleven days": ("sweden", [hole(80, drilled=ago(12))], {}, {}, "unknown", "old_hole"),
    "astm: a hole of any age": ("astm-f2170", three(drilled=ago(60)), SMALL, {}, "ready", "dry"),
    "astm: single-use, from the factory": ("astm-f2170", three(calibrated=ago(200), single_use="yes"), SMALL, {}, "ready", "dry"),
    "astm: single-use, with no certificate": ("astm-f2170", three(calibrated=None, single_use="yes"), SMALL, {}, "unknown", "instrument"),
    "finland: no day of drilling": ("finland", pair(drilled=None), {}, {}, "unknown", "too_new"),
    "finland: a sample needs none": ("finland", pair(drilled=None, method="sample"), {}, {}, "ready", "dry"),
    "finland: 70 and 28 mm in a thick slab": ("finland", [hole(80, depth_mm=70), hole(70, depth_mm=28)], THICK, {}, "ready", "dry"),
    "sweden: 82.5 + 0.5 + 2": ("sweden", [hole(82.5)], {}, {}, "ready", "dry"),
    "sweden: 82.6 + 0.5 + 2": ("sweden", [hole(82.6)], {}, {}, "not_ready", "too_wet"),
    "sweden: a sample of concrete": ("sweden", [hole(78, method="sample")], {}, {}, "unknown", "method"),
    "sweden: uncertain by 3.5": ("sweden", [hole(75, uncertainty_rh=3.5)], {}, {}, "unknown", "instrument"),
    "sweden: at 26 degrees": ("sweden", [hole(78, temperature=26.0)], {"service_temperature": 23}, {}, "unknown", "temperature"),
    "sweden: a quarter of a filigree slab": ("sweden", [hole(80, depth_mm=58)], FILIGREE, {}, "ready", "dry"),
    "sweden: a fifth of a filigree slab": ("sweden", [hole(80, depth_mm=40)], FILIGREE, {}, "unknown", "wrong_depth"),
    "sweden: a borehole in the screed": ("sweden", [hole(80, depth_mm=62), hole(70, depth_mm=12)], SCREED, {}, "unknown", "method"),
    "sweden: a sample through the screed": ("sweden", [hole(80, depth_mm=62), hole(70, depth_mm=0.0, method="sample", layer="screed")], SCREED, {}, "ready", "dry"),
    "astm: the reading itself, at the wall": ("astm-f2170", three(85), SMALL, {}, "ready", "dry"),
    "astm: just over": ("astm-f2170", three(85.1), SMALL, {}, "not_ready", "too_wet"),
    "astm: a fourth place past 100 m²": ("astm-f2170", three(), {"area_m2": 101}, {}, "unknown", "too_few_places"),
    "astm: one place read three times": ("astm-f2170", [hole(80 + n) for n in range(3)], SMALL, {}, "unknown", "too_few_places"),
    "astm: no area": ("astm-f2170", three(), {}, {}, "unknown", "too_few_places"),
    "astm: checked 31 days before": ("astm-f2170", three(calibrated=ago(32)), SMALL, {}, "unknown", "instrument"),
    "astm: never checked": ("astm-f2170", three(calibrated=None), SMALL, {}, "unknown", "instrument"),
    "astm: heated since the day before": ("astm-f2170", three(), SMALL, event("heating", 2), "unknown", "unsettled"),
    "astm: a cold room": ("astm-f2170", three(air_temperature=12.0), SMALL, {}, "unknown", "unsettled"),
    "uk: two hoods agree": ("bs-8203", hoods(74, 75), {}, {}, "ready", "dry"),
    "uk: one hood": ("bs-8203", hoods(70), {}, {}, "unknown", "unrepeated"),
    "uk: they differ by over a point": ("bs-8203", hoods(72, 73.1), {}, {}, "unknown", "unrepeated"),
    "uk: a third has risen": ("bs-8203", hoods(71, 71, 74, days=(5, 3, 1)), {}, {}, "unknown", "unrepeated"),
    "uk: hours apart": ("bs-8203", hoods(72, 72, days=(1.7, 1)), {}, {}, "unknown", "unrepeated"),
    "uk: vinyl's usual limit is not its own": ("bs-8203", hoods(78, 78), {"covering": "vinyl"}, {}, "not_ready", "too_wet"),
    "uk: the maker's limit": ("bs-8203", hoods(78, 78), {"covering": {"name": "vinyl", "limit_rh": 80}}, {}, "ready", "dry"),
    "uk: a dryer until three days before": ("bs-8203", hoods(72, 72), {}, event("dehumidifier", 30, until=ago(4)), "unknown", "unsettled"),
    "uk: a dryer until four days before both": ("bs-8203", hoods(72, 72), {}, event("dehumidifier", 30, until=ago(7)), "ready", "dry"),
    "germany: cement at 2.0": ("germany-cm", cm(2.0), {"layers": [CEMENT, EPS]}, {}, "ready", "dry"),
    "germany: cement at 2.1": ("germany-cm", cm(2.1), {"layers": [CEMENT, EPS]}, {}, "not_ready", "too_wet"),
    "germany: heated cement at 1.9": ("germany-cm", cm(1.9, pipe_distance_mm=150), {"layers": [CEMENT, EPS], **heating()}, {}, "not_ready", "too_wet"),
    "germany: gypsum at 0.5": ("germany-cm", cm(0.5), {"layers": [GYPSUM, EPS]}, {}, "ready", "dry"),
    "germany: heated gypsum at 0.4": ("germany-cm", cm(0.4, pipe_distance_mm=150), {"layers": [GYPSUM, EPS], **heating()}, {}, "not_ready", "too_wet"),
    "germany: a screed of no known kind": ("germany-cm", cm(1.0), {"layers": [CEMENT | {"material": "x"}, EPS]}, {"materials": {"x": {"kind": "screed"}}}, "not_ready", "too_wet"),
    "germany: RH is no CM test": ("germany-cm", [hole(70, depth_mm=26)], {"layers": [CEMENT, EPS]}, {}, "unknown", "method"),
    "germany: a wet RH still tells": ("germany-cm", [*cm(1.5), hole(95, "b", depth_mm=26)], {"layers": [CEMENT, EPS]}, {}, "not_ready", "too_wet"),
    "germany: the slab under it has its own test": ("germany-cm", cm(1.5), SCREED, {}, "unknown", "no_reading"),
    "none: a hood": (None, hoods(70, 70), {}, {}, "unknown", "method"),
    "none: a dry CM test": (None, cm(1.0), {"layers": [CEMENT, EPS]}, {}, "unknown", "method"),
    "none: a wet CM test": (None, [*cm(3.0), hole(70, "b", depth_mm=26)], {"layers": [CEMENT, EPS]}, {}, "not_ready", "too_wet"),
    "a zone's own": ("finland", [hole(80)], {"practice": "sweden"}, {}, "ready", "dry"),
    "a user's own": ("mine", [hole(81.5)], {}, {"practices": {"mine": {"based_on": "sweden", "correction_rh": 2}}}, "not_ready", "too_wet"),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_a_practice_gives_its_own_status_and_says_why(name):
    practice, spots, zone, top, status, code = CASES[name]
    verdict = judge(spots=spots, zone=zone, top=top | ({"practice": practice} if practice else {}))
    assert (verdict.status, verdict.confirmed) == (status, status == "ready")
    assert code in [reason.code for reason in verdict.reasons]
    assert verdict.next_steps


def test_a_probe_alone_does_not_satisfy_a_practice_but_closes_its_own_place():
    dried = {"a": probe(line(92, 78, days=90))}
    assert judge(probes={"a": DRY}, top={"practice": "sweden"}).status == "unknown"
    assert judge(probes=dried, spots=[hole(80, "b")], top={"practice": "sweden"}).status == "ready"


def test_a_pass_within_the_uncertainty_is_warned_of():
    def warnings(rh):
        verdict = judge(spots=three(rh), zone=SMALL, top={"practice": "astm-f2170"})
        return [warning.code for warning in verdict.warnings]

    assert (warnings(83), warnings(83.1)) == ([], ["within_uncertainty"])


def test_a_cm_verdict_gives_no_rh():
    verdict = judge(spots=cm(1.9), zone={"layers": [CEMENT, EPS]}, top={"practice": "germany-cm"})
    assert (verdict.rh, verdict.cm_percent, verdict.limit_cm_percent) == (None, 1.9, 2.0)
