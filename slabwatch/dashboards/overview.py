"""Show the sites on one page: first what to do today, and then each site."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd

from slabwatch.dashboards.dated_copies import keep_digest
from slabwatch.dashboards.pages import render, site_label
from slabwatch.dashboards.standing import Standing, standing
from slabwatch.dashboards.work import Task
from slabwatch.files import write_text
from slabwatch.forecast.scores import Summary, summarised
from slabwatch.store.folder import find_sites


class _LinkedSite(NamedTuple):
    site: Standing
    link: str


class _LinkedTask(NamedTuple):
    task: Task
    site: Standing
    link: str


def overview_page(
    sites: list[Standing], link: str, language: str = "en", served: dict[str, Any] | None = None
) -> str:
    """Return the overview as HTML.

    Args:
        sites: The sites to show.
        link: The address of a site's reports, with {} for the name of its folder.
        language: The page's language.
        served: What only a server's page has, such as its search and its further pages.
    """
    linked_sites = []
    todays_tasks = []
    for site in sorted(sites, key=lambda site: site.rank):
        site_link = link.format(quote(site.folder, safe=""))
        linked_sites.append(_LinkedSite(site, site_link))
        for task in site.todays_tasks:
            todays_tasks.append(_LinkedTask(task, site, site_link))
    todays_tasks.sort(key=lambda linked: linked.task.rank)
    return render(
        "overview.html",
        language,
        sites=linked_sites,
        tasks=todays_tasks,
        scores=_forecast_scores(sites),
        now=datetime.now(UTC),
        served=served,
    )


def _forecast_scores(sites: list[Standing]) -> list[tuple[str, Summary]]:
    """Sum up the forecasts of each slab that has turned ready, and, with no name, of all the real ones."""
    rows = []
    real_scores = []
    for site in sites:
        if site.scores is None:
            continue
        for zone, zone_scores in site.scores.groupby("zone"):
            rows.append((f"{site_label(site.name, site.simulated)}, {zone}", summarised(zone_scores)))
        if not site.simulated:
            real_scores.append(site.scores)
    if real_scores:
        rows.append(("", summarised(pd.concat(real_scores))))
    return [(name, summary) for name, summary in rows if summary]


def write_digest(parent: Path) -> Path:
    """Write the overview of all the sites in a folder, and its dated copy. Return the overview's path."""
    sites = [standing(folder) for folder in find_sites(parent)]
    reports = parent / "reports"
    keep_digest(reports / "history", overview_page(sites, "../../{}/reports/"), date.today())
    write_text(reports / "index.html", overview_page(sites, "../{}/reports/"))
    return reports / "index.html"
