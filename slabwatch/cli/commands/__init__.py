"""Each command is a module with a `main` that takes the parsed arguments."""
