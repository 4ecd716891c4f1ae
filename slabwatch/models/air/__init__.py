"""This describes moist air, its surface resistances, the usual year, and the air over saturated salts."""
