"""Gather everything that a site's pages show."""

import colorsys
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, get_type_hints

import pandas as pd

from slabwatch.analysis.climates import Climates
from slabwatch.analysis.columns import ColumnModels
from slabwatch.analysis.energy import Energy
from slabwatch.analysis.flux_comparison import FluxComparison
from slabwatch.analysis.fluxes import Fluxes
from slabwatch.analysis.ground.model import GroundModels
from slabwatch.analysis.pipes import PipeModels
from slabwatch.config.instruments import QUANTITIES
from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.forecast.forecasts import Forecasts
from slabwatch.forecast.track_record import TrackRecord
from slabwatch.ingest.intake import Intake, described_as
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.drilling import Visit, next_visit
from slabwatch.verdict.result import Verdicts

# Okabe and Ito's colours, which stay apart for the colour-blind.
FIRST_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")


@dataclass
class RunSummary:
    """The page of all sites needs to know this much of a run."""

    name: str
    as_of: str  # UTC
    newest: str  # the time of the newest reading, by the site's clock
    simulated: bool
    notes: list[Note]
    job: dict[str, str] = field(default_factory=dict)
    visit: dict[str, Any] | None = None  # the next one's `day` and `zones`


@dataclass
class Report:
    notes: list[Note]  # on the parts of the pages that could not be made


@dataclass
class Findings:
    """Each result is named after the asset that makes it. The verdicts are those with dates."""

    site: Site
    intake: Intake
    readings: Readings
    fluxes: Fluxes
    ground: GroundModels
    columns: ColumnModels
    pipes: PipeModels
    forecasts: Forecasts
    track_record: TrackRecord
    verdicts: Verdicts
    climates: Climates
    energy: Energy
    flux_comparison: FluxComparison

    @classmethod
    def stored(cls, folder: SiteFolder) -> "Findings":
        """Return the last run's findings, with the description that it had."""
        parts = {name: kind for name, kind in get_type_hints(cls).items() if kind is not Site}
        loaded = {name: results.load(folder, name, kind) for name, kind in parts.items()}
        return cls(site=described_as(folder, loaded["intake"].description_sha256), **loaded)

    @property
    def all_notes(self) -> list[Note]:
        return list(
            dict.fromkeys(note for part in vars(self).values() for note in getattr(part, "notes", []))
        )

    def summary(self) -> RunSummary:
        site, readings = self.site, self.readings
        # The weather goes on without the site's own loggers, so it does not count.
        own = [name for name, point in site.points.items() if point.air != "outdoor"]
        times = [time for name in own for q in QUANTITIES for time in readings.rows(name, q).index[-1:]]
        times += [spot.time for spot in readings.spots if not spot.flag]
        newest = f"{site.local(max(times)):%Y-%m-%d %H:%M}" if times else ""
        as_of = f"{readings.as_of:%Y-%m-%dT%H:%M:%SZ}"
        job = site.job.model_dump(include={"customer", "address", "number"})
        visit = (
            {"day": str(one.day), "zones": one.to_release + one.to_pin_down} if (one := self.visit) else None
        )
        return RunSummary(site.name, as_of, newest, site.is_simulated, self.all_notes, job, visit)

    @cached_property
    def visit(self) -> Visit | None:
        today = self.site.local(self.readings.as_of).date()
        return next_visit(self.site, [asdict(one) for one in self.verdicts.zones], today)

    @cached_property
    def sensors(self) -> list[tuple[str, str]]:
        """Return each point and quantity that has readings."""
        pairs = ((name, quantity) for name in self.site.points for quantity in QUANTITIES)
        return [pair for pair in pairs if len(self.readings.rows(*pair))]

    @cached_property
    def drifting(self) -> set[tuple[str, str]]:
        """Return each point and quantity that has drifted."""
        return {*self.ground.drifting, *self.columns.drifting}

    @cached_property
    def span(self) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """Return the period of the site's own sensors. The weather may begin a year earlier."""
        times = {sensor: self.readings.rows(*sensor).index for sensor in self.sensors}
        own = [index for (name, _), index in times.items() if self.site.points[name].air != "outdoor"]
        first = min((index[0] for index in own or times.values()), default=None)
        return first and (first, max(index[-1] for index in times.values()))

    @cached_property
    def colours(self) -> dict[str, str]:
        """Give each point a colour, which it keeps in every figure."""
        names = [name for name in self.site.points if name != self.site.air_point("outdoor")]
        colours = dict.fromkeys(self.site.points, "#b4bcc6") | dict(zip(names, FIRST_COLOURS, strict=False))
        for number, name in enumerate(names[len(FIRST_COLOURS) :]):
            parts = colorsys.hls_to_rgb((0.75 + 0.382 * number) % 1, (0.32, 0.5)[number % 2], 0.6)
            colours[name] = "#" + "".join(f"{round(255 * part):02x}" for part in parts)
        return colours

    def events(self, zone: str | None = None) -> list[tuple[datetime, str]]:
        """Return the castings, heatings, coatings and other events so far, of one zone or of all."""
        found = []
        for name, keys in ({zone: self.site.zones[zone]} if zone else self.site.zones).items():
            heating = (keys.heating.started, keys.heating.stopped) if keys.heating else (None, None)
            times = {
                "cast": keys.cast,
                "heating on": heating[0],
                "heating off": heating[1],
                "coated": keys.coated,
            }
            found += [(time, event) for event, time in times.items() if time]
            found += [(one.date, one.kind) for one in self.site.events_in(name)]
        return sorted({event for event in found if event[0] <= self.readings.as_of})
