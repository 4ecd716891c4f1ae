"""Say in sentences what matters at a site. This is the report's first screen."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import timedelta

from slabwatch.analysis.scoring import MAX_RMSE, Score
from slabwatch.arrays import DAY_S
from slabwatch.dashboards.key_fluxes import key_fluxes
from slabwatch.dashboards.plotting import NAMES
from slabwatch.findings import Findings
from slabwatch.languages import shown
from slabwatch.languages.reasons import forecast_sentence, headline
from slabwatch.notices.events import SILENT
from slabwatch.sensors.flags import SET_ASIDE, USABLE
from slabwatch.sensors.series import since

MAX_NAMED = 4
LATELY = timedelta(days=7)


def answers(found: Findings) -> list[tuple[str, str, list[str]]]:
    """Return each topic's heading, the view that tells more, and its sentences, if it has any."""
    topics = [
        ("Coating", "drying", _coating(found)),
        (
            "Heat",
            "heat",
            (f"{zone}: {said}" for zone in found.site.zones if (said := " ".join(_heat(found, zone)))),
        ),
        ("Moisture", "moisture", _moisture(found)),
        ("Models", "models", _models(found)),
        ("Sensors", "data", _visits(found)),
    ]
    listed = [(heading, view, list(sentences)) for heading, view, sentences in topics]
    return [(heading, view, _cut(said, "zones.")) for heading, view, said in listed if said]


def _cut(parts: list[str], what: str) -> list[str]:
    return parts[:MAX_NAMED] + [f"{len(parts) - MAX_NAMED} more {what}".strip()] * (len(parts) > MAX_NAMED)


def _coating(found: Findings) -> Iterator[str]:
    for verdict in found.verdicts.zones:
        date = f" {forecast_sentence(verdict.forecast)}" if verdict.forecast else ""
        warnings = "".join(f" {warning.text}" for warning in verdict.warnings[:1])
        yield f"{verdict.zone}: {headline(asdict(verdict))}.{date}{warnings}"


def _heat(found: Findings, zone: str) -> Iterator[str]:
    if lead := key_fluxes(found, zone, "heat_flux"):
        means = " and ".join(f"{one.mean:.1f} W/m² ({place})" for place, one in lead.items())
        yield f"The measured flux downward averages {means}."
    if seasons := [one for one in found.energy.seasons if one.zone == zone]:
        season = max(reversed(seasons), key=lambda one: min(one.days, 300))
        yield f"By the model it lost {season.mean_kwh_m2:.0f} kWh/m² in {season.days} days of {season.name}."
    lines = {name for name, field in found.columns.fields.items() if field.zone == zone}
    fits = [fit for fit in found.ground.fits if fit.name == zone]
    fits += [fit for fit in found.columns.fits if fit.name in lines]
    estimates = [one for fit in fits for one in fit.estimates if one.name == "U of the layers"]
    if u := min(estimates, key=lambda one: one.high - one.low, default=None):
        figures = f"{u.value:.3f} W/(m² K) in place ({u.low:.3f}–{u.high:.3f}), and {u.prior:.3f} by design"
        yield f"U is {figures}{'' if u.determined else ', but the readings tell little of it'}."


def _moisture(found: Findings) -> Iterator[str]:
    for zone in found.site.zones:
        if lead := key_fluxes(found, zone, "moisture_flux"):
            one = list(lead.values())[-1]
            rising = [
                period
                for period in found.fluxes.upward
                if (period.zone, period.upper, period.lower) == one.path[:3]
            ]
            way = "downward" if one.mean > 0 else "upward"
            way += " through the insulation" * one.through_insulation
            said = f"{zone}: Vapour moves {way}, {abs(one.mean) * 1000 * DAY_S:.2g} g/m² a day on average."
            if rising:
                days = sum((period.last - period.first).days + 1 for period in rising)
                said += f" It rose on {days} days, last on {shown(rising[-1].last, 'en')}."
            yield said
        elif any(one.path[::3] == (zone, "moisture_flux") for one in found.flux_comparison.paths):
            yield f"{zone}: The vapour flux is smaller than its sensors' uncertainty."
    indoors = [one for one in found.climates.points if found.site.points[one.point].air != "outdoor"]
    if (
        worst := max(indoors, key=lambda one: one.highest_mould_index, default=None)
    ) and worst.highest_mould_index >= 1:
        yield f"Mould can grow at {worst.point}, where its index has reached {worst.highest_mould_index:.1f}."


def _models(found: Findings) -> Iterator[str]:
    def miss(score: Score) -> float:
        return score.rmse if score.fitted_rmse is None else score.fitted_rmse

    # Of a sensor's two models, the one that is meant for its place follows it better.
    scores = sorted(found.columns.scores + found.ground.scores, key=miss, reverse=True)
    if best := list({(score.point, score.quantity): score for score in scores}.values()):
        worst = max(best, key=lambda score: miss(score) / MAX_RMSE[score.quantity])
        close = sum(miss(score) <= MAX_RMSE[score.quantity] for score in best)
        unit = "K" if worst.quantity == "temperature" else "points"
        yield (
            f"They follow {close} of {len(best)} sensors to within 1 K or 5 points of RH, and part most from "
            f"the {NAMES[worst.quantity]} of {worst.point}: by {miss(worst):.2g} {unit}."
        )


def _visits(found: Findings) -> Iterator[str]:
    """A sensor is silent if the others have gone on without it."""
    site, newest, faults = found.site, found.readings.at_newest.as_of, dict[str, str]()
    for point, quantity in found.sensors:
        rows = found.readings.rows(point, quantity)
        flags = since(rows, newest - LATELY).flag
        faulty = flags[~flags.isin([*USABLE, *SET_ASIDE])]
        if any(entry.covers(newest) for entry in site.excluded(point, quantity)):
            continue
        if newest - rows.index[-1] > SILENT:
            faults[point] = f"silent since {shown(site.local(rows.index[-1]).date(), 'en')}"
        elif len(faulty) > len(flags) / 2:
            faults[point] = str(faulty.mode().iloc[0]).replace("_", " ")
    faults = dict.fromkeys(found.ground.drifted + found.columns.drifted, "drifting") | faults
    faults |= dict.fromkeys(found.readings.doubts.unmapped, "no readings")
    if faults:
        yield f"Visit {', '.join(_cut([f'{point} ({fault})' for point, fault in faults.items()], ''))}."
    elif found.sensors:
        yield "None shows a fault."
    if found.sensors and found.readings.as_of - newest > SILENT:
        yield f"Nothing has come in since {shown(site.local(newest).date(), 'en')}."
