"""Each module lists the figures on one subject, and draws one only when it is asked for."""
