"""A room's air is carried on through the year, from a logger's record or from the notes of visits."""

import numpy as np
import pandas as pd
import pytest

from slabwatch.analysis.sides import Side
from slabwatch.analysis.usual_year import expected_outdoors
from slabwatch.arrays import to_seconds
from slabwatch.config.structure import Climate
from slabwatch.forecast.assumed_room import AirNote, heated_shell
from slabwatch.forecast.measured_room import learn_room
from slabwatch.models.air.vapour import vapour_content

JULY = to_seconds(pd.DatetimeIndex(["2026-07-22"]))


def weather(days=60, mean=6.0, end="2026-02-01"):
    """Southern Finland's usual year, with spells of a week or two."""
    times = pd.date_range(end=end, periods=4 * days, freq="6h")
    day = times.day_of_year + times.hour / 24
    celsius = mean + 11.5 * np.cos(2 * np.pi * (day - 203) / 365) + 4 * np.sin(2 * np.pi * day / 12)
    rh = 79 + 11 * np.cos(2 * np.pi * (day - 339) / 365)
    return Side("out", "outdoor", 0, pd.Series(np.array(celsius), times), pd.Series(np.array(rh), times))


def room(outdoors, share=1.0, added_vapour=0.002, held=21.0):
    celsius = np.maximum(outdoors.temperature + 3, held)
    vapour = share * vapour_content(outdoors.temperature, outdoors.rh) + added_vapour
    return Side("room", "indoor", 0, celsius, 100 * vapour / vapour_content(celsius))


def learnt(inside, outdoors, year="southern-finland", changed_s=-np.inf):
    return learn_room(inside, outdoors, year, changed_s, 20.0)


def test_a_ventilated_room_gets_damp_in_summer():
    """On 22 July the outdoor air is at 17.5 °C and 71.3 %, or 10.6 g/m³. 2 more is 69 % at 21 °C."""
    coming_room = learnt(room(weather()), [weather()])
    assert coming_room.climate == "normals"
    assert coming_room.outdoor_share == pytest.approx(1, abs=0.03)
    assert np.ravel(coming_room.at(JULY)) == pytest.approx([21, 69], abs=1.5)


def test_a_dehumidified_room_stays_dry():
    coming_room = learnt(room(weather(), share=0, added_vapour=0.0064), [weather()])
    assert coming_room.climate == "steady"
    assert coming_room.at(JULY).rh == pytest.approx(35, abs=2)


@pytest.mark.parametrize("outdoors", [[], [weather(end="2025-06-01")]], ids=["none", "of another time"])
def test_without_outdoor_air_beside_it_a_measured_room_stays_as_it_is(outdoors):
    inside = room(weather())
    coming_room = learnt(inside, outdoors, "lapland")
    assert coming_room.climate == "steady"
    assert np.ravel(coming_room.at(JULY)) == pytest.approx([21, inside.rh[-53:].mean()], abs=0.5)


@pytest.mark.parametrize("year", [None, "tropical"])
def test_a_sites_own_weather_gives_seasons_where_its_place_gives_none_or_the_wrong_ones(year):
    july_celsius, _ = expected_outdoors([weather(120)], year).at(JULY)
    assert july_celsius == pytest.approx(17.5, abs=2)


def test_a_hot_week_does_not_change_the_climate():
    hot_week = weather(5, mean=18, end="2026-05-20")
    assert expected_outdoors([hot_week], "southern-finland").name == "southern-finland"


def test_air_that_is_noted_in_a_hot_summer_corrects_the_air_conditioning():
    notes = [AirNote(float(JULY[0]) + days * 86400, 25.0, 70.0) for days in (0, 7, 14)]
    cooled, _ = heated_shell(notes, expected_outdoors([], "humid-subtropical"), Climate(), None)
    assert np.ravel(cooled.at(JULY)) == pytest.approx([25, 70], abs=1.5)


def test_a_shell_with_no_air_conditioning_is_5_k_over_the_summers_outdoors():
    uncooled, _ = heated_shell([], expected_outdoors([], "humid-subtropical"), Climate(), False)
    assert uncooled.at(JULY).celsius == pytest.approx(28 + 5, abs=0.2)


@pytest.mark.parametrize(
    "outdoors",
    [[weather(365, mean=12)], [weather(365, mean=12, end="2008-01-01"), weather(mean=12)]],
    ids=["its own year", "a test year"],
)
def test_a_whole_years_record_comes_before_the_normals(outdoors):
    """Its July is at 23.5 °C, and the room is 3 K warmer."""
    coming_room = learn_room(room(weather(mean=12)), outdoors, None, -np.inf, 20.0, is_conditioned=False)
    assert coming_room.climate == "history"
    assert coming_room.at(JULY).celsius == pytest.approx(26.5, abs=0.6)


def test_heating_that_came_on_lately_is_taken_to_stay_on():
    outdoors = weather()
    held = np.where(outdoors.temperature.index > "2026-01-23", 21.0, 8.0)
    assert learnt(room(outdoors, held=held), [outdoors]).held_celsius == pytest.approx(21, abs=0.3)
    since_s = float(to_seconds(pd.Timestamp("2026-01-23 06:00")))
    assert learnt(room(outdoors, held=held), [], changed_s=since_s).held_celsius == pytest.approx(21)
