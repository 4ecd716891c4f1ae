"""Write a zone's measurement record."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

from PIL import Image

from slabwatch import __version__
from slabwatch.config.instruments import STATES
from slabwatch.config.site import Site
from slabwatch.dashboards.floor_section import layer_words, underneath_words
from slabwatch.dashboards.pages import in_language
from slabwatch.dashboards.record.letterhead import conclusion, job_lines, letterhead
from slabwatch.dashboards.record.pictures import draw_curve, draw_plan
from slabwatch.dashboards.record.readings_table import list_readings
from slabwatch.dashboards.record.sheet import Record, Transcript
from slabwatch.dashboards.record.signatures import ROLES
from slabwatch.errors import UsageError
from slabwatch.files import write_bytes
from slabwatch.findings import Findings
from slabwatch.languages import named, shown, text, words
from slabwatch.languages.changes import told
from slabwatch.languages.reasons import MAY_COAT, forecast_sentence, headline
from slabwatch.sensors.series import since
from slabwatch.store.basis import Basis
from slabwatch.store.changes import Change
from slabwatch.store.folder import DESCRIPTION, SPOTS_SOURCE, SiteFolder
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.plans import read_plan
from slabwatch.store.records import look_up
from slabwatch.verdict.exclusions import wetting_words
from slabwatch.verdict.practice_words import practice_words
from slabwatch.verdict.rules.kept_evidence import described_wettings
from slabwatch.verdict.warnings import astm_test_places
from slabwatch.verdict.zones import slab_points

MAX_CALIBRATIONS, MAX_FILES = 6, 8


def record_name(number: int, zone: str) -> str:
    """Return the start of the file's name, for a zone with that place among the verdicts."""
    plain = re.sub("[^a-z0-9]+", "-", zone.casefold())[:40].strip("-")
    return f"record-{number}-{plain}".rstrip("-")


def write_record(
    path: Path,
    folder: SiteFolder,
    found: Findings,
    slab: Mapping[str, Any],
    corrected: list[Change],
    language: str,
) -> None:
    site, verdict, zone = found.site, slab["verdict"], slab["verdict"]["zone"]
    basis = look_up(folder, verdict["record"])[0]
    label, first_made = _label(found, verdict, language), datetime.fromisoformat(basis.as_of)
    as_of = text("as_of", language, time=site.local(first_made))
    number = text("record/number", language, number=verdict["record"])
    names = [site.name, zone, *site.points, *site.zones[zone].pins, *found.intake.files.name]
    names += [point.instrument + point.serial for point in site.points.values()]
    names += map(repr, [site.firm, site.job, site.calibrations])
    names += map(repr, [*found.readings.spots_in(zone), *site.exclusions, *corrected, verdict["reasons"]])
    footnote = f"{number} · slabwatch {__version__} · {as_of} ({site.timezone}){label}"
    pdf = Record(language, footnote, "".join(names))
    pdf.set_creation_date(first_made.replace(tzinfo=UTC))
    pdf.set_title(f"{pdf.say('record')}: {site.name}, {zone}")
    pdf.set_subject(verdict["record"])
    letterhead(pdf, folder, site)
    pdf.para(pdf.say("record") + label, 16, "B")
    pdf.para(f"{site.name}, {zone}. {as_of}. {number}.", 10, space_mm=3)
    _findings(pdf, found, verdict, corrected)
    if plan := site.zones[zone].plan:
        try:
            draw_plan(pdf, _plan(folder.inside(plan), found.verdicts.run), site.zones[zone].pins)
        except UsageError:
            pdf.para(pdf.say("record/no_plan", file=plan), style="B")
    if slab["curve"]:
        draw_curve(pdf, slab["curve"])
    _rules(pdf, found, verdict)
    _files(pdf, found, basis, _kept_files(folder, found.verdicts.run))
    signature_lines(pdf)
    write_bytes(path, pdf.finished())


def transcript(found: Findings, verdict: Mapping[str, Any], corrected: list[Change]) -> list[object]:
    """Return the words and figures of a record, without its number, its hour, its pictures and its files."""
    site = found.site
    pdf = Transcript(site.languages[0])
    _findings(pdf, found, verdict, corrected)
    _rules(pdf, found, verdict)
    heading = [site.firm, site.name, site.timezone, __version__, _label(found, verdict, pdf.language)]
    return [*heading, *pdf.lines]


def _label(found: Findings, verdict: Mapping[str, Any], language: str) -> str:
    labels = {"simulated": found.site.is_simulated, "replay": verdict["replay"]}
    return "".join(f" · {text(key, language)}" for key, applies in labels.items() if applies)


def _findings(pdf: Record, found: Findings, verdict: Mapping[str, Any], corrected: list[Change]) -> None:
    site, language = found.site, pdf.language
    job_lines(pdf, site)
    if verdict["replay"]:
        pdf.para(pdf.say("replay/explained"), space_mm=2)
    _verdict(pdf, found, verdict)
    conclusion(pdf, site)
    _conditions(pdf, found, verdict)
    list_readings(pdf, found, verdict)
    # These two are never cut short, since the verdict rests on them.
    if verdict["exclusions"]:
        pdf.heading("exclusions")
        for entry in verdict["exclusions"]:
            pdf.para(in_language(entry, language))
    if corrected:
        pdf.heading("record/corrections")
        for change in corrected:
            what = told(change.key, change.old, change.new, language, change.reason)
            pdf.para(
                f"{shown(site.local(change.moment), language)}, {named('who', change.who)[language]}: {what}",
                8,
            )


@lru_cache(maxsize=1)  # a storey's areas share one plan, which a run need read only once
def _plan(path: Path, _run: str) -> Image.Image:
    return read_plan(path)


@lru_cache(maxsize=1)
def _kept_files(folder: SiteFolder, _run: str) -> list[KeptFile]:
    return KeptFiles(folder).entries


def _verdict(pdf: Record, found: Findings, verdict: Mapping[str, Any]) -> None:
    pdf.para(headline(verdict, pdf.language), 13, "B")
    if verdict["forecast"]:
        pdf.para(forecast_sentence(verdict["forecast"], pdf.language))
    booking = [reason for reason in verdict["reasons"] if reason["code"] == "unconfirmed"]
    warnings = [f"{pdf.say('warning')}: {in_language(one, pdf.language)}" for one in verdict["warnings"]]
    steps, remarks = (
        [in_language(one, pdf.language) for one in verdict[part] if one not in booking]
        for part in ("next_steps", "remarks")
    )
    for line in (*steps, *warnings, *remarks):
        pdf.para(line, space_mm=0.4)
    if verdict["status"] in MAY_COAT and verdict["lapses"]:
        pdf.para(pdf.say("lapses", time=datetime.fromisoformat(verdict["lapses_local"])))
    if verdict["status"] not in ("coated", "released"):
        when = pdf.say("record/when", where=verdict["where"] or None)
        unconfirmed = (
            f"{pdf.say('record/unconfirmed')} {in_language(booking[0], pdf.language) if booking else when}"
        )
        probed = any(not reading["is_spot"] for reading in verdict["readings"])
        unconfirmed = unconfirmed if probed else pdf.say("record/unconfirmed")
        pdf.para(pdf.say("record/confirmed") if verdict["confirmed"] else unconfirmed, style="B")


def _conditions(pdf: Record, found: Findings, verdict: Mapping[str, Any]) -> None:
    site, zone = found.site, verdict["zone"]
    keys, language = site.zones[zone], pdf.language
    layers = [layer[language] for layer in layer_words(site, zone)]
    facts = [pdf.say("record/layers", layers=", ".join(layers)), underneath_words(site, zone)[language]]
    for key, time in (("record/cast", keys.cast), ("record/heating", keys.heating and keys.heating.started)):
        facts += [pdf.say(key, day=site.local(time).date())] if time else []
    happened = (one for one in described_wettings(site, zone) if one.date <= found.readings.as_of)
    wettings = [wetting_words(site, one)[language] for one in happened if one.kind != "layer"]
    facts += [f"{wetting[:1].upper()}{wetting[1:]}." for wetting in wettings]
    facts += [pdf.say("record/covering", name=named("covering", keys.covering.name))] * bool(
        keys.covering.name
    )
    start = found.readings.as_of - timedelta(days=14)
    temperature, rh = (since(found.readings.sound(site.above(zone), q), start) for q in ("temperature", "rh"))
    if len(temperature) and len(rh):
        facts.append(
            pdf.say("record/room", room=words("forecast/room", temperature=temperature.mean(), rh=rh.mean()))
        )
    facts += [pdf.say("record/area", area=keys.area_m2)] * bool(keys.area_m2)
    if keys.test_places and (area_m2 := site.area_m2(zone)):
        facts.append(pdf.say("record/places", found=verdict["test_places"], wanted=astm_test_places(area_m2)))
    pdf.heading("record/slab")
    pdf.para(" ".join(facts))


def _points(site: Site, zone: str) -> list[str]:
    return [name for name in (*slab_points(site, zone), site.above(zone)) if name]


def _rules(pdf: Record, found: Findings, verdict: Mapping[str, Any]) -> None:
    site, zone = found.site, verdict["zone"]
    points = _points(site, zone)
    pdf.heading("record/calibrations")
    calibrations = [
        f"{entry.point} {'RH' if entry.quantity == 'rh' else '°C'}"
        + (f", {shown(site.local(entry.start).date(), pdf.language)}" if entry.start else "")
        + f": {entry.summary(pdf.language)}"
        + f". {pdf.say('field/serial')}: {entry.serial}" * bool(entry.serial)
        + f". {pdf.say('field/certificate')}: {entry.certificate}" * bool(entry.certificate)
        for entry in reversed(site.calibrations)
        if entry.point in points and entry.quantity in STATES
    ]
    pdf.listing(sorted(calibrations, key=lambda line: " RH" not in line), MAX_CALIBRATIONS, 8)
    pdf.heading("record/rules")
    service = site.zones[zone].service_temperature
    practice = site.practice_of(zone)
    pdf.para(
        pdf.say("record/limits", limits=verdict["limits"] or None)
        + " "
        + pdf.say("record/rule", service=service),
        8,
    )
    if practice.title:
        pdf.para(" ".join(one[pdf.language] for one in practice_words(practice)), 8)
    if verdict["released_by"]:
        pdf.para(pdf.say("record/sampling"), 8)


def _files(pdf: Record, found: Findings, basis: Basis, kept: list[KeptFile]) -> None:
    """List the zone's files as they were when its number was first given, with the newest first."""
    site, read = found.site, found.intake.files
    sources = [SPOTS_SOURCE, *(site.points[name].source for name in _points(site, basis.zone))]
    names = set(read.name[read.source.isin(sources)])
    hashes = {DESCRIPTION: basis.description_sha256}
    for file in reversed(kept[: basis.file_count]):
        if file.name in names:
            hashes.setdefault(file.name, file.sha256)
    pdf.heading("record/files")
    pdf.listing([f"{sha256} {name}" for name, sha256 in hashes.items()], MAX_FILES, 7.5)


def signature_lines(pdf: Record) -> None:
    if pdf.will_page_break(14 * len(ROLES) + 10):
        pdf.add_page()
    pdf.heading("record/signatures")
    pdf.set_font(pdf.face, "", 8)
    for role in ROLES:
        pdf.ln(8)
        for caption in (pdf.say(f"signer/{role}"), *pdf.say("record/sign").split("|")):
            pdf.cell(54, 5, caption, border="T")
            pdf.cell(4, 5)
        pdf.ln()
