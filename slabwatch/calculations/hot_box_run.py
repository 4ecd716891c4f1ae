"""Find the steady periods in a hot box's logger export, and the material that they show."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.calculations import hot_box as box
from slabwatch.config.base import lookup, read_toml, validate
from slabwatch.config.hot_box import HotBoxTest, Linear
from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_named

BLOCK = pd.Timedelta(hours=3)  # over which the readings are averaged
# Ours: how far the specimen's thickness may lie outside the calibration panels', as factors.
THINNEST_SPECIMEN = 0.9
THICKEST_SPECIMEN = 1.1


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
    """Work out U, R and λ from a calibrated hot box. The manual's Calculations has the test's TOML file.

    The method is that of Vinha 1997, after ISO 8990.
    """
    setup = validate(HotBoxTest, read_toml(test), test)
    blocks = _block_means(setup, test)
    surface_difference_k = blocks.warm_surface - blocks.cold_surface
    air_difference_k = blocks.warm_air - blocks.cold_air
    steady_rows = box.steady_periods([blocks.power, surface_difference_k, air_difference_k])
    if not steady_rows:
        raise SlabwatchError(
            f"{setup.file} has no nine hours that are steady to 1 %. Let the test run longer."
        )
    periods = [_period(setup, blocks.iloc[rows], test) for rows in steady_rows]
    lengths = [rows.stop - rows.start for rows in steady_rows]
    longest = periods[int(np.argmax(lengths))]
    return HotBoxResult(periods, _material_entry(setup.name, longest))


def _material_entry(name: str, period: SteadyPeriod) -> str:
    origin = f"Hot box, {period.first} to {period.last}, ± {period.conductivity_uncertainty:.2g}"
    return (
        f"[materials.{json.dumps(name, ensure_ascii=False)}]\n"
        f"conductivity = {period.measured.conductivity:.4g}\n"
        f'origin.conductivity = "{origin}"\n'
    )


def _block_means(setup: HotBoxTest, test: Path) -> pd.DataFrame:
    """Return each block's `power`, and each chamber's `_air`, `_surface` and `_baffle` in °C."""
    export = read_named(test.parent / setup.file, ReadOptions(setup.clock, setup.date_order))
    channels = {}
    for channel in export.channels:  # a column may be named with or without its unit
        channels[channel.header] = channel
        channels[channel.name] = channel
    calibrations: dict[str, Linear] = {}

    def calibrated(names: list[str]) -> pd.DataFrame:
        columns = {}
        for name in names:
            channel = channels[lookup(name, channels, "column")]
            values = pd.Series(channel.values, channel.times)
            if channel.name in calibrations:
                values = calibrations[channel.name].gain * values + calibrations[channel.name].offset
            columns[channel.name] = values
        return pd.concat(columns, axis=1)

    try:
        for name, calibration in setup.calibrations.items():
            calibrations[channels[lookup(name, channels, "column")].name] = calibration
        series = {"power": calibrated(setup.power).sum(axis=1, skipna=False)}
        for side, chamber in (("warm", setup.warm), ("cold", setup.cold)):
            series[f"{side}_air"] = calibrated(chamber.air).mean(axis=1, skipna=False)
            series[f"{side}_surface"] = calibrated(chamber.surface).mean(axis=1, skipna=False)
            series[f"{side}_baffle"] = calibrated(chamber.baffle or chamber.air).mean(axis=1, skipna=False)
    except ValueError as error:
        raise UsageError(f"{test}: {error}") from None
    return pd.DataFrame(series).dropna().resample(BLOCK, origin="start").mean()


def _period(setup: HotBoxTest, blocks: pd.DataFrame, test: Path) -> SteadyPeriod:
    """Evaluate one steady period. The uncertainty of R adds in squares those of the power and of ΔT."""
    means = blocks.mean()
    warm = box.Chamber(means.warm_air, means.warm_surface, means.warm_baffle)
    cold = box.Chamber(means.cold_air, means.cold_surface, means.cold_baffle)
    panel_w, box_loss_w = _calibration_w(setup, warm.air - cold.air, test)
    power_w = means.power - box_loss_w
    specimen = box.Specimen(setup.area_m2, setup.thickness_mm / 1000, setup.emissivity)
    measured = box.evaluate(specimen, power_w, warm, cold)

    uncertainty = setup.uncertainty
    from_panel_w = panel_w * uncertainty.panel_percent / 100
    from_scatter_w = 2 * blocks.power.sem()
    # The power is read twice, in the test and in the calibration.
    power_uncertainty_w = np.linalg.norm([uncertainty.power, uncertainty.power, from_panel_w, from_scatter_w])
    difference_share = np.sqrt(2) * uncertainty.temperature / (warm.surface - cold.surface)
    resistance_share = float(np.hypot(power_uncertainty_w / power_w, difference_share))
    conductivity_share = float(np.hypot(resistance_share, uncertainty.thickness_mm / setup.thickness_mm))
    return SteadyPeriod(
        first=f"{blocks.index[0]:%Y-%m-%dT%H:%MZ}",
        last=f"{blocks.index[-1] + BLOCK:%Y-%m-%dT%H:%MZ}",
        box_loss_w=box_loss_w,
        measured=measured,
        resistance_uncertainty=resistance_share * measured.resistance,
        conductivity_uncertainty=conductivity_share * measured.conductivity,
        u_uncertainty=resistance_share * measured.resistance * measured.u**2,
    )


def _calibration_w(setup: HotBoxTest, air_difference_k: float, test: Path) -> tuple[float, float]:
    """Return the power through a calibration panel as thick as the specimen, and the box's own loss then.

    Both are interpolated between the panels by thickness, and taken to grow with the airs' difference.
    """
    panels = sorted(setup.panels, key=lambda panel: panel.thickness_mm)
    thicknesses_mm = [panel.thickness_mm for panel in panels]
    if (
        not THINNEST_SPECIMEN * thicknesses_mm[0]
        <= setup.thickness_mm
        <= THICKEST_SPECIMEN * thicknesses_mm[-1]
    ):
        raise UsageError(
            f"{test}: no panels lie around the specimen's {setup.thickness_mm:g} mm. Calibrate with one."
        )
    through_panels_w = []
    supplied_w = []
    for panel in panels:
        scale = air_difference_k / panel.air_difference
        thickness_m = panel.thickness_mm / 1000
        through_w = box.panel_power(setup.area_m2, thickness_m, panel.conductivity, panel.surface_difference)
        through_panels_w.append(scale * through_w)
        supplied_w.append(scale * panel.power)
    panel_w = float(np.interp(setup.thickness_mm, thicknesses_mm, through_panels_w))
    box_loss_w = float(np.interp(setup.thickness_mm, thicknesses_mm, supplied_w)) - panel_w
    return panel_w, box_loss_w
