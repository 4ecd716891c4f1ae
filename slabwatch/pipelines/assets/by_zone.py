"""Run a model for each zone: from the cache where the zone is unchanged, and else on every core."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any

import pandas as pd

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.config.site import Site
from slabwatch.pipelines.resources import SiteRun
from slabwatch.sensors.readings import Readings
from slabwatch.store.cache import CachedModel, cache_folder
from slabwatch.store.packing import Result, parts_of
from slabwatch.tables import concatenated


def by_zone(
    run: SiteRun, name: str, site: Site, model: Callable[..., Result], inputs: Callable[[str], Sequence[Any]]
) -> Result:
    """Return the zones' results as one. The model gets one zone's description, and then its `inputs`."""
    return for_zones(run, name, model, {zone: (site.of_zone(zone), *inputs(zone)) for zone in site.zones})


def for_zones(
    run: SiteRun, name: str, model: Callable[..., Result], arguments: Mapping[str, Sequence[Any]]
) -> Result:
    """Call a model with each zone's arguments, and return the results as one."""
    folders = {zone: cache_folder(run.folder, name, zone) for zone in arguments}
    calls = [CachedModel(folder, model, *arguments[zone]) for zone, folder in folders.items()]
    stored = [call.stored() for call in calls]
    missing = [call for call, found in zip(calls, stored, strict=True) if found is None]
    made = iter(run.helpers.in_parallel(missing, name))
    for gone in set((run.folder.cache / name).glob("*")) - set(folders.values()):
        shutil.rmtree(gone, ignore_errors=True) if gone.is_dir() else gone.unlink()
    return _merged(parts_of(model)["return"], [found or next(made) for found in stored])


def on_ground(
    run: SiteRun,
    name: str,
    site: Site,
    model: Callable[..., Result],
    readings: Readings,
    ground: GroundModels,
) -> Result:
    """Run a model that takes a zone's readings, and the modelled ground under its measuring lines."""
    return by_zone(
        run, name, site, model, lambda zone: (readings.of_zone(site, zone), zone, ground.under(site, zone))
    )


def _merged(kind: type[Result], results: Sequence[Result]) -> Result:
    """Join each table, mapping and list of the zones' results. A note that several have is told once."""
    whole = kind()
    for name, empty in vars(whole).items():
        own = [getattr(result, name) for result in results]
        if isinstance(empty, pd.DataFrame):
            setattr(whole, name, concatenated([empty, *own]))
        elif isinstance(empty, dict):
            empty.update(chain.from_iterable(part.items() for part in own))
        else:
            empty.extend(dict.fromkeys(chain(*own)) if name == "notes" else chain(*own))
    return whole
