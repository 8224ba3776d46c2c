"""What a balancing method gives for one set-up, and the findings that all methods share."""

import numpy as np
from msgspec import Struct

from analysis.errors import InputError
from analysis.quantities import grams
from analysis.rotor.finding import Dispute, Finding
from analysis.rotor.job import Plane
from analysis.rotor.methods.suspects import RunsDisagreeError, towering_reading
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located, SizeOnly
from analysis.vectors import Complexes, Floats

# Under this share of the bare reading, any drift of the stand swamps a trial weight.
_LEAST_EFFECT = 0.1


class TooFewRunsError(InputError):
    """Nothing is wrong but that runs are still to come."""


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
    as_run_radius_gmm: float = 0.0
    """Of what the trial runs predict for the rotor with the last run's weights on."""
    residual: tuple[float, float] | None = None
    """Size of what the last run left and its 95% radius, if that was a check run."""
    left_gmm: complex | None = None
    """The same as a vector, if the runs locate it."""
    mirror_left: Located | SizeOnly | None = None
    """What the other answer that fits leaves. The uncertainty is that of the first answer."""
    as_found: Located | SizeOnly | None = None
    """The unbalance in the first run, where it does not follow from `needed_gmm`."""
    mirror_constant: float | None = None


class Answer(Struct, frozen=True, kw_only=True, eq=False):
    method: str
    planes: list[PlaneAnswer]
    sensor: int
    """The sensor that responds best, to which the stand constant refers."""
    findings: list[Finding]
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
    dispute: Dispute | None = None

    @property
    def disputed(self) -> bool:
        """Whether runs disagree in a way that is still to be mended."""
        return bool(self.dispute and self.dispute.remedy)


def require_sensors(setup: Setup) -> None:
    planes, sensors = len(setup.planes), int(np.count_nonzero(setup.sensor_weights))
    if sensors < planes <= len(setup.dead):
        unused = ", ".join(str(n + 1) for n in np.flatnonzero(setup.sensor_weights == 0))
        raise InputError(
            f"{planes} planes need {planes} working sensors, but sensor {unused} shows next to "
            "nothing or has weight = 0. Check its cable; if it only has another unit, state "
            "that under [[sensor]]."
        )
    if sensors < planes:
        raise InputError(
            f"{planes} planes measured at once need {planes} readings in each run, not {sensors}. "
            "On a frame stand, give every run `measures`."
        )


def unplaced(size_gmm: float, radius_gmm: float, service_gmm: complex) -> tuple[float, float]:
    """A residual of unknown angle, with what comes in service: the two may add up or cancel."""
    small, great = sorted((size_gmm, float(abs(service_gmm))))
    return great, radius_gmm + small


def trial_gmm(setup: Setup, plane: Plane) -> float:
    """The greatest change of load from the first run."""
    loads = setup.loads_gmm[setup.fitted, setup.planes.index(plane)]
    return float(np.abs(loads - loads[0]).max())


def judge_trials(
    setup: Setup, bare: Complexes, matrix: Complexes, sigmas: Floats, dispute: Dispute | None
) -> tuple[list[Finding], Dispute | None]:
    """Each plane's trial weight, by the sensor that sees it best."""
    # The median, since one run that could only be bounded says nothing of the trial weight.
    noise, findings = np.median(sigmas[setup.fitted], axis=0), []
    for index, plane in enumerate(setup.planes):
        effects = np.abs(matrix[:, index]) * trial_gmm(setup, plane)
        best = int(np.argmax(effects / noise))
        fault = judge_trial(setup, plane, effects[best], abs(bare[best]), noise[best])
        if isinstance(fault, Dispute):
            dispute = fault
        elif fault:
            findings.append(fault)
    return findings, dispute


def judge_trial(
    setup: Setup, plane: Plane, effect: float, bare: float, sigma: float
) -> Finding | Dispute | None:
    """Warn of a trial weight that was too light, or refuse one that did nothing.

    If one reading may be to blame instead, that is named, and no heavier weight is advised.
    """
    if effect >= max(_LEAST_EFFECT * bare, 6 * sigma):
        return None
    refused = effect < 1.5 * sigma
    if towering := towering_reading(setup):
        if refused:
            raise RunsDisagreeError(towering)
        return towering
    mass_g = trial_gmm(setup, plane) / plane.radius_mm
    factor = min(10.0, max(0.6 * bare, 15 * sigma) / max(effect, 1e-300))
    if refused:
        raise InputError(
            f"Plane {plane.name}: the trial weight changed the readings less than they scatter, "
            f"so it is too light. Fit about {grams(factor * mass_g, 2)}, if that is safe, and "
            "repeat the trial runs."
        )
    figures = {"mass_g": float(factor * mass_g)}
    if effect < _LEAST_EFFECT * bare:
        figures["change_percent"] = 100 * effect / bare
    return Finding("small-trial", (plane.name,), figures=figures)
