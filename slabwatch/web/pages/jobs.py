"""The pages that tell whose job a site is, start the next job from it, and close it."""

from contextlib import suppress
from typing import Any

from starlette.responses import Response

from slabwatch.config.site import Site
from slabwatch.dashboards.customers_zip import write_customers_zip
from slabwatch.dashboards.record.present import leave_records
from slabwatch.editing import jobs
from slabwatch.editing.floors import free_folder
from slabwatch.editing.review import EditReview
from slabwatch.errors import SlabwatchError
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.archived import archived_on
from slabwatch.store.receipts import UndoForm
from slabwatch.web.pages.floors import removal_form
from slabwatch.web.pages.reports import scratch_download, waiting_page
from slabwatch.web.request_context import RequestContext

MAX_LETTERS = 2000  # in one field
# Each field of the form, and its key under [job] in site.toml.
_JOB_KEYS = {"customer": "customer", "address": "address", "job_number": "number", "conclusion": "conclusion"}


def _job_fields(site: Site) -> dict[str, Any]:
    return {field: getattr(site.job, key) for field, key in _JOB_KEYS.items()}


def show_job(ctx: RequestContext) -> Response:
    return ctx.page("job.html", _job_fields(ctx.site))


def correct_job(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        for field in ctx.changed(_job_fields(edit.site)):
            typed = ctx.answers.text(field, limit=MAX_LETTERS)
            edit.set(["job", _JOB_KEYS[field]], typed)
            if field == "conclusion":
                edit.set(["job", "concluded"], edit.now.date() if typed else None)
    return ctx.saved()


def show_archive(ctx: RequestContext) -> Response:
    uncoated = []
    with suppress(SlabwatchError):  # a job with a fault in its description can be closed too
        uncoated = [zone for zone in ctx.site.slabs if not ctx.site.zones[zone].coated]
    return ctx.page("archive.html", closed=archived_on(ctx.folder), waiting=uncoated)


def copy_or_archive(ctx: RequestContext) -> Response:
    """Start the next job from this one, or archive this one, or reopen it."""
    action = ctx.answers.choice("action", ("copy", "archive", "reopen"))
    if action == "copy":
        return _copy_job(ctx)
    if action == "archive":  # its pages must be whole, since no later run will write them
        ctx.server.scheduler.bring_up_to_date(ctx.folder)
        ctx.server.scheduler.wait_for(ctx.folder)
    jobs.set_archived(ctx.folder, action == "archive", ctx.who)
    if action == "archive":
        leave_records(ctx.folder)
    opposite = "reopen" if action == "archive" else "archive"
    ctx.note_saved(
        words(f"summary/job/{action}"), UndoForm("archive", {"action": opposite}, needs_owner=True)
    )
    return ctx.go_on(ctx.home + "archive")


def _copy_job(ctx: RequestContext) -> Response:
    if ctx.server.sites.is_one_site:
        raise Refusal("gone")
    name = ctx.answers.text("name", required=True)
    review = EditReview()
    if jobs.jobs_named(ctx.server.sites.root, name):
        review.to_confirm.append(words("ask/job_exists", name=name))
    ctx.confirm(review)
    copy = jobs.copy_job(ctx.folder, free_folder(ctx.server.sites.root, name), name, ctx.who)
    summary = words("summary/job/copy", name=name, source=ctx.site_name)
    ctx.note_saved(summary, removal_form(copy), new_site=copy.path.name)
    ctx.move_to(copy)
    return ctx.saved("casting" if ctx.is_person else "tools")


def download_zip(ctx: RequestContext) -> Response:
    """Send the customer's zip, once its pages are up to date. A browser gets the waiting page meanwhile."""
    waiting = waiting_page(ctx)
    if waiting:
        if ctx.is_person:
            return waiting
        ctx.server.scheduler.wait_for(ctx.folder)
    return scratch_download("job.zip", lambda path: write_customers_zip(ctx.folder, path))
