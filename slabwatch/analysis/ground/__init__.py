"""Model the 2D ground under a zone, coupled to its slab and fitted to its buried sensors.

`setup` gathers the section and its forcing, with the outdoor air from `weather`. `cosimulation` couples it
to the slab, `zone` solves and fits it, and `model` is the way in, which makes the stored result.
"""
