"""What a balancing method gives for one set-up, and the warnings that all methods share."""

import math
from collections.abc import Callable

import numpy as np
from msgspec import Struct

from analysis._errors import InputError, Notice
from analysis._numbers import figure
from analysis._vectors import Complexes, Flags, Floats
from analysis.rotor._job import Plane
from analysis.rotor._setup import Setup
from analysis.rotor._statistics import too_scattered

# A check run this far from what the corrections predict, as a share of the bare reading,
# is more than a plane slightly off the pivot explains.
CHECK_TOLERANCE = 0.25
# Under this share of the bare reading, any drift of the stand swamps a trial weight.
_LEAST_EFFECT = 0.1
# Disagreement under this share of the readings is not worth an operator's time.
_NEGLIGIBLE = 0.01


class Estimate(Struct, frozen=True):
    """Unbalance to add in one plane."""

    add_gmm: complex
    radius_gmm: float
    mirror_gmm: complex | None = None


class PlaneAnswer(Struct, frozen=True, kw_only=True):
    stripped: Estimate | None
    """For the rotor with only what cannot come off. None if the runs give a size but no place."""
    needed_gmm: complex = 0j
    """The same by plain least squares, with no cap."""
    constant: float
    trim: Estimate | None = None
    """From the check runs, if they show where the residual lies."""
    residual: tuple[float, float] | None = None
    """Size of what the last run left and its 95% radius, if that was a check run."""


class Answer(Struct, frozen=True, kw_only=True, eq=False):
    method: str
    planes: list[PlaneAnswer]
    sensor: int
    """The sensor that responds best, to which the stand constant refers."""
    warnings: list[Notice]
    influence: Complexes
    influence_sigmas: Floats
    reversed_sense: bool = False
    side_proved: bool = True
    """False while the side rests on the stated sense of rotation alone."""
    before: Complexes | None = None
    after: Complexes | None = None
    worst_miss: float | None = None
    """None if there is no run to spare."""
    from_known: bool = False
    dropped: list[Estimate | None] | None = None


def trial_gmm(setup: Setup, plane: Plane) -> float:
    """The greatest change of load from the first run."""
    loads = setup.loads_gmm[setup.fitted, setup.planes.index(plane)]
    return float(np.abs(loads - loads[0]).max())


def judge_trial(
    setup: Setup, plane: Plane, effect: float, bare: float, sigma: float
) -> list[Notice]:
    """Warn of a trial weight that was too light, or refuse one that did nothing."""
    if effect >= max(_LEAST_EFFECT * bare, 6 * sigma):
        return []
    mass_g = trial_gmm(setup, plane) / plane.radius_mm
    factor = min(10.0, max(0.6 * bare, 15 * sigma) / max(effect, 1e-300))
    advice = (
        f"Fit about {figure(factor * mass_g, 2)} g, if that is safe, and repeat the trial runs."
    )
    if effect < 1.5 * sigma:
        raise InputError(
            f"Plane {plane.name}: the trial weight changed the readings less than they scatter, "
            f"so it is too light. {advice}"
        )
    share = f"only {100 * effect / bare:.0f}%" if effect < bare else "little more than the noise"
    message = f"Plane {plane.name}: the trial weight changed the reading by {share}. {advice}"
    return [Notice("small-trial", message)]


def judge_scatter(
    setup: Setup, misses: Floats, refit: Callable[[Flags], tuple[float, int] | None]
) -> list[Notice]:
    """Warn when the fitted runs disagree. `refit` gives chi-square and freedom for some of them."""
    sizes = np.abs(setup.vectors[setup.fitted])
    share = float(misses.max() / (sizes.max() or 1))
    everything = np.ones(len(sizes), dtype=bool)
    whole = refit(everything)
    if whole is None or not too_scattered(*whole) or share < _NEGLIGIBLE:
        return []
    numbers = np.array(setup.numbers)[setup.fitted]
    odd = [
        number
        for number in numbers
        if (rest := refit(numbers != number)) and rest[1] > 0 and not too_scattered(*rest)
    ]
    advice = (
        f"Run {odd[0]} is the odd one out: check its weights, then repeat or discard it."
        if len(odd) == 1
        else "Look for a loose part or a weight that is not where the job says, and repeat a run."
    )
    message = f"{setup.title}: the runs disagree by {100 * share:.0f}% of the readings. {advice}"
    return [Notice("inconsistent-runs", message)]


def surprising_check(setup: Setup) -> Notice:
    return Notice(
        "inconsistent-runs",
        f"{setup.title}: run {setup.numbers[-1]} is far from what the trial runs predict. Check "
        "that it lists every weight that was on the rotor, and that none is on the wrong side.",
    )


def placing_sigma(setup: Setup, constants: Floats) -> Floats:
    """What a trial weight set a little off its angle adds to each reading's error."""
    slip = math.radians(setup.job.accuracy.trial_angle_deg) / 2
    return np.asarray(slip * np.abs(setup.loads_gmm) @ constants.T)
