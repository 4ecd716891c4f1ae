"""Fit all of a site's slabs, mix by mix. Each zone's dates then need only its own part of the result."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import islice
from typing import Literal, NamedTuple

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.config.site import Site
from slabwatch.errors import Note, SlabwatchError, isolated
from slabwatch.forecast.fit.places import Place, places_of
from slabwatch.forecast.fit.pooling import PlaceFit, fit_pooled
from slabwatch.forecast.inputs import DryingSlab, drying_slab
from slabwatch.forecast.site_defaults import SiteDefaults, with_borrowed_rooms
from slabwatch.models.gauss_newton import CallMaker, in_turn
from slabwatch.models.materials.layers import Finding, Material
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.zones import zone_rules

Basis = Literal["probes", "near_pipe", "spot_readings", "pour", "mix", "learned", "planning"]
FOLLOWED = timedelta(days=3 * 365)  # after coating; by then the building's water has evened out


class Support(NamedTuple):
    """A date rests on so many probes and spot readings."""

    own: int = 0
    pour: int = 0  # in the rest of its pour
    mix: int = 0  # in the other pours of its mix


@dataclass(frozen=True)
class FittedSlab:
    slab: DryingSlab
    places: list[Place]
    fits: list[PlaceFit]
    support: Support

    def basis(self, place: Place) -> Basis:
        if place.has_probes:
            return "near_pipe" if place.midway else "probes"
        told: tuple[Basis, ...] = ("spot_readings", "pour", "mix", "learned")
        counts = (*self.support, len(place.history.fresh[1].learned))
        return next((basis for basis, count in zip(told, counts, strict=True) if count), "planning")


@dataclass
class SiteFit:
    slabs: dict[str, FittedSlab] = field(default_factory=dict)
    twins: dict[str, str] = field(default_factory=dict)  # of an undrilled zone: the first just like it
    findings: dict[Material, tuple[Finding, ...]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def fit_site(site: Site, readings: Readings, ground: GroundModels, make: CallMaker = in_turn) -> SiteFit:
    result, shared, site = SiteFit(), SiteDefaults.of(site, readings), with_borrowed_rooms(site, readings)
    mixes: dict[Material, dict[str, tuple[DryingSlab, list[Place]]]] = {}
    first_alike: dict[object, str] = {}
    for zone, keys in site.zones.items():
        if zone not in site.slabs or (keys.coated and keys.coated < readings.as_of - FOLLOWED):
            continue
        if not (site.points_in(zone) or readings.spots_in(zone)):
            own = repr(
                [keys.model_copy(update={"groups": [], "area_m2": None}), list(map(id, site.events_in(zone)))]
            )
            if (twin := first_alike.setdefault(own, zone)) != zone:
                result.twins[zone] = twin
                continue
        with isolated(result.notes, f"The forecast of {zone}"):
            if zone_rules(site, zone).required[0].is_cm:
                result.notes.append(Note("hint", "A screed that is judged by the CM test gets no forecast."))
                continue
            own_site, own_readings = site.of_zone(zone), readings.of_zone(site, zone)
            if slab := drying_slab(own_site, own_readings, zone, ground.under(site, zone), shared):
                slab = replace(
                    slab, description=slab.description.model_copy(update={"deadline": keys.deadline})
                )
                places = places_of(slab)
                mixes.setdefault(places[0].history.fresh[1], {})[zone] = slab, places
            else:
                result.notes.append(
                    Note("hint", f"A forecast of {zone} needs each layer's vapour_permeability.")
                )
    for mix, zones in mixes.items():
        try:
            result.findings[mix] = _fit_mix(site, zones, result.slabs, make)
        except SlabwatchError:  # one slab that cannot be modelled must not cost the others their dates
            for zone in zones:
                with isolated(result.notes, f"The forecast of {zone}"):
                    _fit_mix(site, {zone: zones[zone]}, result.slabs, make)
    return result


def _fit_mix(
    site: Site,
    zones: dict[str, tuple[DryingSlab, list[Place]]],
    fitted: dict[str, FittedSlab],
    make: CallMaker,
) -> tuple[Finding, ...]:
    """Add the zones of one mix to `fitted`, and return what they tell of that mix."""
    pours = {
        first: number for number, first in enumerate(dict.fromkeys(site.pours[zone][0] for zone in zones))
    }
    pour_of = {zone: pours[site.pours[zone][0]] for zone in zones}
    listed = [(zone, place) for zone, (_, places) in zones.items() for place in places]
    pooled = fit_pooled([place.fitted for _, place in listed], [pour_of[zone] for zone, _ in listed], make)
    own, by_pour = Counter[str](), Counter[int]()
    for zone, place in listed:
        count = sum(len(track.rows) if track.is_spot else 1 for track in place.history.tracks)
        own[zone] += count
        by_pour[pour_of[zone]] += count
    results = zip(pooled.histories, pooled.fits, strict=True)
    for zone, (slab, places) in zones.items():
        histories, fits = zip(*islice(results, len(places)), strict=True)
        places = [
            one if slab.is_coated else replace(one, history=history)
            for one, history in zip(places, histories, strict=True)
        ]
        in_pour = by_pour[pour_of[zone]]
        fitted[zone] = FittedSlab(
            slab, places, list(fits), Support(own[zone], in_pour - own[zone], by_pour.total() - in_pour)
        )
    return pooled.findings
