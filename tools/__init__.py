"""These scripts keep the manual and the translations up to date. The Makefile runs them."""
