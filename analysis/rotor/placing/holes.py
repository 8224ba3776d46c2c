"""A weight shared between fixed places: holes, bolts or blades."""

import contextlib
import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.quantities import degrees
from analysis.rotor.finding import Finding
from analysis.rotor.job import Plane, Weight, hole_places_deg
from analysis.vectors import degrees_apart

# Rounding must not put a weight that meets its cap over it.
AT_THE_CAP = 1 + 1e-9
# A step gives a hole's angle to a tenth of a degree, or to a minute of the clock.
SAME_HOLE_DEG = 0.25
# So little that it moves no mass by a digit that is shown.
_PER_GRAM = 1e-3


class CannotFitError(Exception):
    """The means that the job offers cannot make the whole correction."""

    def __init__(self, code: str, weight: Weight, **figures: float) -> None:
        self.finding = Finding(code, (weight.plane,), figures={"mass_g": weight.mass_g, **figures})


def split_weight(weight: Weight, places_deg: Sequence[float]) -> list[Weight]:
    """The same unbalance on the two places either side of it, or on one that it meets."""
    if not len(places_deg):
        raise InputError("There is no place to split the weight onto. Give at least two.")
    if not (parts := _either_side(weight, places_deg)):
        raise InputError(
            f"No two places lie either side of {degrees(weight.angle_deg, None)} "
            "and under 180° apart. Add one."
        )
    return parts


def _either_side(weight: Weight, places_deg: Sequence[float]) -> list[Weight]:
    """Return the parts by the law of sines, or none if the places are half a turn apart."""
    ahead = sorted(places_deg, key=lambda place: (place - weight.angle_deg) % 360)
    nearest = min(ahead, key=lambda place: degrees_apart(place, weight.angle_deg))
    shares = [(nearest, 1.0)]
    if degrees_apart(nearest, weight.angle_deg) > 1e-6:
        before, after = ahead[-1], ahead[0]
        if not 0 < (after - before) % 360 < 180 - 1e-6:
            return []

        def sine(angle_deg: float) -> float:
            return math.sin(math.radians(angle_deg))

        span = sine(after - before)
        shares = [
            (before, sine(after - weight.angle_deg) / span),
            (after, sine(weight.angle_deg - before) / span),
        ]
    return _shared(weight, shares)


def on_holes(
    weight: Weight, plane: Plane, cap_g: float = math.inf, there: Sequence[Weight] = ()
) -> list[Weight]:
    """The least mass that does the same, with no hole over its cap, counting what is `there`."""
    room_g = _room_g(weight, plane, cap_g, there)
    if not (parts := _either_side(weight, list(room_g))):
        raise CannotFitError("holes-too-far-apart", weight, angle_deg=weight.angle_deg)
    if all(part.mass_g <= room_g[part.angle_deg] * AT_THE_CAP for part in parts):
        return parts

    from scipy.optimize import linprog

    beside_rad = np.radians(np.array(list(room_g)) - weight.angle_deg)
    shares = linprog(
        np.ones(len(room_g)),
        A_eq=[np.cos(beside_rad), np.sin(beside_rad)],
        b_eq=[1, 0],
        bounds=[(0, room / weight.mass_g) for room in room_g.values()],
    ).x
    if shares is None:
        raise CannotFitError("holes-full", weight, cap_g=min(cap_g, plane.max_per_hole_g or cap_g))
    return _shared(weight, [pair for pair in zip(room_g, shares, strict=True) if pair[1] > 1e-9])


def best_on_holes(
    weight: Weight, plane: Plane, cap_g: float = math.inf, there: Sequence[Weight] = ()
) -> list[Weight]:
    """Return the parts that make the weight or, if no parts can, those that leave the least."""
    with contextlib.suppress(CannotFitError):
        return on_holes(weight, plane, cap_g, there)

    from scipy.optimize import lsq_linear

    room_g = {at: room for at, room in _room_g(weight, plane, cap_g, there).items() if room > 0}
    if not (room_g and weight.mass_g):
        return []
    beside_rad = np.radians(np.array(list(room_g)) - weight.angle_deg)
    # The last row makes the lightest choice win among those that leave the same.
    rows = np.array([np.cos(beside_rad), np.sin(beside_rad), np.full(len(room_g), _PER_GRAM)])
    bounds = 0, np.array(list(room_g.values())) / weight.mass_g
    shares = lsq_linear(rows, [1, 0, 0], bounds, method="bvls").x
    return _shared(weight, [pair for pair in zip(room_g, shares, strict=True) if pair[1] > 1e-6])


def _room_g(
    weight: Weight, plane: Plane, cap_g: float, there: Sequence[Weight]
) -> dict[float, float]:
    """Return what each hole can still take, going round from the far side of the weight."""
    places = sorted(hole_places_deg(plane), key=lambda at: (at - weight.angle_deg + 180) % 360)
    cap_g = min(cap_g, plane.max_per_hole_g or math.inf)
    return {place: max(0.0, cap_g - mass_at(place, plane, there)) for place in places}


def _shared(weight: Weight, shares: Sequence[tuple[float, float]]) -> list[Weight]:
    return [
        replace(weight, mass_g=weight.mass_g * float(share), angle_deg=place % 360, permanent=False)
        for place, share in shares
    ]


def mass_at(place_deg: float, plane: Plane, weights: Sequence[Weight]) -> float:
    here = (w for w in weights if w.plane == plane.name and not w.removed)
    return sum(w.mass_g for w in here if degrees_apart(w.angle_deg, place_deg) <= SAME_HOLE_DEG)
