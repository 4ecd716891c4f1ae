"""Compare the proposed visits with drilling every four weeks, on simulated blocks of flats."""

import tempfile
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.config.site import Site
from slabwatch.forecast.dated_verdicts import with_forecast
from slabwatch.forecast.forecasts import Forecast
from slabwatch.forecast.site_fit import fit_site
from slabwatch.verdict.drilling import next_visit, zones_to_drill
from slabwatch.verdict.rules.kept_evidence import KeptEvidence
from slabwatch.verdict.verdicts import derive_verdicts
from validation import Figure, buildings
from validation.forecasts import FRESH_SEED, fitted_dates, taken_in

BLOCKS, FOUR_WEEKS = 10, timedelta(days=28)


def _judged(building: buildings.Building, day: date, is_dated: bool) -> tuple[Site, list[dict[str, Any]]]:
    with tempfile.TemporaryDirectory() as folder:
        building.write(Path(folder))
        site, readings = taken_in(Path(folder), datetime.combine(day, time(15)))
    verdicts = derive_verdicts(site, readings, {}, KeptEvidence()).zones
    by_zone = {verdict.zone: asdict(verdict) for verdict in verdicts}
    if is_dated and (zones := zones_to_drill(site, list(by_zone.values()))):
        fit = fit_site(site, readings, GroundModels())
        dates = fitted_dates(fit, zones)
        for verdict in verdicts:
            if verdict.zone not in zones:
                continue
            slab = fit.slabs[fit.twins.get(verdict.zone, verdict.zone)]
            forecast = Forecast(verdict.zone, slab.basis(slab.places[0]), dates[verdict.zone], 0, 0, 0)
            by_zone[verdict.zone] = asdict(with_forecast(verdict, forecast, day))
    return site, list(by_zone.values())


def followed(seed: int, is_proposed: bool) -> tuple[float, float, int]:
    """Return a block's mean days from dry to released, its holes, and its visits."""
    building = buildings.simulate(seed, storeys=4, flats_each=8)
    day, visits = min(flat.closed for flat in building.flats.values()), 0
    last = day + timedelta(days=buildings.DAYS - 60)
    while day < last:
        site, verdicts = _judged(building, day, is_proposed)
        passed = [
            verdict["zone"] for verdict in verdicts if verdict["confirmed"] or verdict["may_be_released"]
        ]
        building.coated = dict.fromkeys(passed, day + timedelta(days=1)) | building.coated
        if len(building.coated) == len(building.flats):
            break
        if visit := is_proposed and next_visit(site, verdicts, day + timedelta(days=1)):
            day, zones = visit.day, visit.to_release + visit.to_pin_down
        else:
            day += FOUR_WEEKS
            zones = [
                zone
                for zone in zones_to_drill(site, verdicts)
                if building.flats[zone].closed + FOUR_WEEKS <= day
            ]
        visits += 1
        for zone in zones:
            building.drill(zone, day)
    waits = [
        (building.coated.get(name, last) - (flat.ready or last)).days - 1
        for name, flat in building.flats.items()
    ]
    return float(np.mean(waits)), len(building.holes), visits


def proposed_visits() -> Iterator[Figure]:
    """Following the proposed visits (simulated).

    These are means over 10 blocks, each of four pours with eight flats. One measurer comes every four
    weeks, starting four weeks after a storey is closed, and drills what each pour needs for its release.
    The other comes on the proposed day and drills the proposed holes. Both drill at two depths, and the same
    rules release their floors, which are coated the next day. A flat is dry on the first day on which a hole
    without error would pass.
    """
    regular, proposed = (
        np.mean([followed(FRESH_SEED + seed, is_proposed) for seed in range(BLOCKS)], axis=0)
        for is_proposed in (False, True)
    )
    names = ("Days from dry to released", "Holes in a block", "Visits to a block")
    for name, theirs, ours in zip(names, regular, proposed, strict=True):
        yield Figure(name, round(float(theirs)), float(ours))
