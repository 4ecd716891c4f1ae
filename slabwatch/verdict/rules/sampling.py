"""Tell whether an undrilled zone may be released on the strength of its pour."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import ceil

from slabwatch.verdict.rules.assessment import Assessment, assess
from slabwatch.verdict.rules.evidence import DAY, FRESH, Evidence

FEWEST_WITNESSES, SAMPLED_SHARE = 2, 5  # at least two zones, and one in five
SECOND = timedelta(seconds=1)


@dataclass(frozen=True, eq=False)
class JudgedZone:
    name: str
    evidence: Evidence
    found: Assessment
    coated: datetime | None  # if it is coated by now
    underneath: str  # what lies under it
    is_underneath_given: bool
    _earlier: dict[datetime, "JudgedZone"] = field(default_factory=dict, init=False, repr=False)

    def at(self, moment: datetime) -> "JudgedZone":
        """Return it as it stood at an earlier moment."""
        if moment not in self._earlier:
            then = self.evidence.until(moment)
            coated = self.coated if self.coated and self.coated + DAY <= moment else None
            self._earlier[moment] = replace(self, evidence=then, found=assess(then), coated=coated)
        return self._earlier[moment]

    @property
    def end_of_coating(self) -> datetime:
        """Return the end of the day of its coating, or the present if that has not come."""
        return min(self.coated + DAY - SECOND, self.evidence.as_of) if self.coated else self.evidence.as_of

    @property
    def as_coated(self) -> "JudgedZone":
        """Return it as it stood by the end of the day of its coating, or else as it stands."""
        return self.at(self.end_of_coating) if self.coated else self

    @property
    def moments_of_coating(self) -> list[datetime]:
        """Return the moments at which a pass justifies its coating, with the end of that day first.

        The start of the day will do if the readings only grew too old during it, and nothing got wet.
        """
        end = self.end_of_coating
        if not self.coated or self.as_coated.found.may_be_wet:
            return [end]
        was_wetted = any(self.coated <= time <= end for time in self.evidence.wetted)
        return [end] if was_wetted else [end, self.coated]

    @property
    def was_ready_when_coated(self) -> bool:
        return any(self.at(moment).found.status == "ready" for moment in self.moments_of_coating)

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
    # When the holes go stale, of each witness that has been wetted since, and so has no lapse of its own.
    lapses: dict[str, datetime] = field(default_factory=dict)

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


def _before_own_wetting(witness: JudgedZone, zone: JudgedZone) -> JudgedZone | None:
    """Return a witness without a wetting that a zone has not had, if it had been confirmed ready by then.

    Its holes showed the pour dry, whatever was spilled on it afterwards. They still age as any holes do.
    """
    shared, evidence = _wettings(zone.evidence), witness.evidence
    dates = [wetting[0] for wetting in _wettings(evidence) - shared]
    if not dates:
        return None
    before = evidence.until(min(dates) - SECOND)
    # A screed that was laid on it afterwards is no part of what those holes had to show.
    rules = replace(zone.evidence.rules, pipe_spacing_mm=evidence.rules.pipe_spacing_mm)
    before = replace(before, as_of=evidence.as_of, rules=rules)
    assessment = assess(before)
    return replace(witness, evidence=before, found=assessment) if assessment.confirmed else None


def _held_to_limits_of(zone: JudgedZone, witness: JudgedZone) -> Assessment:
    """Return what a witness's readings show by another zone's limits."""
    evidence = witness.evidence
    rules = replace(zone.evidence.rules, pipe_spacing_mm=evidence.rules.pipe_spacing_mm)
    return witness.found if rules == evidence.rules else assess(replace(evidence, rules=rules))


def sampling(zone: JudgedZone, pour: list[JudgedZone], doubted: list[str]) -> Sampling:
    """Hold a pour's readings against one zone's limits. `doubted` are the zones that may be wet unseen."""
    wet = doubted + [member.name for member in pour if member.found.may_be_wet]
    pour_size = len({*doubted, *(member.name for member in pour)})
    found = Sampling(
        witnesses_needed(pour_size), witnesses=[], wet=wet, unwetted=[], unfitting=[], elsewhere=[]
    )
    for other in (one for one in pour if not one.is_undrilled and one.name not in wet):
        then = other.as_coated
        held, is_wet_since = _held_to_limits_of(zone, then), False
        if not then.found.confirmed and (before := _before_own_wetting(then, zone)):
            is_wet_since = held.may_be_wet
            then, held = before, _held_to_limits_of(zone, before)
            found.lapses[other.name] = min(hole.time for hole in then.found.counting if hole.spot) + FRESH
        if (held.too_wet or is_wet_since) and not other.coated:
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
