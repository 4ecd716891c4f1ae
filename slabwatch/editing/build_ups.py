"""Turn the answers on a floor into its layers. These are the kinds of floor that the pages offer."""

from functools import cache
from pathlib import Path
from typing import Any, get_args

from slabwatch.config.library import shipped
from slabwatch.config.reading import parse_site
from slabwatch.config.site import Site
from slabwatch.config.structure import Underneath
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import without_blanks

# Each kind's fields, apart from the thickness of what is cast.
FLOORS = {
    "ground": ("insulation_mm",),
    "heated": ("insulation_mm", "pipe_spacing_mm", "pipe_depth_mm", "heating_from"),
    "intermediate": (),
    "filigree": ("plank_mm",),
    "steel_deck": (),
    "hollow_core": ("hollow_core",),
    "hollow_core_screed": ("screed", "hollow_core"),
    "floating": ("screed", "insulation_mm", "pipe_spacing_mm", "pipe_depth_mm", "heating_from"),
    "on_grade": (),
}
ON_GROUND = ("ground", "heated", "on_grade")
UNDERNEATH: tuple[str, ...] = get_args(Underneath)
DRY_BOTH_WAYS = ("intermediate", "filigree", "hollow_core", "hollow_core_screed")
HOLLOW_CORES = ("O20", "O27", "O32", "O37", "O40", "O50")
SCREEDS = ("screed", "calcium-sulphate-screed")
STRENGTH_CLASSES = ("C20/25", "C25/30", "C28/35", "C30/37", "C35/45", "C40/50", "C45/55")
CEMENTS = ("portland", "blended", "slag")
MIX = ("strength_class", "water_cement_ratio", "cement")
_FOIL = {"material": "pe-foil", "thickness_mm": 0.2}
_UNDERSIDES = {
    "ground": [{"material": "gravel", "thickness_mm": 300}],
    "heated": [{"material": "gravel", "thickness_mm": 300}],
    "on_grade": [_FOIL, {"material": "gravel", "thickness_mm": 150}],
    "steel_deck": [{"material": "steel-deck", "thickness_mm": 1}],
    "floating": [_FOIL],
}
_USUAL_MM = {  # that is cast on site
    "ground": 100,
    "heated": 100,
    "on_grade": 100,
    "intermediate": 200,
    "filigree": 200,
    "steel_deck": 120,
    "hollow_core": 60,
    "hollow_core_screed": 30,
    "floating": 60,
}
_RANGES = {
    "thickness_mm": (10, 2000),
    "plank_mm": (30, 200),
    "insulation_mm": (0, 1000),
    "soffit_mm": (0, 1000),
    "pipe_spacing_mm": (50, 1000),
    "pipe_depth_mm": (5, 1000),
    "water_cement_ratio": (0.3, 1),
    "limit_rh": (50, 100),
    "area_m2": (0.5, 100_000),
}


def number(answers: Answers, name: str, required: bool = False) -> Any:
    return answers.number(name, *_RANGES[name], required)


def optional_fields(floor: str) -> tuple[str, ...]:
    """Return the fields on a kind of floor's underside, which may be left blank."""
    if floor in ("ground", "heated"):
        return ("foil",)
    if floor == "floating":
        return ("underneath",)
    return () if floor in ON_GROUND else ("underneath", "soffit_mm")


def _underside(answers: Answers, floor: str) -> tuple[str, float]:
    """Return what is said to lie under a floor, if anything is, and the mm of insulation against that."""
    optional = optional_fields(floor)
    if "underneath" not in optional:
        return "", 0
    underneath = answers.choice("underneath", UNDERNEATH, required=False)
    if underneath in ("", "room") or "soffit_mm" not in optional:
        return underneath, 0
    return underneath, number(answers, "soffit_mm") or 0


def build_up_tables(answers: Answers) -> dict[str, Any]:
    """Return the keys of a zone that its kind of floor decides."""
    floor, thickness_mm = answers.choice("floor", FLOORS), number(answers, "thickness_mm", True)
    fields, heating = FLOORS[floor], None
    material = answers.choice("screed", SCREEDS) if "screed" in fields else "concrete"
    layers: list[dict[str, Any]] = [{"material": material, "thickness_mm": thickness_mm}]
    if "hollow_core" in fields:
        layers.append({"material": answers.choice("hollow_core", HOLLOW_CORES)})
    if "plank_mm" in fields:
        layers.append({"material": "filigree", "thickness_mm": number(answers, "plank_mm", True)})
    if "foil" in optional_fields(floor) and answers.choice("foil", ("yes",), required=False):
        layers.append(dict(_FOIL))
    if "insulation_mm" in fields and (insulation_mm := number(answers, "insulation_mm", True)):
        layers.append({"material": "eps", "thickness_mm": insulation_mm})
    layers += map(dict, _UNDERSIDES.get(floor, []))
    underneath, soffit_mm = _underside(answers, floor)
    if soffit_mm:
        layers.append({"material": "eps", "thickness_mm": soffit_mm})
    # The insulation is taken to be a tight one.
    dries_both_ways = floor in DRY_BOTH_WAYS and not soffit_mm and underneath != "ground"
    drying = "both" if dries_both_ways else None
    pipes = ("pipe_spacing_mm", "pipe_depth_mm")
    if floor == "heated" or (floor == "floating" and any(map(answers.text, (*pipes, "heating_from")))):
        heating = {name: number(answers, name, True) for name in pipes}
        heating["started"] = answers.day("heating_from")
        if heating["pipe_depth_mm"] >= thickness_mm:
            raise answers.refusal("pipe_outside", "pipe_depth_mm")
    return {"drying": drying, "underneath": underneath, "heating": heating, "layers": layers}


def floor_tables(answers: Answers) -> dict[str, Any]:
    """Return a floor's build-up, with the mix of its concrete."""
    floor = build_up_tables(answers)
    mix = {
        "strength_class": answers.choice("strength_class", STRENGTH_CLASSES, required=False),
        "water_cement_ratio": number(answers, "water_cement_ratio"),
        "cement": answers.choice("cement", CEMENTS, required=False),
    }
    if floor["layers"][0]["material"] == "concrete":
        floor["layers"][0] |= {key: value for key, value in mix.items() if value}
    return floor


def covering_table(answers: Answers, required: bool = True) -> Any:
    covering, limit_rh = (
        answers.choice("covering", shipped("coverings"), required),
        number(answers, "limit_rh"),
    )
    if limit_rh and not covering:
        raise answers.refusal("choice", "covering")
    return {"name": covering, "limit_rh": limit_rh} if limit_rh else covering


def usual_answers(floor: str) -> dict[str, str]:
    """Return the answers for a usual floor of some kind."""
    typed = {"floor": floor, "thickness_mm": str(_USUAL_MM[floor]), "screed": SCREEDS[0]}
    typed |= {"hollow_core": "O27", "plank_mm": "50", "insulation_mm": "50" if floor == "floating" else "200"}
    if floor == "heated":
        typed |= {"pipe_spacing_mm": "300", "pipe_depth_mm": "60"}
    return typed


@cache
def example(floor: str) -> Site:
    """Return a site whose one zone, "example", has a usual floor of some kind."""
    zone = without_blanks(build_up_tables(Answers(usual_answers(floor))))
    return parse_site({"name": floor, "timezone": "UTC", "zones": {"example": zone}}, Path("site.toml"))
