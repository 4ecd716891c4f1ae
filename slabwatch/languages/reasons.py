"""Put a verdict in a builder's words. Programs rely on the code; the wording may change."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from math import ceil, floor
from typing import Any

from slabwatch.errors import UsageError
from slabwatch.languages import Words, named, shown, text, words

NOTABLE_CHANCE = 0.1  # of a slow start; from here on it decides p90
LIKELY = 0.75  # a chance from which a deadline is called likely
MAY_COAT = ("ready", "released")  # the statuses that must never be shown once they are out of date
BADLY_COATED = ("coated_wet", "coated_void", "coated_unproven")  # tones, from the worst


@dataclass(frozen=True)
class Reason:
    code: str
    text: str
    translations: Words = field(default_factory=dict, compare=False)
    # The keys of the exclusion by which a person can set this aside, where one can.
    exclusion: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def words(self) -> Words:
        return {"en": self.text, **self.translations}


class Refusal(UsageError):
    """This is a user's mistake, told in every language.

    Args:
        key, values: The text, and what fills its blanks.
        at: The form's field that is at fault, if any.
        detail: More on the cause, in English only.
    """

    def __init__(self, key: str, at: str = "", detail: str = "", **values: object) -> None:
        self.words, self.at, self.detail = words(f"refused/{key}", **values), at, detail
        super().__init__(f"{self.words['en']} {detail}".strip())


def say(key: str, exclusion: dict[str, Any] | None = None, **values: object) -> Reason:
    """Return a reason in every language. A key is a code, or a code and a variant, as in `stale/spot`."""
    said = words(key, **values)
    return Reason(key.split("/")[0], said.pop("en"), said, exclusion or {})


def headline(verdict: Mapping[str, Any], language: str = "en") -> str:
    return text(f"status/{tone(verdict)}", language)


def tone(verdict: Mapping[str, Any]) -> str:
    """Return the status, or the variant of it that has a headline and a colour of its own."""
    if verdict["status"] == "ready" and not verdict["confirmed"]:
        return "unconfirmed"
    codes = [reason["code"] for reason in verdict["reasons"]]
    if verdict["status"] == "coated" and "release_void" in codes:
        codes.append("coated_void")
    return next((code for code in (*BADLY_COATED, "outdated") if code in codes), verdict["status"])


def forecast_parts(forecast: Mapping[str, Any], language: str = "en") -> tuple[str, str, str]:
    """Return what leads up to a verdict's date, the date, and the sentences after it.

    The forecast is as it was published, so one of an older release lacks the newer keys.
    """
    room = words("forecast/room", temperature=forecast["room_temperature"], rh=forecast["room_rh"])
    p10, p50, p90 = (forecast[key] and date.fromisoformat(forecast[key]) for key in ("p10", "p50", "p90"))
    if forecast.get("due"):
        return "", "", text("time_to_measure", language)
    if p50:
        key = "forecast/range" if p90 else "forecast/open"
        sentences = [text(key, language, p10=p10, p90=p90, assumed=_assumed_climate(forecast, room))]
    elif forecast["never"]:
        sentences = _why_never(forecast, room, language)
    else:
        sentences = [text("forecast/years", language, room=room)]
        if p10:
            sentences.append(text("forecast/soonest", language, p10=p10))
    if forecast.get("tempered"):
        sentences.append(text("forecast/tempered", language))
    if forecast.get("cold_slab") is not None and not forecast["never"]:
        sentences.append(text("forecast/cold", language, celsius=forecast["cold_slab"]))
    elif forecast.get("slow_start") and not forecast["never"]:
        sentences.append(text("forecast/slow", language))
    if p50 and forecast["basis"] == "planning" and forecast.get("slow_chance", 0) > NOTABLE_CHANCE:
        sentences.append(text("forecast/late_end", language))
    if day := forecast.get("measure_again"):
        sentences.append(text("forecast/measure_again", language, day=date.fromisoformat(day)))
    if forecast.get("dehumidifier_rh"):
        sentences += _of_dehumidifier(forecast, language)
    if not p50:
        return "", "", " ".join(sentences)
    return text(f"forecast/{forecast['basis']}", language), shown(p50, language), " ".join(sentences)


def _assumed_climate(forecast: Mapping[str, Any], room: Words) -> Words:
    year = named("usual_year", forecast.get("usual_year") or "nordic")
    assumed = words(f"climate/{forecast.get('climate', 'steady')}", room=room, year=year)
    if forecast.get("air_conditioned"):
        assumed = words("climate/cooled", assumed=assumed)
    if forecast.get("planned"):
        assumed = words("climate/planned", assumed=assumed)
    return assumed


def _why_never(forecast: Mapping[str, Any], room: Words, language: str) -> list[str]:
    if not forecast.get("never_cause"):
        return [text("forecast/never", language, room=room)]
    # Rounded apart, so that the two never look the same.
    tends_to, needs = ceil(forecast["tends_to_rh"]), floor(forecast["needs_rh"])
    return [
        text("never/tends", language, tends_to=tends_to, needs=needs),
        text(f"never/{forecast['never_cause']}", language, celsius=forecast["slab_temperature"]),
    ]


def _of_dehumidifier(forecast: Mapping[str, Any], language: str) -> list[str]:
    sentences = [text("dehumidifier/assumed", language, rh=forecast["dehumidifier_rh"])]
    days = forecast["dehumidifier_days"]
    if not forecast["p50"]:
        return sentences
    if days is None:
        return [*sentences, text("dehumidifier/needed", language)]
    return [
        *sentences,
        text("dehumidifier/sooner" if days > 1 else "dehumidifier/no_gain", language, days=days),
    ]


def rounded_chance(chance: float) -> int:
    """Return a chance in per cent, no surer than some fifty slabs can make it."""
    return min(max(5 * round(20 * chance), 5), 95)


def forecast_sentence(forecast: Mapping[str, Any], language: str = "en") -> str:
    lead, day, after = forecast_parts(forecast, language)
    return f"{lead} {day}. {after}" if day else after
