"""Put known faults in, and show that the state machines notice each. `make faults` runs this."""

import pytest
from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

from slabwatch.verdict.rules.kept_evidence import KeptEvidence
from tests.web.test_no_false_ready import SETTINGS, Site
from tests.web.test_no_false_release import BLOCK_SETTINGS, Block

FAULTS = {
    "a new export leaves the verdict standing": (
        "slabwatch.ingest.intake._input_patterns",
        lambda site: [],
    ),
    "the verdict trusts the description": (
        "slabwatch.pipelines.assets.coating.keep_evidence",
        lambda *_: KeptEvidence(kept_count=10**6),
    ),
    "a channel that no point names is dropped": (
        "slabwatch.verdict.gathering.unplaced_channels",
        lambda *_: [],
    ),
    "a reason covers later readings": ("slabwatch.sensors.spot_flags.files_covered", lambda *_: 10**6),
    "a store that has gone back in time is trusted": (
        "slabwatch.store.ledger.unnoticed_setbacks",
        lambda *_: {},
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_machine_notices(name, monkeypatch):
    monkeypatch.setattr(*FAULTS[name])
    with pytest.raises(AssertionError, match="still wet"):
        run_state_machine_as_test(Site, settings=SETTINGS)


@pytest.mark.parametrize(
    "fault",
    [
        ("slabwatch.verdict.releases._wet_zones_in_pours", lambda *_: []),
        ("slabwatch.verdict.rules.sampling._wettings", lambda _: frozenset()),
        ("slabwatch.verdict.rules.assessment.Assessment.may_be_wet", False),
    ],
    ids=["a wet flat is edited out of its pour", "a release ignores spills", "a release ignores wet flats"],
)
def test_the_blocks_machine_notices(fault, monkeypatch):
    monkeypatch.setattr(*fault)
    with pytest.raises(AssertionError, match="still wet"):
        run_state_machine_as_test(Block, settings=settings(BLOCK_SETTINGS, max_examples=40))
