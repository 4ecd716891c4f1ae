"""Read weather files, and ask weather services. `updating` fetches what a site lacks."""
