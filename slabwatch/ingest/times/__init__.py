"""Dates and times in files: finding their columns, reading them, and turning them into UTC."""
