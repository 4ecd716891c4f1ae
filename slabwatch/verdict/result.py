"""These are the verdicts as they are stored and printed."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.ingest.input_files import InputState
from slabwatch.languages import Words
from slabwatch.languages.reasons import Reason
from slabwatch.verdict.rules.assessment import Status


@dataclass(frozen=True)
class ReadingUsed:
    name: Words
    is_spot: bool
    depth_mm: float
    edge_distance_m: float | None
    pipe_distance_mm: float | None
    rh: float | None
    uncertainty_rh: float
    temperature: float | None
    limit_rh: float
    objections: list[str]  # codes; none if it counts
    cold_correction: float = 0.0  # the points of `rh` that allow for a cold slab
    place: str = ""  # the probe's name, or the spot reading's place
    row: str | None = None  # a spot reading's id
    is_cm: bool = False  # `rh` and `limit_rh` are then in CM-%


@dataclass(frozen=True)
class Hole:
    """This is a spot reading that a zone needs before it can be confirmed ready."""

    place: str  # the name to enter it under; empty for a new place
    depth_mm: float | None  # None for a test through the screed
    layer: str  # as a spot reading gives it
    limit: float
    is_retest: bool  # of a place that was wet


@dataclass(frozen=True)
class Verdict:
    """This is one entry of `slabwatch verdict --json`."""

    site: str
    zone: str
    status: Status
    confirmed: bool
    rh: float | None
    uncertainty_rh: float | None
    limit_rh: float
    depth_mm: float
    reasons: list[Reason]
    forecast: dict[str, str | int | float | bool | None] | None = None
    warnings: list[Reason] = field(default_factory=list)
    readings: list[ReadingUsed] = field(default_factory=list)
    test_places: int = 0  # readings that count at the assessment depth
    as_of: str = ""
    as_of_local: str = ""
    simulated: bool = False
    replay: bool = False  # made with --as-of
    next_steps: list[Reason] = field(default_factory=list)
    exclusions: list[Reason] = field(default_factory=list)  # what a person has set aside, and why
    record: str = ""  # the number of its measurement record
    remarks: list[Reason] = field(default_factory=list)  # a line for each place that has no next step
    where: Words = field(default_factory=dict)  # a reading counts
    limits: Words = field(default_factory=dict)
    lapses: str | None = None  # when it stops being current, even if no input changes
    lapses_local: str | None = None
    cm_percent: float | None = None  # instead of `rh`, where a CM test decides
    limit_cm_percent: float | None = None
    practice: str = ""  # its title
    groups: list[str] = field(default_factory=list)
    deadline: str | None = None  # a date
    holes: list[Hole] = field(default_factory=list)
    is_measured: bool = False  # it has a probe or a spot reading of its own
    last_drilled: str | None = None  # the date of its latest spot reading
    may_be_released: bool = False  # its pour would vouch for it
    unreleasable: Words = field(default_factory=dict)  # why it would not
    released_by: str | None = None
    witnesses: list[str] = field(default_factory=list)  # the drilled zones that its release rests on

    def lapsing(self, site: Site, *times: datetime | None) -> "Verdict":
        """Return it so that it lapses by the first of some times. A replay does not age."""
        if self.replay or not (time := min(filter(None, (*times, self.lapse)), default=None)):
            return self
        local = f"{site.local(time):%Y-%m-%d %H:%M}"
        return replace(self, lapses=f"{time:%Y-%m-%dT%H:%M:%SZ}", lapses_local=local)

    @property
    def lapse(self) -> datetime | None:
        return datetime.fromisoformat(self.lapses[:-1]) if self.lapses else None


@dataclass
class Verdicts:
    zones: list[Verdict]
    notes: list[Note]
    # The rest tells whether they are still current.
    run: str = ""
    is_past: bool = False  # they replay a moment before one that has been judged
    inputs: InputState | None = None
    ceilings_rh: dict[str, float | None] = field(default_factory=dict)
    setbacks: list[Reason] = field(default_factory=list)  # of the store, which nobody has answered
