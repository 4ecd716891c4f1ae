"""Pick the fluxes that lead: a plate's, and those through the insulation at the edge and middle."""

import numpy as np
import pandas as pd

from slabwatch.analysis.flux_comparison import Metered, measured_days
from slabwatch.findings import Findings

MAX_PLATES = 2


def key_fluxes(found: Findings, zone: str, quantity: str) -> dict[str, Metered]:
    """Return a zone's leading fluxes by what they are called. One that its uncertainty swamps never leads."""
    paths = [
        one for one in found.flux_comparison.paths if (one.path.zone, one.path.quantity) == (zone, quantity)
    ]
    paths = [one for one in paths if not one.is_swamped]
    plates = [one for one in paths if one.path.upper == one.path.lower][:MAX_PLATES]
    pairs = [one for one in paths if one.path.upper != one.path.lower and _inward_m(found, one) >= 0]
    pairs = [one for one in pairs if not one.crosses_heating] or pairs
    pairs = [one for one in pairs if one.through_insulation] or sorted(
        pairs, key=lambda one: one.uncertainty
    )[:1]
    pairs.sort(key=lambda one: (_inward_m(found, one), one.days))
    named = {f"plate {one.path.upper}": one for one in plates}
    if pairs and _inward_m(found, pairs[0]) < _inward_m(found, pairs[-1]):
        return named | {"edge": pairs[0], "middle": pairs[-1]}
    return named | {f"{one.path.upper} → {one.path.lower}": one for one in pairs[-1:]}


def middle_flux(found: Findings, zone: str) -> pd.Series:
    """Return the daily means of a zone's leading heat flux nearest its middle, which may be none."""
    lead = list(key_fluxes(found, zone, "heat_flux").values())
    return (
        measured_days(found.site, found.readings, found.fluxes)[lead[-1].path].measured
        if lead
        else pd.Series(dtype=float)
    )


def _inward_m(found: Findings, one: Metered) -> float:
    """Return a path's distance from the wall. One that gives none is in the middle."""
    distances_m = (found.site.points[name].edge_distance_m for name in (one.path.lower, one.path.upper))
    return next((m for m in distances_m if m is not None), np.inf)
