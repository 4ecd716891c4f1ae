"""Add a forecast to its verdict. It never changes the status."""

from dataclasses import replace
from datetime import date, timedelta

from slabwatch.analysis.plan import UNHEATED
from slabwatch.config.site import Site
from slabwatch.errors import isolated
from slabwatch.forecast.forecasts import Forecast, Forecasts
from slabwatch.languages import words
from slabwatch.languages.reasons import MAY_COAT, say
from slabwatch.verdict.drilling import visit_for_pour
from slabwatch.verdict.result import Verdict, Verdicts


def with_forecasts(site: Site, verdicts: Verdicts, forecasts: Forecasts, today: date) -> Verdicts:
    """Return the verdicts, each with its zone's forecast if there is one."""
    result = replace(verdicts, zones=[], notes=list(verdicts.notes))
    for verdict in verdicts.zones:
        with isolated(result.notes, f"The dates of {verdict.zone}"):
            if forecast := forecasts.of(verdict.zone):
                verdict = with_forecast(verdict, forecast, today)
                verdict = _with_ends(site, verdict)
                verdict = _with_next_reading(site, verdict, today)
        result.zones.append(verdict)
    return result


def _with_next_reading(site: Site, verdict: Verdict, today: date) -> Verdict:
    """Propose when to drill again, where a floor's own holes have left its date vague."""
    if not verdict.forecast or verdict.forecast["basis"] != "spot_readings":
        return verdict
    visit = visit_for_pour(site, [vars(verdict)], today)
    if not (visit and visit.to_pin_down):
        return verdict
    return replace(verdict, forecast=verdict.forecast | {"measure_again": visit.day.isoformat()})


def _with_ends(site: Site, verdict: Verdict) -> Verdict:
    """Explain a date that comes late, or never, because the plan turns the room's heating off."""
    heating = [one for one in site.events_in(verdict.zone) if one.kind == "heating"]
    if not (verdict.forecast and heating and all(one.until for one in heating)):
        return verdict
    day = site.local(max(filter(None, (one.until for one in heating)))).date()
    if str(verdict.forecast["p90"] or "9") <= str(day):
        return verdict
    warning = say("heating_ends", day=day, temperature=UNHEATED.temperature, rh=UNHEATED.rh)
    return replace(verdict, warnings=[*verdict.warnings, warning])


def with_forecast(verdict: Verdict, forecast: Forecast, today: date) -> Verdict:
    """Return the verdict with dates, warnings, and when to book a spot reading."""
    over = [case for case in forecast.after_coating if case.peak_rh > case.limit_rh]
    warnings = [
        say(
            "peak_over_limit",
            rh=c.peak_rh,
            day=c.peak_day,
            case=words(f"case/{c.case}"),
            limit=c.limit_rh,
            days=c.days,
        )
        for c in sorted(over, key=lambda case: case.peak_rh)[-1:]
    ]
    days = forecast.dates_on(today)
    is_due = verdict.status == "unknown" and days and (days.p50 or date.max) <= today + timedelta(days=1)
    overdue = verdict.status == "unknown" and forecast.dates and (forecast.dates.p50 or date.max) <= today
    if days is None or (overdue and forecast.is_logged) or verdict.status in (*MAY_COAT, "coated"):
        return replace(verdict, warnings=verdict.warnings + warnings)
    warnings += [say("rewetted", day=day) for day in forecast.wetted[-1:]]
    booking = (
        [say("unconfirmed/later", day=days.p50, where=verdict.where)] if days.p50 and verdict.where else []
    )
    dates = {key: day and day.isoformat() for key, day in vars(days).items()}
    keys = ["basis", "never", "room_temperature", "room_rh", "climate", "tempered", "chance"]
    keys += ["usual_year", "air_conditioned", "slow_chance", "slow_start"]
    keys += ["dehumidifier_rh", "dehumidifier_days", "cold_slab"]
    about = {key: getattr(forecast, key) for key in keys} | {"planned": bool(forecast.plan)}
    if never := forecast.why_never:
        about |= {"never_cause": never.cause, "slab_temperature": never.slab_celsius}
        about |= {"tends_to_rh": never.tends_to_rh, "needs_rh": never.needs_rh}
    about |= {f"{name}_readings": count for name, count in forecast.support._asdict().items()}
    about["due"] = bool(is_due) and not forecast.is_logged
    return replace(
        verdict,
        forecast=dates | about,
        reasons=verdict.reasons + booking,
        remarks=verdict.remarks + booking,
        warnings=verdict.warnings + warnings,
    )
