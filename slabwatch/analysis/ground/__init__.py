"""Model the 2D ground under a zone, coupled to its slab and fitted to its buried sensors."""
