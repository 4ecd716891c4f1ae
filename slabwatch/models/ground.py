"""Model the ground under a building as a section from far outside to the middle of the floor.

x is 0 at the outer wall's inner face and grows inward; y is 0 at the top of the floor.
The cuts are adiabatic, 2.5 B′ outside and below (ISO 10211). The wall is left out.

The section narrows toward the middle as much as the building's ends matter.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE, OUTDOOR_RESISTANCE
from slabwatch.models.conduction.grid import Box, Coordinates, Grid
from slabwatch.models.conduction.reduced import NO_STEPS, AirForcing, Trace, follow
from slabwatch.models.conduction.stepped import FUSION_HEAT, Stepper
from slabwatch.models.conduction.system import Surface, System, assemble
from slabwatch.models.fitting import Parameter, Values
from slabwatch.models.materials.layers import Layer, Material, faces_m, spans
from slabwatch.models.materials.properties import labels, layer_parameters, thermal_parameters, with_values
from slabwatch.models.materials.soil import penetration_depth_m

ROOM, OUTDOORS, GROUNDWATER = "room air", "outdoor air", "groundwater"
WALL_M = 0.3  # where no plinth is described
BASE_RESISTANCE = 1e-3  # m² K/W, which is next to none
AIR_CAPACITY = 1200.0  # J/(m³ K)
FIRST_M, GROWTH = 0.03, 1.35
SURFACE_WARMTH = "ground surface: warmth over the modelled"
# A crawl space is a solid that conducts so well that it is mixed, inside a film that is its surface
# resistance.
FILM_M = 0.02
CRAWL_AIR = Material("crawl space", 100.0, AIR_CAPACITY)
CRAWL_FILM = Material("crawl space's surfaces", FILM_M / FLOOR_RESISTANCE, AIR_CAPACITY)


@dataclass(frozen=True)
class FoundationPart:
    """This is a plinth, or frost insulation. Depths are under the ground outside."""

    material: Material
    width_m: float
    top_m: float
    bottom_m: float


@dataclass(frozen=True)
class Footing:
    layers: Sequence[Layer]
    soil: Material
    length_m: float  # of the floor. It may be infinite
    width_m: float
    floor_above_ground_m: float
    plinth: FoundationPart | None = None
    frost_insulation: FoundationPart | None = None
    crawl_height_m: float = 0.0
    air_changes_per_hour: float = 0.0
    groundwater_m: float | None = None  # under the ground outside
    freezing: bool = False

    @property
    def wall_m(self) -> float:
        return self.plinth.width_m if self.plinth else WALL_M

    @property
    def base_m(self) -> float:
        """Return how far under the ground outside the soil can be modelled."""
        return self.groundwater_m or np.inf

    @property
    def characteristic_width_m(self) -> float:
        """Return B′ of ISO 13370, which is twice the area over the perimeter."""
        return 1 / (1 / self.length_m + 1 / self.width_m)

    @property
    def middle_m(self) -> float:
        return min(self.length_m, self.width_m) / 2

    @property
    def taper(self) -> float:
        """Return the taper in 1/m² that gives the temperatures on a cut from the long wall's middle.

        The section narrows to nothing under the middle of a square, and not at all under an endless floor.
        The exponent was fitted to 3D solutions.
        """
        return (2 * self.middle_m / max(self.length_m, self.width_m)) ** 1.4 / self.middle_m**2

    def as_strip(self) -> "Footing":
        """Return the endless floor of width B′, which loses as much for each m² (ISO 13370, ISO 10211)."""
        return replace(self, length_m=np.inf, width_m=self.characteristic_width_m)


class GroundSection:
    """Its airs are the room's, the outdoors', that which the ground's surface feels, and the groundwater."""

    def __init__(self, footing: Footing, reach_m: float = 0.0) -> None:
        """Mesh it. The soil goes at least `reach_m` outside and below the floor, for the farthest sensor."""
        self.footing = footing
        boxes, self.materials = _drawn(footing, reach_m)
        self.grid = Grid.graded(boxes, self.materials, FIRST_M, GROWTH, open_ends=True, taper=footing.taper)

    def place(self, edge_distance_m: float | None, depth_m: float) -> Coordinates:
        """Return x and y. A point farther in than the middle cut, or with no distance, lies on that cut."""
        middle_m = self.footing.middle_m
        return (middle_m if edge_distance_m is None else min(edge_distance_m, middle_m), -depth_m)

    def parameters(self) -> list[Parameter]:
        found = [*layer_parameters(self.footing.layers, moisture=False)]
        found += thermal_parameters("soil", self.footing.soil, heavy=True)
        for name in sorted({"plinth", "frost insulation"} & set(self.materials)):
            found += thermal_parameters(name, self.materials[name], heavy=False)
        return [*found, Parameter(SURFACE_WARMTH, 0.0, 0.7, "K", additive=True)]

    def materials_with(self, values: Values) -> dict[str, Material]:
        return {name: with_values(name, material, values) for name, material in self.materials.items()}

    def system(self, values: Values) -> System:
        surfaces = {
            ROOM: Surface(FLOOR_RESISTANCE, FLOOR_RESISTANCE),
            OUTDOORS: Surface(OUTDOOR_RESISTANCE, np.inf),
        }
        if self.footing.groundwater_m:
            surfaces[GROUNDWATER] = Surface(BASE_RESISTANCE, BASE_RESISTANCE)
        system = assemble(self.grid, self.materials_with(values), surfaces)
        venting = AIR_CAPACITY * self.footing.air_changes_per_hour / 3600
        system.ties[:, 1] += self.grid.integral(
            [venting * (m in (CRAWL_AIR, CRAWL_FILM)) for m in self.materials.values()]
        )
        open_ground = self.grid.exposure(OUTDOORS)[1] / OUTDOOR_RESISTANCE
        return replace(system, ties=np.insert(system.ties, 2, open_ground, axis=1))

    def steady(self, values: Values) -> tuple[float, float]:
        """Return the loss in W/(m K) for each metre of wall, and the floor's lowest temperature factor."""
        system = self.system(values)
        airs = np.eye(system.ties.shape[1])[0]
        temperatures = system.solver(0.0)(system.ties @ airs)
        coldest = temperatures[system.ties[:, 0] > 0].min()
        return float(system.heat_flows(temperatures, airs)[0]), float(coldest)

    def follow(
        self,
        forcing: AirForcing,
        values: Values,
        watch: Floats,
        keep: np.ndarray = NO_STEPS,
        linear: bool = False,
    ) -> Trace:
        """Follow the forcing. With `linear`, freezing is left out."""
        if linear or not self.footing.freezing:
            return follow(self.system(values), forcing, watch, keep)
        water = [material.freezing_water for material in self.materials.values()]
        return Stepper(self.system(values), FUSION_HEAT * self.grid.integral(water)).follow(
            forcing, watch, keep
        )

    def flux_weights(
        self, edge_distance_m: float | None, top_m: float, bottom_m: float, values: Values
    ) -> Floats:
        """Return the row that takes °C at the nodes to the downward flux in W/m² across one material."""
        top, middle, bottom = (
            self.place(edge_distance_m, m) for m in (top_m, (top_m + bottom_m) / 2, bottom_m)
        )
        conductivity = self.materials_with(values)[self.grid.fill_at(middle)].conductivity_at()
        return np.array([1, -1]) @ self.grid.sampler([top, bottom]) * conductivity / (bottom_m - top_m)

    def floor_weights(self, from_m: float, to_m: float) -> Floats:
        """Return the row that takes node values to their mean over a stretch of the floor's surface."""
        x_m = from_m + (to_m - from_m) * (np.arange(200) + 0.5) / 200
        return np.asarray(self.grid.sampler([(x, 0.0) for x in x_m]).mean(axis=0))


@dataclass(frozen=True)
class GroundForcing:
    """This holds the airs at even steps, in °C, and how the ground starts."""

    room: Floats
    outdoor: Floats
    surface: Floats  # the air that would warm bare ground as the weather warms it through its snow
    groundwater: float
    step_s: float
    undisturbed: tuple[float, complex] | None  # the surface's annual mean and wave; None for a periodic start

    def on(self, section: GroundSection, values: Values) -> AirForcing:
        footing, warmth = section.footing, values.get(SURFACE_WARMTH, 0.0)
        airs = [self.room, self.outdoor, self.surface + warmth]
        airs += [np.full(len(self.room), self.groundwater)] * bool(footing.groundwater_m)
        if not self.undisturbed:
            return AirForcing(np.column_stack(airs), self.step_s)
        depth_m = np.maximum(-section.grid.y_m - footing.floor_above_ground_m, 0)
        mean, wave = self.undisturbed
        start = undisturbed_ground(depth_m, section.materials_with(values)["soil"], mean + warmth, wave)
        if footing.groundwater_m:
            start += (self.groundwater - start) * np.minimum(depth_m / footing.groundwater_m, 1)
        return AirForcing(np.column_stack(airs), self.step_s, section.grid.at_nodes(start[:, None]))


def undisturbed_ground(depth_m: Floats, soil: Material, mean: float, wave: complex) -> Floats:
    """Return °C under a surface at mean + Re(wave) (Leivo & Rantala 2005, equations 2.7 to 2.9)."""
    penetration_m = penetration_depth_m(soil.conductivity, soil.heat_capacity)
    return mean + np.real(wave * np.exp(-(1 + 1j) * depth_m / penetration_m))


def frost_depth_m(depths_m: Floats, temperatures: Floats) -> Floats:
    """Return the deepest crossing of 0 °C in each row of [time, depth], or 0 where nothing is frozen."""
    frozen = temperatures[:, :-1] < 0
    last = frozen.shape[1] - 1 - frozen[:, ::-1].argmax(axis=1)
    cold, warm = (temperatures[np.arange(len(last)), last + down] for down in (0, 1))
    share = np.clip(-cold / np.maximum(warm - cold, 1e-9), 0, 1)
    return np.where(frozen.any(axis=1), depths_m[last] + share * np.diff(depths_m)[last], 0.0)


def _drawn(footing: Footing, reach_m: float) -> tuple[list[Box], Mapping[str, Material]]:
    wall, ground, floor = -footing.wall_m, -footing.floor_above_ground_m, (0.0, footing.middle_m)
    underside = -faces_m(footing.layers)[-1]
    parts = [part for part in (footing.plinth, footing.frost_insulation) if part]
    sizes = [reach_m, footing.crawl_height_m - underside, *(max(p.width_m, p.bottom_m) for p in parts)]
    far = max(2.5 * footing.characteristic_width_m, max(sizes) + 2)
    materials, base = {"soil": footing.soil}, ground - (footing.groundwater_m or far)
    boxes = [
        Box((wall - far, floor[1]), (base, ground), "soil"),
        Box(floor, (base, 0.0), "soil"),
        Box((wall - far, wall), (ground, 0.1), OUTDOORS),
        Box(floor, (0.0, 0.1), ROOM),
    ]

    def draw(name: str, material: Material, x_m: tuple[float, float], y_m: tuple[float, float]) -> None:
        materials[name] = material
        boxes.append(Box(x_m, y_m, name))

    for label, (material, top, bottom) in zip(labels(footing.layers), spans(footing.layers), strict=True):
        draw(label, material, floor, (-bottom, -top))
    if footing.crawl_height_m:
        bottom = underside - max(footing.crawl_height_m, 3 * FILM_M)
        draw(CRAWL_FILM.name, CRAWL_FILM, floor, (bottom, underside))
        draw(CRAWL_AIR.name, CRAWL_AIR, (FILM_M, floor[1]), (bottom + FILM_M, underside - FILM_M))
    if part := footing.plinth:
        draw("plinth", part.material, (wall, 0.0), (ground - part.bottom_m, 0.0))
    if part := footing.frost_insulation:
        x_m = (wall - part.width_m, wall)
        draw("frost insulation", part.material, x_m, (ground - part.bottom_m, ground - part.top_m))
    if footing.groundwater_m:
        deepest = min(box.y_m[0] for box in boxes)
        boxes.append(Box((wall - far, floor[1]), (deepest - 0.1, base), GROUNDWATER))
    # A missing heat capacity would leave nodes with no inertia, which the modes cannot have.
    return boxes, {
        name: material
        if material.heat_capacity
        else replace(material, heat_capacity=_typical_capacity(material))
        for name, material in materials.items()
    }


def _typical_capacity(material: Material) -> float:
    """Guess a heat capacity in J/(m³ K), since what conducts well is heavy."""
    return float(np.interp(material.conductivity, [0.04, 0.1, 1.0], [3e4, 5e5, 2e6]))
