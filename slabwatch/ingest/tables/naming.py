"""Give each series of a table its name, quantity and unit."""

from collections import Counter

import numpy as np

from slabwatch.arrays import Floats, Ints
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.tables.cells import Labels
from slabwatch.ingest.tables.devices import Series
from slabwatch.ingest.tables.headers import Heading, read_headings
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.store.logger_file import Channel
from slabwatch.text.units import CONVERTED, converted, usual_unit


def in_one_unit(units: Labels, rows: Ints, values: Floats) -> tuple[str, Floats]:
    """Return the unit of some rows' values. Where a logger was switched between °C and °F, convert them."""
    codes = units.codes[rows]
    found = {code: units.texts[code] for code in np.flatnonzero(np.bincount(codes)) if units.texts[code]}
    if len(found) <= 1:
        return "".join(found.values()), values
    for code, unit in found.items():
        if unit in CONVERTED:
            values = np.where(codes == code, converted(values, unit), values)
    return usual_unit(unit), values


def described(heading: Heading, is_long: bool, series: Series, unit: str, options: ReadOptions) -> Heading:
    """Return a column's heading for one series, with what its rows and the user say of it."""
    name = series.field if is_long and series.field else f"{series.field} {heading.name}".strip()
    header, quantity = f"{series.field} {heading.header}".strip(), heading.quantity
    column = Channel(name, header, quantity, "", np.empty(0, "datetime64[s]"), np.empty(0), series.device)
    # Beside a field, a sensor's name is no evidence: "RH probe" also has a battery.
    label = (series.field or series.device or "value") if is_long else heading.name
    labels = [label, "RH"] if unit == "%RH" else [label]
    given_unit = options.unit_of(column)
    unit = given_unit or unit.removesuffix("RH") or heading.unit
    if is_long:
        unit = unit or read_headings([[label]])[0].unit
        quantity = quantity_of(labels, unit)
    elif (len(labels) > 1 or unit != heading.unit) and (by_unit := quantity_of(labels, unit)) != "other":
        quantity = by_unit
    if quantity == "other" and given_unit == "1":
        quantity = "rh"
    return Heading(name, header, options.quantity_of(column) or quantity, unit, heading.per_unit)


def name_apart(channels: list[Channel], several_devices: bool) -> None:
    """Give each channel a name of its own, by its device, and else by its unit or a number."""
    counts, seen = Counter((one.device, one.name) for one in channels), Counter[str]()
    for channel in channels:
        unit = channel.unit_in_file if counts[channel.device, channel.name] > 1 else ""
        name = " ".join(filter(None, [channel.device * several_devices, channel.name, unit]))
        seen[name] += 1
        channel.name = name if seen[name] == 1 else f"{name} ({seen[name]})"
