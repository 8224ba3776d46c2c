"""Cross-sections: what the file says, and the properties that follow. Units are mm."""

import math
from typing import Literal

from msgspec import Struct

from analysis.errors import InputError
from analysis.table import NotNegative, Positive, Table

_CATALOGUE = ("area_mm2", "second_moment_mm4", "section_modulus_mm3", "half_moment_mm3")
_PLATES = ("height_mm", "width_mm", "flange_mm", "web_mm")
_KEYS = {
    "round": ("diameter_mm", "inner_mm", "inner_ratio"),
    "rectangle": ("height_mm", "width_mm", "height_ratio"),
    "i-beam": (*_PLATES, *_CATALOGUE),
}


class Spot(Struct, frozen=True, kw_only=True):
    """A point of the section that may be the worst: its stress for a unit of each load."""

    bending_x: float = 0
    bending_y: float = 0
    shear_x: float = 0
    shear_y: float = 0
    torsion: float = 0


class Shape(Struct, frozen=True):
    """A section whose diameter or height is 1 mm; any other size is a power of it."""

    area: float
    second_moment_x: float
    """Against bending in the plane of x."""
    second_moment_y: float
    torsion_constant: float
    spots: tuple[Spot, ...]


class Section(Table, frozen=True, kw_only=True):
    """One step of a shaft, ending at `to_mm`. Heights lie along y. With no size, one is found."""

    shape: Literal["round", "rectangle", "i-beam"] = "round"
    to_mm: Positive | None = None
    diameter_mm: Positive | None = None
    inner_mm: NotNegative | None = None
    inner_ratio: NotNegative | None = None
    height_mm: Positive | None = None
    width_mm: Positive | None = None
    height_ratio: Positive | None = None
    flange_mm: Positive | None = None
    web_mm: Positive | None = None
    area_mm2: Positive | None = None
    second_moment_mm4: Positive | None = None
    section_modulus_mm3: Positive | None = None
    half_moment_mm3: Positive | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in self.__struct_fields__[2:]:
            if getattr(self, key) is not None and key not in _KEYS[self.shape]:
                raise InputError(f'shape = "{self.shape}" has no {key}. Remove it or change shape.')
        if self.inner_mm and (self.inner_ratio or self.diameter_mm is None):
            raise InputError("give inner_mm with diameter_mm, or else inner_ratio.")
        if bore_ratio(self) >= 1:
            key, outer = ("inner_mm", "diameter_mm") if self.inner_mm else ("inner_ratio", "1")
            raise InputError(f"{key} must be under {outer}. Check the sizes.")
        sides = (self.height_mm, self.width_mm, self.height_ratio)
        given = [side is not None for side in sides]
        if self.shape == "rectangle" and given not in ([True, True, False], [False, False, True]):
            raise InputError("a rectangle needs height_mm and width_mm, or else height_ratio.")
        if self.shape == "i-beam":
            height, width, flange, web = (getattr(self, key) for key in _PLATES)
            if None in (height, width, flange, web):
                raise InputError(f"an I-beam needs {', '.join(_PLATES)}. Add what is missing.")
            if 2 * flange >= height or web >= width:
                raise InputError(
                    "flange_mm must be under half of height_mm, web_mm under width_mm."
                )

    def _unit(self, value: float | None, power: int = 1) -> float:
        return (value or 0) / (self.height_mm or 1) ** power

    def _i_beam(self) -> Shape:
        width, flange, web = width_ratio(self), self._unit(self.flange_mm), self._unit(self.web_mm)
        clear = 1 - 2 * flange
        flange_moment = width * flange * (1 - flange) / 2
        area = self._unit(self.area_mm2, 2) or 2 * width * flange + web * clear
        strong = self._unit(self.second_moment_mm4, 4) or (width - (width - web) * clear**3) / 12
        modulus = self._unit(self.section_modulus_mm3, 3) or 2 * strong
        half = self._unit(self.half_moment_mm3, 3) or flange_moment + web * clear**2 / 8
        weak = (2 * flange * width**3 + clear * web**3) / 12
        twist = (2 * width * flange**3 + clear * web**3) / 3
        spots = (
            Spot(bending_x=width / 2 / weak, bending_y=1 / modulus, torsion=flange / twist),
            Spot(bending_y=1 / modulus, shear_x=width**2 / 8 / weak, torsion=flange / twist),
            # Where the web meets the flange, and the middle of the web.
            Spot(
                bending_y=clear / 2 / strong,
                shear_y=flange_moment / (strong * web),
                torsion=web / twist,
            ),
            Spot(shear_y=half / (strong * web), torsion=web / twist),
        )
        return Shape(area, weak, strong, twist, spots)


def _round(bore: float) -> Shape:
    """Its loads are resultants, and count as lying along y."""
    second = math.pi * (1 - bore**4) / 64
    shear = (1 + bore + bore**2) / 12 / second
    spots = (
        Spot(bending_y=0.5 / second, torsion=0.25 / second),
        Spot(shear_y=shear, torsion=0.25 / second),
    )
    return Shape(math.pi * (1 - bore**2) / 4, second, second, 2 * second, spots)


def _rectangle(width: float) -> Shape:
    long, short = max(1, width), min(1, width)
    # Saint-Venant's series for torsion.
    terms = [(n, min(50, n * math.pi * long / (2 * short))) for n in range(1, 400, 2)]
    fifth = sum(math.tanh(x) / n**5 for n, x in terms)
    twist = long * short**3 / 3 * (1 - 192 / math.pi**5 * short / long * fifth)
    on_long = 1 - 8 / math.pi**2 * sum(1 / (n**2 * math.cosh(x)) for n, x in terms)
    on_short = 8 / math.pi**2 * sum((-1) ** (n // 2) * math.tanh(x) / n**2 for n, x in terms)
    side, top = (on_long, on_short) if width <= 1 else (on_short, on_long)
    spots = (
        Spot(bending_x=6 / width**2, bending_y=6 / width),
        Spot(bending_x=6 / width**2, shear_y=1.5 / width, torsion=side * short / twist),
        Spot(bending_y=6 / width, shear_x=1.5 / width, torsion=top * short / twist),
    )
    return Shape(width, width**3 / 12, width / 12, twist, spots)


def size_of_mm(section: Section) -> float | None:
    return section.diameter_mm or section.height_mm


def bore_ratio(section: Section) -> float:
    return section.inner_ratio or (section.inner_mm or 0) / (section.diameter_mm or 1)


def width_ratio(section: Section) -> float:
    return 1 / section.height_ratio if section.height_ratio else section._unit(section.width_mm)


def shape_of(section: Section) -> Shape:
    if section.shape == "round":
        return _round(bore_ratio(section))
    return _rectangle(width_ratio(section)) if section.shape == "rectangle" else section._i_beam()
