"""Turn results into figures and pages. Nothing here computes physics."""
