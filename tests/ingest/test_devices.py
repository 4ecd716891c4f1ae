import numpy as np
import pandas as pd
import pytest

from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file

TIMES = pd.date_range("2025-03-01", periods=240, freq="h")
TURNS = np.arange(240) % 2
WAVE = 60 + 8 * np.sin(np.arange(240) / 4)


def rh_means(tmp_path, labels, rh, order=slice(None)):
    """Return the mean of each RH channel in a table whose column of labels has a meaningless header."""
    table = pd.DataFrame({"whatever": labels, "RH %": np.round(rh, 2)}, TIMES).iloc[order]
    table.to_csv(tmp_path / "table.csv", index_label="time")
    channels = read_file(tmp_path / "table.csv", ReadOptions()).channels
    return sorted(round(channel.values.mean()) for channel in channels if channel.quantity == "rh")


@pytest.mark.parametrize("names", [["a84f", "b7e9"], ["north", "south"], [17, 18]])
@pytest.mark.parametrize(
    "turns",
    [TURNS, np.arange(240) % 12 == 0, np.random.default_rng(1).random(240) < 0.5],
    ids=["in turn", "one slow", "at random"],
)
@pytest.mark.parametrize("in_blocks", [False, True])
def test_two_sensors_are_told_apart_whatever_the_column_is_called(tmp_path, names, turns, in_blocks):
    order = np.argsort(turns, kind="stable") if in_blocks else slice(None)
    labels = np.where(turns, names[1], names[0])
    rh = np.where(turns, 90.1, 75.1)
    assert rh_means(tmp_path, labels, rh, order) == [75, 90]


def test_two_sensors_that_agree_are_told_apart_by_their_turns(tmp_path):
    assert rh_means(tmp_path, np.array(["a", "b"])[TURNS], WAVE) == [60, 60]


@pytest.mark.parametrize(
    "labels",
    [
        np.where(WAVE > 66, "alarm", "ok"),
        np.random.default_rng(1).choice(["N", "NE", "E", "SW"], 240),
        np.where(WAVE > 60, 1, 0),
        TIMES.day_name(),
    ],
    ids=["an alarm", "the wind", "a relay", "the weekday"],
)
def test_a_state_does_not_part_a_sensor(tmp_path, labels):
    assert rh_means(tmp_path, labels, WAVE) == [60]
