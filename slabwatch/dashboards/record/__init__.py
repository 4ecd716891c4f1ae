"""The measurement record is a PDF to sign and file with the building's documents."""
