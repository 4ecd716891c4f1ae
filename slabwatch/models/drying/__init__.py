"""The drying forecast: `history` fits a slab's past, `outlook` runs it on, and `coating` covers it."""
