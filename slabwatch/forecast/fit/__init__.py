"""Fit the drying model to all that a site has measured, and draw an ensemble of slabs for each place.

A *place* is a measuring line, or the slab that a zone's spot readings tell of. Its *history* is its layers,
its past surroundings and its *tracks*, which are its readings at one depth. The *ensemble* is a set of slabs,
its *members*, that fit the history about equally well.

- `places` prepares each place, with `past`, `wettings`, `outlook` and `near_pipe`.
- `history` solves a place's past with `floor`. `parameters` says what is uncertain in it, and `tracks` how
  its readings err.
- `pooling` fits all places of a mix together, starting from `mix_priors`.
- `ensemble` draws the members, and runs them into the future.
"""
