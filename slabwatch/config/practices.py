"""A practice says how an inspector wants a floor measured. It changes only the rules that it names."""

from functools import cache
from math import ceil
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from slabwatch.config.base import Celsius, NotNegative, Percent, Positive, Table, lookup
from slabwatch.config.library import Covering, shipped

Hours = Annotated[NotNegative, Field(le=2000)]
Limit = Annotated[Percent, Field(gt=1)]


class Places(Table):
    first: Annotated[int, Field(ge=1)]  # for the first `per_m2`
    per_m2: Positive  # each further one that is begun needs one more place

    def on(self, area_m2: float) -> int:
        return self.first + max(ceil(area_m2 / self.per_m2) - 1, 0)


class Repeat(Table):
    hours: Hours
    within_rh: Positive


class CmLimits(Table):
    cement: Positive
    cement_heated: Positive
    calcium_sulphate: Positive
    calcium_sulphate_heated: Positive


class Practice(Table):
    """The defaults are the rules of a site that names no practice."""

    title: str = ""
    origin: str = ""
    probes_suffice: bool = True  # or else each limit needs a spot reading
    methods: Annotated[tuple[Literal["borehole", "sample", "hood"], ...], Field(min_length=1)] = (
        "borehole",
        "sample",
    )
    # "through" is a sample through the whole screed.
    screed_methods: Annotated[
        tuple[Literal["borehole", "sample", "through", "hood", "cm"], ...], Field(min_length=1)
    ] = ("borehole", "sample")
    settles_hours: Hours | None = None  # with it, a hole or a hood must say when it was made
    oldest_hole_days: Positive | None = None  # an older hole has dried through its sleeve
    adds_uncertainty: bool = True
    correction_rh: Annotated[NotNegative, Field(le=10)] = 0.0
    highest_uncertainty_rh: Positive | None = None
    temperature: tuple[Celsius, Celsius] | None = None
    limit_rh: Limit | None = None  # unless the covering has its maker's own
    shallow_limit_rh: Limit | None = None  # unless the covering has one
    both_depths: bool = False  # at every place
    deepest_mm: Annotated[Positive, Field(ge=10)] | None = None
    filigree_share: Annotated[Positive, Field(ge=0.1, le=0.5)] | None = None  # where it dries both ways
    places: Places | None = None
    edge_counts: bool = False
    calibrated_within_days: Positive | None = None
    in_service_hours: Hours | None = None
    drying_off_hours: Hours | None = None
    repeat: Repeat | None = None
    cm_limits: CmLimits | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_library(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "based_on" not in given:
            return given
        base = shipped("practices")[lookup(str(given["based_on"]), shipped("practices"), "practice")]
        own = {key: value for key, value in given.items() if key != "based_on"}
        return base | {"title": "", "origin": ""} | own

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if "cm" in self.screed_methods and (len(self.screed_methods) > 1 or not self.cm_limits):
            raise ValueError('the method "cm" must stand alone in screed_methods, and needs cm_limits')
        return self

    def judges_like(self, other: "Practice") -> bool:
        """Tell whether both hold a wet reading against its limit alike. A store keeps older editions."""
        unweighed = {"origin", "oldest_hole_days"}
        return self is other or self.model_dump(exclude=unweighed) == other.model_dump(exclude=unweighed)

    def limiting(self, covering: Covering) -> Covering:
        """Return a covering with the limits that this practice gives it."""
        limits = {"shallow_limit_rh": covering.shallow_limit_rh or self.shallow_limit_rh}
        if self.limit_rh and not covering.has_own_limit:
            limits["limit_rh"] = min(self.limit_rh, covering.limit_rh) if covering.name else self.limit_rh
        return covering.model_copy(update=limits) if self.limit_rh or self.shallow_limit_rh else covering


NO_PRACTICE = Practice()


@cache
def library_practices() -> dict[str, Practice]:
    return {name: Practice.model_validate(keys) for name, keys in shipped("practices").items()}
