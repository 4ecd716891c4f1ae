"""Run a model for each zone: from the cache where the zone is unchanged, and else on every core."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from pathlib import Path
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
    """Run a model whose first argument is one zone's description, and return the zones' results as one.

    Args:
        run: The site's run.
        name: Names the model in the cache and in the progress lines.
        site: The whole description.
        model: A function of one zone alone, so that a change in another leaves its cached result valid.
        inputs: Returns the model's further arguments for a zone.
    """
    arguments = {zone: (site.of_zone(zone), *inputs(zone)) for zone in site.zones}
    return for_zones(run, name, model, arguments)


def on_ground(
    run: SiteRun,
    name: str,
    site: Site,
    model: Callable[..., Result],
    readings: Readings,
    ground: GroundModels,
) -> Result:
    """Run a model that takes a zone's readings, and the modelled ground under its measuring lines."""

    def inputs(zone: str) -> tuple[object, ...]:
        return readings.of_zone(site, zone), zone, ground.under(site, zone)

    return by_zone(run, name, site, model, inputs)


def for_zones(
    run: SiteRun, name: str, model: Callable[..., Result], arguments: Mapping[str, Sequence[Any]]
) -> Result:
    """Call a model with each zone's arguments, and return the results as one."""
    folders = {zone: cache_folder(run.folder, name, zone) for zone in arguments}
    calls = {zone: CachedModel(folders[zone], model, *arguments[zone]) for zone in arguments}
    results: dict[str, Result] = {}
    uncached: dict[str, CachedModel[Result]] = {}
    for zone, call in calls.items():
        stored = call.stored()
        if stored is None:
            uncached[zone] = call
        else:
            results[zone] = stored
    new_results = run.helpers.in_parallel(list(uncached.values()), name)
    results.update(zip(uncached, new_results, strict=True))
    _remove_all_but(set(folders.values()), run.folder.cache / name)
    result_type = parts_of(model)["return"]
    return _merged(result_type, [results[zone] for zone in arguments])


def _remove_all_but(wanted: set[Path], model_cache: Path) -> None:
    """Remove what is cached for the zones that are gone."""
    for path in set(model_cache.glob("*")) - wanted:
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()


def _merged(result_type: type[Result], results: Sequence[Result]) -> Result:
    """Join each table, mapping and list of the zones' results. A note that several have is told once."""
    whole = result_type()
    for name, empty_part in vars(whole).items():
        zone_parts = [getattr(zone_result, name) for zone_result in results]
        if isinstance(empty_part, pd.DataFrame):
            setattr(whole, name, concatenated([empty_part, *zone_parts]))
        elif isinstance(empty_part, dict):
            for zone_part in zone_parts:
                empty_part.update(zone_part)
        elif name == "notes":
            empty_part.extend(dict.fromkeys(chain(*zone_parts)))
        else:
            empty_part.extend(chain(*zone_parts))
    return whole
