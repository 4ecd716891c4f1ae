"""Group a zone's points into measuring lines. A line is the points that lie one above another."""

from dataclasses import dataclass
from typing import NamedTuple

from slabwatch.config.site import Site


@dataclass(frozen=True)
class Line:
    """A vertical line through the floor. A distance is None where no point on the line gives it."""

    zone: str
    edge_distance_m: float | None  # inward from the outer wall; negative outside the building
    pipe_distance_mm: float | None
    points: tuple[str, ...]  # from the top down

    @property
    def is_outside(self) -> bool:
        return self.edge_distance_m is not None and self.edge_distance_m < 0

    @property
    def name(self) -> str:
        name = self.zone
        if self.edge_distance_m is not None:
            name += f", {self.edge_distance_m:g} m from the wall"
        if self.pipe_distance_mm is not None:
            name += f", {self.pipe_distance_mm:g} mm from a pipe"
        return name


class _Position(NamedTuple):
    """Where a point or a line lies, seen from above."""

    edge_distance_m: float | None
    pipe_distance_mm: float | None

    def fits(self, line: "_Position") -> bool:
        """Return whether this position may lie on a line. A distance that is left out fits any."""
        fits_edge = self.edge_distance_m in (None, line.edge_distance_m)
        fits_pipe = self.pipe_distance_mm in (None, line.pipe_distance_mm)
        return fits_edge and fits_pipe


def measuring_lines(site: Site, zone: str) -> list[Line]:
    """Return a zone's lines, in the order of their first points.

    A point that leaves a distance out lies on every line that its other distance fits. A zone with no
    points has one empty line.
    """
    positions = {}
    for name, point in site.points_in(zone).items():
        positions[name] = _Position(point.edge_distance_m, point.pipe_distance_mm)
    lines = []
    for line_position in _line_positions(list(positions.values())):
        points = [name for name, position in positions.items() if position.fits(line_position)]
        lines.append(Line(zone, line_position.edge_distance_m, line_position.pipe_distance_mm, tuple(points)))
    return lines


def _line_positions(point_positions: list[_Position]) -> list[_Position]:
    """Return the distinct positions, without those that only describe another less fully."""
    if not point_positions:
        return [_Position(None, None)]
    edge_distances_m = {edge_m for edge_m, _ in point_positions if edge_m is not None}
    if len(edge_distances_m) == 1:  # then a point that gives only its pipe distance lies there too
        (only_edge_m,) = edge_distances_m
        point_positions = [_Position(only_edge_m, pipe_mm) for _, pipe_mm in point_positions]
    distinct = list(dict.fromkeys(point_positions))
    line_positions = []
    for position in distinct:
        fits_another = any(position.fits(other) for other in distinct if other != position)
        if not fits_another:
            line_positions.append(position)
    return line_positions


def floor_lines(site: Site, zone: str) -> list[Line]:
    """Return the measuring lines that lie inside the walls."""
    return [line for line in measuring_lines(site, zone) if not line.is_outside]
