"""A measuring line is those points of a zone that lie one above another."""

from dataclasses import dataclass

from slabwatch.config.site import Site


@dataclass(frozen=True)
class Line:
    zone: str
    edge_distance_m: float | None
    pipe_distance_mm: float | None
    points: tuple[str, ...]  # from the top down

    @property
    def outside(self) -> bool:
        return (self.edge_distance_m or 0) < 0

    @property
    def name(self) -> str:
        edge = "" if self.edge_distance_m is None else f", {self.edge_distance_m:g} m from the wall"
        pipe = "" if self.pipe_distance_mm is None else f", {self.pipe_distance_mm:g} mm from a pipe"
        return self.zone + edge + pipe


def measuring_lines(site: Site, zone: str) -> list[Line]:
    """Group a zone's points into lines.

    A distance that a point leaves out fits every line. A zone with no points has one empty line.
    """
    places = {
        name: (point.edge_distance_m, point.pipe_distance_mm) for name, point in site.points_in(zone).items()
    }

    def fits(place: tuple[float | None, ...], line: tuple[float | None, ...]) -> bool:
        return all(own is None or own == other for own, other in zip(place, line, strict=True))

    distinct = list(dict.fromkeys(places.values())) or [(None, None)]
    edges = {edge for edge, _ in distinct if edge is not None}
    if len(edges) == 1:  # then a point that gives only its pipe distance lies there too
        distinct = list(dict.fromkeys((min(edges), pipe) for _, pipe in distinct))
    fullest = [
        place for place in distinct if not any(other != place and fits(place, other) for other in distinct)
    ]
    return [
        Line(zone, *line, tuple(name for name, place in places.items() if fits(place, line)))
        for line in fullest
    ]


def floor_lines(site: Site, zone: str) -> list[Line]:
    """Return the measuring lines that lie inside the walls."""
    return [line for line in measuring_lines(site, zone) if not line.outside]
