"""This is what `slabwatch serve` serves. It reads only finished results, so a run does not hold it up."""
