"""Read weather files, and ask weather services. `job` fetches what a site lacks."""
