"""Single figures of an answer in words."""

from collections import Counter
from collections.abc import Sequence

from analysis.quantities import (
    grams,
    position,
    position_within,
    under_gmm,
    with_doubt_gmm,
)
from analysis.rotor.correction import Check, too_small_to_place
from analysis.rotor.job import Weight
from analysis.vectors import angle_doubt_deg


def in_a_row(parts: Sequence[str], last: str = "and") -> str:
    *others, final = parts
    return f"{', '.join(others)} {last} {final}" if others else final


def runs_text(numbers: Sequence[int], last: str = "and") -> str:
    return f"run{'s' * (len(numbers) > 1)} {in_a_row(list(map(str, numbers)), last)}"


def keys_text(keys: Sequence[str]) -> str:
    return in_a_row([f"`{key}`" for key in keys])


def verb(remove: bool) -> str:
    return "remove" if remove else "add"


def at_text(plane: str, mass_g: float, angle_deg: float, doubt_g: float = 0.0) -> str:
    """To the digits that the uncertainty of the weight warrants."""
    doubt_deg = angle_doubt_deg(mass_g, doubt_g)
    return f"{grams(mass_g, doubt=doubt_g)} at {position_within(angle_deg, doubt_deg, plane)}"


def told_text(weights: Sequence[Weight], doubt_g: float = 0.0, to: str = "at") -> str:
    """Weights that have been rounded already, so that their places are given as they are."""
    return in_a_row(
        [
            f"{f'{count} × ' * (count > 1)}{grams(w.mass_g, doubt=doubt_g or None)} {to} "
            + position(w.angle_deg, w.plane, None)
            for w, count in Counter(weights).items()
        ]
    )


def left_text(check: Check) -> str:
    if too_small_to_place(check) or check.needs_place:
        return under_gmm(check.at_most_gmm)
    return with_doubt_gmm(check.residual_gmm, check.at_most_gmm - check.residual_gmm)
