"""Evaluate a simulated hot box test whose answers are known by hand."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from slabwatch.calculations.hot_box_run import hot_box
from validation import Figure

TEST = """
name = "board"
file = "test.csv"
area_m2 = 1.44
thickness_mm = 100
power = "power"
warm = { air = "warm air", surface = "warm surface", baffle = "warm baffle" }
cold = { air = "cold air", surface = "cold surface", baffle = "cold baffle" }

[[panels]]
thickness_mm = 100
conductivity = 0.035
power = 12
surface_difference = 19
air_difference = 20
"""


def board() -> Iterator[Figure]:
    """A board of known conductivity (simulated).

    The report gives its equations and no worked test, so this one is built backwards by hand. A 100 mm board
    of 0.04 W/(m K) and 1.44 m² has its faces at 19 and -1 °C, and passes 8 W/m². Convection takes 3 W/(m² K)
    on the warm side and 20 on the cold. Radiation to baffles at 19.5 and -1.2 °C takes 4.872 and 3.924.
    That puts the airs at 20.855 and -1.361 °C. The box loses 2.424 W at 20 K, so the heater gives 14.213 W.
    slabwatch gets only the logger's export, with the warm-up in it, and the calibration panel's run.
    """
    hours = np.arange(288) / 4
    columns = {"power": 14.213 + 30 * np.exp(-hours / 3)}
    for side, (air, surface, baffle) in {"warm": (20.855, 19, 19.5), "cold": (-1.361, -1, -1.2)}.items():
        for name, celsius in {"air": air, "surface": surface, "baffle": baffle}.items():
            columns[f"{side} {name}"] = np.full(len(hours), celsius)
    table = pd.DataFrame(columns, pd.date_range("2025-01-20", periods=len(hours), freq="15min"))
    with TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "test.csv"), index_label="time")
        (test := Path(folder, "test.toml")).write_text(TEST, encoding="utf-8")
        measured = hot_box(test).periods[-1].measured
    yield Figure("Heat flux, W/m²", 8.0, measured.heat_flux_w_m2, 0.02)
    yield Figure("R, m² K/W", 2.5, measured.resistance, 0.01)
    yield Figure("Conductivity, mW/(m K)", 40.0, 1000 * measured.conductivity, 0.1)
    yield Figure("Warm environment, °C", 20.016, measured.warm_environment, 0.005)
    yield Figure("Cold environment, °C", -1.334, measured.cold_environment, 0.005)
    yield Figure("Warm surface resistance, m² K/W", 0.127, measured.warm_surface_resistance, 0.001)
    yield Figure("Cold surface resistance, m² K/W", 0.0418, measured.cold_surface_resistance, 0.001)
    yield Figure("U between the environments, W/(m² K)", 0.3747, measured.u_in_test, 0.001)
    yield Figure("U with standard surfaces, W/(m² K)", 0.3745, measured.u, 0.001)
