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
from slabwatch.web.calls import Server
from slabwatch.web.doors import Door, not_found
from slabwatch.web.guard import Guard
from slabwatch.web.pages import (
    devices,
    entries,
    floors,
    loggers,
    plans,
    reports,
    series,
    sharing,
    signing,
    visits,
    what_if,
)

AT = "/sites/{site}/"
DOORS = [
    Door("/", "any", reports.overview),
    Door("/new", OWNER, floors.new_site, floors.create),
    Door("/health", "none", feeds.health),
    Door(AT + "readings/{source}", "feed", None, feeds.take, MAX_BODY_BYTES),
    Door(AT, "read", reports.report),
    Door(AT + "tools", "read", reports.tools),
    Door(AT + "progress", "read", reports.progress),
    Door(AT + "export/{name}", "read", reports.download),
    Door(AT + "series", "read", series.series),
    Door(AT + "plan.jpg", "read", plans.picture),
    Door(AT + "signed/{number}.pdf", "read", signing.download),
    Door(AT + "what-if", "read", what_if.show, what_if.answer),
    Door(AT + "run", "write", None, reports.run),
    Door(AT + "site", "write", floors.site, floors.correct_site),
    Door(AT + "new-zone", "write", floors.new_zone, floors.add),
    Door(AT + "zone", "write", floors.zone, floors.correct),
    Door(AT + "floor", "write", floors.floor, floors.change_floor),
    Door(AT + "area", "write", floors.area, floors.change_area),
    Door(AT + "remove", OWNER, floors.removal, floors.remove_site),
    Door(AT + "logger", "write", loggers.logger, loggers.correct),
    Door(AT + "coated", "write", floors.coated, floors.coat),
    Door(AT + "upload", "write", loggers.show, loggers.upload, loggers.MAX_UPLOAD_BYTES),
    Door(AT + "take-in", "write", loggers.show, loggers.take_in, 500_000),
    Door(AT + "sensors", "write", loggers.sensors, loggers.place, 500_000),
    Door(AT + "devices", "write", devices.show, devices.place, 500_000),
    Door(AT + "visit", "write", visits.visit, visits.add_visit),
    Door(AT + "spot", "write", visits.spot, visits.add_spot),
    Door(AT + "spots", "write", visits.listing),
    Door(AT + "correct", "write", visits.correction, visits.correct),
    Door(AT + "close", "write", entries.closed, entries.close),
    Door(AT + "events", "write", entries.events, entries.add),
    Door(AT + "plan", "write", plans.show, plans.change, MAX_PLAN_BYTES),
    Door(AT + "sign", "write", signing.show, signing.sign),
    Door(AT + "changes", "write", entries.changes),
    Door(AT + "share", OWNER, sharing.show, sharing.change),
    Door(AT + "{name}", "read", reports.report),
]


def create_app(server: Server, hosts: Collection[str] = ()) -> Starlette:
    return Starlette(
        routes=[door.route(server) for door in DOORS],
        middleware=[Middleware(Guard, bool(server.token), hosts)],
        exception_handlers={HTTPException: partial(not_found, server)},
    )
