"""How deep to drill, and in how many places."""

import itertools
import math
from collections.abc import Iterable, Mapping

from msgspec import Struct
from msgspec.structs import replace

from analysis.rotor.job import Fitting, Plane, Weight
from analysis.rotor.placing.holes import (
    AT_THE_CAP,
    SAME_HOLE_DEG,
    CannotFitError,
    best_on_holes,
    on_holes,
)
from analysis.vectors import degrees_apart

Holes = Mapping[float, float | None]
"""The holes that have been drilled in a plane: each one's depth, if that is known, by its angle."""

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
    deepens_mm: float = 0.0
    """The depth of the hole that is there already, which the mass leaves out."""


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
        # Radial holes meet towards the axis, so those that stand side by side stop halfway.
        self.beside_mm = min(self.deepest_mm, radius_mm / 2 if self.radial else math.inf)
        chord = _PITCH_DIAMETERS * self.diameter_mm / (radius_mm - self.radial * self.beside_mm)
        self.pitch_deg = 2 * math.degrees(math.asin(min(1.0, chord / 2)))

    def taken(self, depth_mm: float) -> tuple[float, float]:
        """The mass, and what it counts as: a radial hole's metal lies nearer the axis than its mouth."""
        cone_mm = min(depth_mm, self._point_mm)
        bore_mm = depth_mm - cone_mm
        cone = self._g_per_mm * (cone_mm / self._point_mm) ** 2 * cone_mm / 3
        bore = self._g_per_mm * bore_mm
        inward = bore * bore_mm / 2 + cone * (bore_mm + cone_mm / 4)
        return cone + bore, cone + bore - self.radial * inward / self._radius_mm

    def hole_for(self, weight: Weight, from_mm: float = 0.0) -> Drilling:
        """Return the hole that takes this weight out, where one is that deep already."""
        shallow, deep, (gone_g, counted_g) = from_mm, self.deepest_mm, self.taken(from_mm)
        for _ in range(60):
            middle = (shallow + deep) / 2
            enough = self.taken(middle)[1] - counted_g >= weight.mass_g
            shallow, deep = (shallow, middle) if enough else (middle, deep)
        return Drilling(
            angle_deg=weight.angle_deg,
            mass_g=self.taken(deep)[0] - gone_g,
            diameter_mm=self.diameter_mm,
            depth_mm=deep,
            deepens_mm=from_mm,
        )


def drillings(removed: Weight, plane: Plane, fitting: Fitting) -> list[Drilling]:
    """All are needed. Blades and bolt holes bind a drill only where nothing can be added."""
    drill = _Drill(fitting, plane.radius_mm)
    try:
        if plane.holes and fitting.remove_only:
            parts = on_holes(removed, plane, drill.most_g)
        else:
            parts = _side_by_side(removed, drill)
    except CannotFitError:
        parts = []
    size_gmm = removed.mass_g * plane.radius_mm
    if abs(plane.load_gmm(parts) - plane.load_gmm([removed])) > 1e-6 * size_gmm or not parts:
        raise CannotFitError("drill-too-small", removed, drill_mm=drill.diameter_mm)
    return [drill.hole_for(part) for part in parts]


def best_drillings(
    removed: Weight, plane: Plane, fitting: Fitting, there: Holes, within_deg: float = 0.0
) -> list[Drilling]:
    """Return the holes that take the weight out or, if no holes can, those that do the most.

    A drill cannot start on the edge of a hole that is `there`. So that hole is deepened, and any
    new ones keep clear of it. It alone is deepened if it lies `within_deg` of the right place.
    """
    drill = _Drill(fitting, plane.radius_mm)
    if not (plane.holes and fitting.remove_only):
        parts = _side_by_side(removed, drill)
        if all(_is_clear(part.angle_deg, there, drill) for part in parts):
            return [drill.hole_for(part) for part in parts]
        places_deg = _places_beside(there, drill)
        plane = replace(plane, holes=places_deg, first_hole_deg=0.0, max_per_hole_g=None)
    for place_deg, depth_mm in there.items():
        if depth_mm and degrees_apart(place_deg, removed.angle_deg) <= within_deg:
            removed = replace(removed, angle_deg=place_deg)
    # What a hole has lost counts towards its cap, as a weight in it would.
    gone = [
        replace(removed, mass_g=drill.taken(mm or drill.deepest_mm)[1], angle_deg=at, removed=False)
        for at, mm in there.items()
    ]
    parts = best_on_holes(removed, plane, drill.most_g, gone)
    return [drill.hole_for(part, depth_at(part.angle_deg, there)) for part in parts]


def depth_at(place_deg: float, holes: Holes) -> float:
    """Return the depth of the hole at this place, or zero if there is none whose depth is known."""
    here = (mm or 0.0 for at, mm in holes.items() if degrees_apart(at, place_deg) <= SAME_HOLE_DEG)
    return max(here, default=0.0)


def weight_of_hole(
    weight: Weight, from_mm: float, depth_mm: float, plane: Plane, fitting: Fitting
) -> Weight:
    """Return the weight with the mass between two depths, unless it has one, at that metal's radius."""
    mouth_mm = weight.radius_mm or plane.radius_mm
    drill = _Drill(fitting, mouth_mm)
    # Past the axis, a radial hole would take metal from the other side.
    before, after = (
        drill.taken(min(mm, mouth_mm) if drill.radial else mm) for mm in (from_mm, depth_mm)
    )
    mass_g, counts_g = after[0] - before[0], after[1] - before[1]
    if mass_g <= 0:
        return weight
    radius_mm = round(mouth_mm * counts_g / mass_g, 3) if drill.radial else weight.radius_mm
    return replace(
        weight, mass_g=weight.mass_g or float(f"{mass_g:.5g}"), radius_mm=radius_mm or None
    )


def _is_clear(place_deg: float, holes: Iterable[float], drill: _Drill) -> bool:
    return all(degrees_apart(place_deg, at) >= drill.pitch_deg - SAME_HOLE_DEG for at in holes)


def _places_beside(there: Holes, drill: _Drill) -> tuple[float, ...]:
    """Return the holes that are there, and the places for new ones, working outwards from them."""
    places_deg = [place_deg % 360 for place_deg in there]
    for step, start_deg, side in itertools.product(range(1, _MOST_HOLES), there, (1, -1)):
        # Whole degrees are easier to mark out.
        place_deg = (start_deg + side * step * math.ceil(drill.pitch_deg)) % 360
        if _is_clear(place_deg, places_deg, drill):
            places_deg.append(place_deg)
    return tuple(places_deg)


def _side_by_side(removed: Weight, drill: _Drill) -> list[Weight]:
    """Return the fewest holes of one depth that take the weight out, or else the most that fit."""
    best = [replace(removed, mass_g=min(removed.mass_g, drill.most_g))]
    made_g = best[0].mass_g
    for count in range(2, min(_MOST_HOLES, 1 + int(2 * _WIDEST_DEG / drill.pitch_deg)) + 1):
        beside_deg = [(hole - (count - 1) / 2) * drill.pitch_deg for hole in range(count)]
        together = sum(math.cos(math.radians(turn)) for turn in beside_deg)
        each_g = min(removed.mass_g / together, drill.taken(drill.beside_mm)[1])
        if each_g * together > made_g * AT_THE_CAP:
            places = ((removed.angle_deg + turn) % 360 for turn in beside_deg)
            best = [replace(removed, mass_g=each_g, angle_deg=place) for place in places]
            made_g = each_g * together
    return best
