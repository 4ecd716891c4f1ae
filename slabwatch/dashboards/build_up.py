"""Lay out a zone's layers and sensors as plain geometry. Thin layers are drawn thicker than they are."""

from dataclasses import dataclass

import numpy as np

from slabwatch.analysis.lines import Line, measuring_lines
from slabwatch.findings import Findings
from slabwatch.models.materials.layers import faces_m

FILLS = {"concrete": "#c9ccd1", "insulation": "#f6eec2", "ground": "#d9c7ac", "other": "#dbe7ee"}
TOP, FIRST_X, LAST_X = 10, 190, 400


@dataclass(frozen=True)
class BuildUp:
    zone: str
    height: float
    bands: list[tuple[str, str, float, float]]  # name, fill, top, height
    sensors: list[tuple[str, str, float, float]]  # name with its place, colour, x, y
    pipe_y: float | None


def build_up(found: Findings, zone: str) -> BuildUp:
    site, layers = found.site, found.site.layers[zone]
    faces, points = faces_m(layers), site.points_in(zone)
    bands = [
        (f"{one.material.name} {1000 * one.thickness_m:g} mm", FILLS[one.material.kind]) for one in layers
    ]
    deepest_m = max((point.depth_m for point in points.values()), default=0)
    if site.over_air(zone) and site.foundation and (crawl := site.foundation.crawl_space):
        faces, bands = [*faces, faces[-1] + crawl.height_mm / 1000], [*bands, ("crawl space", "white")]
    if deepest_m > faces[-1]:
        faces, bands = [*faces, 1.1 * deepest_m], [*bands, ("soil", FILLS["ground"])]
    share = np.sqrt(np.diff(faces))
    drawn = TOP + np.append(0, np.cumsum(np.maximum(200 * share / share.sum(), 16)))
    lines = sorted(
        measuring_lines(site, zone), key=lambda line: (line.edge_distance_m or 0, line.pipe_distance_mm or 0)
    )
    sensors = {}
    for line, x in zip(lines, np.linspace(FIRST_X, LAST_X, len(lines) + 2)[1:-1], strict=True):
        for name in line.points:
            own = Line("", points[name].edge_distance_m, points[name].pipe_distance_mm, ())
            place = f"{name}: {points[name].depth_mm:g} mm deep{own.name}"
            sensors[name] = (
                place,
                found.colours[name],
                float(x),
                float(np.interp(points[name].depth_m, faces, drawn)),
            )
    heating = site.zones[zone].heating
    return BuildUp(
        zone,
        float(drawn[-1] + TOP),
        [
            (*band, float(top), float(height))
            for band, top, height in zip(bands, drawn, np.diff(drawn), strict=False)
        ],
        list(sensors.values()),
        float(np.interp(heating.pipe_depth_mm / 1000, faces, drawn)) if heating else None,
    )
