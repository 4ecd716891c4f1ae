"""List what a paper's methods need: the sensors' places, the layers, and what made the results."""

import platform
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from slabwatch import __version__
from slabwatch.config.site import Site
from slabwatch.models.materials.layers import faces_m
from slabwatch.sensors.readings import Readings

LIBRARIES = ("numpy", "scipy", "numba", "pandas", "duckdb")
_PLACE = (
    "zone",
    "depth_mm",
    "edge_distance_m",
    "pipe_distance_mm",
    "source",
    "instrument",
    "serial",
    "uncertainty_temperature",
)


@dataclass
class Methods:
    """Each list has the rows of the table of that name."""

    points: list[dict[str, Any]]
    layers: list[dict[str, Any]]
    provenance: list[dict[str, str]]


def methods(site: Site, readings: Readings, description_sha256: str) -> Methods:
    points = [
        {"point": name, "setting": site.setting(name), **point.model_dump(include=set(_PLACE))}
        | {
            "uncertainty_rh": site.uncertainty_rh(name, readings.as_of)
            if len(readings.rows(name, "rh"))
            else None
        }
        for name, point in site.points.items()
    ]
    layers = [
        {
            "zone": zone,
            "number": number,
            "material": layer.material.name,
            "kind": layer.material.kind,
            "top_mm": round(1000 * top_m, 3),
            "thickness_mm": round(1000 * layer.thickness_m, 3),
            "conductivity": layer.material.conductivity,
            "heat_capacity": layer.material.heat_capacity,
            "vapour_permeability": (curve := layer.material.vapour_permeability)
            and float(curve.logarithmic(80)),
        }
        for zone, own in site.layers.items()
        for number, (layer, top_m) in enumerate(zip(own, faces_m(own), strict=False), 1)
    ]
    made = {
        "site": site.name,
        "as_of": f"{readings.as_of:%Y-%m-%dT%H:%M:%SZ}",
        "site.toml": description_sha256,
    }
    made |= {"slabwatch": __version__, "python": platform.python_version()} | {
        one: version(one) for one in LIBRARIES
    }
    return Methods(points, layers, [{"name": name, "value": value} for name, value in made.items()])
