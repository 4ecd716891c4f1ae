"""Each module has a few pages, and what their forms do."""
