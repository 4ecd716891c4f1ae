"""This is what `slabwatch serve` serves. `app` lists the routes, and `pages/` has their code."""
