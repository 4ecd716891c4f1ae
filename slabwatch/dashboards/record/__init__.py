"""Make the measurement record: a PDF to sign, and to file with the building's documents."""
