"""Read a concrete's strength class and cement as its delivery note writes them."""

import re
from typing import Any

from slabwatch.messages import Message

WEAKEST_CUBE_MPA = 15  # C12/15
STRONGEST_CUBE_MPA = 95  # C80/95
# C30/37, 30/37, K35 or K35-2. The regex's group is the cube strength.
_STRENGTH_CLASS = re.compile(r"(?:C?\s*\d+\s*/|K)\s*(\d+)(?:-[123])?", re.IGNORECASE)


def cube_strength_mpa(strength_class: Any) -> float:
    """Return the cube strength of a class: 37 for C30/37, and 35 for the older K35."""
    match = _STRENGTH_CLASS.fullmatch(str(strength_class).strip())
    if not match or not WEAKEST_CUBE_MPA <= int(match[1]) <= STRONGEST_CUBE_MPA:
        raise ValueError(Message("material/strength_class"))
    return float(match[1])


def cement_family(cement: Any) -> str:
    """Sort a cement by how much of it reacts late: into "portland", "blended" or "slag".

    Args:
        cement: A type of EN 197, such as "CEM II/B-M (S-LL) 42,5 N", or the family's own name.
    """
    name = re.sub(r"\s", "", str(cement)).upper()
    if re.match(r"CEM(III|IV|V)|SLAG$", name):
        return "slag"
    if re.match(r"CEMII/[AB]-L|CEMI(?![IV])|PORTLAND$", name):  # limestone (L) is only a filler
        return "portland"
    if re.match(r"CEMII|BLENDED$|FLY-?ASH$", name):
        return "blended"
    raise ValueError(Message("material/cement"))
