"""When a slab will be ready: a fit to its past, an ensemble into its future, and what would change that."""
