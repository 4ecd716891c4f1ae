"""Results in, figures and pages out. Nothing here computes physics."""
