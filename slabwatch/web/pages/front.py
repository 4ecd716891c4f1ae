"""The front page, which lists the work of all sites, and the calendar of their visits."""

import hmac
from datetime import date, timedelta
from typing import Any, NamedTuple

from starlette.responses import HTMLResponse, RedirectResponse, Response

from slabwatch.dashboards.calendar_feed import visits_feed
from slabwatch.dashboards.overview import overview_page
from slabwatch.dashboards.standing import Standing
from slabwatch.editing.tokens import OWNER
from slabwatch.store.folder import SiteFolder
from slabwatch.web.access import grants
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

SITES_A_PAGE = 12
CALIBRATION_NOTICE = timedelta(days=30)  # Ours: so long before it is due, a calibration is listed


class _ListedSite(NamedTuple):
    folder: SiteFolder
    standing: Standing  # from the cache, so it may only decide the site's place


def overview(ctx: RequestContext) -> Response:
    """Show one page of the sites that the visitor may read, and that fit the search."""
    server = ctx.server
    query = ctx.request.query_params
    folders = [folder for folder in server.sites.all() if _may(ctx, "read", folder)]
    may_add = ctx.may(OWNER) and not server.sites.is_one_site
    if may_add and not folders:
        return RedirectResponse("/new", 303)

    sites = [_ListedSite(folder, server.standings.of(folder)) for folder in folders]
    sites.sort(key=lambda site: site.standing.rank)
    search = query.get("q", "")
    customer = query.get("customer", "")
    matching = [site for site in sites if _matches(site.standing, search, customer)]
    page_number = _page_number(query.get("page", ""))
    end = page_number * SITES_A_PAGE
    on_this_page = matching[end - SITES_A_PAGE : end]
    on_later_pages = matching[end:]
    standings = [_fresh_standing(ctx, site.folder) for site in on_this_page]
    _run_those_without_letterhead(ctx, sites)

    customers = {site.standing.job.get("customer") for site in sites}
    served: dict[str, Any] = {
        "may_add": may_add,
        "count": len(folders),
        "query": search,
        "customer": customer,
        "customers": sorted(filter(None, customers)),
        "is_selection": len(on_this_page) < len(sites),
        "writable": [site.folder.name for site in on_this_page if _may(ctx, "write", site.folder)],
        "next": "",
        "more_work": len([site for site in on_later_pages if site.standing.todays_tasks]),
        "calendar": "",
        "due": [],
    }
    if on_later_pages:
        served["next"] = "?" + ctx.request.url.include_query_params(page=page_number + 1).query
    if ctx.may(OWNER):
        served["calendar"] = f"/calendar/{_calendar_name(ctx)}?language={ctx.language[:2]}"
        served["due"] = _due_calibrations(ctx)
    return HTMLResponse(overview_page(standings, "/sites/{}/", ctx.language, served))


def _may(ctx: RequestContext, right: str, folder: SiteFolder) -> bool:
    if ctx.may(OWNER):
        return True
    return any(grant.may(right) for grant in grants(ctx.request, ctx.server.token, folder))


def _matches(site: Standing, search: str, customer: str) -> bool:
    if customer and customer != site.job.get("customer"):
        return False
    return all(word in site.searched for word in search.casefold().split())


def _page_number(typed: str) -> int:
    """Return the page that an address asks for, counted from 1. Anything else gives the first."""
    if not (typed.isascii() and typed.isdecimal()):
        return 1
    return max(int(typed[:6]), 1)


def _fresh_standing(ctx: RequestContext, folder: SiteFolder) -> Standing:
    """Look a site up anew, and start its run if its verdicts are outdated or replay the past."""
    site = ctx.server.standings.of(folder, anew=True)
    if site.cause or any(verdict.get("replay") for verdict in site.verdicts):
        ctx.server.scheduler.bring_up_to_date(folder)
    return site


def _run_those_without_letterhead(ctx: RequestContext, sites: list[_ListedSite]) -> None:
    """Run each job that was moved here with its results, and so has no other cause to run. Once is enough."""
    firm = ctx.server.register.read_if_sound().firm
    if not firm.name:
        return
    scheduler = ctx.server.scheduler
    for folder, site in sites:
        has_run_here = folder.path in scheduler.runner.latest
        if site.has_report and site.firm != firm and not site.is_archived and not has_run_here:
            scheduler.start(folder)


def _due_calibrations(ctx: RequestContext) -> list[tuple[str, date]]:
    """Return the serial number of each instrument that is overdue or soon due, and its day."""
    due = []
    for serial, instrument in ctx.server.register.read_if_sound().instruments.items():
        if instrument.due and instrument.due < date.today() + CALIBRATION_NOTICE:
            due.append((serial, instrument.due))
    return due


def _calendar_name(ctx: RequestContext) -> str:
    """Return a name that nobody can guess, and that opens nothing else. A calendar's service sees it."""
    return hmac.new(ctx.server.token.encode(), b"calendar", "sha256").hexdigest()[:32] + ".ics"


def calendar(ctx: RequestContext) -> Response:
    """Send each open site's next visit as an iCalendar feed."""
    if not hmac.compare_digest(ctx.request.path_params["name"].encode(), _calendar_name(ctx).encode()):
        raise Denied(404, "no_page")
    sites = [ctx.server.standings.of(folder) for folder in ctx.server.sites.all()]
    feed = visits_feed(sites, str(ctx.request.base_url), ctx.language)
    return Response(feed, media_type="text/calendar")
