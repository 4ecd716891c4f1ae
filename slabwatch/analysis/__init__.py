"""Applies the readers, sensors and models to one site. Each module makes one result of the pipeline."""
