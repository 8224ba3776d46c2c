"""How deep to drill, and in how many places."""

import math

from msgspec import Struct
from msgspec.structs import replace

from analysis.rotor.job import Fitting, Plane, Weight
from analysis.rotor.placing.holes import AT_THE_CAP, CannotFitError, best_on_holes, on_holes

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
        self.most_g = self.taken(self.deepest_mm)[1]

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
            parts = on_holes(removed, plane, drill.most_g)
        else:
            parts = _side_by_side(removed, drill, plane.radius_mm)
    except CannotFitError:
        parts = []
    size_gmm = removed.mass_g * plane.radius_mm
    if abs(plane.load_gmm(parts) - plane.load_gmm([removed])) > 1e-6 * size_gmm or not parts:
        raise CannotFitError("drill-too-small", removed, drill_mm=drill.diameter_mm)
    return [drill.hole_for(part) for part in parts]


def best_drillings(removed: Weight, plane: Plane, fitting: Fitting) -> list[Drilling]:
    """Return the holes that take the weight out or, if no holes can, those that do the most."""
    drill = _Drill(fitting, plane.radius_mm)
    if plane.holes and fitting.remove_only:
        parts = best_on_holes(removed, plane, drill.most_g)
    else:
        parts = _side_by_side(removed, drill, plane.radius_mm)
    return [drill.hole_for(part) for part in parts]


def weight_of_hole(weight: Weight, depth_mm: float, plane: Plane, fitting: Fitting) -> Weight:
    """Return the weight with the mass of such a hole, unless it has one, at that metal's radius."""
    mouth_mm = weight.radius_mm or plane.radius_mm
    drill = _Drill(fitting, mouth_mm)
    # Past the axis, a radial hole would take metal from the other side.
    mass_g, counts_g = drill.taken(min(depth_mm, mouth_mm) if drill.radial else depth_mm)
    radius_mm = round(mouth_mm * counts_g / mass_g, 3) if drill.radial else weight.radius_mm
    return replace(weight, mass_g=weight.mass_g or float(f"{mass_g:.5g}"), radius_mm=radius_mm)


def _side_by_side(removed: Weight, drill: _Drill, radius_mm: float) -> list[Weight]:
    """Return the fewest holes of one depth that take the weight out, or else the most that fit.

    Radial holes meet towards the axis, so they stop halfway.
    """
    best = [replace(removed, mass_g=min(removed.mass_g, drill.most_g))]
    made_g = best[0].mass_g
    depth_mm = min(drill.deepest_mm, radius_mm / 2 if drill.radial else math.inf)
    chord = _PITCH_DIAMETERS * drill.diameter_mm / (radius_mm - drill.radial * depth_mm)
    pitch_deg = 2 * math.degrees(math.asin(min(1.0, chord / 2)))
    for count in range(2, min(_MOST_HOLES, 1 + int(2 * _WIDEST_DEG / pitch_deg)) + 1):
        beside_deg = [(hole - (count - 1) / 2) * pitch_deg for hole in range(count)]
        together = sum(math.cos(math.radians(turn)) for turn in beside_deg)
        each_g = min(removed.mass_g / together, drill.taken(depth_mm)[1])
        if each_g * together > made_g * AT_THE_CAP:
            places = ((removed.angle_deg + turn) % 360 for turn in beside_deg)
            best = [replace(removed, mass_g=each_g, angle_deg=place) for place in places]
            made_g = each_g * together
    return best
