"""Materials and the layers that they make."""
