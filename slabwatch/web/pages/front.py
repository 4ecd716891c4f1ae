"""The front page lists the work of all sites, and a calendar has their visits."""

import hmac
from datetime import UTC, date, datetime, timedelta
from urllib.parse import quote

from icalendar import Calendar, Event
from starlette.responses import HTMLResponse, RedirectResponse, Response

from slabwatch.dashboards.overview import overview_page
from slabwatch.dashboards.pages import site_label
from slabwatch.editing.tokens import OWNER
from slabwatch.files import short_hash
from slabwatch.languages import text
from slabwatch.web.access import grants
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

SITES_A_PAGE = 12
NOTICE = timedelta(days=30)  # that an instrument's calibration is listed ahead


def overview(ctx: RequestContext) -> Response:
    server, asked, is_owner = ctx.server, ctx.request.query_params, ctx.may(OWNER)
    folders = [
        one
        for one in server.sites.all()
        if is_owner or any(own.may("read") for own in grants(ctx.request, server.token, one))
    ]
    if (may_add := is_owner and not server.sites.is_one_site) and not folders:
        return RedirectResponse("/new", 303)
    known = [(server.standings.of(folder), folder) for folder in folders]
    query, customer, page = asked.get("q", ""), asked.get("customer", ""), asked.get("page", "")
    found = [
        (one, folder)
        for one, folder in sorted(known, key=lambda pair: pair[0].rank)
        if customer in ("", one.job.get("customer"))
        and all(word in one.searched for word in query.casefold().split())
    ]
    number = max(int(page[:6]), 1) if page.isascii() and page.isdecimal() else 1
    shown, rest = found[(number - 1) * SITES_A_PAGE :][:SITES_A_PAGE], found[number * SITES_A_PAGE :]
    standings = [server.standings.of(folder, anew=True) for _, folder in shown]
    for one, (_, folder) in zip(standings, shown, strict=True):
        if one.cause or any(verdict.get("replay") for verdict in one.verdicts):
            server.scheduler.bring_up_to_date(folder)
    served = {
        "may_add": may_add,
        "count": len(folders),
        "query": query,
        "customer": customer,
        "customers": sorted({name for one, _ in known if (name := one.job.get("customer"))}),
        "next": rest and "?" + ctx.request.url.include_query_params(page=number + 1).query,
        "more_work": sum(any(task.kind != "later" for task in one.tasks) for one, _ in rest),
        "calendar": is_owner and f"/calendar/{_calendar_name(ctx)}?language={ctx.language[:2]}",
        "due": _due(ctx) if is_owner else [],
    }
    return HTMLResponse(overview_page(standings, "/sites/{}/", ctx.language, served))


def _due(ctx: RequestContext) -> list[tuple[str, date]]:
    days = {serial: one.due for serial, one in ctx.server.register.read_if_sound().instruments.items()}
    return [(serial, day) for serial, day in days.items() if day and day < date.today() + NOTICE]


def _calendar_name(ctx: RequestContext) -> str:
    """Return a name that nobody can guess, and that opens nothing else. A calendar's service sees it."""
    return hmac.new(ctx.server.token.encode(), b"calendar", "sha256").hexdigest()[:32] + ".ics"


def calendar(ctx: RequestContext) -> Response:
    if not hmac.compare_digest(ctx.request.path_params["name"].encode(), _calendar_name(ctx).encode()):
        raise Denied(404, "no_page")
    visits = Calendar(prodid="-//slabwatch//visits//EN", version="2.0")
    visits.add("x-wr-calname", "slabwatch")
    for site in (ctx.server.standings.of(folder) for folder in ctx.server.sites.all()):
        if site.visit and not site.is_archived:
            visits.add_component(event := Event())
            event.add("uid", f"{short_hash(site.folder)}@slabwatch.invalid")
            event.add("dtstamp", datetime.now(UTC))
            event.add("dtstart", max(date.fromisoformat(site.visit["day"]), date.today()))
            event.add(
                "summary", text("calendar/visit", ctx.language, site=site_label(site.name, site.simulated))
            )
            event.add("location", site.job.get("address", ""))
            event.add("description", ", ".join(site.visit["zones"]))
            event.add("url", f"{ctx.request.base_url}sites/{quote(site.folder, safe='')}/drill?next")
    return Response(visits.to_ical(), media_type="text/calendar")
