"""Put into words where and how to measure, and which limits a reading must meet."""

from collections.abc import Sequence

from slabwatch.languages import Words, joined, words
from slabwatch.verdict.drill_depths import drill_depth_words
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.rules.limits import NOWHERE, SCREED, Limit, Rules
from slabwatch.verdict.rules.reading import Reading


def where_to_measure(rules: Rules, *limits: Limit) -> Words:
    """Return where a reading counts, for some of a zone's limits or for all."""
    if not limits:
        limits = rules.required
    parts = _how_deep(rules, limits)
    if rules.edge_matters:
        parts.append(words("where/edge"))
    if rules.practice.edge_counts and len(limits) == len(rules.required):
        parts.append(words("where/also_edge"))
    if rules.pipe_spacing_mm:
        parts.append(words("where/pipe"))
    return joined(parts)


def where_to_retest(rules: Rules, readings: Sequence[Reading]) -> Words:
    """Return how to take, and how to enter, the spot readings that stand for some readings of one place."""
    limits = []
    for reading in readings:
        if Doubt.TOO_DEEP in reading.doubts:  # only a hole that is as deep can close its place
            limits.append(Limit(reading.position.depth_mm, highest=0))
        else:
            limits.append(reading.limit)
    parts = _how_deep(rules, limits)
    if rules.pipe_spacing_mm:
        parts.append(words("where/pipe"))
    return joined(parts + _how_to_enter(readings[0]))


def _how_to_enter(reading: Reading) -> list[Words]:
    """Return what a retest's row must say, for it to be taken as of the same place."""
    name = reading.place_name
    if not name:
        return [words("where/unnamed")]
    distances = reading.place.distances
    parts = []
    if distances.edge_m is not None:
        parts.append(words("where/at", edge=distances.edge_m))
    if distances.edge_m or distances.pipe_mm:
        parts.append(words("where/namesake", name=name))
    else:
        parts.append(words("where/named", name=name))
    return parts


def _how_deep(rules: Rules, limits: Sequence[Limit]) -> list[Words]:
    """Return how deep to measure for some limits. A screed may have directions of its own instead."""
    of_screed = [limit for limit in limits if is_tested_through(rules, limit) or limit.span_mm == NOWHERE]
    depths_mm = [limit.depth_mm for limit in limits if limit not in of_screed]
    parts = []
    if depths_mm:
        lengths = [drill_depth_words(depth_mm) for depth_mm in dict.fromkeys(depths_mm)]
        parts.append(words("where/depth", depths=joined(lengths, words("and"))))
        if rules.laid_screed_mm:
            parts.append(words("where/under_screed", thickness=rules.laid_screed_mm))
        if "hood" in rules.practice.methods:
            parts.append(words("where/hood"))
    if of_screed:
        how = _how_to_test_screed(rules, of_screed[0])
        if depths_mm:
            how = words("where/also", how=how)
        parts.append(how)
    return parts


def _how_to_test_screed(rules: Rules, limit: Limit) -> Words:
    if limit.is_cm:
        return words("where/cm")
    if is_tested_through(rules, limit):
        return words("where/through")
    return words("where/screed", depth=drill_depth_words(limit.depth_mm))


def is_tested_through(rules: Rules, limit: Limit) -> bool:
    """Tell whether a limit is best met by a test through the whole screed, which has no depth."""
    if limit.layer != SCREED or limit.is_shallow:
        return False
    methods = set(rules.practice.screed_methods)
    if methods.isdisjoint({"sample", "through", "cm"}):
        return False
    return limit.span_mm == NOWHERE or "borehole" not in methods


def limits_words(rules: Rules) -> Words:
    """Return a zone's limits, each with its depth."""
    return joined(words("record/limit", rh=limit.highest, at=at_limit(limit)) for limit in rules.required)


def at_limit(limit: Limit) -> Words:
    """Return where in the floor a limit applies."""
    if limit.span_mm == NOWHERE:
        return words("at/screed")
    return words("at/depth", depth=limit.depth_mm)


def at_hole(limit: Limit) -> Words:
    """Return where in the floor to measure for a limit."""
    if limit.span_mm == NOWHERE:
        return words("at/screed")
    return words("at/hole", depth=drill_depth_words(limit.depth_mm))


def at_reading(reading: Reading) -> Words:
    """Return where in the floor a reading was taken."""
    if reading.spot and reading.spot.method == "hood":
        return words("at/surface")
    if reading.spot and reading.spot.layer == SCREED:
        return words("at/screed")
    return words("at/depth", depth=reading.position.depth_mm)
