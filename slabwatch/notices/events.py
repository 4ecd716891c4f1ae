"""Find the conditions that are worth a notice when they begin."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime, timedelta

from slabwatch.config.instruments import STATES
from slabwatch.errors import EXIT_STATUS, Note
from slabwatch.findings import Findings
from slabwatch.languages import TEXTS, Words, in_all_languages, words
from slabwatch.languages.reasons import MAY_COAT, Reason, forecast_sentence, headline
from slabwatch.messages import combined
from slabwatch.notices.outbox import Condition, Outbox, updating
from slabwatch.store.folder import SiteFolder

SILENT = timedelta(days=3)
TAKEN_AWAY = timedelta(days=14)  # after coating, within which a logger's end is no news
WET_AGAIN = timedelta(days=21)  # a wetting stays one event for this long
UPWARD_DAYS, UPWARD_PAUSE = 3, timedelta(days=14)
MOULD_MEMORY = timedelta(days=180)  # a level is announced again only after so long under it
MAY_BE_WET = {"last_seen_wet", "wetted", "rising", "unread_input"}
SLIP_DAYS, SLIP_SHARE = 3, 0.15  # of the wait


@dataclass
class Notices:
    raised: list[str]
    notes: list[Note]


def raise_notices(folder: SiteFolder, found: Findings, page_notes: list[Note], notify: bool) -> Notices:
    """Announce each condition that has just begun. A replay of an earlier moment raises none."""
    notes = found.all_notes + page_notes
    result, as_of = Notices([], []), found.readings.as_of.isoformat()
    with updating(folder, found.site, notify, result.notes) as outbox:
        outbox.failure = ""
        if page_notes:
            outbox.failure = combined(note.text for note in page_notes)
        if as_of >= outbox.as_of or not found.readings.is_replay:  # a clock set back must silence nothing
            refused = [
                Condition("failed", note.text, words("notice/refused", cause=in_all_languages(note.text)))
                for note in notes
                if EXIT_STATUS[note.level]
            ]
            conditions = [
                *_slabs(found, outbox),
                *silent_sources(found),
                *_upward(found),
                *_mould(found),
                *refused,
                *_setbacks(found),
            ]
            outbox.as_of, result.raised = as_of, outbox.observe(conditions)
    return result


def _setbacks(found: Findings) -> Iterator[Condition]:
    for reason in found.verdicts.setbacks:
        yield Condition("failed", f"setback {reason.exclusion['evidence'][0]}", reason.words)


def _slabs(found: Findings, outbox: Outbox) -> Iterator[Condition]:
    today = found.site.local(found.readings.as_of).date()
    for verdict in found.verdicts.zones:
        zone, forecast = verdict.zone, found.forecasts.of(verdict.zone)
        warnings = {warning.code: warning for warning in verdict.warnings}
        codes = {reason.code for reason in verdict.reasons}
        is_wet = verdict.status == "not_ready" or (verdict.status == "unknown" and codes & MAY_BE_WET)
        is_wet = is_wet or "release_void" in codes
        relapsed = bool(is_wet) and outbox.was_ready.get(zone, False)
        wetted = bool(forecast and forecast.wetted and today - forecast.wetted[-1] <= WET_AGAIN)
        if verdict.status == "ready":
            status = {language: headline(asdict(verdict), language) for language in TEXTS}
            said = words("notice/ready", zone=zone, status=status, reasons=_in_words(verdict.reasons[:2]))
            yield Condition("ready", zone, said)
        if relapsed or wetted or "over_limit_coated" in warnings:
            void = [reason for reason in verdict.next_steps if reason.code == "release_void"]
            cause = _in_words(void or [warnings.get("over_limit_coated") or verdict.reasons[0]])
            key = "notice/doubted" if relapsed and verdict.status == "unknown" else "notice/wet_again"
            yield Condition("wet_again", zone, words(key, zone=zone, cause=cause))
        outbox.was_ready[zone] = verdict.status in MAY_COAT or (
            outbox.was_ready.get(zone, False) and verdict.status != "coated"
        )
        if verdict.forecast and verdict.forecast["basis"] != "planning":
            day = date.fromisoformat(str(verdict.forecast["p50"] or date.max))
            told = date.fromisoformat(outbox.dates.get(zone, day.isoformat()))
            slipped = (day - told).days > max(SLIP_DAYS, SLIP_SHARE * (told - today).days)
            outbox.dates[zone] = (day if slipped else min(day, told)).isoformat()
            if slipped and not (relapsed or wetted):
                now = {language: forecast_sentence(verdict.forecast, language) for language in TEXTS}
                said = words("notice/slipped", zone=zone, told=told, now=now)
                yield Condition("slipped", f"{zone} {day}", said)


def _in_words(reasons: Sequence[Reason]) -> Words:
    return {own: " ".join(one.translations.get(own, one.text) for one in reasons) for own in TEXTS}


def silent_sources(found: Findings) -> Iterator[Condition]:
    """Yield each silent source. A live one's points count one by one, since each has its own battery."""
    site, readings = found.site, found.readings
    for source, keys in site.sources.items():
        own = [name for name, point in site.points.items() if point.source == source]
        last = {
            name: max(times)
            for name in own
            if (times := [time for quantity in STATES for time in readings.rows(name, quantity).index[-1:]])
        }
        silent = {name: time for name, time in last.items() if readings.as_of - time > SILENT}
        if last and silent == last and _was_taken_away(found, own, max(last.values())):
            continue
        if last and silent == last:
            silent = {source: max(last.values())}
        elif not keys.live:
            continue
        for name, time in silent.items():
            if name == source or not any(one.covers(readings.as_of) for one in site.excluded(name, "rh")):
                yield Condition("silent", name, words("notice/silent", name=name, since=site.local(time)))


def _was_taken_away(found: Findings, points: list[str], last: datetime) -> bool:
    """Tell whether a source ended when its floors were coated. One that went on was meant to follow them."""
    site = found.site
    zones = {zone for name in points if (zone := site.points[name].zone)} or set(site.slabs)
    coated = [site.zones[zone].coated or datetime.max for zone in zones]
    return bool(coated) and max(coated) <= found.readings.as_of and last <= max(coated) + TAKEN_AWAY


def _upward(found: Findings) -> Iterator[Condition]:
    since = found.site.local(found.readings.as_of - UPWARD_PAUSE).date()
    for period in found.fluxes.upward:
        if period.last >= since and (period.last - period.first).days + 1 >= UPWARD_DAYS:
            tends = words("notice/tends", rh=round(period.equivalent_rh)) if period.equivalent_rh else ""
            said = words(
                "notice/upward", zone=period.zone, lower=period.lower, since=period.first, tends=tends
            )
            yield Condition("upward", period.zone, said)


def _mould(found: Findings) -> Iterator[Condition]:
    table = found.climates.table
    lately = (
        table[table.time >= found.readings.as_of - MOULD_MEMORY]
        .groupby("point", observed=True)
        .mould_index.max()
    )
    for point, index in lately.items():
        for level in range(1, int(index) + 1) if found.site.points[point].air != "outdoor" else ():
            said = words("notice/mould", point=point, level=level)
            yield Condition("mould", f"{point} {level}", said, quiet=level < int(index))
