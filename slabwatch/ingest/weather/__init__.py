"""Weather files and services. `job` fetches what a site lacks."""
