"""Write the measurement record, a PDF to sign and file with the building's documents."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, timedelta
from importlib.resources import files
from pathlib import Path
from typing import Any

from fpdf import FPDF
from fpdf.fonts import TTFFont

from slabwatch import __version__
from slabwatch.config.instruments import STATES
from slabwatch.dashboards import drying_curve as plot
from slabwatch.dashboards.pages import in_language
from slabwatch.files import write_bytes
from slabwatch.findings import Findings
from slabwatch.ingest.spot_history import SPOTS_SOURCE
from slabwatch.languages import joined, shown, text, words
from slabwatch.languages.reasons import forecast_sentence, headline
from slabwatch.sensors.series import since
from slabwatch.verdict.advice import where_to_measure
from slabwatch.verdict.rules import astm_test_places
from slabwatch.verdict.zones import slab_points, zone_rules

MAX_REASONS, MAX_READINGS, MAX_CALIBRATIONS, MAX_FILES = 6, 14, 6, 8  # so that two pages suffice
LINE_MM, CURVE_SCALE = 4.2, 0.29


class Record(FPDF):
    def __init__(self, language: str, footnote: str, users_text: str) -> None:
        super().__init__(format="A4")
        self.language, self.footnote, self.face = language, footnote, "Helvetica"
        self.core_fonts_encoding = "windows-1252"
        if "?" in users_text.replace("?", "").encode("cp1252", "replace").decode("cp1252"):
            self.face = "Roboto"  # slower, but it has Greek, Cyrillic and all of Europe's Latin letters
            for style, name in (("", "Regular"), ("B", "Bold")):
                self.add_font(self.face, style, str(files("font_roboto") / "files" / f"Roboto-{name}.ttf"))
        self.set_margins(18, 15)
        self.set_auto_page_break(True, 18)
        self.alias_nb_pages("")
        self.set_lang(language)
        self.add_page()

    def printable(self, line: str) -> str:
        line = re.sub(r"[\x00-\x20]+", " ", line.replace("→", "->"))[:900]
        if not isinstance(self.current_font, TTFFont):
            return line.encode("cp1252", "replace").decode("cp1252")
        return "".join(sign if ord(sign) in self.current_font.cmap else "?" for sign in line)

    def say(self, key: str, **values: Any) -> str:
        return text(key, self.language, **values)

    def para(self, line: str, size: float = 9, style: str = "", space_mm: float = 0.8) -> None:
        self.set_font(self.face, style, size)
        # Breaking lines is slow, and most need none.
        line = self.printable(line)
        write = self.cell if self.get_string_width(line) < self.epw - 2 * self.c_margin else self.multi_cell
        write(0, LINE_MM * size / 9, line, align="L", new_x="LMARGIN", new_y="NEXT")
        self.ln(space_mm)

    def heading(self, key: str) -> None:
        if self.will_page_break(22):
            self.add_page()
        self.ln(2.5)
        self.para(self.say(key), 10.5, "B")

    def listing(self, lines: Sequence[str], limit: int, size: float = 9) -> None:
        for line in lines[:limit] or [self.say("record/none")]:
            self.para(line, size, space_mm=0.4)
        if len(lines) > limit:
            self.para(self.say("record/more", count=len(lines) - limit), size)

    def footer(self) -> None:
        self.set_y(-13)
        self.set_font(self.face, "", 7.5)
        self.cell(0, 4, self.printable(f"{self.footnote} · {self.page_no()}"))


def write_record(path: Path, found: Findings, slab: Mapping[str, Any], language: str) -> None:
    site, verdict = found.site, slab["verdict"]
    label = f" · {text('simulated', language)}" * site.is_simulated
    label += f" · {text('replay', language)}" * verdict["replay"]
    as_of = text("as_of", language, time=site.local(found.readings.as_of))
    names = [
        site.name,
        verdict["zone"],
        *site.points,
        *found.intake.files.name,
        *(s.place for s in found.readings.spots),
        *(f"{one.place} {one.reason}" for one in site.exclusions),
    ]
    pdf = Record(language, f"slabwatch {__version__} · {as_of} ({site.timezone}){label}", "".join(names))
    pdf.set_creation_date(found.readings.as_of.replace(tzinfo=UTC))
    pdf.set_title(f"{pdf.say('record')}: {site.name}, {verdict['zone']}")
    pdf.para(pdf.say("record") + label, 16, "B")
    pdf.para(f"{site.name}, {verdict['zone']}. {as_of}.", 10, space_mm=3)
    if verdict["replay"]:
        pdf.para(pdf.say("replay/explained"), space_mm=2)
    _verdict(pdf, found, verdict)
    _conditions(pdf, found, verdict)
    _readings(pdf, verdict)
    if verdict["exclusions"]:
        pdf.heading("exclusions")
        for entry in verdict["exclusions"]:  # never cut short, since the verdict rests on them
            pdf.para(in_language(entry, language))
    if slab["curve"]:
        _curve(pdf, slab["curve"])
    _traces(pdf, found, verdict["zone"])
    _signature(pdf)
    write_bytes(path, bytes(pdf.output()))


def _verdict(pdf: Record, found: Findings, verdict: Mapping[str, Any]) -> None:
    pdf.para(headline(verdict, pdf.language), 13, "B")
    if verdict["forecast"]:
        pdf.para(forecast_sentence(verdict["forecast"], pdf.language))
    booking = [reason for reason in verdict["reasons"] if reason["code"] == "unconfirmed"]
    warnings = [f"{pdf.say('warning')}: {in_language(one, pdf.language)}" for one in verdict["warnings"]]
    reasons = [in_language(reason, pdf.language) for reason in verdict["reasons"] if reason not in booking]
    steps = max(len(verdict["next_steps"]), 1)
    pdf.listing([*reasons[:steps], *warnings, *reasons[steps:]], max(MAX_REASONS, steps))
    if verdict["status"] != "coated":
        when = pdf.say("record/when", where=where_to_measure(zone_rules(found.site, verdict["zone"])))
        unconfirmed = (
            f"{pdf.say('record/unconfirmed')} {in_language(booking[0], pdf.language) if booking else when}"
        )
        probed = any(not reading["is_spot"] for reading in verdict["readings"])
        unconfirmed = unconfirmed if probed else pdf.say("record/unconfirmed")
        pdf.para(pdf.say("record/confirmed") if verdict["confirmed"] else unconfirmed, style="B")


def _conditions(pdf: Record, found: Findings, verdict: Mapping[str, Any]) -> None:
    site, zone = found.site, verdict["zone"]
    keys, language = site.zones[zone], pdf.language
    layers = (
        f"{one.material.name} {shown(1000 * one.thickness_m, language)} mm" for one in site.layers[zone]
    )
    facts = [pdf.say("record/layers", layers=", ".join(layers))]
    for key, time in (("record/cast", keys.cast), ("record/heating", keys.heating and keys.heating.started)):
        facts += [pdf.say(key, day=site.local(time).date())] if time else []
    start = found.readings.as_of - timedelta(days=14)
    temperature, rh = (since(found.readings.sound(site.above(zone), q), start) for q in ("temperature", "rh"))
    if len(temperature) and len(rh):
        facts.append(
            pdf.say("record/room", room=words("forecast/room", temperature=temperature.mean(), rh=rh.mean()))
        )
    if keys.test_places and (area_m2 := site.area_m2(zone)):
        facts.append(pdf.say("record/places", found=verdict["test_places"], wanted=astm_test_places(area_m2)))
    pdf.heading("record/slab")
    pdf.para(" ".join(facts))


def _readings(pdf: Record, verdict: Mapping[str, Any]) -> None:
    pdf.heading("record/readings")
    pdf.set_font(pdf.face, "", 8)
    rows = [_row(pdf, reading) for reading in verdict["readings"]]
    table = [pdf.say("record/columns").split("|"), *rows[:MAX_READINGS]]
    widths = (52, 17, 20, 23, 11, 12, 18, 9, 12)
    for number, row in enumerate(table):
        pdf.set_font(pdf.face, "" if number else "B", 8)
        for width_mm, cell in zip(widths, row, strict=True):
            pdf.cell(width_mm, LINE_MM + 0.4, cell, border="B")
        pdf.ln()
    if len(rows) > MAX_READINGS:
        pdf.para(pdf.say("record/more", count=len(rows) - MAX_READINGS), 8)


def _row(pdf: Record, reading: Mapping[str, Any]) -> list[str]:
    """Return a reading's cells, with its RH as measured and its correction for cold apart."""
    added = reading["cold_correction"]
    return [
        pdf.printable(reading["name"][pdf.language])[:42],
        *(shown(reading[key], pdf.language) for key in ("depth_mm", "edge_distance_m", "pipe_distance_mm")),
        shown(reading["rh"] and reading["rh"] - added, pdf.language, ".1f"),
        shown(added, pdf.language, "+.1f"),
        shown(reading["uncertainty_rh"], pdf.language),
        shown(reading["temperature"], pdf.language, ".1f"),
        pdf.say("no" if reading["objections"] else "yes"),
    ]


def _curve(pdf: Record, curve: plot.DryingCurve) -> None:
    if pdf.will_page_break(plot.HEIGHT * CURVE_SCALE + 10):
        pdf.add_page()
    pdf.heading("curve")
    left, top = pdf.l_margin, pdf.get_y() - 2

    def at(x: float, y: float) -> tuple[float, float]:
        return left + CURVE_SCALE * x, top + CURVE_SCALE * y

    def stroke(points: plot.Points, colour: str, width_mm: float, dash_mm: float = 0) -> None:
        with pdf.local_context(
            draw_color=colour, line_width=width_mm, dash_pattern={"dash": dash_mm, "gap": dash_mm}
        ):
            pdf.polyline([at(*point) for point in points])

    pdf.set_font(pdf.face, "", 7.5)
    if curve.fan:
        with pdf.local_context(fill_color="#d5e0ef"):
            pdf.polygon([at(*point) for point in curve.fan], style="F")
    for rh, y in curve.levels:
        stroke([(plot.LEFT, y), (plot.RIGHT, y)], "#dddddd", 0.1)
        pdf.text(*at(8, y + 3), str(rh))
    for day, x in curve.days:
        pdf.text(*at(x - 24, plot.BOTTOM + 15), shown(day, pdf.language))
    pdf.text(*at(8, plot.TOP - 8), pdf.say("rh"))
    drawn = [(name, colour, points, 0.0) for name, colour, points in curve.lines]
    for key, level, dash_mm in (("curve/limit", curve.limit, 0.0), ("curve/target", curve.target, 0.6)):
        if level:
            across: plot.Points = [(plot.LEFT, level[1]), (plot.RIGHT, level[1])]
            drawn.insert(0, (pdf.say(key, rh=level[0]), "#a3261d", across, dash_mm))
    drawn += [(pdf.say("curve/fan"), "#17356e", curve.middle, 1.2)] * bool(curve.middle)
    for number, (name, colour, points, dash_mm) in enumerate(drawn):
        stroke(points, colour, 0.4, dash_mm)
        if (y := plot.TOP + 15 * number) < plot.BOTTOM:
            stroke([(plot.RIGHT + 12, y), (plot.RIGHT + 32, y)], colour, 0.4, dash_mm)
            pdf.text(*at(plot.RIGHT + 38, y + 3), pdf.printable(name)[:36])
    for spot in curve.spots:
        pdf.circle(*at(*spot), 0.9, "F")
    pdf.set_y(top + plot.HEIGHT * CURVE_SCALE)


def _traces(pdf: Record, found: Findings, zone: str) -> None:
    site, rules = found.site, zone_rules(found.site, zone)
    points = {*slab_points(site, zone), site.above(zone)}
    pdf.heading("record/calibrations")
    calibrations = [
        f"{entry.point} {'RH' if entry.quantity == 'rh' else '°C'}"
        + (f", {shown(site.local(entry.start).date(), pdf.language)}" if entry.start else "")
        + f": {entry.summary}"
        for entry in reversed(site.calibrations)
        if entry.point in points and entry.quantity in STATES
    ]
    pdf.listing(sorted(calibrations, key=lambda line: " RH" not in line), MAX_CALIBRATIONS, 8)
    pdf.heading("record/rules")
    limits = joined(words("record/limit", rh=limit.rh, depth=limit.depth_mm) for limit in rules.limits)
    pdf.para(pdf.say("record/rule", limits=limits, service=rules.service_temperature), 8)
    pdf.heading("record/files")
    own = found.intake.files[
        found.intake.files.source.isin([SPOTS_SOURCE, *(site.points[name].source for name in points if name)])
    ]
    hashes = {"site.toml": found.intake.description_sha256}
    hashes |= {
        file.name: file.sha256 for file in list(own.drop_duplicates("name", keep="last").itertuples())[::-1]
    }
    pdf.listing([f"{sha256} {name[-50:]}" for name, sha256 in hashes.items()], MAX_FILES, 7.5)


def _signature(pdf: Record) -> None:
    if pdf.will_page_break(20):
        pdf.add_page()
    pdf.ln(14)
    pdf.set_font(pdf.face, "", 8)
    for caption in pdf.say("record/sign").split("|"):
        pdf.cell(54, 5, caption, border="T")
        pdf.cell(6, 5)
