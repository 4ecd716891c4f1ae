"""These pages tell whose job a site is, start the next job from it, and close it."""

from typing import Any

from starlette.responses import RedirectResponse, Response

from slabwatch.config.site import Site
from slabwatch.dashboards.customers_zip import write_customers_zip
from slabwatch.editing import jobs
from slabwatch.editing.floors import free_folder
from slabwatch.languages.reasons import Refusal
from slabwatch.store.archived import archived_on
from slabwatch.web.endpoints import is_browser
from slabwatch.web.pages.reports import scratch_download, waiting_page
from slabwatch.web.request_context import RequestContext

_KEYS = {"customer": "customer", "address": "address", "job_number": "number", "conclusion": "conclusion"}


def _fields(site: Site) -> dict[str, Any]:
    return {field: getattr(site.job, key) for field, key in _KEYS.items()}


def show(ctx: RequestContext) -> Response:
    return ctx.page("job.html", _fields(ctx.site))


def correct(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        for field in ctx.changed(_fields(edit.site)):
            edit.set(["job", _KEYS[field]], typed := ctx.answers.text(field, limit=2000))
            if field == "conclusion":
                edit.set(["job", "concluded"], edit.now.date() if typed else None)
    return ctx.saved()


def life(ctx: RequestContext) -> Response:
    return ctx.page(
        "archive.html",
        closed=archived_on(ctx.folder),
        waiting=[one["zone"] for one in ctx.verdicts if one["status"] != "coated"],
    )


def change(ctx: RequestContext) -> Response:
    action = ctx.answers.choice("action", ("copy", "archive", "reopen"))
    if action == "copy":
        if ctx.server.sites.is_one_site:
            raise Refusal("gone")
        name = ctx.answers.text("name", required=True)
        ctx.found = jobs.copy_job(ctx.folder, free_folder(ctx.server.sites.root, name), name, ctx.who)
        return ctx.saved("tools")
    if action == "archive":  # its pages must be whole, since no later run will write them
        ctx.server.scheduler.bring_up_to_date(ctx.folder)
        ctx.server.scheduler.wait_for(ctx.folder)
    jobs.set_archived(ctx.folder, action == "archive", ctx.who)
    return RedirectResponse(ctx.home + "archive", 303)


def download(ctx: RequestContext) -> Response:
    waiting = waiting_page(ctx)  # for the run that brings the zip's pages up to date
    if waiting and is_browser(ctx.request):
        return waiting
    if waiting:
        ctx.server.scheduler.wait_for(ctx.folder)
    return scratch_download("job.zip", lambda path: write_customers_zip(ctx.folder, path))
