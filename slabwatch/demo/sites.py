"""Write an example site's folder."""

import re
import tomllib
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from slabwatch.config.base import validate
from slabwatch.config.reading import load_site
from slabwatch.demo.boreholes import simulate_visits
from slabwatch.demo.loggers import write_exports
from slabwatch.demo.recipe import Recipe
from slabwatch.demo.truth import simulate_site
from slabwatch.files import DATA, write_text
from slabwatch.store.folder import SPOTS_FILES


def write_example(name: str, folder: Path, now: datetime | None = None) -> datetime:
    """Write an example site, and return the time of its last reading."""
    source = DATA / "sites" / name
    description = (source / "site.toml").read_text(encoding="utf-8")
    simulation = (source / "simulation.toml").read_text(encoding="utf-8")
    now = now or datetime.now(UTC).replace(tzinfo=None)
    as_written = tomllib.loads(simulation)
    if as_written.get("ends_today"):
        shift = now.date() - as_written["last"]
        description = _with_dates_moved(description, shift)
        simulation = _with_dates_moved(simulation, shift)

    write_text(folder / "site.toml", description)
    site = load_site(folder)
    recipe = validate(Recipe, tomllib.loads(simulation), source / "simulation.toml")
    if recipe.ends_today:
        recipe = recipe.model_copy(update={"last": now.replace(minute=0, second=0, microsecond=0)})
    if recipe.loggers:
        write_exports(folder, site, recipe, simulate_site(site, recipe))
    if recipe.visits:
        write_text(folder / SPOTS_FILES[0], simulate_visits(site, recipe))
    return recipe.last


def _with_dates_moved(toml: str, shift: timedelta) -> str:
    return re.sub(r"\d{4}-\d\d-\d\d", lambda day: str(date.fromisoformat(day[0]) + shift), toml)
