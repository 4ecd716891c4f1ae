"""Run the pipeline for one site, for many, and under the daemon."""
