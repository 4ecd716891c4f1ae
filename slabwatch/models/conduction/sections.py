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
    """Return the dataset.

    Each field is by `leading` and node. The attributes `boxes` and `marks` are JSON, in metres.
    """
    boxes = [
        {
            "x": box.x_m,
            "y": box.y_m,
            "name": (names or {}).get(box.fill, box.fill),
            "air": box.fill not in grid.solids,
        }
        for box in grid.boxes
    ]
    variables = {
        name: ((*leading, "y", "x"), grid.as_image(values).astype(np.float32), {"units": UNITS[name]})
        for name, values in fields.items()
    }
    coordinates = {"x": ("x", grid.x_m, {"units": "m"}), "y": ("y", grid.y_m, {"units": "m"})}
    return xr.Dataset(variables, coordinates, {"boxes": json.dumps(boxes), "marks": json.dumps(dict(marks))})
