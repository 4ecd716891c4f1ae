"""Turn bytes and services' replies into channels of raw values. This knows no physics."""
