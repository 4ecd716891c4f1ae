"""What users describe in TOML: sites, cases and materials."""
