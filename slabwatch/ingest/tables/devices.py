"""Tell apart the sensors that share one table, whatever the column that names them is called."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats, Ints
from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_COLUMNS
from slabwatch.ingest.tables.headers import Heading
from slabwatch.ingest.times.stamps import Stamps
from slabwatch.text.encoding import tidy

DEVICE_HEADER = re.compile(
    r"((sensor|transmitter|device|station|logger|probe|channel|node|location|point)[ _]?"
    r"(id|name|no\.?|number)?|id|name|serial([ _]?(number|no\.?))?|s/n|tag|anturi|laite|lähetin|"
    r"havaintoasema|givare|observation ?station|observationsstation)",
    re.IGNORECASE,
)
MAX_NUMBERED_DEVICES = 64


def find_devices(
    stamps: Stamps,
    labels: list[tuple[str, pd.Categorical]],
    headings: Mapping[int, Heading],
    columns: Mapping[int, Floats],
) -> tuple[list[str], Ints]:
    """Return the names of the devices in a table, and the number of each row's device.

    Args:
        stamps: Each row's date and time, as written.
        labels: The header and the cells of each column of text.
        headings, columns: The heading and the values of each column of numbers, by its place.
    """
    device_of_row, names = np.zeros(len(stamps.style), np.int64), [""]
    candidates = sorted(labels, key=lambda column: not DEVICE_HEADER.fullmatch(column[0]))
    candidates += _numbered(headings, columns)
    if not candidates:
        return names, device_of_row
    # The order of day and month is not known yet, so the days are numbered as they come.
    moments = 86400 * pd.factorize(stamps.date.astype(np.int64) @ [10**8, 10**4, 1])[0] + stamps.second
    measured = [columns[at] for at, heading in headings.items() if heading.quantity != "other"]
    for number, (header, cells) in enumerate(candidates):
        split, pairs = pd.factorize(device_of_row * len(cells.categories) + cells.codes)
        is_text = number < len(labels)
        if (is_text and _parts_by_name_or_time(header, moments, device_of_row, split)) or (
            len(pairs) > len(names) and _parts_by_level(moments, device_of_row, split, measured)
        ):
            if len(pairs) > MAX_COLUMNS:
                raise UnreadableError(f"it holds over {MAX_COLUMNS} transmitters. Export fewer to a file.")
            parts = (divmod(pair, len(cells.categories)) for pair in pairs)
            names = [tidy(f"{names[device]} {cells.categories[label]}") for device, label in parts]
            device_of_row = split
    return names, device_of_row


def _numbered(
    headings: Mapping[int, Heading], columns: Mapping[int, Floats]
) -> Iterator[tuple[str, pd.Categorical]]:
    """Yield the columns of a few whole numbers, which may be addresses."""
    for at, heading in headings.items():
        values = columns[at]
        if heading.quantity == "other" and not (values[:100] % 1).any() and not (values % 1).any():
            codes, numbers = pd.factorize(values)
            if 1 < len(numbers) <= MAX_NUMBERED_DEVICES:
                yield heading.header, pd.Categorical.from_codes(codes, [f"{n:.0f}" for n in numbers])


def _parts_by_name_or_time(header: str, moments: Ints, devices: Ints, split: Ints) -> bool:
    """Tell whether a column is headed as a device's, parts rows of the same time, or names turns."""
    before, after = (len(pd.unique(moments * len(moments) + own)) for own in (devices, split))
    counts_rows = split.max() + 1 == len(split) > 1 and after == before
    if after > 1.2 * before or (DEVICE_HEADER.fullmatch(header) and not counts_rows):
        return True
    # A state, such as the wind's direction, holds for a while. Devices take turns, each at its own pace.
    order = np.lexsort((moments, devices))
    if split.max() == devices.max() or np.mean(np.diff(split[order]) != 0) < 0.6:
        return False
    ordered = pd.Series(moments[order]).groupby(split[order])
    steps = ordered.diff()
    usual = steps.groupby(split[order]).transform("median")
    return bool(ordered.size().min() >= 3 and (abs(steps - usual) <= usual / 10).sum() > 0.8 * steps.count())


def _parts_by_level(moments: Ints, devices: Ints, split: Ints, measured: list[Floats]) -> bool:
    """Tell whether some quantity jumps wherever the label changes, and runs smoothly under each label."""
    order = np.lexsort((moments, devices))
    return any(alternates(values[order], split[order]) for values in measured)


def alternates(values: Floats, owners: Ints) -> bool:
    """Tell whether a series, in order of time, is really those of its owners shuffled together."""
    known = ~np.isnan(values)
    values, owners = values[known], owners[known]
    resumed = pd.Series(values).groupby(owners).diff().abs().to_numpy()[1:]
    turns = (np.diff(owners) != 0) & ~np.isnan(resumed)
    if turns.sum() < 4:
        return False
    return bool(np.median(np.abs(np.diff(values))[turns]) > max(5 * np.median(resumed[turns]), 0.5))
