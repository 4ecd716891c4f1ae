"""This is the one list of flags. A reading has at most one."""

from enum import StrEnum


class Flag(StrEnum):
    """A flag's place in this list is its number in xarray and NetCDF, so new ones go last."""

    SOUND = ""
    LATER = "later"
    EXCLUDED = "excluded"
    UNCALIBRATED = "uncalibrated"
    DUPLICATE = "duplicate"
    OUT_OF_RANGE = "out_of_range"
    SPIKE = "spike"
    STUCK = "stuck"
    STEP = "step"
    CONDENSATION = "condensation"
    FUTURE = "future"
    BEFORE_CASTING = "before_casting"
    IN_AIR = "in_air"
    WITHDRAWN = "withdrawn"
    REFUSED = "refused"

    @property
    def number(self) -> int:
        return FLAGS.index(self)


FLAGS = [flag.value for flag in Flag]
# A wet sensor still tells that its place is saturated.
USABLE = (Flag.SOUND, Flag.CONDENSATION)
MISDATED = (Flag.FUTURE, Flag.BEFORE_CASTING)
OUT_OF_CONCRETE = (Flag.STEP, Flag.IN_AIR)
# These say nothing against the sensor.
SET_ASIDE = (Flag.LATER, Flag.EXCLUDED)
