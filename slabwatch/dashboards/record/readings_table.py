"""List a zone's readings in its record, each with how it was taken."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from slabwatch.dashboards.record.sheet import Record
from slabwatch.findings import Findings
from slabwatch.ingest.spots import OF_THE_AIR, SpotReading
from slabwatch.languages import named, shown
from slabwatch.languages.us_units import US
from slabwatch.sensors.flags import Flag

_WIDTHS_MM = (42, 17, 20, 23, 12, 11, 19, 18, 12)


def list_readings(pdf: Record, found: Findings, verdict: Mapping[str, Any]) -> None:
    """List those that the verdict weighs, and then the zone's other spot readings."""
    own = [one for one in found.readings.spots_in(verdict["zone"]) if one.zone and one.flag != Flag.LATER]
    spots = {spot.row_id(found.site.zone_info): spot for spot in own}
    pdf.heading("record/readings")
    pdf.row(_WIDTHS_MM, pdf.say("record/columns").split("|"), "B")
    for reading in verdict["readings"]:
        spot = spots.get(reading["row"])
        how = _of_spot(pdf, found, spot) if spot else _of_probe(pdf, found, reading["place"])
        reading = reading | ({"depth_mm": spot.depth_mm} if spot else {})
        pdf.row(_WIDTHS_MM, _cells(pdf, reading, not reading["objections"]), under=how)
    weighed = {reading["row"] for reading in verdict["readings"]}
    if others := [spot for key, spot in spots.items() if key not in weighed]:
        pdf.heading("record/earlier")
        for spot in others:
            flag = f" ({named('flag', spot.flag)[pdf.language]})" * bool(spot.flag)
            pdf.row(
                _WIDTHS_MM,
                _cells(pdf, vars(spot) | {"rh": spot.figure, "is_cm": bool(spot.cm_percent)}, False),
                under=_of_spot(pdf, found, spot) + flag,
            )


def _cells(pdf: Record, reading: Mapping[str, Any], counts: bool) -> list[str]:
    """Return a reading's cells, with its RH as measured and its correction for temperature apart."""
    added, language = reading.get("cold_correction"), pdf.language
    uncertainty = None if reading["is_cm"] else reading["uncertainty_rh"]
    return [
        reading["place"] or "–",
        shown(reading["depth_mm"] or None, language, "mm"),
        shown(reading["edge_distance_m"], language, "m"),
        shown(reading["pipe_distance_mm"], language, "mm"),
        shown(reading["rh"] and reading["rh"] - (added or 0), language, ".1f") + " CM" * reading["is_cm"],
        shown(reading["temperature"], language, "°C" if language == US else ".1f"),
        shown(None if reading["is_cm"] else added, language, "+.1f"),
        "±" * (uncertainty is not None) + shown(uncertainty, language),
        pdf.say("yes" if counts else "no"),
    ]


def _of_spot(pdf: Record, found: Findings, spot: SpotReading) -> str:
    calibrated: date | str | None = spot.calibration_date or None
    with suppress(ValueError):
        calibrated = date.fromisoformat(spot.calibration_date)
    drilled, read = (time and found.site.local(time) for time in (spot.drilled, spot.time))
    drilled, read = (time.date() if time and time == time.normalize() else time for time in (drilled, read))
    people = {"measurer": spot.measurer or None, "instrument": spot.instrument or None}
    how = pdf.say(f"record/{spot.method}", drilled=drilled, read=read, calibrated=calibrated, **people)
    layer, note = f"{pdf.say('layer/screed')}. " * bool(spot.layer), f". {pdf.say('field/note')}: {spot.note}"
    if spot.single_use:
        how += f"; {pdf.say('read/single_use')}"
    air = {name: value for name in OF_THE_AIR if (value := getattr(spot, name)) is not None}
    how += "".join(f"; {pdf.say(f'read/{name}', value=value)}" for name, value in air.items())
    return layer + how + note * bool(spot.note)


def _of_probe(pdf: Record, found: Findings, name: str) -> str:
    site, point = found.site, found.site.points[name]
    own = [one for one in site.calibrations if one.point == name and one.quantity == "rh"]
    if begun := {one.start: one for one in own if one.start and one.start <= found.readings.as_of}:
        # A probe that is swapped in was calibrated before its calibration began to apply.
        calibrated = shown(begun[max(begun)].calibrated or site.local(max(begun)).date(), pdf.language)
    else:
        calibrated = pdf.say("yes" if any(not one.start for one in own) else "no")
    times = found.readings.rows(name, "rh").index
    return pdf.say(
        "record/probe",
        read=site.local(times[-1]) if len(times) else None,
        instrument=" ".join(filter(None, (point.instrument, point.serial)))
        or " ".join(filter(None, (point.source, point.device))),
        calibrated=calibrated,
    )
