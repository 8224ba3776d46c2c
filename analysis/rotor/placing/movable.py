"""Weights of fixed mass that are moved: round a groove, or along a slot."""

import itertools
import math
from collections.abc import Sequence

from analysis.rotor.job import Fitting, Plane, Weight
from analysis.vectors import angle_of, degrees_apart, vector

Pairs = list[tuple[float, float]]
"""Masses in grams, each with its angle."""


def pair_making(wanted_g: complex, first_g: float, second_g: float) -> Pairs:
    """Either side of what is wanted, by the law of cosines; or as near to it as they can come."""
    size, at_deg = abs(wanted_g), angle_of(wanted_g)

    def spread_deg(own_g: float, other_g: float) -> float:
        cosine = (size**2 + (own_g**2 - other_g**2)) / (2 * own_g * (size or 1e-300))
        return math.degrees(math.acos(max(-1, min(1, cosine))))

    return [
        (first_g, at_deg - spread_deg(first_g, second_g)),
        (second_g, at_deg + spread_deg(second_g, first_g)),
    ]


def in_groove(wanted_g: complex, masses_g: Sequence[float]) -> Pairs:
    """All of them, since none comes off. Three have a choice, and keep furthest apart."""
    if len(masses_g) == 2:
        return pair_making(wanted_g, *masses_g)

    def with_first_at(angle_deg: float) -> Pairs:
        rest_g = wanted_g - vector(masses_g[0], angle_deg)
        return [(masses_g[0], angle_deg), *pair_making(rest_g, *masses_g[1:])]

    def rank(choice: Pairs) -> tuple[float, float]:
        left = abs(wanted_g - sum(vector(*weight) for weight in choice)) / sum(masses_g)
        gaps = (degrees_apart(a[1], b[1]) for a, b in itertools.combinations(choice, 2))
        return round(left, 6), -round(min(gaps), 6)

    return min((with_first_at(angle_of(wanted_g) + turn) for turn in range(360)), key=rank)


def in_slot(plane: Plane, add_gmm: complex, fitting: Fitting) -> list[Weight]:
    """Alternatives: each mass whose radius lies within the slot."""
    inner_mm, outer_mm = sorted(fitting.slot_mm or (0.0, math.inf))
    return [
        Weight(plane=plane.name, mass_g=mass_g, angle_deg=angle_of(add_gmm), radius_mm=radius_mm)
        for mass_g in sorted(set(fitting.slot_g))
        if max(inner_mm, 1e-9) <= (radius_mm := abs(add_gmm) / mass_g) <= outer_mm
        and mass_g <= (plane.max_mass_g or math.inf)
    ]
