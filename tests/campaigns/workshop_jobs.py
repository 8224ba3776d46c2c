"""Seeded two-plane jobs on the stands of tests/models/workshop.py, and what their answers are worth."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from analysis import InputError
from analysis.files import load_job, load_recordings
from analysis.rotor import solve
from tests.models import workshop

TOLERANCE_SHARE = 0.05


class Unregulated:
    """A motor with no regulator: each run has a speed of its own, which sags and wanders."""

    def __init__(self, seed, exact=False):
        super().__init__(seed, exact)
        draw = np.random.default_rng([5, seed]).uniform
        self.speed_scatter, self.spin.wander_rms = draw(0.01, 0.03) / 2**0.5, draw(0.002, 0.006)


class UnregulatedSoft(Unregulated, workshop.Soft):
    name = "unregulated-soft"


class UnregulatedStiff(Unregulated, workshop.Fan):
    """On the fan's pedestals, but in a quiet room."""

    name = "unregulated-stiff"

    def __init__(self, seed, exact=False):
        super().__init__(seed, exact)
        self.tones[0, 5:] = 0
        self.supports.noise_rms = tuple(rms / 4 for rms in self.supports.noise_rms)


STANDS = workshop.STANDS | {stand.name: stand for stand in (UnregulatedSoft, UnregulatedStiff)}


@dataclass(frozen=True)
class Outcome:
    left: list[float]
    uncertainty: list[float]
    """Both are shares of the true unbalance, for each plane."""
    warnings: list[str]


def as_job(stand, tolerance_gmm=None):
    """Return the job and the recordings, as they are read from the files that the stand writes."""
    with tempfile.TemporaryDirectory() as folder:
        workshop.save(stand, folder, tolerance_gmm)
        job = load_job(file := Path(folder, "job.toml"))
        return job, load_recordings(job, file)


def made(name, seed):
    """The operator's hands are exact, so that the figures are the estimator's own."""
    stand = STANDS[name](seed, exact=True)
    stand.trial_runs()
    return stand


def outcome(job, recordings, unbalance_gmm):
    try:
        solution = solve(job, recordings)
    except InputError:
        # A refusal leaves it all, and holds nothing.
        return Outcome([1.0, 1.0], [0.0, 0.0], ["refused"])
    pairs = list(zip(solution.corrections, unbalance_gmm, strict=True))
    return Outcome(
        [abs(found.vector_gmm + true) / abs(true) for found, true in pairs],
        [found.uncertainty_gmm / abs(true) for found, true in pairs],
        sorted({warning.code for warning in solution.warnings}),
    )


def case(name, seed):
    stand = made(name, seed)
    return outcome(*as_job(stand), stand.unbalance)


def summary(outcomes):
    """Return the median left, how often the ± holds, its median over that, and the jobs warned."""
    left = np.concatenate([each.left for each in outcomes])
    uncertainty = np.concatenate([each.uncertainty for each in outcomes])
    median = float(np.median(left))
    warned = np.mean([bool(each.warnings) for each in outcomes])
    return (
        median,
        float(np.mean(left <= uncertainty)),
        float(np.median(uncertainty)) / median,
        warned,
    )


def judged(name, seed):
    """Correct once and check. Return each plane's true residual over its tolerance, and its verdict.

    The hands err as they usually do. In every other job they also slip, by up to twice the
    tolerance, so that there are planes on both sides of it.
    """
    stand = STANDS[name](seed)
    stand.trial_runs()
    found = solve(*as_job(stand)).corrections
    weights = tuple(
        workshop.Weight(k, round(c.mass_g, 2), round(c.angle_deg, 1)) for k, c in enumerate(found)
    )
    tolerances_gmm = [TOLERANCE_SHARE * c.unbalance_gmm for c in found]
    stand.fit(weights)
    draw = np.random.default_rng([6, seed]).uniform
    for weight, tolerance_gmm in zip(weights * (seed % 2), tolerances_gmm, strict=False):
        stand.fitted[weight] += tolerance_gmm * draw(0, 2) * np.exp(2j * np.pi * draw())
    for measures in (0, 1) if isinstance(stand, workshop.Frame) else (None,):
        stand.run(weights, measures, "check")
    job, recordings = as_job(stand)
    planes = zip(job.planes, tolerances_gmm, strict=True)
    job = replace(job, planes=tuple(replace(p, tolerance_gmm=gmm) for p, gmm in planes))
    verdicts = [plane.verdict for plane in solve(job, recordings).grade.planes]
    return list(zip(np.abs(stand.residual()) / tolerances_gmm, verdicts, strict=True))
