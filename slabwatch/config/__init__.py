"""Read and validate what users describe in TOML: sites, cases and materials."""
