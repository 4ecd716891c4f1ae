"""An example's simulation.toml tells what the site went through, and how its loggers behaved."""

from typing import Literal

from slabwatch.config.base import Moment, TomlTable


class SimulatedLogger(TomlTable):
    file: str  # with {} for the number of the download
    format: Literal["toa5", "hobo", "finnish-csv", "fmi", "workbook"]
    hours: int  # between readings
    downloads: int = 1  # which overlap
    gaps: list[tuple[Moment, Moment]] = []


class Fault(TomlTable):
    point: str
    kind: Literal["stuck", "spikes", "drift"]
    since: Moment


class Recipe(TomlTable):
    first: Moment
    last: Moment
    ends_today: bool = False  # every date of the site is moved so that it does
    seed: int
    # From each date on: the set point in °C, and the vapour over that outdoors in g/m³.
    room: list[tuple[Moment, float, float]] = []
    dried_to_rh: float = 97.0  # the most that a drier lets the room have, from the last of those dates
    slab_lift_k: float = 0.0  # of a heated slab over the room, in the coldest weather
    truth: dict[str, float] = {}  # where the simulated materials differ from the described ones
    loggers: dict[str, SimulatedLogger] = {}  # by source
    visits: list[Moment] = []  # on which a measurer reads boreholes
    faults: list[Fault] = []
