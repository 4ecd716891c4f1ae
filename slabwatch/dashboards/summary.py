"""Say in sentences what matters at a site. This is the report's first screen."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import timedelta

from slabwatch.analysis.elements import InPlace
from slabwatch.analysis.scoring import MAX_RMSE, Score
from slabwatch.arrays import DAY_S
from slabwatch.dashboards.key_fluxes import key_fluxes
from slabwatch.dashboards.plotting import NAMES
from slabwatch.findings import Findings
from slabwatch.languages import shown
from slabwatch.languages.reasons import forecast_sentence, headline
from slabwatch.models.resistance import DRIFT_K
from slabwatch.notices.events import SILENT
from slabwatch.sensors.flags import SET_ASIDE, USABLE
from slabwatch.sensors.series import since

MAX_NAMED = 4
LATELY = timedelta(days=7)


def answers(found: Findings) -> list[tuple[str, str, list[str]]]:
    """Return each topic's heading, the view that tells more, and its sentences, if it has any."""
    topics = [
        ("Coating", "drying", _coating(found)),
        ("Heat", "heat", _heat(found)),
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


def _heat(found: Findings) -> Iterator[str]:
    by_element: dict[str, dict[str, InPlace]] = {one.element: {} for one in found.fluxes.resistances}
    for one in found.fluxes.resistances:
        by_element[one.element][one.method] = one
    for name, methods in by_element.items():
        yield f"{name}: {_in_place(**methods)}"
    said = [f"{zone}: {own}" for zone in found.site.zones if (own := " ".join(_losses(found, zone)))]
    if said and not by_element:
        has_plate = any(quantity == "heat_flux" for _, quantity in found.sensors)
        said[0] += " U was not measured: that takes " + (
            "[elements] in site.toml." if has_plate else "a heat flux plate."
        )
    yield from said


def _in_place(average: InPlace, dynamic: InPlace) -> str:
    said = (
        f"R is {dynamic.resistance:.2f} ± {dynamic.uncertainty:.2f} m² K/W in place, and U is "
        f"{dynamic.u:.3f} ± {dynamic.u_uncertainty:.3f} W/(m² K), by the dynamic fit. The average method "
        f"gives R = {average.resistance:.2f} ± {average.uncertainty:.2f}, "
        f"and has {'' if average.settled else 'not '}settled."
    )
    if abs(average.drift) > DRIFT_K:
        said += f" The mean temperature moved by {average.drift:+.1f} K, so stored heat biases that method."
    return said


def _losses(found: Findings, zone: str) -> Iterator[str]:
    if lead := key_fluxes(found, zone, "heat_flux"):
        means = " and ".join(
            f"{one.mean:.1f} ± {one.uncertainty:.1f} W/m² ({place})" for place, one in lead.items()
        )
        has_plate = all(one.path.upper == one.path.lower for one in lead.values())
        how = "" if has_plate else ", by the described conductivities"
        yield f"Over the record, the flux downward averages {means}{how}."
    if seasons := [one for one in found.energy.seasons if one.zone == zone]:
        season = max(reversed(seasons), key=lambda one: min(one.days, 360))
        doubt = f" ± {season.uncertainty_kwh_m2:.1f}" if season.uncertainty_kwh_m2 else ""
        way, how = "lost" if season.mean_kwh_m2 >= 0 else "gained", "fitted" if doubt else "unfitted"
        amount = f"{abs(season.mean_kwh_m2):.1f}{doubt} kWh/m²"
        yield f"By the {how} model it {way} {amount} in {season.days} days of {season.name}."


def _moisture(found: Findings) -> Iterator[str]:
    for zone in found.site.zones:
        if lead := key_fluxes(found, zone, "moisture_flux"):
            one = list(lead.values())[-1]
            way = "downward" if one.mean > 0 else "upward"
            way += " through the insulation" * one.through_insulation
            mean, doubt = (1000 * DAY_S * abs(value) for value in (one.mean, one.uncertainty))
            amount = f"{mean:.2f} ± {doubt:.2f} g/m² a day"
            yield f"{zone}: On average, vapour moves {way}: {amount}.{_rising(found, zone)}"
        elif any(one.path[::3] == (zone, "moisture_flux") for one in found.flux_comparison.paths):
            yield f"{zone}: The vapour flux is smaller than its sensors' uncertainty.{_rising(found, zone)}"
    indoors = [one for one in found.climates.points if found.site.points[one.point].air != "outdoor"]
    if (
        worst := max(indoors, key=lambda one: one.highest_mould_index, default=None)
    ) and worst.highest_mould_index >= 1:
        yield f"Mould can grow at {worst.point}, where its index has reached {worst.highest_mould_index:.1f}."


def _rising(found: Findings, zone: str) -> str:
    """Tell of the days on which vapour surely rose into the floor, on any of its paths."""
    periods = [one for one in found.fluxes.upward if one.zone == zone and one.certain]
    days = {day for one in periods for day in range(one.first.toordinal(), one.last.toordinal() + 1)}
    last = max((one.last for one in periods), default=None)
    return f" It rose into the floor from below on {len(days)} days, last on {shown(last, 'en')}." * bool(
        days
    )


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
    faults = {point: "drifting" for point, _ in sorted(found.drifting)} | faults
    faults |= dict.fromkeys(found.readings.doubts.unmapped, "no readings")
    if faults:
        yield f"Visit {', '.join(_cut([f'{point} ({fault})' for point, fault in faults.items()], ''))}."
    elif found.sensors:
        yield "None shows a fault."
    if found.sensors and found.readings.as_of - newest > SILENT:
        yield f"Nothing has come in since {shown(site.local(newest).date(), 'en')}."
