"""Whatever happens to a pour, no flat shows as released unless the machine's own books allow it."""

import re
import tempfile
from datetime import timedelta
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tests.web.job import BLOCK, URL, Job, text_of
from tests.web.test_no_false_ready import SETTINGS

STAIRS = {"stair-a": {1, 2, 3}, "stair-b": {4, 5, 6}}
DRILLED = st.sampled_from([2, 3, 4, 5])  # flats 1 and 6 are released


class Block(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.root = tempfile.TemporaryDirectory()
        self.job = Job(Path(self.root.name), BLOCK)
        self.wet, self.passed, self.spills = set(), {}, []

    def teardown(self):
        self.job.close()
        self.root.cleanup()

    def drill(self, flat, rh):
        self.job.hole(rh, "hall", zone=f"flat {flat}")
        is_settled = all(
            self.job.now - day >= timedelta(days=7) for day, flats in self.spills if flat in flats
        )
        if rh > 83:
            self.wet.add(flat)
        elif is_settled:
            self.wet.discard(flat)
            self.passed[flat] = self.job.now

    @initialize()
    def two_flats_pass_and_two_are_released(self):
        self.drill(2, 81)
        self.drill(4, 81)
        self.job.run()
        self.job.release("flat 1", "flat 6")
        assert [verdict["status"] for verdict in self.job.run()].count("released") == 2

    @rule(flat=DRILLED, hidden_by=st.sampled_from([None, "another day", "removal", "a higher limit"]))
    def find_a_wet_flat(self, flat, hidden_by):
        if f'"flat {flat}"' not in self.job.description or "waterproofing" in self.job.description:
            return
        self.job.wait(days=1)
        self.drill(flat, 85)
        if "2025-01-02" in self.line(flat):  # it has left the pour, and was dry when it did
            self.wet.discard(flat)
            self.passed.pop(flat, None)
        elif hidden_by:
            self.job.run()
            edited = {
                "another day": self.line(flat).replace("2025-01-01", "2025-01-02"),
                "removal": "",
                "a higher limit": self.line(flat).replace(" }", ', covering = "waterproofing" }'),
            }
            self.job.describe(self.job.description.replace(self.line(flat), edited[hidden_by]))
            if hidden_by == "a higher limit" and not self.spills:
                self.wet.discard(flat)
            self.passed.pop(flat, None)

    def line(self, flat):
        lines = [line for line in self.job.description.splitlines() if line.startswith(f'"flat {flat}"')]
        return lines[0]

    @rule(
        stair=st.sampled_from(sorted(STAIRS)),
        hidden_by=st.sampled_from([None, "regrouping", "an older file"]),
        is_drilled_again=st.booleans(),
    )
    def spill_on_a_stair(self, stair, hidden_by, is_drilled_again):
        older = self.job.description
        self.job.wait(days=1)
        if f'["{stair}"]' not in self.line(1 if stair == "stair-a" else 6):
            return
        assert (
            self.job.post("events", kind="water", day=f"{self.job.now:%F}", groups=stair).status_code == 303
        )
        self.spills.append((self.job.now.replace(hour=0, minute=0, second=0, microsecond=0), STAIRS[stair]))
        if hidden_by == "regrouping":
            line = self.line(1 if stair == "stair-a" else 6)
            if self.job.description.count(f'["{stair}"]') > 1:
                self.job.describe(self.job.description.replace(line, line.replace(stair, "stair-c")))
        elif hidden_by:
            self.job.describe(older)
        if is_drilled_again:  # the stair then has one witness, and the other stair's must not make up two
            self.only_a_vouched_flat_is_released_before_or_after_the_run()
            self.let_days_pass_and_measure(8, {2 if stair == "stair-a" else 4})

    @rule(days=st.sampled_from([1, 8, 15]), flats=st.sets(DRILLED))
    def let_days_pass_and_measure(self, days, flats):
        self.job.wait(days=days)
        for flat in sorted(flats):
            if f'"flat {flat}"' in self.job.description:
                self.drill(flat, 81)

    def witnesses_of(self, released):
        """The flats that have passed lately, and after each spill that the released one has had."""
        spills = [(day, flats) for day, flats in self.spills if released in flats]
        witnesses = []
        for flat, passed_at in self.passed.items():
            is_recent = self.job.now - passed_at <= timedelta(days=14)
            follows_spills = all(flat in flats and passed_at > day for day, flats in spills)
            if is_recent and follows_spills:
                witnesses.append(flat)
        return witnesses

    @invariant()
    def only_a_vouched_flat_is_released_before_or_after_the_run(self):
        for _ in range(2):
            vouched = {
                f"flat {flat}" for flat in (1, 6) if not self.wet and len(self.witnesses_of(flat)) >= 2
            }
            released = {verdict["zone"] for verdict in self.job.verdicts if verdict["status"] == "released"}
            assert released <= vouched, f"still wet: {self.wet or self.spills or 'unmeasured'}"
            pages = [text_of(self.job.client.get(name).text) for name in (f"{URL}/", "")]
            if not vouched:
                assert not re.search(r"Released|\d released", " ".join(pages))
            self.job.work()


TestBlock = Block.TestCase
TestBlock.settings = BLOCK_SETTINGS = settings(SETTINGS, max_examples=8, stateful_step_count=4)
