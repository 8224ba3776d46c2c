"""How deep to drill, and in how many places."""

import math

from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.quantities import grams, millimetres
from analysis.rotor.job import Fitting, Plane, Weight
from analysis.rotor.placing.holes import on_holes

# Deeper, a twist drill no longer clears its chips.
_DEEPEST_DIAMETERS = 10
# Neighbours keep a wall of half a diameter between them.
_PITCH_DIAMETERS = 1.5
# Further round, a hole does less than half of what it could.
_WIDEST_DEG = 60.0
# More than anyone would drill before fetching a wider drill.
_MOST_HOLES = 15


class Drilling(Struct, frozen=True, kw_only=True):
    angle_deg: float
    mass_g: float
    diameter_mm: float
    depth_mm: float
    """To the drill's tip."""


class _Drill:
    def __init__(self, fitting: Fitting, radius_mm: float) -> None:
        assert fitting.drill_mm and fitting.density_kg_m3
        self.diameter_mm, self._radius_mm = fitting.drill_mm, radius_mm
        self._g_per_mm = math.pi * fitting.drill_mm**2 / 4 * fitting.density_kg_m3 * 1e-6
        self._point_mm = fitting.drill_mm / 2 / math.tan(math.radians(fitting.drill_point_deg / 2))
        self.radial = fitting.drill_direction == "radial"
        self.deepest_mm = min(
            fitting.max_depth_mm or _DEEPEST_DIAMETERS * fitting.drill_mm,
            radius_mm if self.radial else math.inf,
        )

    def taken(self, depth_mm: float) -> tuple[float, float]:
        """The mass, and what it counts as: a radial hole's metal lies nearer the axis than its mouth."""
        cone_mm = min(depth_mm, self._point_mm)
        bore_mm = depth_mm - cone_mm
        cone = self._g_per_mm * (cone_mm / self._point_mm) ** 2 * cone_mm / 3
        bore = self._g_per_mm * bore_mm
        inward = bore * bore_mm / 2 + cone * (bore_mm + cone_mm / 4)
        return cone + bore, cone + bore - self.radial * inward / self._radius_mm

    def hole_for(self, weight: Weight) -> Drilling:
        shallow, deep = 0.0, self.deepest_mm
        for _ in range(60):
            middle = (shallow + deep) / 2
            enough = self.taken(middle)[1] >= weight.mass_g
            shallow, deep = (shallow, middle) if enough else (middle, deep)
        return Drilling(
            angle_deg=weight.angle_deg,
            mass_g=self.taken(deep)[0],
            diameter_mm=self.diameter_mm,
            depth_mm=deep,
        )


def drillings(removed: Weight, plane: Plane, fitting: Fitting) -> list[Drilling]:
    """All are needed. Blades and bolt holes bind a drill only where nothing can be added."""
    drill = _Drill(fitting, plane.radius_mm)
    try:
        if plane.holes and fitting.remove_only:
            parts = on_holes(removed, plane, drill.taken(drill.deepest_mm)[1])
        else:
            parts = _side_by_side(removed, drill, plane.radius_mm)
    except InputError:
        parts = []
    if not parts:
        raise InputError(
            f"{millimetres(drill.diameter_mm)} holes of the depth allowed cannot take out "
            f"{grams(removed.mass_g, 3)}. Use a wider drill or a greater radius."
        )
    return [drill.hole_for(part) for part in parts]


def _side_by_side(removed: Weight, drill: _Drill, radius_mm: float) -> list[Weight]:
    """The fewest holes of one depth. Radial ones meet towards the axis, so they stop halfway."""
    if removed.mass_g <= drill.taken(drill.deepest_mm)[1]:
        return [removed]
    depth_mm = min(drill.deepest_mm, radius_mm / 2 if drill.radial else math.inf)
    chord = _PITCH_DIAMETERS * drill.diameter_mm / (radius_mm - drill.radial * depth_mm)
    pitch_deg = 2 * math.degrees(math.asin(min(1.0, chord / 2)))
    for count in range(2, min(_MOST_HOLES, 1 + int(2 * _WIDEST_DEG / pitch_deg)) + 1):
        beside_deg = [(hole - (count - 1) / 2) * pitch_deg for hole in range(count)]
        each_g = removed.mass_g / sum(math.cos(math.radians(turn)) for turn in beside_deg)
        if each_g <= drill.taken(depth_mm)[1]:
            places = ((removed.angle_deg + turn) % 360 for turn in beside_deg)
            return [replace(removed, mass_g=each_g, angle_deg=place) for place in places]
    return []
