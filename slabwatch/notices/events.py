"""Find the conditions that are worth a notice when they begin."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date, timedelta

from slabwatch.errors import EXIT_STATUS, Note
from slabwatch.findings import Findings
from slabwatch.languages.reasons import forecast_sentence, headline
from slabwatch.notices.outbox import Condition, Ledger, updating
from slabwatch.store.folder import SiteFolder

SILENT = timedelta(days=3)
WET_AGAIN = timedelta(days=21)  # a wetting stays one event for this long
UPWARD_DAYS, UPWARD_PAUSE = 3, timedelta(days=14)
MOULD_MEMORY = timedelta(days=180)  # a level is announced again only after so long under it
SLIP_DAYS, SLIP_SHARE = 3, 0.15  # of the wait


@dataclass
class Notices:
    raised: list[str]
    notes: list[Note]


def raise_notices(folder: SiteFolder, found: Findings, page_notes: list[Note], notify: bool) -> Notices:
    """Announce each condition that has just begun. A replay of an earlier moment raises none."""
    notes = found.all_notes + page_notes
    result, as_of = Notices([], []), found.readings.as_of.isoformat()
    with updating(folder, found.site.name, found.site.notices.email, notify, result.notes) as ledger:
        ledger.failure = " ".join(note.text for note in page_notes)
        if as_of >= ledger.as_of:
            refused = [Condition("failed", note.text, note.text) for note in notes if EXIT_STATUS[note.level]]
            conditions = [
                *_slabs(found, ledger),
                *silent_sources(found),
                *_upward(found),
                *_mould(found),
                *refused,
            ]
            ledger.as_of, result.raised = as_of, ledger.observe(conditions)
    return result


def _slabs(found: Findings, ledger: Ledger) -> Iterator[Condition]:
    today = found.site.local(found.readings.as_of).date()
    for verdict in found.verdicts.zones:
        zone, forecast = verdict.zone, found.forecasts.of(verdict.zone)
        warnings = {warning.code: warning.text for warning in verdict.warnings}
        relapsed = verdict.status == "not_ready" and ledger.was_ready.get(zone, False)
        wetted = bool(forecast and forecast.wetted and today - forecast.wetted[-1] <= WET_AGAIN)
        if verdict.status == "ready":
            reasons = " ".join(reason.text for reason in verdict.reasons[:2])
            yield Condition("ready", zone, f"{zone}: {headline(asdict(verdict))}. {reasons}")
        if relapsed or wetted or "over_limit_coated" in warnings:
            cause = warnings.get("over_limit_coated") or verdict.reasons[0].text
            yield Condition("wet_again", zone, f"{zone} has got wet again. {cause}")
        ledger.was_ready[zone] = verdict.status == "ready" or (
            ledger.was_ready.get(zone, False) and verdict.status != "coated"
        )
        if verdict.forecast and verdict.forecast["basis"] != "planning":
            day = date.fromisoformat(str(verdict.forecast["p50"] or date.max))
            told = date.fromisoformat(ledger.dates.get(zone, day.isoformat()))
            slipped = (day - told).days > max(SLIP_DAYS, SLIP_SHARE * (told - today).days)
            ledger.dates[zone] = (day if slipped else min(day, told)).isoformat()
            if slipped and not (relapsed or wetted):
                text = f"{zone}: the date has slipped from {told}. {forecast_sentence(verdict.forecast)}"
                yield Condition("slipped", f"{zone} {day}", text)


def silent_sources(found: Findings) -> Iterator[Condition]:
    site, readings = found.site, found.readings
    for source in site.sources:
        own = [name for name, point in site.points.items() if point.source == source]
        last = [
            time for name in own for q in ("temperature", "rh") for time in readings.rows(name, q).index[-1:]
        ]
        if last and readings.as_of - max(last) > SILENT:
            yield Condition(
                "silent",
                source,
                f'The source "{source}" has given nothing since {site.local(max(last)):%Y-%m-%d %H:%M}.',
            )


def _upward(found: Findings) -> Iterator[Condition]:
    since = found.site.local(found.readings.as_of - UPWARD_PAUSE).date()
    for period in found.fluxes.upward:
        if period.last >= since and (period.last - period.first).days + 1 >= UPWARD_DAYS:
            tends = f" The slab tends to {period.equivalent_rh:.0f} % RH." if period.equivalent_rh else ""
            text = f"{period.zone}: vapour has flowed upward from {period.lower} since {period.first}.{tends}"
            yield Condition("upward", period.zone, text)


def _mould(found: Findings) -> Iterator[Condition]:
    table = found.climates.table
    lately = (
        table[table.time >= found.readings.as_of - MOULD_MEMORY]
        .groupby("point", observed=True)
        .mould_index.max()
    )
    for point, index in lately.items():
        for level in range(1, int(index) + 1) if found.site.points[point].air != "outdoor" else ():
            text = (
                f"The mould index at {point} has reached {level}: 1 is the start of growth, and 3 is visible."
            )
            yield Condition("mould", f"{point} {level}", text, quiet=level < int(index))
