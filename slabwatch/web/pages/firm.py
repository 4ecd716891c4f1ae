"""The page that keeps the firm's name and its register of instruments.

`tables` is the register's TOML file while it is being edited. A "posting" is an instrument's use at a site.
"""

import hashlib
from copy import deepcopy
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import Any

from starlette.responses import Response

from slabwatch.config.firm import Certificate, Register
from slabwatch.config.probes import is_same_serial
from slabwatch.config.reading import load_site
from slabwatch.editing.description import editing, without_blanks
from slabwatch.editing.differences import Difference, as_reversal, differences, differences_in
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
from slabwatch.editing.review import EditReview
from slabwatch.errors import Note, isolated
from slabwatch.files import write_bytes
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.messages import combined
from slabwatch.models.air.salts import SALTS
from slabwatch.store.archived import is_archived
from slabwatch.store.plans import as_jpeg, read_plan
from slabwatch.store.receipts import UndoForm
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

LOGO_PIXELS = (600, 300)  # the largest width and height


def show_register(ctx: RequestContext) -> Response:
    register = ctx.server.register.read()
    postings_by_serial = _postings_by_serial(register, postings(ctx.server.sites.all()))
    fields = {"firm_name": register.firm.name, "contact": register.firm.contact}
    correcting = ctx.request.query_params.get("correct", "")
    if correcting:
        serial, calibration = _named_calibration(register, correcting)
        fields |= certificate_fields(serial, calibration)
    return ctx.page(
        "firm.html",
        fields,
        register=register,
        postings=postings_by_serial,
        correcting=correcting,
        today=date.today(),
        salts=SALTS,
        pairs=PAIRS,
    )


def _postings_by_serial(register: Register, all_postings: list[Posting]) -> dict[str, list[Posting]]:
    """Return where each instrument is or was, in the order of the serial numbers."""
    by_serial: dict[str, list[Posting]] = {serial: [] for serial in register.instruments}
    for posting in all_postings:
        spellings = [serial for serial in by_serial if is_same_serial(serial, posting.serial)]
        serial = spellings[0] if spellings else posting.serial
        by_serial.setdefault(serial, []).append(posting)
    return dict(sorted(by_serial.items()))


def _find_calibration(register: Register, serial: str, day: str) -> Certificate | None:
    if serial not in register.instruments:
        return None
    for calibration in register.instruments[serial].calibrations:
        if str(calibration.day) == day:
            return calibration
    return None


def _named_calibration(register: Register, name: str) -> tuple[str, Certificate]:
    """Return the serial number and the calibration that a button names, as in "2026-01-31 P-17"."""
    day, _, typed_serial = name.partition(" ")
    serial = _as_registered(register, typed_serial)
    calibration = _find_calibration(register, serial, day)
    if calibration is None:
        raise Refusal("gone")
    return serial, calibration


def _as_registered(register: Register, typed_serial: str) -> str:
    """Return a serial number as the register spells it. One that is new stays as it was typed."""
    registered = known_as(register, typed_serial)
    if registered:
        return registered
    return typed_serial


def change_register(ctx: RequestContext) -> Response:
    """Take whichever of the page's forms was sent, and pass the change on to the sites."""
    with ctx.server.register.editing() as tables:
        before = deepcopy(tables)
        if "undoes" in ctx.form:
            _undo(ctx, tables)
        elif "firm_name" in ctx.form:
            _save_letterhead(ctx, tables)
        elif "remove" in ctx.form:
            _remove_calibration(ctx, tables)
        else:
            _save_calibration(ctx, tables)
        changed = differences(before, tables)
        serials = _serials_in(changed)
        ctx.confirm(_review_of_uses(ctx, serials))
    if changed:
        summary = words("summary/firm")
        if serials:
            summary = words("summary/instrument", serials=", ".join(serials))
        ctx.note_saved(summary, UndoForm("/firm", needs_owner=True), reversal=as_reversal(changed))
    _copy_to_sites(ctx, corrected=ctx.answers.text("serial") or "".join(serials[:1]))
    return ctx.go_on("/firm")


def _serials_in(changed: list[Difference]) -> list[str]:
    serials = [str(difference.keys[1]) for difference in changed if difference.keys[0] == "instruments"]
    return list(dict.fromkeys(serials))


def _review_of_uses(ctx: RequestContext, serials: list[str]) -> EditReview:
    """Return a review that names each sensor whose readings a changed calibration may move."""
    review = EditReview()
    if not serials:
        return review
    for posting in postings(ctx.server.sites.all()):
        if not posting.is_over and any(is_same_serial(posting.serial, serial) for serial in serials):
            use = words("ask/instrument", serial=posting.serial, site=posting.site, point=posting.point)
            review.to_confirm.append(use)
    review.button = "save"
    return review


def _undo(ctx: RequestContext, tables: dict[str, Any]) -> None:
    """Put back what a save changed in the register, unless it has been changed since."""
    before = ctx.server.register.read()
    for difference in differences_in(ctx.receipt_to_undo().reversal):
        *path, key = map(str, difference.keys)
        table = tables
        for name in path:
            table = table.setdefault(name, {})
        if table.get(key) != difference.new:
            raise Refusal("undo/changed")
        if difference.old is None:
            del table[key]
        else:
            table[key] = difference.old

    for serial, instrument in before.instruments.items():
        remaining = tables["instruments"].get(serial, {}).get("calibrations", [])
        for calibration in instrument.calibrations:
            if all(calibration.day != other["day"] for other in remaining):
                _refuse_if_in_use(ctx, serial, calibration)


def _copy_to_sites(ctx: RequestContext, corrected: str) -> None:
    """Give each open site what the register has for it, and run those that change."""
    failures: list[Note] = []
    for folder in ctx.server.sites.all():
        if is_archived(folder):
            continue
        with isolated(failures, folder.name):
            old_description = folder.description.read_bytes()
            with editing(folder, ctx.who) as edit:
                bring_into(edit, ctx.server.register, [], corrected=corrected)
            if folder.description.read_bytes() != old_description:
                ctx.server.scheduler.start(folder)
    if failures:
        raise Refusal("not_copied", detail=combined(failure.text for failure in failures))


def _keep_file(ctx: RequestContext, content: bytes, suffix: str) -> str:
    """Save a file beside the register under its hash, and return its name."""
    name = hashlib.sha256(content).hexdigest()[:12] + suffix
    write_bytes(ctx.server.register.path / name, content)
    return name


def _save_letterhead(ctx: RequestContext, tables: dict[str, Any]) -> None:
    firm = dict(tables.get("firm", {}))
    firm["name"] = ctx.answers.text("firm_name", required=True)
    firm["contact"] = ctx.answers.text("contact")
    sent_logo = ctx.sent_file("logo")
    if sent_logo:
        logo = read_plan(sent_logo.file)
        logo.thumbnail(LOGO_PIXELS)
        firm["logo"] = "plans/" + _keep_file(ctx, as_jpeg(logo), ".jpg")
    tables["firm"] = without_blanks(firm)


def _save_calibration(ctx: RequestContext, tables: dict[str, Any]) -> None:
    """Add a calibration, or correct one. An instrument has at most one on a day."""
    answers = ctx.answers
    calibration = typed_certificate(answers, date.today())
    register = ctx.server.register.read()
    serial = _as_registered(register, answers.text("serial", required=True))
    replaced = _make_room_for(ctx, tables, register, serial, calibration)
    if replaced:
        calibration = corrected(replaced, calibration)
    calibration_table = calibration.model_dump(exclude_defaults=True)
    sent_certificate = ctx.sent_file("certificate_file")
    if sent_certificate:
        calibration_table["file"] = _keep_certificate(ctx, sent_certificate.file.read())

    instrument = tables.setdefault("instruments", {}).setdefault(serial, {})
    details = {
        "model": answers.text("model"),
        "interval_months": answers.number("interval_months", 1, 120),
    }
    instrument |= without_blanks(details) or {}
    others = [other for other in instrument.get("calibrations", []) if other["day"] != calibration.day]
    instrument["calibrations"] = [*others, calibration_table]


def _make_room_for(
    ctx: RequestContext, tables: dict[str, Any], register: Register, serial: str, typed: Certificate
) -> Certificate | None:
    """Return the calibration that a typed one replaces. If that has another day or serial, take it out."""
    same_day = _find_calibration(register, serial, str(typed.day))
    correcting = ctx.request.query_params.get("correct")
    if not correcting:
        # This form did not show the old readings, so nobody has chosen to leave any out.
        if same_day and 0 < len(typed.reading) < len(same_day.reading):
            raise Refusal("calibration_exists")
        return same_day

    old_serial, old = _named_calibration(register, correcting)
    if old_serial != serial or old.day != typed.day:
        if same_day:
            raise Refusal("calibration_exists")
        _refuse_if_in_use(ctx, old_serial, old)
        _take_out(tables, old_serial, old, keeps_instrument=old_serial == serial)
    return old


def _keep_certificate(ctx: RequestContext, content: bytes) -> str:
    """Save a certificate, which is a PDF or a photograph, and return its file's name."""
    if b"%PDF-" in content[:1024]:
        return _keep_file(ctx, content, ".pdf")
    return _keep_file(ctx, as_jpeg(read_plan(BytesIO(content))), ".jpg")


def _remove_calibration(ctx: RequestContext, tables: dict[str, Any]) -> None:
    """Take a mistyped calibration out of the register, and with its last one the instrument."""
    serial, mistyped = _named_calibration(ctx.server.register.read(), ctx.answers.text("remove"))
    _refuse_if_in_use(ctx, serial, mistyped)
    _take_out(tables, serial, mistyped, keeps_instrument=False)


def _refuse_if_in_use(ctx: RequestContext, serial: str, calibration: Certificate) -> None:
    for posting in postings(ctx.server.sites.all()):
        if posting.is_over or not is_same_serial(posting.serial, serial):
            continue
        for in_use in load_site(posting.folder.path).calibrations:
            if is_same_serial(in_use.serial, serial) and in_use.calibrated == calibration.day:
                raise Refusal("calibration_in_use", site=posting.site, point=posting.point)


def _take_out(tables: dict[str, Any], serial: str, calibration: Certificate, keeps_instrument: bool) -> None:
    instrument = tables["instruments"][serial]
    others = [other for other in instrument["calibrations"] if other["day"] != calibration.day]
    instrument["calibrations"] = others
    if not others and not keeps_instrument:
        del tables["instruments"][serial]


def download_certificate(ctx: RequestContext) -> Response:
    """Send a certificate's file. Only a file that the register names can be had."""
    name = ctx.request.path_params["name"]
    register = ctx.server.register
    registered_files: set[str | None] = set()
    for instrument in register.read().instruments.values():
        registered_files.update(calibration.file for calibration in instrument.calibrations)
    if name not in registered_files:
        raise Denied(404, "no_page")
    content = (register.path / Path(name).name).read_bytes()
    headers = {"Content-Disposition": f'attachment; filename="certificate{Path(name).suffix}"'}
    return Response(content, headers=headers, media_type="application/octet-stream")
