"""A linkage as lines and points, in mm, for whatever draws it."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis.linkage.chain import FRAME, Part
from analysis.linkage.dynamics import Forces, kinematics
from analysis.linkage.motion import spread
from analysis.linkage.tables import Counterweight, place_m
from analysis.vectors import Complexes


class Stroke(Struct, frozen=True, eq=False):
    """A line whose ends have a value for each position."""

    name: str
    start: Complexes
    end: Complexes


class Outline(Struct, frozen=True, eq=False):
    bars: list[Stroke]
    sliders: list[Stroke]
    """From the pin, 1 mm along the guide."""
    pivots: list[complex]
    weights: list[tuple[Counterweight, Stroke]]


def outline_of(state: Forces, weights: Sequence[Counterweight]) -> Outline:
    chain, motion = kinematics(state)

    def stroke(link: str, end_m: complex) -> Stroke:
        start, end = (1000 * spread(motion.poses[link].place(m), motion) for m in (0, end_m))
        return Stroke(link, start, end)

    sliding = [part.name for part in chain.parts if motion.poses[part.name].slide is not None]
    bars = [part for part in chain.parts if part.name not in sliding]
    return Outline(
        bars=[stroke(part.name, end) for part in bars for end in _ends(part, state)],
        sliders=[stroke(name, 0.001) for name in sliding],
        pivots=[1000 * part.at_m for part in bars if part.parent == FRAME],
        weights=[(weight, stroke(weight.link, place_m(weight))) for weight in weights],
    )


def _ends(part: Part, state: Forces) -> list[complex]:
    """The far end of a link, and the pins that it carries."""
    chain, motion = kinematics(state)
    poses, length_m = motion.poses, part.length_m
    for dyad in chain.dyads:
        slide = poses[dyad.first.name].slide
        if dyad.second is part and slide is not None and not length_m:
            length_m = 1.1 * dyad.side * float(np.abs(slide[0]).max())
    carried = [other.at_m for other in chain.parts if other.parent == part.name]
    own = [] if carried and part is chain.crank else [complex(length_m)]
    return list(dict.fromkeys([*own, *carried]))
