"""Raw values in, calibrated and flagged readings out."""
