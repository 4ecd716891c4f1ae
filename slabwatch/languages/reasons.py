"""Put a verdict in a builder's words. Programs rely on the code; the wording may change."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from math import ceil, floor
from typing import Any

from slabwatch.errors import UsageError
from slabwatch.languages import Words, named, shown, text, words

NOTABLE_CHANCE = 0.1  # of a slow start. Over this, slow starts alone decide the late date, p90
LIKELY = 0.75  # Ours: a deadline is called likely if three slabs of four would meet it
MAY_COAT = ("ready", "released")  # the statuses that must never be shown once they are out of date
BADLY_COATED = ("coated_wet", "coated_void", "coated_unproven")  # tones, from the worst


@dataclass(frozen=True)
class Reason:
    """One sentence on why a verdict is what it is, and what to do.

    Attributes:
        code: What programs rely on, such as "too_wet".
        text: The sentence in English.
        translations: The sentence in the other languages.
        exclusion: The keys of the `[[exclusions]]` entry by which a person can set this aside, where one can.
    """

    code: str
    text: str
    translations: Words = field(default_factory=dict, compare=False)
    exclusion: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def words(self) -> Words:
        return {"en": self.text, **self.translations}


class Refusal(UsageError):
    """A mistake in a form, which the page shows in the user's language.

    Args:
        key: The text, under "refused/" in `texts/`.
        at: The form's field that is at fault, if any.
        detail: More on the cause, as a `Message`.
        values: What fills the text's blanks.
    """

    def __init__(self, key: str, at: str = "", detail: str = "", **values: object) -> None:
        self.words = words(f"refused/{key}", **values)
        self.at = at
        self.detail = detail
        super().__init__(f"{self.words['en']} {detail}".strip())


def say(key: str, exclusion: dict[str, Any] | None = None, **values: object) -> Reason:
    """Return a reason in every language. A key is a code, or a code and a variant, as in `stale/spot`."""
    translations = words(key, **values)
    english = translations.pop("en")
    code = key.split("/")[0]
    return Reason(code, english, translations, exclusion or {})


def headline(verdict: Mapping[str, Any], language: str = "en") -> str:
    return text(f"status/{tone(verdict)}", language)


def tone(verdict: Mapping[str, Any]) -> str:
    """Return the status, or the variant of it that has a headline and a colour of its own."""
    if verdict["status"] == "ready" and not verdict["confirmed"]:
        return "unconfirmed"
    codes = [reason["code"] for reason in verdict["reasons"]]
    if verdict["status"] == "coated" and "release_void" in codes:
        codes.append("coated_void")
    for code in (*BADLY_COATED, "outdated"):
        if code in codes:
            return code
    return str(verdict["status"])


def forecast_parts(forecast: Mapping[str, Any], language: str = "en") -> tuple[str, str, str]:
    """Return what leads up to a verdict's date, the date, and the sentences after it.

    The forecast is as it was published, so one of an older release lacks the newer keys.
    """
    if forecast.get("due"):
        return "", "", text("time_to_measure", language)
    sentences = _outlook(forecast, language) + _remarks(forecast, language)
    if forecast.get("dehumidifier_rh"):
        sentences += _of_dehumidifier(forecast, language)
    if not forecast["p50"]:
        return "", "", " ".join(sentences)
    lead = text(f"forecast/{forecast['basis']}", language)
    return lead, shown(_day(forecast["p50"]), language), " ".join(sentences)


def _day(iso_date: str | None) -> date | None:
    return date.fromisoformat(iso_date) if iso_date else None


def _outlook(forecast: Mapping[str, Any], language: str) -> list[str]:
    """Return the range of the date and the climate that it assumes, or else why there is no date."""
    room = words("forecast/room", temperature=forecast["room_temperature"], rh=forecast["room_rh"])
    early = _day(forecast["p10"])
    late = _day(forecast["p90"])
    if forecast["p50"] and early == late:  # a range of no days would claim a certainty
        return [text("forecast/no_range", language, assumed=_assumed_climate(forecast, room))]
    if forecast["p50"]:
        key = "forecast/range" if late else "forecast/open"
        return [text(key, language, p10=early, p90=late, assumed=_assumed_climate(forecast, room))]
    if forecast.get("unexplained"):
        return [text("forecast/unexplained", language)]
    if forecast["never"]:
        return _why_never(forecast, room, language)
    sentences = [text("forecast/years", language, room=room)]
    if early:
        sentences.append(text("forecast/soonest", language, p10=early))
    return sentences


def _remarks(forecast: Mapping[str, Any], language: str) -> list[str]:
    """Return what else the reader should know of the date, and when to measure again."""
    sentences = []
    if forecast.get("tempered"):
        sentences.append(text("forecast/tempered", language))
    if not forecast["never"]:
        if forecast.get("cold_slab") is not None:
            sentences.append(text("forecast/cold", language, celsius=forecast["cold_slab"]))
        elif forecast.get("slow_start"):
            sentences.append(text("forecast/slow", language))
    is_plan = forecast["p50"] and forecast["basis"] == "planning"
    if is_plan and forecast.get("slow_chance", 0) > NOTABLE_CHANCE:
        sentences.append(text("forecast/late_end", language))
    if forecast.get("measure_again"):
        sentences.append(text("forecast/measure_again", language, day=_day(forecast["measure_again"])))
    return sentences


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
    tends_to = ceil(forecast["tends_to_rh"])
    needs = floor(forecast["needs_rh"])
    return [
        text("never/tends", language, tends_to=tends_to, needs=needs),
        text(f"never/{forecast['never_cause']}", language, celsius=forecast["slab_temperature"]),
    ]


def _of_dehumidifier(forecast: Mapping[str, Any], language: str) -> list[str]:
    sentences = [text("dehumidifier/assumed", language, rh=forecast["dehumidifier_rh"])]
    days_gained = forecast["dehumidifier_days"]
    if not forecast["p50"]:
        return sentences
    if days_gained is None:
        sentences.append(text("dehumidifier/needed", language))
    elif days_gained > 1:
        sentences.append(text("dehumidifier/sooner", language, days=days_gained))
    else:
        sentences.append(text("dehumidifier/no_gain", language, days=days_gained))
    return sentences


def rounded_chance(chance: float) -> int:
    """Return a chance to the nearest 5 %, from 5 to 95: an ensemble of some fifty slabs can say no more."""
    percent = 5 * round(20 * chance)
    if chance < LIKELY:  # an unlikely deadline must not show the figure of a likely one
        percent = min(percent, round(100 * LIKELY) - 5)
    return min(max(percent, 5), 95)


def forecast_sentence(forecast: Mapping[str, Any], language: str = "en") -> str:
    lead, day, after = forecast_parts(forecast, language)
    return f"{lead} {day}. {after}" if day else after
