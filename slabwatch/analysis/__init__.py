"""Apply the models to one site. Each module makes one result of the pipeline."""
