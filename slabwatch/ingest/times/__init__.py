"""Find the columns of dates and times in files, read them, and turn them into UTC."""
