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
PERMEABILITY_AT_RH = 80  # %; the table has one figure for each layer, and the real curve varies with RH
_POINT_KEYS = (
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
    """Return the tables `points`, `layers` and `provenance` of a run."""
    return Methods(
        points=_point_rows(site, readings),
        layers=_layer_rows(site),
        provenance=_provenance_rows(site, readings, description_sha256),
    )


def _point_rows(site: Site, readings: Readings) -> list[dict[str, Any]]:
    rows = []
    for name, point in site.points.items():
        uncertainty_rh = None
        if len(readings.rows(name, "rh")):
            uncertainty_rh = site.uncertainty_rh(name, readings.as_of)
        described = point.model_dump(include=set(_POINT_KEYS))
        rows.append(
            {"point": name, "setting": site.setting(name), **described, "uncertainty_rh": uncertainty_rh}
        )
    return rows


def _layer_rows(site: Site) -> list[dict[str, Any]]:
    rows = []
    for zone, layers in site.layers.items():
        for number, (layer, top_m) in enumerate(zip(layers, faces_m(layers), strict=False), 1):
            material = layer.material
            permeability = None
            if material.vapour_permeability:
                permeability = float(material.vapour_permeability.logarithmic(PERMEABILITY_AT_RH))
            row = {
                "zone": zone,
                "number": number,
                "material": material.name,
                "kind": material.kind,
                "top_mm": round(1000 * top_m, 3),
                "thickness_mm": round(1000 * layer.thickness_m, 3),
                "conductivity": material.conductivity,
                "heat_capacity": material.heat_capacity,
                "vapour_permeability": permeability,
            }
            rows.append(row)
    return rows


def _provenance_rows(site: Site, readings: Readings, description_sha256: str) -> list[dict[str, str]]:
    provenance = {
        "site": site.name,
        "as_of": f"{readings.as_of:%Y-%m-%dT%H:%M:%SZ}",
        "site.toml": description_sha256,
        "slabwatch": __version__,
        "python": platform.python_version(),
    }
    for library in LIBRARIES:
        provenance[library] = version(library)
    return [{"name": name, "value": value} for name, value in provenance.items()]
