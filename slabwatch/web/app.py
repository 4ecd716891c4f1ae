"""These are the routes, each with the right that it needs."""

from collections.abc import Collection
from functools import partial

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware

from slabwatch.editing.tokens import OWNER
from slabwatch.ingest.live.messages import MAX_BODY_BYTES
from slabwatch.store.plans import MAX_PLAN_BYTES
from slabwatch.web import feeds
from slabwatch.web.endpoints import Endpoint, not_found
from slabwatch.web.guard import Guard
from slabwatch.web.pages import (
    buildings,
    entries,
    firm,
    floors,
    front,
    jobs,
    loggers,
    new_sensors,
    plans,
    reports,
    series,
    sharing,
    signing,
    visits,
    what_if,
)
from slabwatch.web.request_context import Server

AT = "/sites/{site}/"
MAX_TABLE_BYTES = 1_000_000
ENDPOINTS = [
    Endpoint("/", "any", front.overview),
    Endpoint("/new", OWNER, floors.new_site, floors.create, MAX_TABLE_BYTES),
    Endpoint("/firm", OWNER, firm.show, firm.change, MAX_PLAN_BYTES),
    Endpoint("/firm/{name}", OWNER, firm.certificate),
    Endpoint("/calendar/{name}", "none", front.calendar),
    Endpoint("/health", "none", feeds.health),
    Endpoint(AT + "readings/{source}", "feed", None, feeds.take, MAX_BODY_BYTES),
    Endpoint(AT, "read", reports.report),
    Endpoint(AT + "tools", "read", reports.tools),
    Endpoint(AT + "progress", "read", reports.progress),
    Endpoint(AT + "export/{name}", "read", reports.download),
    Endpoint(AT + "series", "read", series.series),
    Endpoint(AT + "reading", "read", series.reading),
    Endpoint(AT + "plan.jpg", "read", plans.picture),
    Endpoint(AT + "signed/{number}.pdf", "read", signing.download),
    Endpoint(AT + "what-if", "read", what_if.show, what_if.answer),
    Endpoint(AT + "run", "write", None, reports.run),
    Endpoint(AT + "site", "write", floors.site, floors.correct_site),
    Endpoint(AT + "new-zone", "write", floors.new_zone, floors.add, MAX_TABLE_BYTES),
    Endpoint(AT + "areas", "write", buildings.areas, buildings.change, 500_000),
    Endpoint(AT + "release", "write", buildings.releases, buildings.release, 500_000),
    Endpoint(AT + "drill", "read", buildings.drill),
    Endpoint(AT + "handover.{kind}", "read", signing.handover),
    Endpoint(AT + "zone", "write", floors.zone, floors.correct),
    Endpoint(AT + "floor", "write", floors.floor, floors.change_floor),
    Endpoint(AT + "area", "write", floors.area, floors.change_area),
    Endpoint(AT + "remove", OWNER, floors.removal, floors.remove_site),
    Endpoint(AT + "job", "write", jobs.show, jobs.correct),
    Endpoint(AT + "job.zip", "read", jobs.download),
    Endpoint(AT + "archive", OWNER, jobs.life, jobs.change),
    Endpoint(AT + "logger", "write", loggers.logger, loggers.correct),
    Endpoint(AT + "coated", "write", floors.coated, floors.coat),
    Endpoint(AT + "upload", "write", loggers.show, loggers.upload, loggers.MAX_UPLOAD_BYTES),
    Endpoint(AT + "take-in", "write", loggers.show, loggers.take_in, 500_000),
    Endpoint(AT + "sensors", "write", loggers.sensors, loggers.place, 500_000),
    Endpoint(AT + "devices", "write", new_sensors.show, new_sensors.place, 500_000),
    Endpoint(AT + "visit", "write", visits.visit, visits.add_visit, MAX_TABLE_BYTES),
    Endpoint(AT + "spot", "write", visits.spot, visits.add_spot),
    Endpoint(AT + "spots", "write", visits.listing),
    Endpoint(AT + "correct", "write", visits.correction, visits.correct),
    Endpoint(AT + "close", "write", entries.closed, entries.close),
    Endpoint(AT + "events", "write", entries.events, entries.add, 500_000),
    Endpoint(AT + "plan", "write", plans.show, plans.change, MAX_PLAN_BYTES),
    Endpoint(AT + "sign", "write", signing.show, signing.sign),
    Endpoint(AT + "changes", "write", entries.changes),
    Endpoint(AT + "share", OWNER, sharing.show, sharing.change),
    Endpoint(AT + "{name}", "read", reports.report),
]


def create_app(server: Server, hosts: Collection[str] = ()) -> Starlette:
    return Starlette(
        routes=[endpoint.route(server) for endpoint in ENDPOINTS],
        middleware=[Middleware(Guard, bool(server.token), hosts)],
        exception_handlers={HTTPException: partial(not_found, server)},
    )
