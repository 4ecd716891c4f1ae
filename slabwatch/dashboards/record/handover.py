"""Gather the records of a storey or a building into one PDF with a summary first, and into a workbook."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from io import BytesIO
from typing import Any

from pypdf import PdfWriter

from slabwatch.config.site import Site
from slabwatch.dashboards.board import TONES, cell_tone
from slabwatch.dashboards.pages import in_language
from slabwatch.dashboards.record.letterhead import conclusion, job_lines, letterhead
from slabwatch.dashboards.record.sheet import Record
from slabwatch.dashboards.record.signatures import written_record
from slabwatch.dashboards.record.writing import record_name, signature_lines
from slabwatch.languages import shown, text
from slabwatch.languages.groups import group_order, group_words
from slabwatch.languages.reasons import MAY_COAT, Refusal
from slabwatch.languages.us_units import CONVERSIONS, US
from slabwatch.store.basis import HANDED_OVER, Basis
from slabwatch.store.folder import SiteFolder
from slabwatch.store.records import look_up, register

Told = Mapping[str, Any]  # a verdict, as it is published
_WIDTHS_MM = (36, 30, 17, 14, 42, 35)


@dataclass(frozen=True)
class Handover:
    folder: SiteFolder
    site: Site
    group: str  # empty for the whole building
    records: dict[str, Told]  # by the start of their files' names

    @cached_property
    def basis(self) -> Basis:
        """Return what it rests on. Its number comes from its records', and its data is that of the newest."""
        numbers = [verdict["record"] for verdict in self.records.values()]
        parts = [part for number in numbers for part in look_up(self.folder, number)[:1]]
        if len(parts) < len(numbers):  # the ledger has gone back in time
            raise Refusal("record_changed")
        newest = max(parts, key=lambda part: part.as_of)
        return replace(
            newest,
            zone=self.group or self.site.name,
            status=HANDED_OVER,
            confirmed=False,
            plan_sha256="",
            zone_sha256=hashlib.sha256(" ".join(numbers).encode()).hexdigest(),
            tone="",
            readings_id="",
            parts=numbers,
        )

    def register(self) -> None:
        register(self.folder, self.basis)

    def heading(self, language: str) -> list[str]:
        first, site = next(iter(self.records.values())), self.site
        labels = [text(key, language) for key in ("simulated", "replay") if first[key]]
        part = group_words(self.group)[language] if self.group else text("handover/building", language)
        made = datetime.fromisoformat(first["as_of_local"])
        if self.basis.as_of:  # the records of an older release have none
            made = site.local(datetime.fromisoformat(self.basis.as_of))
        as_of = text("as_of", language, time=made)
        counts = Counter(map(cell_tone, self.records.values()))
        return [
            " · ".join([text("handover", language), *labels]),
            f"{site.name}, {part}. {as_of}. {text('record/number', language, number=self.basis.number)}.",
            "; ".join(f"{text(f'short/{tone}', language)}: {counts[tone]}" for tone in TONES if counts[tone]),
        ]

    def pdf(self, language: str) -> bytes:
        title, subtitle, counts = self.heading(language)
        verdicts = list(self.records.values())
        users_text = repr(
            [
                subtitle,
                self.site.firm,
                self.site.job,
                [(one["zone"], one["reasons"], _evidence(one, language)) for one in verdicts],
            ]
        )
        pdf = Record(
            language, f"{text('record/number', language, number=self.basis.number)} · {title}", users_text
        )
        letterhead(pdf, self.folder, self.site)
        pdf.para(title, 16, "B")
        pdf.para(subtitle, 10, space_mm=3)
        job_lines(pdf, self.site)
        pdf.para(counts, 11, "B")
        pdf.para(pdf.say("handover/explained"))
        if lapses := [one["lapses_local"] for one in verdicts if one["status"] in MAY_COAT and one["lapses"]]:
            pdf.para(pdf.say("lapses", time=datetime.fromisoformat(min(lapses))))
        pdf.ln(2)
        pdf.row(_WIDTHS_MM, pdf.say("handover/columns").split("|"), "B")
        for one in verdicts:
            figure, limit = _figures(one)
            unit = " CM" * bool(one["limit_cm_percent"])
            cells = [one["zone"], pdf.say(f"short/{cell_tone(one)}"), shown(figure, language, ".1f") + unit]
            cells += [shown(limit, language), pdf.say(_how(one)), one["record"]]
            pdf.row(
                _WIDTHS_MM,
                cells,
                under=pdf.say("handover/by", by=one["released_by"]) * bool(one["released_by"]),
            )
        releases: dict[str, list[str]] = {}
        for one in (one for one in verdicts if one["released_by"]):
            releases.setdefault(_evidence(one, language), []).append(one["zone"])
        if releases:
            pdf.heading("key/releases")
            for told, zones in releases.items():
                pdf.para(f"{', '.join(zones)}: {told}", 8)
            pdf.para(pdf.say("record/sampling"), 8)
        conclusion(pdf, self.site)
        signature_lines(pdf)
        writer = PdfWriter(clone_from=BytesIO(pdf.finished()))
        for name, one in self.records.items():
            writer.append(BytesIO(written_record(self.folder, name, one["record"], language)), one["zone"])
        writer.add_metadata({"/Title": f"{title}: {subtitle}", "/Subject": self.basis.number})
        writer.compress_identical_objects()  # the areas of a storey share its plan
        writer.write(content := BytesIO())
        return content.getvalue()

    def workbook(self, language: str) -> bytes:
        import xlsxwriter

        def measure(value: float | None, unit: str) -> float | None:
            return CONVERSIONS[unit].of(value) if value is not None and language == US else value

        summary = [
            [
                one["zone"],
                text(f"short/{cell_tone(one)}", language),
                *_figures(one),
                text(_how(one), language),
                one["record"],
                one["released_by"],
                _evidence(one, language),
            ]
            for one in self.records.values()
        ]
        readings = [
            [
                *(one["zone"], own["name"].get(language, own["name"]["en"]), measure(own["depth_mm"], "mm")),
                *(measure(own["edge_distance_m"], "m"), measure(own["pipe_distance_mm"], "mm")),
                *(
                    own["rh"] and round(own["rh"] - own["cold_correction"], 2),
                    measure(own["temperature"], "°C"),
                ),
                *((None, None) if own["is_cm"] else (own["cold_correction"], own["uncertainty_rh"])),
                text("no" if own["objections"] else "yes", language),
            ]
            for one in self.records.values()
            for own in one["readings"]
        ]
        more = [text(key, language) for key in ("handover/released_by", "field/reason")]
        heading = [[line] for line in (*self.heading(language), text("handover/explained", language))]
        sheets: dict[str, list[Any]] = {
            "handover/summary": [
                *heading,
                [],
                text("handover/columns", language).split("|") + more,
                *summary,
            ],
            "handover/readings": [
                [text("field/zone", language), *text("record/columns", language).split("|")],
                *readings,
            ],
        }
        with xlsxwriter.Workbook(content := BytesIO(), {"in_memory": True}) as workbook:
            for name, rows in sheets.items():
                (sheet := workbook.add_worksheet(text(name, language))).set_column(0, 9, 22)
                for at, row in enumerate(rows):
                    for column, cell in enumerate(row):  # a user's text must never become a formula
                        (sheet.write_string if isinstance(cell, str) else sheet.write)(at, column, cell)
        return content.getvalue()


def _figures(verdict: Told) -> tuple[float | None, float]:
    if verdict["limit_cm_percent"] and verdict["rh"] is None:
        return verdict["cm_percent"], verdict["limit_cm_percent"]
    return verdict["rh"], verdict["limit_rh"]


def _how(verdict: Told) -> str:
    return (
        "handover/measured"
        if verdict["is_measured"]
        else "handover/released"
        if verdict["released_by"]
        else "short/unmeasured"
    )


def _evidence(verdict: Told, language: str) -> str:
    """Return the sentence that says what a verdict rests on."""
    released = [one for one in verdict["reasons"] if one["code"] == "released"]
    return in_language((released or verdict["reasons"])[0], language)


def records_of(verdicts: Sequence[Told]) -> dict[str, Told]:
    """Return the verdicts that have a record, by the start of its files' names."""
    return {record_name(at, one["zone"]): one for at, one in enumerate(verdicts, 1) if one.get("record")}


def handovers(folder: SiteFolder, site: Site, verdicts: Sequence[Told]) -> dict[str, Handover]:
    """Return the hand-over of the whole building, under an empty name, and that of each group."""
    found: dict[str, Handover] = {}
    for name, verdict in records_of(verdicts).items():
        for group in ("", *verdict["groups"]) if "groups" in verdict else ():  # an older release has none
            found.setdefault(group, Handover(folder, site, group, {})).records[name] = verdict
    return {group: found[group] for group in sorted(found, key=group_order)}
