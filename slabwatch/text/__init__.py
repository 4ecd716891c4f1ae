"""Read text as people and programs write it: encodings, numbers and time zones."""
