"""Tell whether an undrilled zone may be released on the strength of its pour."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from math import ceil

from slabwatch.verdict.rules.assessment import Assessment, assess
from slabwatch.verdict.rules.evidence import DAY, Evidence

FEWEST_WITNESSES, SAMPLED_SHARE = 2, 5  # at least two zones, and one in five


@dataclass(frozen=True, eq=False)
class JudgedZone:
    name: str
    evidence: Evidence
    found: Assessment
    coated: datetime | None  # if it is coated by now
    underneath: str  # what lies under it
    is_underneath_given: bool

    @cached_property
    def as_coated(self) -> "JudgedZone":
        """Return it as it stood by the end of the day of its coating, or else as it stands."""
        if not self.coated:
            return self
        then = self.evidence.until(min(self.coated + DAY, self.evidence.as_of))
        return replace(self, evidence=then, found=assess(then), coated=None)

    @property
    def is_undrilled(self) -> bool:
        return not (
            self.evidence.probes or any(one.zone and not one.withdrawn for one in self.evidence.spots)
        )


@dataclass(frozen=True)
class Sampling:
    """This is what a pour's drilled zones say of an undrilled one."""

    needed: int
    witnesses: list[str]  # that vouch for it
    wet: list[str]  # that have, or may have, a wet place, or that are too wet for its limits
    unwetted: list[str]  # that are confirmed ready, but have not had its wettings
    unfitting: list[str]  # that are confirmed ready, but were not measured as its limits ask
    elsewhere: list[str]  # that are confirmed ready, but lie over something else

    @property
    def suffices(self) -> bool:
        return not self.wet and len(self.witnesses) >= self.needed


def witnesses_needed(pour_size: int) -> int:
    return max(FEWEST_WITNESSES, ceil(pour_size / SAMPLED_SHARE))


def terms(zone: JudgedZone) -> Hashable:
    """Return all of a zone that its sampling depends on. Most zones of a pour have the same."""
    return zone.evidence.rules, _wettings(zone.evidence), zone.underneath, zone.is_underneath_given


def _lie_apart(zone: JudgedZone, other: JudgedZone) -> bool:
    """Tell whether one is said to lie over something that the other does not, such as a cold garage."""
    is_said = zone.is_underneath_given or other.is_underneath_given
    return is_said and zone.underneath != other.underneath


def _wettings(evidence: Evidence) -> frozenset[tuple[datetime, bool, float]]:
    return frozenset((one.date, one.kind == "water", one.thickness_mm) for one in evidence.wettings)


def sampling(zone: JudgedZone, pour: list[JudgedZone], doubted: list[str]) -> Sampling:
    """Hold a pour's readings against one zone's limits. `doubted` are the zones that may be wet unseen."""
    own, wet = zone.evidence.rules, doubted + [one.name for one in pour if one.found.may_be_wet]
    pour_size = len({*doubted, *(member.name for member in pour)})
    found = Sampling(
        witnesses_needed(pour_size), witnesses=[], wet=wet, unwetted=[], unfitting=[], elsewhere=[]
    )
    for other in (one for one in pour if not one.is_undrilled and one.name not in wet):
        then = other.as_coated
        rules = replace(own, pipe_spacing_mm=then.evidence.rules.pipe_spacing_mm)
        held = then.found if rules == then.evidence.rules else assess(replace(then.evidence, rules=rules))
        if held.too_wet and not other.coated:
            found.wet.append(other.name)
        elif not then.found.confirmed:
            continue
        elif _lie_apart(zone, other):
            found.elsewhere.append(other.name)
        elif not _wettings(zone.evidence) <= _wettings(then.evidence):
            found.unwetted.append(other.name)
        else:
            (found.witnesses if held.confirmed else found.unfitting).append(other.name)
    return found
