"""A practice says how an inspector wants a floor measured. It changes only the rules that it names.

data/practices.toml has the shipped ones, each with the origin of its figures.
"""

from functools import cache
from math import ceil
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from slabwatch.config.base import Celsius, NotNegative, Positive, TomlTable, lookup
from slabwatch.config.library import Covering, LimitRh, shipped
from slabwatch.messages import Message

Hours = Annotated[NotNegative, Field(le=2000)]
ConcreteMethod = Literal["borehole", "sample", "hood"]
# "through" is a sample through the whole screed, and "cm" is the calcium carbide test.
ScreedMethod = Literal["borehole", "sample", "through", "hood", "cm"]


class Places(TomlTable):
    """How many places a floor must be tested at.

    Attributes:
        first: The number for the first `per_m2` of the floor.
        per_m2: Each further area of this size that is begun needs one more place.
    """

    first: Annotated[int, Field(ge=1)]
    per_m2: Positive

    def on(self, area_m2: float) -> int:
        """Return the number of places that a floor of some area needs."""
        further_places = max(ceil(area_m2 / self.per_m2) - 1, 0)
        return self.first + further_places


class Repeat(TomlTable):
    """A place needs two readings that agree.

    Attributes:
        hours: The least time between them.
        within_rh: The most that they may differ, in points of RH.
    """

    hours: Hours
    within_rh: Positive


class CmLimits(TomlTable):
    """The highest moisture contents of a screed in CM-%, by its binder and by whether the floor is heated."""

    cement: Positive
    cement_heated: Positive
    calcium_sulphate: Positive
    calcium_sulphate_heated: Positive


class Practice(TomlTable):
    """[practices.NAME]: the defaults are the rules of a site that names no practice.

    The key `based_on` names a shipped practice, which then gives the keys that are left out.

    Attributes:
        title: Its name on the pages.
        origin: Where its figures come from.
        probes_suffice: Whether probes alone can make a floor ready. If not, each limit needs a spot reading.
        methods: The methods that count for concrete.
        screed_methods: The same for a screed.
        settles_hours: The least time from making a hole, or putting on a hood, to reading it. With this, a
            reading must say when that was done.
        oldest_hole_days: The longest such time for a borehole. An older one has dried through its sleeve.
        adds_uncertainty: Whether a reading's uncertainty is added before it is held against the limit.
        correction_rh: The points of RH that are added in any case.
        highest_uncertainty_rh: A reading that is more uncertain, in points of RH, does not count.
        temperature: The lowest and the highest at which the concrete may be measured, in °C.
        limit_rh: The limit in %, unless the covering has its maker's own. See `limiting`.
        shallow_limit_rh: The limit in % at 0.4 of the assessment depth, unless the covering has one.
        both_depths: Whether every place must be measured at both depths.
        deepest_mm: The greatest assessment depth.
        filigree_share: The assessment depth of a filigree slab that dries both ways, over its thickness.
        places: How many places a floor needs.
        edge_counts: Whether places near an outer wall count, and are asked for.
        calibrated_within_days: The longest time from a probe's check to its reading.
        in_service_hours: How long before a reading the room must be at its service conditions.
        drying_off_hours: How long before a reading the heating and the dryers must be off.
        repeat: How two readings at a place must agree.
        cm_limits: The limits for the method "cm".
    """

    title: str = ""
    origin: str = ""
    probes_suffice: bool = True
    methods: Annotated[tuple[ConcreteMethod, ...], Field(min_length=1)] = ("borehole", "sample")
    screed_methods: Annotated[tuple[ScreedMethod, ...], Field(min_length=1)] = ("borehole", "sample")
    settles_hours: Hours | None = None
    oldest_hole_days: Positive | None = None
    adds_uncertainty: bool = True
    correction_rh: Annotated[NotNegative, Field(le=10)] = 0.0
    highest_uncertainty_rh: Positive | None = None
    temperature: tuple[Celsius, Celsius] | None = None
    limit_rh: LimitRh | None = None
    shallow_limit_rh: LimitRh | None = None
    both_depths: bool = False
    deepest_mm: Annotated[Positive, Field(ge=10)] | None = None
    filigree_share: Annotated[Positive, Field(ge=0.1, le=0.5)] | None = None
    places: Places | None = None
    edge_counts: bool = False
    calibrated_within_days: Positive | None = None
    in_service_hours: Hours | None = None
    drying_off_hours: Hours | None = None
    repeat: Repeat | None = None
    cm_limits: CmLimits | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_from_library(cls, typed: Any) -> Any:
        if not isinstance(typed, dict) or "based_on" not in typed:
            return typed
        changes = dict(typed)
        base_name = lookup(str(changes.pop("based_on")), shipped("practices"), "practice")
        # A practice that has been changed must not pass for the standard.
        return shipped("practices")[base_name] | {"title": "", "origin": ""} | changes

    @model_validator(mode="after")
    def _check_cm_method(self) -> Self:
        if "cm" in self.screed_methods and (len(self.screed_methods) > 1 or not self.cm_limits):
            raise ValueError(Message("practice/cm_not_alone"))
        return self

    def judges_like(self, other: "Practice") -> bool:
        """Tell whether two practices hold a wet reading against its limit in the same way.

        A store keeps the practice under which a place was seen wet, and that may be an older edition.
        """
        if self is other:
            return True
        irrelevant_keys = {"origin", "oldest_hole_days"}
        return self.model_dump(exclude=irrelevant_keys) == other.model_dump(exclude=irrelevant_keys)

    def limiting(self, covering: Covering) -> Covering:
        """Return a covering with the limits that this practice gives it.

        A maker's own limit always holds. A library covering gets the stricter of its usual limit and the
        practice's, and a covering with no name gets the practice's.
        """
        if not self.limit_rh and not self.shallow_limit_rh:
            return covering
        limits = {"shallow_limit_rh": covering.shallow_limit_rh or self.shallow_limit_rh}
        if self.limit_rh and not covering.has_own_limit:
            if covering.name:
                limits["limit_rh"] = min(self.limit_rh, covering.limit_rh)
            else:
                limits["limit_rh"] = self.limit_rh
        return covering.model_copy(update=limits)


NO_PRACTICE = Practice()


@cache
def library_practices() -> dict[str, Practice]:
    return {name: Practice.model_validate(table) for name, table in shipped("practices").items()}
