"""Find the steady periods in a hot box's logger export, and the material that they show."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.calculations import hot_box as box
from slabwatch.config.base import lookup, read_toml, validate
from slabwatch.config.hot_box import HotBoxTest
from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_named

BLOCK = pd.Timedelta(hours=3)


@dataclass(frozen=True)
class SteadyPeriod:
    first: str  # UTC
    last: str
    box_loss_w: float
    measured: box.BoxMeans
    resistance_uncertainty: float  # at about 95 %
    conductivity_uncertainty: float
    u_uncertainty: float


@dataclass(frozen=True)
class HotBoxResult:
    periods: list[SteadyPeriod]
    material: str  # for site.toml, from the longest period


def hot_box(test: Path) -> HotBoxResult:
    """Work out U, R and λ from a calibrated hot box. The manual's Calculations has the test's TOML file."""
    keys = validate(HotBoxTest, read_toml(test), test)
    blocks = _block_means(keys, test)
    found = box.steady_periods(
        [blocks.power, blocks.warm_surface - blocks.cold_surface, blocks.warm_air - blocks.cold_air]
    )
    if not found:
        raise SlabwatchError(
            f"{keys.file} has no nine hours that are steady to 1 %. Let the test run longer."
        )
    periods = [_period(keys, blocks.iloc[rows], test) for rows in found]
    best = periods[int(np.argmax([rows.stop - rows.start for rows in found]))]
    origin = f"Hot box, {best.first} to {best.last}, ± {best.conductivity_uncertainty:.2g}"
    entry = f'conductivity = {best.measured.conductivity:.4g}\norigin.conductivity = "{origin}"\n'
    return HotBoxResult(periods, f"[materials.{json.dumps(keys.name, ensure_ascii=False)}]\n{entry}")


def _block_means(keys: HotBoxTest, test: Path) -> pd.DataFrame:
    export = read_named(test.parent / keys.file, ReadOptions(keys.clock, keys.date_order))
    channels = {name: channel for channel in export.channels for name in (channel.header, channel.name)}
    try:
        calibrations = {
            channels[lookup(name, channels, "column")].name: own for name, own in keys.calibrations.items()
        }

        def columns(names: list[str]) -> pd.DataFrame:
            own = [channels[lookup(name, channels, "column")] for name in names]
            table = pd.concat(
                {channel.name: pd.Series(channel.values, channel.times) for channel in own}, axis=1
            )
            for name in set(table) & set(calibrations):
                table[name] = calibrations[name].gain * table[name] + calibrations[name].offset
            return table

        series = {"power": columns(keys.power).sum(axis=1, skipna=False)}
        for side, own in (("warm", keys.warm), ("cold", keys.cold)):
            for part, names in {
                "air": own.air,
                "surface": own.surface,
                "baffle": own.baffle or own.air,
            }.items():
                series[f"{side}_{part}"] = columns(names).mean(axis=1, skipna=False)
    except ValueError as error:
        raise UsageError(f"{test}: {error}") from None
    return pd.DataFrame(series).dropna().resample(BLOCK, origin="start").mean()


def _period(keys: HotBoxTest, blocks: pd.DataFrame, test: Path) -> SteadyPeriod:
    """Evaluate one steady period.

    The box's loss depends on the specimen's thickness, and is taken to grow with the airs' difference.
    """
    panels, mean, doubt = (
        sorted(keys.panels, key=lambda panel: panel.thickness_mm),
        blocks.mean(),
        keys.uncertainty,
    )
    thicknesses = [panel.thickness_mm for panel in panels]
    if not 0.9 * thicknesses[0] <= keys.thickness_mm <= 1.1 * thicknesses[-1]:
        raise UsageError(
            f"{test}: no panels lie around the specimen's {keys.thickness_mm:g} mm. Calibrate with one."
        )
    through = [
        box.panel_power(keys.area_m2, p.thickness_mm / 1000, p.conductivity, p.surface_difference)
        for p in panels
    ]
    scale = (mean.warm_air - mean.cold_air) / np.array([panel.air_difference for panel in panels])
    panel_w = float(np.interp(keys.thickness_mm, thicknesses, scale * through))
    loss_w = (
        float(np.interp(keys.thickness_mm, thicknesses, scale * [panel.power for panel in panels])) - panel_w
    )
    warm, cold = (
        box.Chamber(*mean[[f"{side}_air", f"{side}_surface", f"{side}_baffle"]]) for side in ("warm", "cold")
    )
    power = mean.power - loss_w
    measured = box.evaluate(
        box.Specimen(keys.area_m2, keys.thickness_mm / 1000, keys.emissivity), power, warm, cold
    )
    # The power is read twice, in the test and in the calibration.
    watts = np.linalg.norm(
        [doubt.power, doubt.power, panel_w * doubt.panel_percent / 100, 2 * blocks.power.sem()]
    )
    share = float(np.hypot(watts / power, np.sqrt(2) * doubt.temperature / (warm.surface - cold.surface)))
    return SteadyPeriod(
        f"{blocks.index[0]:%Y-%m-%dT%H:%MZ}",
        f"{blocks.index[-1] + BLOCK:%Y-%m-%dT%H:%MZ}",
        loss_w,
        measured,
        share * measured.resistance,
        float(np.hypot(share, doubt.thickness_mm / keys.thickness_mm)) * measured.conductivity,
        share * measured.resistance * measured.u**2,
    )
