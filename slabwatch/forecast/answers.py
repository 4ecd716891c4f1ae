"""Add a forecast to its verdict. It never changes the status."""

from dataclasses import replace
from datetime import date

from slabwatch.config.site import Site
from slabwatch.errors import isolated
from slabwatch.forecast.forecasts import Forecast, Forecasts
from slabwatch.languages import Words, words
from slabwatch.languages.reasons import say
from slabwatch.verdict.advice import where_to_measure
from slabwatch.verdict.verdicts import Verdict, Verdicts
from slabwatch.verdict.zones import zone_rules


def with_forecasts(site: Site, verdicts: Verdicts, forecasts: Forecasts, today: date) -> Verdicts:
    """Return the verdicts, each with its zone's forecast if there is one."""
    result = Verdicts([], list(verdicts.notes))
    for verdict in verdicts.zones:
        with isolated(result.notes, f"The dates of {verdict.zone}"):
            if forecast := forecasts.of(verdict.zone):
                where = where_to_measure(zone_rules(site, verdict.zone))
                verdict = with_forecast(verdict, forecast, where, today)
        result.zones.append(verdict)
    return result


def with_forecast(verdict: Verdict, forecast: Forecast, where: Words, today: date) -> Verdict:
    """Return the verdict with dates, warnings, and when to book a spot reading at `where`."""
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
    overdue = verdict.status == "unknown" and forecast.dates and (forecast.dates.p50 or date.max) <= today
    if days is None or overdue or verdict.status in ("ready", "coated"):
        return replace(verdict, warnings=verdict.warnings + warnings)
    warnings += [say("rewetted", day=day) for day in forecast.wetted[-1:]]
    booking = [say("unconfirmed/later", day=days.p50, where=where)] if days.p50 else []
    dates = {key: day and day.isoformat() for key, day in vars(days).items()}
    keys = ("basis", "never", "room_temperature", "room_rh", "climate", "tempered")
    about = {key: getattr(forecast, key) for key in keys} | {"planned": bool(forecast.plan)}
    return replace(
        verdict,
        forecast=dates | about,
        reasons=verdict.reasons + booking,
        warnings=verdict.warnings + warnings,
    )
