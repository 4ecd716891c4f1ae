"""Turn a section's field into a dataset that carries its own drawing."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from slabwatch.arrays import Floats
from slabwatch.models.conduction.grid import Coordinates, Grid

UNITS = {"temperature": "degC", "rh": "percent"}


def section_dataset(
    grid: Grid,
    fields: Mapping[str, Floats],
    marks: Mapping[str, Coordinates],
    leading: Sequence[str] = (),
    names: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """Return some fields by y and x. The attributes `boxes` and `marks` hold the drawing as JSON, in metres.

    Args:
        grid: The section's mesh.
        fields: The temperature or the RH, by the `leading` dimensions and node.
        marks: The places to mark, such as the sensors, by their names.
        leading: The names of the dimensions before the node, such as time.
        names: What to call a fill in the drawing, where that is not its own name.
    """
    names = names or {}
    boxes = []
    for box in grid.boxes:
        is_air = box.fill not in grid.solids
        boxes.append({"x": box.x_m, "y": box.y_m, "name": names.get(box.fill, box.fill), "air": is_air})
    variables = {}
    for name, values in fields.items():
        image = grid.as_image(values).astype(np.float32)
        variables[name] = ((*leading, "y", "x"), image, {"units": UNITS[name]})
    coordinates = {"x": ("x", grid.x_m, {"units": "m"}), "y": ("y", grid.y_m, {"units": "m"})}
    return xr.Dataset(variables, coordinates, {"boxes": json.dumps(boxes), "marks": json.dumps(dict(marks))})
