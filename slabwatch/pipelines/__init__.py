"""Run the sites: the Dagster assets, the one job, and the runner that every command uses."""
