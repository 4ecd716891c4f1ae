"""Refuse a point's readings from each file in which they cannot be true."""

from datetime import timedelta

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, within
from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.ingest.plausibility import level_doubt, suspects, unit_doubt
from slabwatch.ingest.raw_readings import Column, Key
from slabwatch.tables import Part
from slabwatch.text.units import FACTORS

MAX_NAMED_FILES = 3
SETTING = timedelta(days=7)  # for which fresh concrete may be as hot as its file says


def refused_rows(
    site: Site, key: Key, rows: Part, column: Column, files: pd.DataFrame
) -> tuple[Bools, list[Note]]:
    """Return which readings are refused, and why.

    Calibrated readings are never refused, since a person has said how to read them.
    """
    (point, quantity), times, values = key, rows["time"], rows["value"]
    refused, judged = np.zeros(len(times), bool), ~np.isnan(values)
    suspect = suspects(quantity, column.unit, values)
    if not suspect.any() or site.sources[site.points[point].source].service:
        return refused, []
    for entry in site.excluded(*key):
        judged &= ~within(times, entry.start, entry.until)
    # A file that grew is judged whole, as if it had come at once.
    numbers, names = pd.factorize(files.name)
    file_of_row, calibrated = numbers[pd.Index(files.id).get_indexer(rows["file"])], rows["calibration"] > 0
    notes = []
    groups = pd.Series(judged).groupby([file_of_row, calibrated]).indices
    for (file, is_calibrated), group in groups.items():
        own = group[judged[group]]
        if not suspect[own].any() or (is_calibrated and quantity in FACTORS):
            continue
        doubt = None if is_calibrated else level_doubt(column.name, quantity, times[own], values[own])
        if not doubt and (not column.unit_is_given or quantity in FACTORS):
            cast = site.setting(point) == "concrete" and site.zones[site.points[point].zone or ""].cast
            is_setting = cast and within(times[own], cast - SETTING, cast + SETTING).mean() > 0.5
            setting = "unplaced" if is_setting and column.unit else site.setting(point)
            doubt = unit_doubt(column.name, quantity, column.unit, values[own], setting)
            if doubt and not suspect.all() and len(groups) > 1:
                doubt += " That holds for all of its files. For a period alone, add a calibration with from."
        if doubt and is_calibrated:
            notes.append(Note("warning", f"{point} {quantity}: in {names[file]}, once calibrated, {doubt}"))
        elif doubt:
            refused[own] = True
            notes.append(
                Note("refused", f"{point} {quantity} is kept but not used: in {names[file]}, {doubt}")
            )
    return refused, notes[-MAX_NAMED_FILES:]
