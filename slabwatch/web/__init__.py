"""The web server behind `slabwatch serve`. `app` lists the routes, and `pages/` has their code."""
