"""A surface resists heat, in m² K/W (ISO 6946), and vapour, in s/m."""

SURFACE_RESISTANCE = 0.13  # indoors or sheltered
FLOOR_RESISTANCE = 0.17  # the same, for heat that flows downward
OUTDOOR_RESISTANCE = 0.04
SURFACE_VAPOUR_RESISTANCE = 360.0
OUTDOOR_VAPOUR_RESISTANCE = 60.0


def surface_resistances(setting: str) -> tuple[float, float]:
    """Return the resistances to heat and vapour between a floor and such a point. A buried point has none."""
    if setting in ("indoor", "crawl_space"):
        return SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE
    return (OUTDOOR_RESISTANCE, OUTDOOR_VAPOUR_RESISTANCE) if setting == "outdoor" else (0.0, 0.0)
