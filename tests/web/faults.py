"""Put known faults back, and show that the state machine notices each. `make faults` runs this."""

import pytest
from hypothesis.stateful import run_state_machine_as_test

from slabwatch.verdict.rules.kept_evidence import KeptEvidence
from tests.web.test_no_false_ready import SETTINGS, Site

FAULTS = {
    "a new export leaves the verdict standing": (
        "slabwatch.ingest.intake._patterns",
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
    "a reason covers later readings": ("slabwatch.config.instruments.Exclusion.knew_of", lambda *_: True),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_machine_notices(name, monkeypatch):
    monkeypatch.setattr(*FAULTS[name])
    with pytest.raises(AssertionError, match="still wet"):
        run_state_machine_as_test(Site, settings=SETTINGS)
