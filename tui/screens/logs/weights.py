"""The weights of one plane as a line of text: `10@0; 2.5@90`."""

import re
from collections.abc import Iterable

from analysis import InputError
from analysis.rotor import Weight
from analysis.typed_quantity import parse_quantity
from analysis.workshop import NO_HOLES, Terms


def several(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(";"))))


def parse_weights(text: str, plane: str, terms: Terms) -> tuple[Weight, ...]:
    """An empty text is refused. Only the caller knows whether that may mean the bare rotor."""
    if text.strip().lower() in ("none", "bare", "0", "-"):
        return ()
    parts = [re.fullmatch(r"(.+?)\s*@(.+)", part) for part in several(text)]
    if not parts or not all(parts):
        raise InputError("Type none, or mass@angle.")
    size, holes_deg = terms.unit("g").size, terms.holes_deg.get(plane, NO_HOLES)
    pairs = [
        (
            parse_quantity(part[1], "g", bare=size),
            parse_quantity(part[2], "deg", holes_deg=holes_deg),
        )
        for part in parts
        if part
    ]
    return tuple(
        Weight(plane=plane, mass_g=abs(mass_g), angle_deg=angle_deg, removed=mass_g < 0)
        for mass_g, angle_deg in pairs
    )


def typed_in_grams(weights: Iterable[Weight]) -> str:
    """Return a text that gives these weights again in either system of units."""
    return "; ".join(f"{'-' * w.removed}{w.mass_g:.6g}g@{w.angle_deg:g}" for w in weights)
