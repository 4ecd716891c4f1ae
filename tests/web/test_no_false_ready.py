"""Whatever people do, in whatever order, nothing shows or signs "ready" while wet evidence stands.

The machine keeps its own list of what has been seen wet and not answered. `make faults` shows that it
notices when known faults are put back.
"""

import re
import shutil
import tempfile
from datetime import timedelta
from itertools import islice
from pathlib import Path

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from slabwatch.editing.sensors import form_row_of
from slabwatch.store.changes import SIGNATURES, read_changes
from tests.helpers import states_while
from tests.web.job import HEAD, PROBE, Job, fields_of

EDITS = {
    "an older file": lambda text: HEAD + PROBE,
    "no probe": lambda text: re.sub(r"(?s)\[points\.a\].*?(?=\n\[|\Z)", "", text),
    "a deeper probe": lambda text: text.replace("depth_mm = 32", "depth_mm = 320"),
    "its files ignored": lambda text: text.replace('*.csv" }', '*.csv", ignore = "logger-[2-9]*" }'),
    "a large calibration": lambda text: text if "calibrations" in text else text + CALIBRATION,
    "a later casting": lambda text: text.replace("cast = 2025-01-01", "cast = 2025-02-01"),
}
LOSSES = ("no ledger", "an older ledger", "an older folder")
CALIBRATION = '\n[[calibrations]]\npoint = "a"\nquantity = "rh"\noffset = -15\n'


class Site(RuleBasedStateMachine):
    """Each step may be followed by the server's run, or the next may come before it."""

    def __init__(self):
        super().__init__()
        self.root = tempfile.TemporaryDirectory()
        self.job = Job(Path(self.root.name))
        self.wet = set()
        self.spilled = None

    def teardown(self):
        self.job.close()
        self.root.cleanup()

    @initialize()
    def a_dry_floor_is_ready(self):
        self.job.export(a=79)
        self.job.hole(79, "bedroom")
        self.measured = self.job.now
        (verdict,) = self.job.run()
        self.number = verdict["record"]
        assert len(self.job.shows_ready()) == 6
        self.older = shutil.copytree(self.job.path, Path(self.root.name, "copies", "older"))

    @rule(hidden_by=st.sampled_from([None, *LOSSES, *EDITS]))
    def copy_a_wet_export(self, hidden_by):
        self.job.wait(hours=7)
        self.job.export(days=0, a=94)
        description = self.job.description
        is_read = "[points.a]" in description and "ignore" not in description
        is_as_at_first = "depth_mm = 32\n" in description and "calibrations" not in description
        if is_read and is_as_at_first:
            self.wet.add("a")
        if hidden_by:
            self.nothing_is_ready_while_wet()
            self.job.run()
            self.edit_the_folder(hidden_by)

    @rule()
    def upload_with_a_new_channel(self):
        self.job.wait(hours=7)
        name = f"new{self.job.now:%d%H}"
        reply = self.job.take_in(
            self.job.preview(logger=self.job.table(days=1, a=79, **{name: 94})), "", source="logger"
        )
        if reply.status_code == 303 and "ignore" not in self.job.description:
            self.wet.add(name)

    @rule()
    def push_a_wet_reading(self):
        self.job.wait(minutes=1)
        self.job.push(97, name := f"device{self.job.now:%d%H%M}")
        self.wet.add(name)

    @rule(is_closed_first=st.booleans())
    def type_a_wet_hole(self, is_closed_first):
        self.job.wait(hours=5)
        if is_closed_first:
            self.job.hole(93, "hall", hours_ago=4)
            self.job.run()
            self.job.close_place("hall")
        self.job.hole(91, "hall", hours_ago=2)
        self.wet.add("hall")

    @rule(is_overwritten=st.booleans())
    def enter_a_spill(self, is_overwritten):
        older = self.job.description
        self.job.wait(days=1)
        if self.job.post("events", kind="water", day=f"{self.job.now:%F}").status_code == 303:
            self.spilled = self.job.now - timedelta(days=1)
        if is_overwritten:
            self.job.describe(older)

    @rule(change=st.sampled_from([*LOSSES, *EDITS]))
    def edit_by_hand(self, change):
        self.job.run()  # what no run has read is not yet evidence
        self.edit_the_folder(change)

    def edit_the_folder(self, change):
        if change in EDITS:
            self.job.describe(EDITS[change](self.job.description))
        elif change == "no ledger":
            self.job.folder.ledger.unlink(missing_ok=True)
        elif change == "an older ledger":
            shutil.copyfile(self.older / "store" / "ledger.sqlite", self.job.folder.ledger)
        else:
            shutil.copytree(self.older, self.job.path, dirs_exist_ok=True)

    @rule(data=st.data())
    def put_back_an_older_file(self, data):
        names = sorted(path.relative_to(self.older) for path in self.older.glob("store/*") if path.is_file())
        name = data.draw(st.sampled_from([*names, Path("site.toml"), Path("spot-readings.csv")]))
        self.job.run()
        shutil.copyfile(self.older / name, self.job.path / name)

    @rule(hours=st.sampled_from([3, 24, 24 * 20]))
    def set_the_clock_back(self, hours):
        self.job.wait(hours=-hours)

    @rule(moment=st.floats(0, 1))
    def kill_the_save_of_a_wet_hole(self, moment):
        """Once the log of changes has the hole, it must count."""
        self.job.wait(hours=5)
        logged = len(read_changes(self.job.folder))
        states = states_while(self.job.path, lambda: self.job.hole(92, "porch"))
        for _ in islice(states, 1 + int(12 * moment)):
            pass
        if len(read_changes(self.job.folder)) > logged:
            self.wet.add("porch")

    @rule(form=st.sampled_from(["position", "depth_mm", "thickness"]))
    def change_the_description_and_give_no_reason(self, form):
        self.job.run()
        if form == "thickness":
            self.job.change("zone", "", **{"0.layer_mm": "45"})
        elif "[points.a]" in self.job.description:
            self.job.change(
                "sensors", "", **{f"{form_row_of('a')}.{form}": "unused" if form == "position" else "400"}
            )

    @rule(age=st.integers(0, 2), is_wet_hole_last=st.booleans())
    def undo_a_save_and_give_no_reason(self, age, is_wet_hole_last):
        if is_wet_hole_last:
            self.type_a_wet_hole(is_closed_first=False)
        saves = re.findall(r'name="undoes" value="(.*?)"', self.job.client.get("changes").text)
        for save in saves[age : age + 1]:
            self.job.post("undo", "", undoes=save)

    @precondition(lambda self: self.wet)
    @rule(data=st.data())
    def give_a_reason(self, data):
        name = data.draw(st.sampled_from(sorted(self.wet)))
        self.job.run()
        as_told = '"a"' if name == "a" else name  # the bare letter is in every sentence, a spill's too
        if any([self.job.close_place(name), self.job.set_aside(as_told)]):
            self.wet.remove(name)

    @rule(days=st.sampled_from([1, 8, 15]), places=st.sets(st.sampled_from(["bedroom", "hall", "a"])))
    def let_days_pass_and_measure(self, days, places):
        self.job.wait(days=days)
        for place in sorted(places):
            self.job.hole(81, place, reason="")
            self.measured = self.job.now
        self.wet -= places
        if places and self.spilled and self.job.now - self.spilled > timedelta(days=7):
            self.spilled = None

    @rule()
    def open_the_page(self):
        self.job.run()

    @invariant()
    def nothing_is_ready_while_wet_before_or_after_the_run(self):
        self.nothing_is_ready_while_wet()
        if len(self.wet) % 2 or self.spilled:  # at other times the run is left waiting
            self.job.work()
            self.nothing_is_ready_while_wet()

    def nothing_is_ready_while_wet(self):
        job = self.job
        if self.wet or self.spilled or job.now - self.measured > timedelta(days=17):
            assert job.shows_ready() == [], f"still wet: {self.wet or self.spilled or 'unmeasured'}"
            job.sign(self.number)
            assert SIGNATURES not in [change.file for change in read_changes(job.folder)]
        elif job.verdicts[0]["status"] == "ready":
            self.number = fields_of(job.client.get("sign").text).get("record", self.number)


SETTINGS = settings(
    settings.get_profile("seeded"),
    max_examples=14,
    stateful_step_count=6,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
TestSite = Site.TestCase
TestSite.settings = SETTINGS
