"""What a verdict says, in a builder's words. Programs rely on the code; the wording may change."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

# A key is a code, or a code and a variant.
_TEXTS = {
    "too_wet": "{who} reads {rh:.1f} % at {depth:g} mm. With its uncertainty of {uncertainty:g} points that is over "
    "the limit of {limit:g} %. Keep the room warm and the air dry.",
    "too_wet/errs_low": "{who} reads {rh:.1f} %, over the limit of {limit:g} %, at a place that is drier than the "
    "one that decides. Keep the room warm and the air dry.",
    "wrong_depth/shallow": "{who} is {depth:g} mm deep and reads too dry, since the surface dries first. Measure at {wanted:g} mm.",
    "wrong_depth/deep": "{who} is {depth:g} mm deep, below the depth that decides. Measure at {wanted:g} mm.",
    "near_pipe": "{who} is {distance:g} mm from a heating pipe and reads too dry. Measure midway between two pipes.",
    "near_pipe/modelled": "{who} is {distance:g} mm from a heating pipe and reads too dry: by the model, about "
    "{effect:.1f} points under the slab midway. Measure midway between two pipes.",
    "near_pipe/unknown": "{who} may be beside a heating pipe, where the slab reads too dry. Give its pipe_distance_mm, "
    "or measure midway between two pipes.",
    "near_edge": "{who} is {distance:g} m from an outer wall, where the slab dries faster. Measure at least 2 m in.",
    "temperature": "{who} is at {temperature:.1f} °C, and the floor will be used at {service:g} °C. Humidity in concrete "
    "moves with temperature. Bring the slab within 5 degrees of that, and let it settle for a week.",
    "temperature/unknown": "{who} has no temperature to go with it. Measure the slab's temperature too.",
    "unsettled": "{who} has changed temperature by {swing:.1f} degrees in the last week, which upsets the reading. "
    "Hold the temperature steady for a week.",
    "stale": "{who} has given nothing for {days:.0f} days. Download the logger, and check its battery.",
    "stale/spot": "{who} is {days:.0f} days old. Take a new one.",
    "stale/never": "{who} has no readings since the slab was cast. Check its file and its column.",
    "faulty_sensor": "{who} has given mostly faulty readings for three days ({flag}). Check that it is dry and sealed in "
    "its hole. After seeing to it, add a calibration or an exclusion with that date.",
    "too_new": "{who} has readings from fewer than three days. Let it settle in its hole.",
    "last_seen_wet": "{who} does not count, but read {rh:.1f} % within the last two weeks, too wet for the limit of "
    "{limit:g} %. Get a reading that counts at that place.",
    "no_reading": "No reading that counts has been taken at {wanted:g} mm, where the limit is {limit:g} %. Put a probe "
    "there, or take a borehole reading.",
    "unread_input": "{what} could not be read, and might show a wet place. Mend that and run again.",
    "not_cast": "The slab has not been cast yet.",
    "dry": "The wettest reading that counts is {rh:.1f} % at {depth:g} mm. With its uncertainty of {uncertainty:g} points "
    "it is within the limit of {limit:g} %.",
    "unconfirmed": "Loggers show the trend only. Before laying the floor, book a borehole or sample measurement now: {where}.",
    "unconfirmed/later": "Book a borehole or sample measurement for about {day}: {where}.",
    "coated": "The covering was laid on {day}.",
    "early_heating": "The heating came on {days:.0f} days after casting. Concrete should harden for three weeks first; "
    "look for cracks.",
    "fast_ramp": "The slab warmed by {rise:.1f} degrees in a day on {day}. Raise it by at most 5 a day.",
    "hot_surface": "The floor's surface reached about {temperature:.1f} °C on {day}, over the covering's {limit:g} °C. "
    "Turn the heating down.",
    "warm_after_coating": "The slab was at {temperature:.1f} °C on {day}, soon after a tight covering was laid. That "
    "drives moisture up to the glue. Keep it under 25 °C for the first two months.",
    "heating_not_dated": "The slab is warmer than the room, so its heating is taken to be on. Give heating.started.",
    "over_limit_coated": "{who} reads {rh:.1f} % under the covering, over its limit of {limit:g} %. Have the floor looked at.",
    "peak_over_limit": "Under the covering the model reaches {rh:.1f} % around {day} ({case}), and stays over the limit of "
    "{limit:g} % for {days:.0f} days. Dry the slab further, or choose a more open covering.",
    "rewetted": "The slab got wetter around {day}, more than the room explains. Look for a leak or a spill.",
    "too_few_places": "ASTM F2170 asks for {wanted} test places on {area:g} m², and {found} count. Add more.",
}


@dataclass(frozen=True)
class Reason:
    code: str
    text: str


def say(key: str, **values: object) -> Reason:
    return Reason(key.split("/")[0], _TEXTS[key].format(**values))


def headline(status: str, confirmed: bool) -> str:
    return {
        "ready": "Ready to coat" if confirmed else "Ready, once a spot reading confirms it",
        "not_ready": "Not ready: do not coat",
        "unknown": "Cannot tell: do not coat",
        "coated": "Coated",
    }[status]


def forecast_sentence(forecast: Mapping[str, Any]) -> str:
    """From the `forecast` of a verdict."""
    room = f"{forecast['room_temperature']:.0f} °C and {forecast['room_rh']:.0f} % RH"
    if not forecast["p50"]:
        when = "never" if forecast["never"] else "not within three years"
        return f"At {room} the slab will {when} get dry enough. The room must be drier or warmer."
    span = f"between {forecast['p10']} and {forecast['p90']}" if forecast["p90"] else f"not before {forecast['p10']}"
    opening = {
        "probes": "Expected ready around",
        "near_pipe": "By the pipe model, the slab midway is ready around",
        "spot_readings": "From the spot readings alone, ready around",
        "planning": "Planning estimate, from no measurement: ready around",
    }[forecast["basis"]]
    return f"{opening} {forecast['p50']}, most likely {span}, if the room stays at {room}."
