"""Set the planning estimates of screeds and of uninsulated floors beside what is known of them."""

import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from validation import Figure
from validation.forecasts import dates_of, taken_in

CAST = datetime(2025, 2, 10)
SITE = """name = "Floor"
timezone = "America/Chicago"

[zones.floor]
cast = {cast:%Y-%m-%dT%H:%M:%SZ}
service_temperature = {celsius}
planned_climate = {{ temperature = {celsius}, rh = {rh} }}
covering = {{ limit_rh = {limit_rh} }}
layers = [{layers}]
"""
FOIL = '{ material = "pe-foil", thickness_mm = 0.2 }'


def planned_days(layers: list[str], limit_rh: float, celsius: float = 20, rh: float = 50) -> float:
    """Return the days from casting to the planning estimate. A reading must be 2 points under the limit."""
    description = SITE.format(cast=CAST, celsius=celsius, rh=rh, limit_rh=limit_rh, layers=", ".join(layers))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "site.toml").write_text(description, encoding="utf-8")
        ready = dates_of(*taken_in(Path(folder), CAST))["floor"].p50
    return (ready - CAST.date()).days if ready else float("inf")


def _screed_days(material: str, thickness_mm: int, rh: float = 50, limit_rh: float = 77) -> float:
    screed = f'{{ material = "{material}", thickness_mm = {thickness_mm} }}'
    return planned_days([screed, FOIL, '{ material = "eps", thickness_mm = 50 }'], limit_rh, rh=rh)


def screeds() -> Iterator[Figure]:
    """Floating screeds: days to 75 % at 20 °C and 50 %.

    The trade allows a day for each millimetre up to 40, and two for each beyond. The quickest that a maker
    claims for 40 mm of calcium sulphate is 21 days, so its row has the middle of 21 and 40. The library's
    screeds were chosen to meet these, so those rows are no test. The last two are Weber's factors for other
    air, here for 30 mm to 85 %. Our screed answers more strongly to the air than they say.
    """
    for thickness_mm, days in ((20, 20), (40, 40), (60, 80), (80, 120)):
        yield Figure(f"Cement, {thickness_mm} mm", days, _screed_days("screed", thickness_mm), 5 + 0.1 * days)
    yield Figure("Calcium sulphate, 40 mm", 30.5, _screed_days("calcium-sulphate-screed", 40), 9.5)
    usual_days = _screed_days("screed", 30, limit_rh=87)
    for rh, factor in ((30, 0.85), (75, 1.5)):
        yield Figure(
            f"Times as long in air at {rh} %", factor, _screed_days("screed", 30, rh, 87) / usual_days
        )


def undersides() -> Iterator[Figure]:
    """The wait over a sealed underside's, for 130 mm at 22 °C and 40 %.

    A steel deck only seals, so its slab must wait as long. A slab on foil and gravel is about a kelvin colder
    than its room, and a separate solver gave it 1.15 to 1.2 times the wait. Ours is in Chicago's climate.
    """
    slab = '{ material = "concrete", thickness_mm = 130, water_cement_ratio = 0.55 }'
    under = {
        "On a steel deck": (1.0, 0.03, ['{ material = "steel-deck", thickness_mm = 1 }']),
        "On foil and gravel": (1.175, 0.1, [FOIL, '{ material = "gravel", thickness_mm = 150 }']),
    }
    sealed_days = planned_days([slab], 85, 22, 40)
    for name, (ratio, tolerance, layers) in under.items():
        yield Figure(name, ratio, planned_days([slab, *layers], 85, 22, 40) / sealed_days, tolerance)
