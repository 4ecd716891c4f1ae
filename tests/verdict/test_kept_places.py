"""No edit of the description dries a floor. A first run sees a wet place, and a later one sees the edit.

A second, dry probe is always there to take over, so only the kept place stands between the slab and "ready".
"""

import pytest

from slabwatch.verdict.evidence_updates import with_run
from slabwatch.verdict.rules.kept_evidence import KeptEvidence
from slabwatch.verdict.verdicts import derive_verdicts
from tests.verdict.slabs import NOW, ago, line, probe, readings, spot
from tests.verdict.test_places import beside

WET = probe(line(86, until=0.125))
MARGINAL = probe(line(83.5))  # wet only with its uncertainty of 2 points
COLD = probe(line(82), temperature=16)  # 83.9 % at the service temperature
WET_HOLE = spot(9, 86, "hall")


def after_runs(*slabs):
    """The last of some runs' verdict, and the evidence that the store then keeps."""
    kept = KeptEvidence()
    for slab in slabs:
        site, site_readings = readings(**slab)
        kept = with_run(kept, site, site_readings, NOW)
    return derive_verdicts(site, site_readings, {}, kept).zones[0], kept


def calibrated(offset):
    return beside(
        WET, top={"calibrations": [{"point": "b", "quantity": "rh", "from": ago(99), "offset": offset}]}
    )


STILL_OPEN = {
    "the probe is deleted": [beside(WET), beside()],
    "it is said to lie in the lower half": [beside(WET), beside(WET | {"keys": {"depth_mm": 60}})],
    "a dry sensor takes its name": [beside(WET), beside(probe(line(78)))],
    "its uncertainty is lowered": [beside(MARGINAL), beside(MARGINAL | {"keys": {"uncertainty_rh": 1}})],
    "the service temperature is lowered": [beside(COLD), beside(COLD, zone={"service_temperature": 16})],
    "a calibration lowers it by over 3 points": [beside(WET), calibrated(-4)],
    "two calibrations do that together": [beside(WET), calibrated(-2), calibrated(-4)],
    "the wet hole's row is gone": [beside(None, WET_HOLE), beside()],
    "the retest is taken back": [
        beside(None, WET_HOLE),
        beside(None, WET_HOLE, spot(2, 80, "hall")),
        beside(),
    ],
}
CLOSED = {
    "a borehole passes where the probe was": [beside(WET), beside(None, spot(0, 80, "b"))],
    "the covering tolerates more": [beside(WET), beside(zone={"covering": "waterproofing"})],
    "a calibration of up to 3 points lets it pass": [
        beside(MARGINAL),
        beside(MARGINAL, top=calibrated(-3)["top"]),
    ],
    "a retest passes where the hole was": [beside(None, WET_HOLE), beside(None, spot(2, 80, "hall"))],
}


@pytest.mark.parametrize("name", STILL_OPEN)
def test_a_kept_place_stays_open(name):
    verdict, _ = after_runs(*STILL_OPEN[name])
    assert (verdict.status, [step.code for step in verdict.next_steps]) == ("unknown", ["last_seen_wet"])


@pytest.mark.parametrize("name", CLOSED)
def test_a_place_that_is_closed_by_something_that_can_be_taken_back_stays_in_the_store(name):
    verdict, kept = after_runs(*CLOSED[name])
    assert (verdict.status, [place.is_open for place in kept.places]) == ("ready", [False])


def test_the_store_forgets_a_place_only_once_the_same_sensor_has_shown_it_dry():
    drying = line(86, 78)
    _, kept_while_wet = after_runs(beside(probe(drying[: ago(25)])))
    verdict, kept = after_runs(beside(probe(drying[: ago(25)])), beside(probe(drying)))
    assert [place.name for place in kept_while_wet.places] == ["b"]
    assert (verdict.status, kept.places) == ("ready", ())


@pytest.mark.parametrize("first_rh", [82.9, 88])
@pytest.mark.parametrize(("retest_rh", "status"), [(82.8, "unknown"), (82.4, "ready")])
def test_a_retest_must_pass_by_the_practice_under_which_its_place_was_wet(first_rh, retest_rh, status):
    """Sweden adds 0.5 points to the uncertainty of 2, so 82.5 % is the most that meets a limit of 85 %."""
    first = spot(9, first_rh, "hall", drilled=ago(13))
    retest = spot(2, retest_rh, "hall", drilled=ago(6))
    verdict, _ = after_runs(beside(None, first, top={"practice": "sweden"}), beside(None, first, retest))
    assert verdict.status == status


@pytest.mark.parametrize(
    ("drilled_days_ago", "status"),
    [(3, "unknown"), (6, "ready"), (40, "unknown")],
    ids=["it has not settled", "it has settled", "it is too old"],
)
def test_a_retest_must_count_by_the_practice_under_which_its_place_was_wet(drilled_days_ago, status):
    """Sweden reads a hole 3 to 10 days after it was drilled. With no practice, any time over a day will do."""
    first = spot(9, 88, "hall", drilled=ago(13))
    retest = spot(2, 82, "hall", drilled=ago(drilled_days_ago))
    in_sweden = beside(None, first, retest, top={"practice": "sweden"})
    verdict, _ = after_runs(
        beside(None, first, top={"practice": "sweden"}), in_sweden, beside(None, first, retest)
    )
    assert verdict.status == status
