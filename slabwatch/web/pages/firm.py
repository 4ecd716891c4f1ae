"""This page keeps the firm's name and its register of instruments."""

import hashlib
from datetime import date
from io import BytesIO
from pathlib import Path

from starlette.datastructures import UploadFile
from starlette.responses import RedirectResponse, Response

from slabwatch.config.reading import load_site
from slabwatch.editing.description import editing, without_blanks
from slabwatch.editing.register import PAIRS, bring_into, known_as, postings, serial_key, typed_certificate
from slabwatch.errors import Note, isolated
from slabwatch.files import write_bytes
from slabwatch.languages.reasons import Refusal
from slabwatch.models.air.salts import SALTS
from slabwatch.store.plans import as_jpeg, read_plan
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

LOGO_PIXELS = (600, 300)


def show(ctx: RequestContext) -> Response:
    register, posted = ctx.server.register.read(), postings(ctx.server.sites.all())
    serials = sorted(
        {*register.instruments, *(known_as(register, one.serial) or one.serial for one in posted)}
    )
    places = {
        serial: [one for one in posted if serial_key(one.serial) == serial_key(serial)] for serial in serials
    }
    fields = {"firm_name": register.firm.name, "contact": register.firm.contact}
    return ctx.page(
        "firm.html", fields, register=register, places=places, today=date.today(), salts=SALTS, pairs=PAIRS
    )


def change(ctx: RequestContext) -> Response:
    (_rename if "firm_name" in ctx.form else _remove if "remove" in ctx.form else _add_calibration)(ctx)
    notes: list[Note] = []
    for folder in (one for one in ctx.server.sites.all() if not one.is_archived):
        with isolated(notes, folder.name):
            before = folder.description.read_bytes()
            with editing(folder, ctx.who) as edit:
                bring_into(edit, ctx.server.register, [])
            if folder.description.read_bytes() != before:
                ctx.server.scheduler.start(folder)
    if notes:
        raise Refusal("not_copied", detail=" ".join(note.text for note in notes))
    return RedirectResponse("/firm", 303)


def _sent(ctx: RequestContext, field: str) -> UploadFile | None:
    sent = ctx.form.get(field)
    return sent if isinstance(sent, UploadFile) and sent.filename else None


def _kept(ctx: RequestContext, content: bytes, suffix: str) -> str:
    name = hashlib.sha256(content).hexdigest()[:12] + suffix
    write_bytes(ctx.server.register.path / name, content)
    return name


def _rename(ctx: RequestContext) -> None:
    with ctx.server.register.editing() as tables:
        keys = tables.get("firm", {}) | {
            "name": ctx.answers.text("firm_name", True),
            "contact": ctx.answers.text("contact"),
        }
        if sent := _sent(ctx, "logo"):
            (logo := read_plan(sent.file)).thumbnail(LOGO_PIXELS)
            keys["logo"] = "plans/" + _kept(ctx, as_jpeg(logo), ".jpg")
        tables["firm"] = without_blanks(keys)


def _add_calibration(ctx: RequestContext) -> None:
    answers, made = ctx.answers, typed_certificate(ctx.answers, date.today())
    with ctx.server.register.editing() as tables:
        serial = known_as(ctx.server.register.read(), typed := answers.text("serial", True)) or typed
        own = tables.setdefault("instruments", {}).setdefault(serial, {})
        own |= (
            without_blanks(
                {"model": answers.text("model"), "interval_months": answers.number("interval_months", 1, 120)}
            )
            or {}
        )
        entry = made.model_dump(exclude_defaults=True)
        if sent := _sent(ctx, "certificate_file"):
            content = sent.file.read()
            is_pdf = b"%PDF-" in content[:1024]
            entry["file"] = _kept(
                ctx, content if is_pdf else as_jpeg(read_plan(BytesIO(content))), ".pdf" if is_pdf else ".jpg"
            )
        own["calibrations"] = [*(one for one in own.get("calibrations", []) if one["day"] != made.day), entry]


def _remove(ctx: RequestContext) -> None:
    """Take a mistyped calibration out of the register, and with its last one the instrument."""
    day, _, serial = ctx.answers.text("remove").partition(" ")
    for one in postings(ctx.server.sites.all()):
        if one.serial == serial and not one.is_over:
            used = load_site(one.folder.path).calibrations
            if any(own.serial == serial and str(own.calibrated) == day for own in used):
                raise Refusal("calibration_in_use", site=one.site, point=one.point)
    with ctx.server.register.editing() as tables:
        if not (own := tables.get("instruments", {}).get(serial)):
            raise Refusal("gone")
        own["calibrations"] = [one for one in own.get("calibrations", []) if str(one["day"]) != day]
        if not own["calibrations"]:
            del tables["instruments"][serial]


def certificate(ctx: RequestContext) -> Response:
    name, register = ctx.request.path_params["name"], ctx.server.register
    if name not in {one.file for own in register.read().instruments.values() for one in own.calibrations}:
        raise Denied(404, "no_page")
    headers = {"Content-Disposition": f'attachment; filename="certificate{Path(name).suffix}"'}
    return Response(
        (register.path / Path(name).name).read_bytes(), headers=headers, media_type="application/octet-stream"
    )
