"""A weight shared between fixed places: holes, bolts or blades."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.quantities import degrees, grams
from analysis.rotor.job import Plane, Weight, hole_places_deg
from analysis.vectors import degrees_apart

# Rounding must not put a weight that meets its cap over it.
AT_THE_CAP = 1 + 1e-9


def split_weight(weight: Weight, places_deg: Sequence[float]) -> list[Weight]:
    """The same unbalance on the two places either side of it, or on one that it meets."""
    ahead = sorted(places_deg, key=lambda place: (place - weight.angle_deg) % 360)
    if not ahead:
        raise InputError("There is no place to split the weight onto. Give at least two.")
    nearest = min(ahead, key=lambda place: degrees_apart(place, weight.angle_deg))
    shares = [(nearest, 1.0)]
    if degrees_apart(nearest, weight.angle_deg) > 1e-6:
        before, after = ahead[-1], ahead[0]
        if not 0 < (after - before) % 360 < 180 - 1e-6:
            raise InputError(
                f"No two places lie either side of {degrees(weight.angle_deg, None)} "
                "and under 180° apart. Add one."
            )

        def sine(angle_deg: float) -> float:
            return math.sin(math.radians(angle_deg))

        span = sine(after - before)
        shares = [
            (before, sine(after - weight.angle_deg) / span),
            (after, sine(weight.angle_deg - before) / span),
        ]
    return [
        replace(weight, mass_g=weight.mass_g * share, angle_deg=place % 360, permanent=False)
        for place, share in shares
    ]


def on_holes(
    weight: Weight, plane: Plane, cap_g: float = math.inf, there: Sequence[Weight] = ()
) -> list[Weight]:
    """The least mass that does the same, with no hole over its cap, counting what is `there`."""
    places, cap_g = hole_places_deg(plane), min(cap_g, plane.max_per_hole_g or math.inf)
    room_g = {place: max(0.0, cap_g - mass_at(place, plane, there)) for place in places}
    parts = split_weight(weight, places)
    if all(part.mass_g <= room_g[part.angle_deg] * AT_THE_CAP for part in parts):
        return parts

    from scipy.optimize import linprog

    places.sort(key=lambda place: (place - weight.angle_deg + 180) % 360)
    beside_rad = np.radians(np.array(places) - weight.angle_deg)
    shares = linprog(
        np.ones(len(places)),
        A_eq=[np.cos(beside_rad), np.sin(beside_rad)],
        b_eq=[1, 0],
        bounds=[(0, room_g[place] / weight.mass_g) for place in places],
    ).x
    if shares is None:
        raise InputError(
            f"with at most {grams(cap_g, 3)} to a hole, the holes cannot make "
            f"{grams(weight.mass_g, 3)}. Use a greater radius."
        )
    return [
        replace(weight, mass_g=weight.mass_g * float(share), angle_deg=place, permanent=False)
        for place, share in zip(places, shares, strict=True)
        if share > 1e-9
    ]


def mass_at(place_deg: float, plane: Plane, weights: Sequence[Weight]) -> float:
    here = (w for w in weights if w.plane == plane.name and not w.removed)
    # A step gives a hole's angle to a tenth of a degree, or to a minute of the clock.
    return sum(w.mass_g for w in here if degrees_apart(w.angle_deg, place_deg) <= 0.25)
