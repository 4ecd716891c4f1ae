"""Materials and coverings come from the shipped library, which a description may add to or change."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from slabwatch.config.base import (
    Celsius,
    Moment,
    NotNegative,
    Number,
    Percent,
    Positive,
    Table,
    lookup,
    plain_key,
)
from slabwatch.files import DATA
from slabwatch.models.materials.concrete import REFERENCE_RATIO, of_mix, ratio_for_strength
from slabwatch.models.materials.layers import Curve, Finding, Kind, Layer, Material

STILL_AIR_M2_S = 25e-6  # its vapour permeability at 20 °C
_CURVES = ("water", "vapour_permeability", "liquid_diffusivity")
_NUMBERS = (
    "conductivity",
    "conductivity_per_water",
    "heat_capacity",
    "hydration_water",
    "hydration_days",
    "young_permeability",
    "ageing_days",
    "temperature_effect",
    "scanning_slope",
    "freezing_water",
    "skin_resistance",
)
_CONCRETE = re.compile(
    r"^(?!.*(aerated|kevyt|lätt|leca)).*(concrete|screed|betoni|betong|beton)", re.IGNORECASE
)
_SCREED = re.compile(r"screed|levell?ing|anhydri|tasoit|avjämn|spackel|estrich", re.IGNORECASE)
PerHumidity = Annotated[
    list[NotNegative], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]


def binder_of(name: str) -> Literal["cement", "calcium_sulphate"] | None:
    """Return what binds a screed, if its name tells."""
    if re.search(r"anhydri|[ck]al[cs]ium|gyps|gips|kipsi", name, re.IGNORECASE):
        return "calcium_sulphate"
    return "cement" if re.search(r"^screed$|[csz]ement|concrete|beton", name, re.IGNORECASE) else None


def _cube_mpa(strength_class: Any) -> float:
    """Return the cube strength of a class such as C30/37, or of the older K35."""
    found = re.fullmatch(r"(?:C?\s*\d+\s*/|K)\s*(\d+)(?:-[123])?", str(strength_class).strip(), re.IGNORECASE)
    if not found or not 15 <= int(found[1]) <= 95:
        raise ValueError('give a class from "C12/15" to "C80/95", or one such as "K35"')
    return float(found[1])


def _cement(name: Any) -> str:
    """Sort a cement of EN 197, such as "CEM II/B-M (S-LL) 42,5 N", by how much of it reacts late."""
    text = re.sub(r"\s", "", str(name)).upper()
    if re.match(r"CEM(III|IV|V)|SLAG$", text):
        return "slag"
    if re.match(r"CEMII/[AB]-L|CEMI(?![IV])|PORTLAND$", text):  # limestone is only a filler
        return "portland"
    if re.match(r"CEMII|BLENDED$|FLY-?ASH$", text):
        return "blended"
    raise ValueError('give its type, such as "CEM I" or "CEM II/B-M", or one of portland, blended and slag')


class FindingKeys(Table):
    weights: dict[str, Annotated[Number, Field(ge=-1, le=1)]]
    value: Annotated[Number, Field(ge=-20, le=20)]
    spread: Annotated[Number, Field(ge=0.1)]


class MaterialKeys(Table):
    kind: Kind | Literal["screed"] | None = None
    conductivity: Annotated[Positive, Field(le=1000)] | None = None
    conductivity_per_water: NotNegative | None = None
    heat_capacity: Positive | None = None
    rh: list[Percent] | None = None
    water: list[NotNegative] | None = None
    vapour_permeability: PerHumidity | None = None
    liquid_diffusivity: PerHumidity | None = None
    hydration_water: NotNegative | None = None
    hydration_days: Annotated[Positive, Field(ge=0.1)] | None = None
    young_permeability: Annotated[Positive, Field(ge=1, le=100)] | None = None
    ageing_days: Annotated[Positive, Field(ge=0.1)] | None = None
    temperature_effect: Annotated[NotNegative, Field(le=2)] | None = None
    scanning_slope: Annotated[Positive, Field(ge=0.05, le=1)] | None = None
    freezing_water: NotNegative | None = None
    skin_resistance: NotNegative | None = None
    water_cement_ratio: Annotated[Positive, Field(ge=0.3, le=1.0)] | None = None
    strength_class: Annotated[float, BeforeValidator(_cube_mpa)] | None = None
    cement: Annotated[str, BeforeValidator(_cement)] | None = None
    learned: list[FindingKeys] = []  # as `slabwatch learn` writes them
    origin: dict[str, str] = {}

    def over(self, base: Material | None, name: str) -> Material:
        """Return the material that these keys make of `base`, or by themselves."""
        if base is None:
            if self.conductivity is None:
                raise ValueError(f'material "{name}" needs a conductivity')
            kind = self._likely_kind(name)
            is_screed = kind == "concrete" and bool(_SCREED.search(name))
            base = Material(name, self.conductivity, kind=kind, is_screed=is_screed, is_guessed=True)
        if self.kind:
            kind = "concrete" if self.kind == "screed" else self.kind
            is_screed = self.kind == "screed" or (kind == "concrete" and base.is_screed)
            base = replace(base, kind=kind, is_screed=is_screed, is_guessed=False)
        if self.water_cement_ratio or self.strength_class or self.cement:
            base = self._mixed(base)
        changes = {key: getattr(self, key) for key in _NUMBERS if getattr(self, key) is not None}
        changes |= {key: self._curve(key, base) for key in _CURVES if getattr(self, key) is not None}
        if self.vapour_permeability and self.skin_resistance is None:
            changes["skin_resistance"] = 0.0  # the library's was chosen together with its own permeability
        if self.learned:
            changes["learned"] = tuple(
                Finding(tuple(one.weights.items()), one.value, one.spread) for one in self.learned
            )
        return replace(base, **changes)

    def library_base(self, name: str) -> Material | None:
        """Return the library's concrete or screed under a new name, if these keys only describe a mix."""
        is_mix = bool(self.water_cement_ratio or self.strength_class or self.cement)
        is_cast = self.kind in ("concrete", "screed") or (is_mix and not self.kind)
        if not is_cast or (self.conductivity and (self.vapour_permeability or not is_mix)):
            return None
        is_screed = self.kind == "screed" or bool(_SCREED.search(name))
        base = "calcium-sulphate-screed" if binder_of(name) == "calcium_sulphate" else "screed"
        return replace(library_materials()[base if is_screed else "concrete"], name=name)

    def _mixed(self, base: Material) -> Material:
        ratio, cement = base.mix or (REFERENCE_RATIO, "portland")
        ratio = ratio_for_strength(self.strength_class) if self.strength_class else ratio
        mixed = of_mix(base, self.water_cement_ratio or ratio, self.cement or cement)
        # A curve that the user has given is worth more than an estimate.
        usual = of_mix(base, *base.mix) if base.mix else library_materials()["concrete"]
        return mixed if base.water in (None, usual.water) else replace(mixed, water=base.water)

    def _likely_kind(self, name: str) -> Kind:
        if _CONCRETE.search(name):
            return "concrete"
        if (self.conductivity or 0) < 0.07:
            return "insulation"
        moist = self.water or self.vapour_permeability
        return "ground" if not moist and 0.3 <= (self.conductivity or 0) <= 4 else "other"

    def _curve(self, key: str, base: Material) -> Curve:
        values = getattr(self, key)
        if len(values) == 1 and key != "water":
            return Curve((0.0,), tuple(values))
        rh = self.rh or (base.water.rh if base.water else ())
        if len(values) != len(rh) or len(rh) < 2:
            raise ValueError(f"{key} has {len(values)} values but rh has {len(rh)}. Give one for each rh")
        if any(a >= b for a, b in pairwise(rh)) or (
            key == "water" and any(a > b for a, b in pairwise(values))
        ):
            raise ValueError("rh and water must both rise from one value to the next")
        if rh[-1] <= 1:
            raise ValueError("give rh in per cent, not as fractions")
        return Curve(tuple(rh), tuple(values))


class MaterialChoice(MaterialKeys):
    """This is a material by name, with any of its keys changed."""

    material: str | None = None

    def resolve(self, materials: Mapping[str, Material]) -> Material:
        if self.material is None:
            unnamed = self.over(None, "unnamed")
            return unnamed if self.kind else replace(unnamed, kind="other")
        name = lookup(self.material, materials, "material")
        return self.over(materials[name], name)


class LayerKeys(MaterialChoice):
    thickness_mm: Annotated[Positive, Field(ge=0.001, le=100_000)]
    cast: Moment | None = None  # where it differs from its zone's
    hollow_core: bool = False  # it is a part of a hollow-core slab
    hollow_core_size: str = ""  # that slab as it was entered, such as "O27"

    def layer(self, materials: Mapping[str, Material]) -> Layer:
        return Layer(self.resolve(materials), self.thickness_mm / 1000)


def _with_hollow_cores(layers: Any) -> Any:
    """Replace each of O20 to O50 with three layers: two faces, and a core that holds less concrete."""
    if not isinstance(layers, list):
        return layers
    expanded = []
    for layer in layers:
        keys = {key.casefold(): value for key, value in layer.items()} if isinstance(layer, dict) else {}
        size = str(keys.pop("material", "")).upper().strip()
        if not re.fullmatch(r"O\d\d", size):
            expanded.append(layer)
            continue
        # It brings SciPy, which most sites can wait for.
        from slabwatch.models.materials import hollow_core

        shape = hollow_core.SHAPES[lookup(size, hollow_core.SHAPES, "hollow-core slab")]
        if keys not in ({}, {"thickness_mm": 1000 * shape.height_m}):
            raise ValueError(f"{size} is {1000 * shape.height_m:g} mm thick, and takes no other keys")
        core = hollow_core.core(shape)
        face = (hollow_core.FACE_M, hollow_core.CONCRETE, hollow_core.DENSITY)
        for thickness_m, conductivity, density in (
            face,
            (core.thickness_m, core.conductivity, core.density_kg_m3),
            face,
        ):
            share = density / hollow_core.DENSITY
            dry = hollow_core.DENSITY * hollow_core.SPECIFIC_HEAT - _water_capacity()
            water = [share * value for value in shipped("materials")["concrete"]["water"]]
            keys = {"conductivity": conductivity, "heat_capacity": share * dry, "water": water}
            # Vapour crosses the voids as it does still air.
            solid = shipped("materials")["concrete"]["vapour_permeability"]
            keys["vapour_permeability"] = [share * value + (1 - share) * STILL_AIR_M2_S for value in solid]
            keys |= {"hollow_core": True, "hollow_core_size": size}
            expanded.append({"material": "concrete", "thickness_mm": 1000 * thickness_m, **keys})
    return expanded


def _water_capacity() -> float:
    concrete = library_materials()["concrete"]
    return concrete.heat_capacity_at() - concrete.heat_capacity


Layers = Annotated[list[LayerKeys], Field(min_length=1, max_length=30), BeforeValidator(_with_hollow_cores)]


class Covering(Table):
    name: str = ""
    vapour_resistance: NotNegative = 1500e3  # s/m; a tight covering unless it is given
    thermal_resistance: NotNegative = 0.0  # m² K/W
    limit_rh: Annotated[Percent, Field(gt=1)] = 85.0
    shallow_limit_rh: Annotated[Percent, Field(gt=1)] | None = None
    limit_temperature: Celsius = 29.0  # of the surface
    origin: dict[str, str] = {}

    @model_validator(mode="before")
    @classmethod
    def _from_library(cls, given: Any) -> Any:
        given = {"name": given} if isinstance(given, str) else given
        if not isinstance(given, dict) or not isinstance(given.get("name"), str):
            return given
        name = lookup(given["name"], shipped("coverings"), "covering")
        usual, own = shipped("coverings")[name], set(map(plain_key, given))
        origin = {key: source for key, source in usual["origin"].items() if key not in own}
        return {**usual, "origin": origin, **given, "name": name}

    @property
    def has_own_limit(self) -> bool:
        """Tell whether its limit is the maker's, and not a usual one from the library."""
        return "limit_rh" in self.model_fields_set and "limit_rh" not in self.origin

    @classmethod
    def named(cls, name: str) -> Self:
        return cls.model_validate(name)


@cache
def shipped(library: str) -> dict[str, Any]:
    return tomllib.loads((DATA / f"{library}.toml").read_text(encoding="utf-8"))


@cache
def library_materials() -> dict[str, Material]:
    return {
        name: MaterialKeys.model_validate(keys).over(None, name)
        for name, keys in shipped("materials").items()
    }


def with_library(own: Mapping[str, MaterialKeys]) -> dict[str, Material]:
    """Return the library and a description's own materials.

    One with a library name keeps the keys it leaves out.
    """
    materials = dict(library_materials())
    for name, keys in own.items():
        known = name.casefold() if name.casefold() in library_materials() else name
        try:
            materials[known] = keys.over(materials.get(known) or keys.library_base(known), known)
        except ValueError as error:
            raise ValueError(f"materials.{name}: {error}") from None
    return materials
