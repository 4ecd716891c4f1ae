"""Materials, the layers that they make, and how uncertain their properties are."""
