"""Lay out a zone's layers and sensors as plain geometry. Thin layers are drawn thicker than they are."""

from dataclasses import dataclass

import numpy as np

from slabwatch.analysis.lines import Line, measuring_lines
from slabwatch.dashboards.figures.sensors import line_pick
from slabwatch.dashboards.key_fluxes import key_fluxes
from slabwatch.findings import Findings
from slabwatch.languages import text
from slabwatch.models.materials.layers import faces_m
from slabwatch.sensors.series import since

FILLS = {"concrete": "#c9ccd1", "insulation": "#f6eec2", "ground": "#d9c7ac", "other": "#dbe7ee"}
TOP, FIRST_X, LAST_X = 36, 115, 425
DOT = 11  # the room that a sensor takes


@dataclass(frozen=True)
class BuildUp:
    zone: str
    height: float
    bands: list[tuple[str, str, float, float]]  # name, fill, top, height
    lines: list[tuple[str, str, float]]  # name, heading, x
    sensors: list[tuple[str, str, float, float, str]]  # name, name with its place, x, y, mean temperature
    flows: list[tuple[str, float, float]]  # label, x, y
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
    if site.slab(zone) and len(bands) == len(layers) and layers[-1].material.kind != "ground":
        underneath = site.underneath(zone)
        fill = FILLS["ground"] if underneath == "ground" else "white"
        faces, bands = [*faces, faces[-1] + 0.01], [*bands, (text(f"underneath/{underneath}"), fill)]
    share = np.sqrt(np.diff(faces))
    drawn = TOP + np.append(0, np.cumsum(np.maximum(220 * share / share.sum(), 22)))
    lines = sorted(
        measuring_lines(site, zone),
        key=lambda line: (
            np.inf if line.edge_distance_m is None else line.edge_distance_m,
            line.pipe_distance_mm or 0,
        ),
    )
    airs = [name for name, point in site.points.items() if point.air][:4]
    sensors, marks = {name: (name, name, 8.0 + 105 * at, 7.0) for at, name in enumerate(airs)}, []
    for line, x in zip(lines, np.linspace(FIRST_X, LAST_X, len(lines) + 2)[1:-1].tolist(), strict=True):
        marks.append(
            (line_pick(line.name), "" if line.edge_distance_m is None else f"{line.edge_distance_m:g}", x)
        )
        taken: list[float] = []
        for name in line.points:
            own = Line("", points[name].edge_distance_m, points[name].pipe_distance_mm, ())
            about = f"{name}: {points[name].depth_mm:g} mm deep{own.name}"
            # A sensor that would lie under the last one is drawn just below it.
            taken.append(
                max([float(np.interp(points[name].depth_m, faces, drawn)), *(y + DOT for y in taken[-1:])])
            )
            sensors[name] = (name, about, x, taken[-1])
    flows = []
    for one in key_fluxes(found, zone, "heat_flux").values():
        if (lower := sensors.get(one.path.lower)) and not site.points[lower[0]].air:
            upper_y = max(sensors.get(one.path.upper, lower)[3], TOP)
            label = f"{'↓' if one.mean > 0 else '↑'} {abs(one.mean):.1f} W/m²"
            flows.append((label, min(lower[2], 380), (upper_y + lower[3]) / 2 + 6))
    heating = site.zones[zone].heating
    return BuildUp(
        zone,
        max(float(drawn[-1]), *(one[3] for one in sensors.values()), TOP) + 8,
        [
            (*band, float(top), float(height))
            for band, top, height in zip(bands, drawn, np.diff(drawn), strict=False)
        ],
        marks,
        [(*one, _mean(found, name)) for name, one in sensors.items()],
        flows,
        float(np.interp(heating.pipe_depth_mm / 1000, faces, drawn)) if heating else None,
    )


def _mean(found: Findings, point: str) -> str:
    celsius = found.readings.sound(point, "temperature")
    own = since(celsius, found.span and found.span[0])
    return f"{own.mean():.1f}" if len(own) else ""
