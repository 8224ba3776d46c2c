"""How far the weights may be from what the job says, and what that does to an answer."""

import math
from collections import defaultdict

import numpy as np
from msgspec import Struct

from analysis.rotor.job import Weight
from analysis.rotor.setup import Setup
from analysis.vectors import Complexes, Flags, Floats

# An error anywhere within its limit has this deviation. A normal one with 95% limits has less.
_SIGMA_PER_LIMIT = 1 / math.sqrt(3)


class Placement(Struct, frozen=True, eq=False):
    """A weight from when it is fitted until it is moved. Its errors last as long."""

    weight: Weight
    plane: int
    on: Flags
    """In which of the set-up's runs."""
    weighing_gmm: complex
    """The change of load if the mass is at its limit."""
    placing_gmm: complex
    """The same for the angle."""

    @property
    def limit_gmm(self) -> float:
        return math.hypot(abs(self.weighing_gmm), abs(self.placing_gmm))


def placements(setup: Setup) -> list[Placement]:
    """Empty if the job takes its weights as exact."""
    job, names = setup.job, [plane.name for plane in setup.planes]
    mass_g, angle_rad = job.accuracy.trial_mass_g, math.radians(job.accuracy.trial_angle_deg)
    if not (mass_g or angle_rad):
        return []
    stays: dict[tuple[Weight, int], list[int]] = defaultdict(list)
    since: dict[Weight, int] = {}
    for number, run in enumerate(job.runs, 1):
        since = {w: 0 if w.permanent else since.get(w, number) for w in run.weights}
        for weight, first in since.items():
            stays[weight, first].append(number)
    found = []
    for (weight, _), numbers in stays.items():
        if weight.plane in names and (load := job.plane(weight.plane).load_gmm([weight])):
            found.append(
                Placement(
                    weight,
                    names.index(weight.plane),
                    np.isin(setup.numbers, numbers),
                    load * mass_g / weight.mass_g,
                    1j * load * angle_rad,
                )
            )
    return found


def load_sigmas_gmm(setup: Setup, rows: Flags) -> Floats:
    """For each of these runs and each plane: the load's deviation, in its worst direction.

    For a fit that takes the runs as independent. An error that several of them share does not
    average out, so it counts that many times; one that all share is part of the rotor.
    """
    variance = np.zeros(setup.loads_gmm.shape)
    for p in placements(setup):
        if not p.on[rows].all():
            worst = max(abs(p.weighing_gmm), abs(p.placing_gmm))
            variance[p.on, p.plane] += worst**2 * p.on[rows].sum()
    return np.asarray(_SIGMA_PER_LIMIT * np.sqrt(variance[rows]))


def load_limits_gmm(setup: Setup, row: int) -> Floats:
    """For each plane: how far the removable weights of one run may be off, all together."""
    squares = np.zeros(len(setup.planes))
    for p in placements(setup):
        squares[p.plane] += p.limit_gmm**2 * (p.on[row] and not p.weight.permanent)
    return np.sqrt(squares)


def hands_radii_gmm(setup: Setup, slopes: Complexes, *, stripped: bool = False) -> Floats:
    """95% radius of each plane's answer, whose error is `slopes[plane, run, plane]` times the loads'.

    A mass that appears twice may be one weight that was moved, or two that were weighed apart.
    The worse case counts. An answer for the `stripped` rotor takes permanent weights as they are.
    """
    placing, apart = np.zeros((2, len(slopes)))
    moved: dict[float, Complexes] = defaultdict(lambda: np.zeros(len(slopes), dtype=complex))
    for p in placements(setup):
        slope = slopes[:, p.on, p.plane].sum(axis=1)
        slope[p.plane] -= stripped and p.weight.permanent
        placing += np.abs(slope * p.placing_gmm) ** 2
        apart += np.abs(slope * p.weighing_gmm) ** 2
        moved[p.weight.mass_g] += slope * p.weighing_gmm
    together = sum(np.abs(error) ** 2 for error in moved.values())
    return np.asarray(np.sqrt(placing + np.maximum(apart, together)))
