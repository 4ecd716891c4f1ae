"""Gather all that a zone's forecast needs. The rest of the package sees neither the site nor its readings."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, tzinfo

import numpy as np
import pandas as pd

from slabwatch.analysis.line_setup import LineSetup, Side, line_setup, measured_side
from slabwatch.analysis.lines import Line, floor_lines
from slabwatch.analysis.surroundings import slab_sides
from slabwatch.config.library import Covering
from slabwatch.config.site import Site
from slabwatch.config.structure import Zone
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import Words
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import mean_of_last
from slabwatch.verdict.rules.limits import Limit, Rules
from slabwatch.verdict.zones import heating_start, slab_probes, zone_rules

MAX_PLACES = 4


@dataclass(frozen=True)
class DryingSlab:
    zone: str
    keys: Zone
    rules: Rules
    clock: tzinfo
    as_of: datetime
    lines: list[LineSetup]  # those that may decide the verdict, the wettest first
    uncertainties_rh: dict[str, float]  # of each probe
    spots: list[SpotReading]  # the sound ones in the slab, oldest first
    assumed: list[Words]  # about surroundings that are not measured
    outdoors: list[Side]
    usual_year: str | None

    @property
    def is_coated(self) -> bool:
        return (self.keys.coated or datetime.max) <= self.as_of

    def day(self, time: datetime | np.datetime64) -> date:
        """Return the site's date at a UTC time."""
        return pd.Timestamp(time).tz_localize(UTC).tz_convert(self.clock).date()

    def limits(self, covering: Covering) -> tuple[Limit, ...]:
        covering = self.rules.practice.limiting(covering)
        return self.rules.limits_for(covering.limit_rh, covering.shallow_limit_rh)


def drying_slab(site: Site, readings: Readings, zone: str, ground: dict[str, Side]) -> DryingSlab | None:
    """Return a zone's slab as of its newest reading, or None if a layer lacks its vapour permeability."""
    readings, concrete, keys = readings.at_newest, site.slab(zone), site.zones[zone]
    assert concrete is not None
    probes, started, rules = (
        slab_probes(site, readings, zone),
        heating_start(site, readings, zone),
        zone_rules(site, zone),
    )
    heated = keys.model_copy(
        update={"heating": keys.heating and keys.heating.model_copy(update={"started": started})}
    )
    rh = {name: readings.sound(name, "rh") for name in probes}
    lines = _deciding(floor_lines(site, zone) or [Line(zone, None, None, ())], rh, rules, bool(started))
    setups, assumed = [], list[Words]()
    for line in lines[: 1 if site.is_coated(zone, readings.as_of) else MAX_PLACES]:
        above, below, unmeasured = slab_sides(site, readings, line, ground.get(line.name))
        setups.append(replace(line_setup(site, readings, line, above, below), keys=heated))
        assumed += [part for part in unmeasured if part not in assumed]
    if not all(setup.is_permeable for setup in setups):
        return None
    outdoor = [name for name, point in site.points.items() if point.air == "outdoor"]
    return DryingSlab(
        zone,
        keys,
        rules,
        site.zone_info,
        readings.as_of,
        setups,
        {name: site.uncertainty_rh(name, readings.as_of) for name in probes},
        [spot for spot in readings.sound_spots(zone) if concrete.holds(spot.depth_mm / 1000)],
        assumed,
        [side for name in outdoor if (side := measured_side(site, readings, zone, name, on_top=True))],
        site.normals,
    )


def _deciding(lines: list[Line], rh: dict[str, pd.Series], rules: Rules, heated: bool) -> list[Line]:
    """Return the lines whose probes can count; else those that have probes; else any one."""

    def wetness(line: Line) -> float:
        own = (rh[name] for name in line.points if len(rh.get(name, ())))
        return max((mean_of_last(series, timedelta(days=3)) for series in own), default=0)

    def can_count(line: Line) -> bool:
        return not rules.near_edge(line.edge_distance_m) and not (
            heated and rules.near_pipe(line.pipe_distance_mm)
        )

    probed = [line for line in lines if wetness(line)]
    return sorted(
        [line for line in probed if can_count(line)] or probed or lines[-1:], key=wetness, reverse=True
    )
