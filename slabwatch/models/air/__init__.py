"""Moist air, its surface resistances, its annual wave, and the air over saturated salts."""
