"""Read text as people and programs write it: encodings, numbers, units and time zones."""
