"""This page keeps the firm's name and its register of instruments."""

import hashlib
from datetime import date
from io import BytesIO
from itertools import filterfalse
from pathlib import Path
from typing import Any

from starlette.datastructures import UploadFile
from starlette.responses import RedirectResponse, Response

from slabwatch.config.firm import Certificate, Register
from slabwatch.config.probes import is_same_serial
from slabwatch.config.reading import load_site
from slabwatch.editing.description import editing, without_blanks
from slabwatch.editing.from_register import bring_into
from slabwatch.editing.register import (
    PAIRS,
    Posting,
    certificate_fields,
    corrected,
    known_as,
    postings,
    typed_certificate,
)
from slabwatch.errors import Note, isolated
from slabwatch.files import write_bytes
from slabwatch.languages.reasons import Refusal
from slabwatch.models.air.salts import SALTS
from slabwatch.store.archived import is_archived
from slabwatch.store.plans import as_jpeg, read_plan
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

LOGO_PIXELS = (600, 300)


def show(ctx: RequestContext) -> Response:
    register, posted = ctx.server.register.read(), postings(ctx.server.sites.all())
    places: dict[str, list[Posting]] = {serial: [] for serial in register.instruments}
    for posting in posted:
        spellings = (serial for serial in places if is_same_serial(serial, posting.serial))
        places.setdefault(next(spellings, posting.serial), []).append(posting)
    fields = {"firm_name": register.firm.name, "contact": register.firm.contact}
    correcting = ctx.request.query_params.get("correct", "")
    if correcting:
        fields |= certificate_fields(*_named_calibration(register, correcting))
    return ctx.page(
        "firm.html",
        fields,
        register=register,
        places=dict(sorted(places.items())),
        correcting=correcting,
        today=date.today(),
        salts=SALTS,
        pairs=PAIRS,
    )


def _find_calibration(register: Register, serial: str, day: str) -> Certificate | None:
    certificates = register.instruments[serial].calibrations if serial in register.instruments else []
    return next((certificate for certificate in certificates if str(certificate.day) == day), None)


def _named_calibration(register: Register, name: str) -> tuple[str, Certificate]:
    """Return the serial number and the calibration that a button names, as in "2026-01-31 P-17"."""
    day, _, typed_serial = name.partition(" ")
    serial = known_as(register, typed_serial) or typed_serial
    certificate = _find_calibration(register, serial, day)
    if certificate is None:
        raise Refusal("gone")
    return serial, certificate


def change(ctx: RequestContext) -> Response:
    (_rename if "firm_name" in ctx.form else _remove if "remove" in ctx.form else _add_calibration)(ctx)
    notes: list[Note] = []
    for folder in filterfalse(is_archived, ctx.server.sites.all()):
        with isolated(notes, folder.name):
            before = folder.description.read_bytes()
            with editing(folder, ctx.who) as edit:
                bring_into(edit, ctx.server.register, [], corrected=ctx.answers.text("serial"))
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
    answers = ctx.answers
    made = typed_certificate(answers, date.today())
    with ctx.server.register.editing() as tables:
        register = ctx.server.register.read()
        typed_serial = answers.text("serial", required=True)
        serial = known_as(register, typed_serial) or typed_serial
        same_day = _find_calibration(register, serial, str(made.day))
        if correcting := ctx.request.query_params.get("correct"):
            old_serial, old = _named_calibration(register, correcting)
            if (old_serial, old.day) != (serial, made.day):
                if same_day:
                    raise Refusal("calibration_exists")
                _refuse_if_in_use(ctx, old_serial, old)
                _take_out(tables, old_serial, old, keeps_instrument=old_serial == serial)
            made = corrected(old, made)
        elif same_day:
            # This form did not show the old readings, so nobody has chosen to leave any out.
            if 0 < len(made.reading) < len(same_day.reading):
                raise Refusal("calibration_exists")
            made = corrected(same_day, made)
        entry = made.model_dump(exclude_defaults=True)
        if sent := _sent(ctx, "certificate_file"):
            entry["file"] = _kept_certificate(ctx, sent.file.read())
        instrument = tables.setdefault("instruments", {}).setdefault(serial, {})
        about = {"model": answers.text("model"), "interval_months": answers.number("interval_months", 1, 120)}
        instrument |= without_blanks(about) or {}
        others = [other for other in instrument.get("calibrations", []) if other["day"] != made.day]
        instrument["calibrations"] = [*others, entry]


def _kept_certificate(ctx: RequestContext, content: bytes) -> str:
    if b"%PDF-" in content[:1024]:
        return _kept(ctx, content, ".pdf")
    return _kept(ctx, as_jpeg(read_plan(BytesIO(content))), ".jpg")


def _remove(ctx: RequestContext) -> None:
    """Take a mistyped calibration out of the register, and with its last one the instrument."""
    with ctx.server.register.editing() as tables:
        serial, mistyped = _named_calibration(ctx.server.register.read(), ctx.answers.text("remove"))
        _refuse_if_in_use(ctx, serial, mistyped)
        _take_out(tables, serial, mistyped, keeps_instrument=False)


def _refuse_if_in_use(ctx: RequestContext, serial: str, calibration: Certificate) -> None:
    for posting in postings(ctx.server.sites.all()):
        if posting.is_over or not is_same_serial(posting.serial, serial):
            continue
        for entry in load_site(posting.folder.path).calibrations:
            if is_same_serial(entry.serial, serial) and entry.calibrated == calibration.day:
                raise Refusal("calibration_in_use", site=posting.site, point=posting.point)


def _take_out(tables: dict[str, Any], serial: str, calibration: Certificate, keeps_instrument: bool) -> None:
    instrument = tables["instruments"][serial]
    instrument["calibrations"] = [
        other for other in instrument["calibrations"] if other["day"] != calibration.day
    ]
    if not instrument["calibrations"] and not keeps_instrument:
        del tables["instruments"][serial]


def certificate(ctx: RequestContext) -> Response:
    name, register = ctx.request.path_params["name"], ctx.server.register
    if name not in {one.file for own in register.read().instruments.values() for one in own.calibrations}:
        raise Denied(404, "no_page")
    headers = {"Content-Disposition": f'attachment; filename="certificate{Path(name).suffix}"'}
    return Response(
        (register.path / Path(name).name).read_bytes(), headers=headers, media_type="application/octet-stream"
    )
