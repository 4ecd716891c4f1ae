"""These pages tell whose job a site is, start the next job from it, and close it."""

from datetime import date
from typing import Any

from starlette.responses import RedirectResponse, Response

from slabwatch.config.site import Site
from slabwatch.editing import jobs
from slabwatch.editing.floors import free_folder
from slabwatch.languages.reasons import Refusal
from slabwatch.web.pages.reports import scratch_download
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
    closed = date.fromisoformat(ctx.folder.archived.read_text()) if ctx.folder.is_archived else None
    return ctx.page(
        "archive.html",
        closed=closed,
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
    return scratch_download("job.zip", lambda path: jobs.write_customers_zip(ctx.folder, path))
