"""Question the figures of a linkage that cannot be meant. They are nearly always in another unit."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.errors import InputError, Notice
from analysis.linkage.chain import CRANK, Chain
from analysis.linkage.motion import move
from analysis.linkage.tables import Counterweight
from analysis.quantities import figure

# No link reaches so many times its length, but a slip between metres and millimetres does.
_FARTHEST = 20
# Full balance of a long rod on a short arm adds some ten times the moving mass.
_HEAVIEST = 100
# Over any pump or engine, and under any pressure in pascals.
_MOST_MPA = 1000


def doubts(chain: Chain, counterweights: Sequence[Counterweight]) -> list[Notice]:
    found = [*_of_links(chain), *_of_weights(chain, counterweights), *_of_loads(chain)]
    return [Notice("implausible", message) for message in dict.fromkeys(found)]


def _of_links(chain: Chain) -> Iterator[str]:
    for part in (part for part in chain.parts if part.length_m):
        link, reach_m = part.link, _FARTHEST * part.length_m
        if abs(part.centre_m) > reach_m:
            yield (
                f"The {part.name} is {link.length_mm:g} mm long, but its centre lies "
                f"{figure(1000 * abs(part.centre_m))} mm from its pin. If metres are meant, write "
                f'lengths like "{link.length_mm:g} m".'
            )
        # A crank may carry a flywheel.
        elif part.name != CRANK and 0 < link.mass_kg * reach_m**2 < link.inertia_kg_m2:
            yield (
                f"No {part.name} of {link.mass_kg:g} kg and {link.length_mm:g} mm has an inertia of "
                f'{link.inertia_kg_m2:g} kg·m². Write it with its unit, such as "500 kg·mm2".'
            )


def _of_weights(chain: Chain, counterweights: Sequence[Counterweight]) -> Iterator[str]:
    moving_kg = sum(part.link.mass_kg for part in chain.parts)
    size_mm = 1000 * max(part.length_m + abs(part.centre_m) for part in chain.parts)
    for weight in (*chain.fitted, *counterweights):
        if weight.mass_kg > _HEAVIEST * moving_kg > 0 or weight.radius_mm > _FARTHEST * size_mm:
            yield (
                f"A counterweight of {figure(weight.mass_kg, 4)} kg at {figure(weight.radius_mm, 4)} "
                f"mm does not suit links of {figure(moving_kg)} kg. Check that the {weight.link}'s "
                "weight has its radius in mm and its mass in kg."
            )
            return


def _of_loads(chain: Chain) -> Iterator[str]:
    """Refuses a table that the slider never reaches."""
    for placed in chain.loads:
        if (most_mpa := np.abs(placed.load.pressure_mpa).max(initial=0)) > _MOST_MPA:
            yield (
                f"Load {placed.number} has a pressure of {most_mpa:g} MPa. If pascals are meant, "
                f'write "{most_mpa:g} Pa".'
            )
    tables = [placed for placed in chain.loads if len(set(placed.load.position_mm)) > 1]
    try:
        poses = move(chain).poses if tables else {}
    except InputError:
        return  # A crank that is looked at in one position has no travel.
    for placed in tables:
        places, slide = placed.load.position_mm, poses[placed.link].slide
        assert slide is not None
        low, high = 1000 * float(slide[0].min()), 1000 * float(slide[0].max())
        inside = min(high, places[-1]) - max(low, places[0])
        if inside >= 0.5 * min(high - low, places[-1] - places[0]):
            continue
        mended = ", ".join(f"{place + low:.5g}" for place in places)
        message = (
            f"position_mm runs from {places[0]:g} to {places[-1]:g}, but the {placed.link} travels "
            f"from {low:.5g} to {high:.5g} mm along its guide. If the table counts forward from "
            f"dead centre, write position_mm = [{mended}]."
        )
        if inside <= 1e-6 * (high - low):
            raise InputError(f"load {placed.number}: {message}")
        yield f"In load {placed.number}, {message}"
