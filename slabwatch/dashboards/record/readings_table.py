"""List a zone's readings in its record, each with how it was taken."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from slabwatch.config.site import Site
from slabwatch.dashboards.record.sheet import RecordPdf
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import named, shown
from slabwatch.languages.us_units import US
from slabwatch.run_results import SlabResults
from slabwatch.sensors.flags import Flag
from slabwatch.spot_fields import in_shown_order

_WIDTHS_MM = (42, 17, 20, 23, 12, 11, 19, 18, 12)  # of the columns in the text "record/columns"


@dataclass(frozen=True)
class _TableRow:
    """What the table's columns say of a probe's reading or of a spot reading."""

    place: str
    depth_mm: float | None
    edge_distance_m: float | None
    pipe_distance_mm: float | None
    figure: float | None  # as it was measured: RH in %, or CM-%
    is_cm: bool
    temperature: float | None
    uncertainty_rh: float | None
    cold_correction_rh: float | None = None  # what the verdict adds for a slab colder than in service
    counts: bool = False


def list_readings(pdf: RecordPdf, results: SlabResults, verdict: Mapping[str, Any]) -> None:
    """List the readings that the verdict weighs, and then the zone's other spot readings."""
    site = results.site
    spots, earlier_versions = _listed_spots(results, verdict["zone"])

    pdf.heading("record/readings")
    pdf.row(_WIDTHS_MM, pdf.say("record/columns").split("|"), "B")
    for reading in verdict["readings"]:
        row = _weighed_row(reading)
        if reading["row"] in spots:
            spot = spots[reading["row"]]
            row = replace(row, depth_mm=spot.depth_mm)  # as it was typed
            how_taken = _how_spot_was_taken(pdf, site, spot)
        else:
            how_taken = _how_probe_was_read(pdf, results, reading["place"])
        pdf.row(_WIDTHS_MM, _cells(pdf, row), under=how_taken)

    weighed_ids = {reading["row"] for reading in verdict["readings"]}
    other_spots = [spot for row_id, spot in spots.items() if row_id not in weighed_ids]
    other_spots += earlier_versions
    if other_spots:
        pdf.heading("record/earlier")
    for spot in other_spots:
        how_taken = _how_spot_was_taken(pdf, site, spot)
        if spot.flag:
            how_taken += f" ({named('flag', spot.flag)[pdf.language]})"
        pdf.row(_WIDTHS_MM, _cells(pdf, _unweighed_row(spot)), under=how_taken)


def _listed_spots(results: SlabResults, zone: str) -> tuple[dict[str, SpotReading], list[SpotReading]]:
    """Return a zone's spot readings by their ids, and the withdrawn versions that share an id with those."""
    spots: dict[str, SpotReading] = {}
    earlier_versions = []
    for spot in results.readings.spots_in(zone):
        if not spot.zone or spot.flag == Flag.LATER:
            continue
        row_id = spot.row_id(results.site.time_zone)
        if row_id in spots and spot.flag == Flag.WITHDRAWN:
            earlier_versions.append(spot)
            continue
        if row_id in spots and spots[row_id].flag == Flag.WITHDRAWN:
            earlier_versions.append(spots[row_id])
        spots[row_id] = spot
    return spots, earlier_versions


def _weighed_row(reading: Mapping[str, Any]) -> _TableRow:
    """Return the row of one of a published verdict's readings."""
    figure = reading["rh"]  # that key holds CM-% too, and includes the correction
    correction_rh = reading.get("cold_correction")
    if figure and correction_rh:
        figure -= correction_rh
    return _TableRow(
        place=reading["place"],
        depth_mm=reading["depth_mm"],
        edge_distance_m=reading["edge_distance_m"],
        pipe_distance_mm=reading["pipe_distance_mm"],
        figure=figure,
        is_cm=reading["is_cm"],
        temperature=reading["temperature"],
        uncertainty_rh=reading["uncertainty_rh"],
        cold_correction_rh=correction_rh,
        counts=not reading["objections"],
    )


def _unweighed_row(spot: SpotReading) -> _TableRow:
    return _TableRow(
        place=spot.place,
        depth_mm=spot.depth_mm,
        edge_distance_m=spot.edge_distance_m,
        pipe_distance_mm=spot.pipe_distance_mm,
        figure=spot.figure,
        is_cm=bool(spot.cm_percent),
        temperature=spot.temperature,
        uncertainty_rh=spot.uncertainty_rh,
    )


def _cells(pdf: RecordPdf, row: _TableRow) -> list[str]:
    language = pdf.language
    figure = shown(row.figure, language, ".1f")
    correction = "–"
    uncertainty = "–"
    if row.is_cm:  # the correction and the uncertainty are in points of RH
        figure += " CM"
    else:
        correction = shown(row.cold_correction_rh, language, "+.1f")
        if row.uncertainty_rh is not None:
            uncertainty = "±" + shown(row.uncertainty_rh, language)
    temperature_format = "°C" if language == US else ".1f"  # a unit as the format converts the number
    return [
        row.place or "–",
        shown(row.depth_mm or None, language, "mm"),
        shown(row.edge_distance_m, language, "m"),
        shown(row.pipe_distance_mm, language, "mm"),
        figure,
        shown(row.temperature, language, temperature_format),
        correction,
        uncertainty,
        pdf.say("yes" if row.counts else "no"),
    ]


def _how_spot_was_taken(pdf: RecordPdf, site: Site, spot: SpotReading) -> str:
    """Return the small print under a spot reading's row, with the remark of each field that has one."""
    sentence = pdf.say(
        f"record/{spot.method}",
        drilled=_local_time_or_day(site, spot.drilled),
        read=_local_time_or_day(site, spot.time),
        calibrated=_calibration_day(spot),
        measurer=spot.measurer or None,
        instrument=spot.instrument or None,
    )
    for spot_field in in_shown_order():
        value = getattr(spot, spot_field.attribute)
        if spot_field.remark and value not in (None, ""):
            sentence += "; " + pdf.say(f"read/{spot_field.name}", value=value)
    if spot.layer:
        sentence = f"{pdf.say('layer/screed')}. {sentence}"
    if spot.note:
        sentence += f". {pdf.say('field/note')}: {spot.note}"
    return sentence


def _local_time_or_day(site: Site, utc: datetime | None) -> date | None:
    """Return a time by the site's clock. Midnight means that only the day was typed."""
    if utc is None:
        return None
    local = site.local(utc)
    if local == local.normalize():
        return local.date()
    return local


def _calibration_day(spot: SpotReading) -> date | str | None:
    """Return a date, which is then shown the reader's way, or else what was typed."""
    try:
        return date.fromisoformat(spot.calibration_date)
    except ValueError:
        return spot.calibration_date or None


def _how_probe_was_read(pdf: RecordPdf, results: SlabResults, name: str) -> str:
    """Return the small print under a probe's row."""
    point = results.site.points[name]
    instrument = " ".join(filter(None, (point.instrument, point.serial)))
    if not instrument:
        instrument = " ".join(filter(None, (point.source, point.device)))
    times = results.readings.rows(name, "rh").index
    last_read = None
    if len(times):
        last_read = results.site.local(times[-1])
    calibrated = _probe_calibration(pdf, results, name)
    return pdf.say("record/probe", read=last_read, instrument=instrument, calibrated=calibrated)


def _probe_calibration(pdf: RecordPdf, results: SlabResults, name: str) -> str:
    """Return the day of a probe's calibration in force, or "yes" for an undated one, or "no"."""
    site = results.site
    has_undated = False
    begun_by_start = {}
    for calibration in site.calibrations:
        if calibration.point != name or calibration.quantity != "rh":
            continue
        if not calibration.start:
            has_undated = True
        elif calibration.start <= results.readings.as_of:
            begun_by_start[calibration.start] = calibration
    if not begun_by_start:
        return pdf.say("yes" if has_undated else "no")
    latest_start = max(begun_by_start)
    # A probe that is swapped in was calibrated before its calibration began to apply.
    day = begun_by_start[latest_start].calibrated or site.local(latest_start).date()
    return shown(day, pdf.language)
