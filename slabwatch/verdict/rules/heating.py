"""Warn about how floor heating is run (Leivo & Rantala 2005, sections 1.2.4, 1.2.5 and 7.3).

Temperatures are daily means in °C, indexed by the day.
"""

from datetime import datetime

import pandas as pd

from slabwatch.languages.reasons import Reason, say
from slabwatch.models.air.surfaces import SURFACE_RESISTANCE

HARDENING_DAYS = 21
RAMP_K = 5.0
TIGHT_COVERING = 100e3  # s/m
WARM_SLAB = 25.0
AFTER_COATING = pd.Timedelta(days=60)


def early_heating(cast: datetime, started: datetime) -> list[Reason]:
    days = round((started - cast) / pd.Timedelta(days=1), 1)
    return [say("early_heating", days=max(days, 0))] if days < HARDENING_DAYS else []


def fast_ramp(slab: pd.Series) -> list[Reason]:
    rise = slab.asfreq("D").diff().dropna() if len(slab) else slab
    return [say("fast_ramp", rise=rise.max(), day=rise.idxmax().date())] if (rise > RAMP_K).any() else []


def hot_surface(slab: pd.Series, room: pd.Series, resistance_over_probe: float, limit: float) -> list[Reason]:
    """Warn of a hot surface. It lies between the probe and the room, as the resistances divide them."""
    share = resistance_over_probe / (resistance_over_probe + SURFACE_RESISTANCE)
    surface = slab + share * (room.reindex(slab.index) - slab).fillna(0)
    return (
        [say("hot_surface", temperature=surface.max(), day=surface.idxmax().date(), limit=limit)]
        if (surface > limit).any()
        else []
    )


def warm_after_coating(slab: pd.Series, coated: datetime, vapour_resistance: float) -> list[Reason]:
    soon = slab[(slab.index >= coated) & (slab.index < coated + AFTER_COATING)]
    warm = vapour_resistance >= TIGHT_COVERING and (soon > WARM_SLAB).any()
    return [say("warm_after_coating", temperature=soon.max(), day=soon.idxmax().date())] if warm else []
