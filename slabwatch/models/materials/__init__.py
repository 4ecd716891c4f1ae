"""This describes materials and the layers that they make."""
