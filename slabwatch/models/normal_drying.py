"""Work out how long a concrete dries in Hedenblad's normal case, by which mixes are compared."""

import numpy as np

from slabwatch.arrays import DAY_S
from slabwatch.models.air.surfaces import SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.column import CAST_RH, COARSE, Column, Forcing, Resolution
from slabwatch.models.materials.layers import Layer, Material
from slabwatch.models.transport.solver import SEALED, Boundary

# The normal case: a 180 mm slab that dries both ways, read at 0.2 of its thickness.
HALF_THICKNESS_M = 0.09
DEPTH_M = 0.036
AIR_CELSIUS = 18.0
AIR_RH = 60.0
DRY_RH = 85.0
CURING_DAYS = 28
# The model's times: weekly while it cures, and then ever further apart.
DAYS = np.concatenate([np.linspace(0, CURING_DAYS, 5)[:-1], np.geomspace(CURING_DAYS, 3000, 50)])


def normal_drying_days(concrete: Material, resolution: Resolution = COARSE) -> float:
    """Return the days from casting to 85 % RH, the four weeks of sealed curing included.

    The slab is 180 mm thick, and dries both ways at 18 °C and 60 %. It is read at 0.2 of its thickness.
    """
    surface_s_m = np.where(DAYS < CURING_DAYS, np.inf, SURFACE_VAPOUR_RESISTANCE)
    air = Boundary(AIR_CELSIUS, AIR_RH, SURFACE_RESISTANCE, surface_s_m)
    column = Column([Layer(concrete, HALF_THICKNESS_M)], None, resolution)
    forcing = Forcing(DAY_S * DAYS, air, SEALED, cast_s=0.0)
    solution = column.solve(forcing, column.uniform(AIR_CELSIUS, CAST_RH))
    lowest_rh = np.minimum.accumulate(column.sample(solution.rh, [DEPTH_M])[:, 0])
    # np.interp needs rising values, so both signs are turned.
    return float(np.interp(-DRY_RH, -lowest_rh, DAYS))
