"""Make a profile from a job, use it in another, and check it for drift."""

import datetime
import math

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis import InputError
from analysis.arguments import checked
from analysis.rotor import Job, Solution
from analysis.rotor.correction import Load
from analysis.rotor.job import mark_on, stated_once_per_turn
from analysis.rotor.methods.known_response import RESONANCE_TOLERANCE
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.profile import Profile, ProfileSetup, setup_for
from analysis.rotor.solution import SetupResult
from analysis.signals.reading import Reading, typed_reading

_UNFIT = (
    "small-trial",
    "inconsistent-runs",
    "clipped",
    "dropout",
    "lost-samples",
    "no-resonance",
    "speed-mismatch",
    "dependent-planes",
    "planes-assumed-apart",
)
_MOST_NONLINEAR_PERCENT = 5.0
# What changes from day to day and from rotor to rotor, and no single job can show.
_REFITTING_PERCENT = 1.0


class Drift(Struct, frozen=True, kw_only=True):
    """How a set-up's response today differs from its profile."""

    planes: list[str]
    drift_percent: float
    """The error that using the profile would make in a correction."""
    allowed_percent: float
    resonance_shift_percent: float | None
    holds: bool


@checked
def make_profile(
    job: Job,
    solution: Solution,
    name: str,
    *,
    stand: str = "",
    rotor_type: str = "",
    tach_mark: str = "",
    pivot_mm: float | None = None,
) -> Profile:
    """From a job whose runs have known weights: a finished one, or one made for the purpose."""
    _require_sound(solution)
    return Profile(
        name=name,
        date=datetime.date.today().isoformat(),
        stand=stand or job.stand.name,
        rotor_type=rotor_type or job.rotor.name,
        tach_mark=tach_mark,
        simulated=solution.simulated,
        once_per_turn=stated_once_per_turn(job),
        mark_on=mark_on(job) if solution.arbor else None,
        sensors=job.sensors,
        setups=tuple(_setup(job, setup, pivot_mm, solution.arbor) for setup in solution.setups),
    )


@checked
def use_profile(job: Job, profile: Profile) -> Job:
    """The job with its own copy of the profile, so that a later change cannot alter its answer."""
    names, known = (
        [plane.name for plane in job.planes],
        [n for s in profile.setups for n in s.planes],
    )
    if not set(names) <= set(known):
        raise InputError(
            f"Profile {profile.name!r} has the planes {', '.join(known)}. Give the "
            "job those planes, or choose another profile."
        )
    if profile.simulated and not job.stand.simulated:
        raise InputError(
            f"Profile {profile.name!r} is from the simulated stand. Choose one from this stand."
        )
    return replace(job, profile=profile, sensors=job.sensors or profile.sensors)


@checked
def check_profile(profile: Profile, solution: Solution) -> list[Drift]:
    """Compare with a new job that has a bare run and a run with a known weight."""
    _require_sound(solution)
    drifts = []
    for setup in solution.setups:
        stored = setup_for(profile, setup.planes)
        shape = (len(setup.influence), setup.estimator, setup.unit, setup.angles)
        if (
            stored is None
            or (len(stored.influence), stored.estimator, stored.unit, stored.angles) != shape
        ):
            raise InputError(
                f"The job's planes, sensors, kind of reading or sense of rotation are not those of "
                f"profile {profile.name!r}. Repeat its set-up."
            )
        then, now = (
            stored.matrix(),
            np.array([[entry.vector for entry in row] for row in setup.influence]),
        )
        if not stored.phased() or setup.influence[0][0].phase_deg is None:
            then, now = np.abs(then), np.abs(now)
        drift = 100 * float(
            np.max(np.linalg.norm(now - then, axis=0) / np.linalg.norm(then, axis=0))
        )
        allowed = math.hypot(stored.uncertainty_percent, _uncertainty_percent(setup))
        shift = None
        if stored.resonance_rpm and setup.resonance_rpm:
            shift = 100 * (setup.resonance_rpm / stored.resonance_rpm - 1)
        holds = drift <= allowed and abs(shift or 0) <= 100 * RESONANCE_TOLERANCE
        drifts.append(
            Drift(
                planes=setup.planes,
                drift_percent=drift,
                allowed_percent=allowed,
                resonance_shift_percent=shift,
                holds=holds,
            )
        )
    return drifts


def _require_sound(solution: Solution) -> None:
    if not solution.setups or any(setup.from_known for setup in solution.setups):
        raise InputError(
            "This job has no runs with a known weight. Add a trial run for each plane."
        )
    for warning in solution.warnings:
        if warning.code in _UNFIT:
            raise InputError(f"These runs are not good enough to calibrate with. {warning.message}")
    if solution.method != "three-run" and any(
        c.mirror_mass_g and abs(c.mirror_mass_g / c.mass_g - 1) > 1e-3 for c in solution.corrections
    ):
        raise InputError(
            "Two stand constants fit these runs. Add a run with the weight at another angle."
        )


def _uncertainty_percent(setup: SetupResult) -> float:
    sizes, sigmas = np.array(
        [[(e.amplitude, e.sigma or 0.0) for e in row] for row in setup.influence]
    ).T
    own = np.max(np.linalg.norm(sigmas, axis=1) / np.linalg.norm(sizes, axis=1))
    return 100 * RADIUS_95 * math.hypot(own, setup.frame.gain_sigma if setup.frame else 0.0)


def _setup(job: Job, setup: SetupResult, pivot_mm: float | None, arbor: list[Load]) -> ProfileSetup:
    arbor = [load for load in arbor if load.plane in setup.planes]
    runs = [job.runs[row.run - 1] for row in setup.runs]
    loads = [
        abs(job.plane(name).load_gmm(run.weights)) / job.plane(name).radius_mm
        for run in runs
        if run.role is None
        for name in setup.planes
    ]
    lightest_g = min(load for load in loads if load > 0)
    if (setup.scatter_percent or 0) > _MOST_NONLINEAR_PERCENT:
        raise InputError(
            f"The stand is not linear: a run misses the fit by {setup.scatter_percent:.0f}% of the greatest "
            "reading. Look for friction, play or clipping, and repeat the runs."
        )
    weighing = math.hypot(
        job.accuracy.trial_mass_g / lightest_g, math.radians(job.accuracy.trial_angle_deg)
    )
    swing = max(reading.amplitude for row in setup.runs for reading in row.gauge)
    return ProfileSetup(
        planes=tuple(setup.planes),
        angles=setup.angles,
        estimator=setup.estimator,
        unit=setup.unit,
        influence=tuple(tuple(typed_reading(entry) for entry in row) for row in setup.influence),
        uncertainty_percent=round(
            math.hypot(
                _uncertainty_percent(setup),
                100 * weighing,
                _REFITTING_PERCENT,
                RADIUS_95 * setup.drift_percent,
            ),
            2,
        ),
        linearity_percent=None
        if setup.scatter_percent is None
        else round(setup.scatter_percent, 3),
        resonance_rpm=setup.resonance_rpm,
        speed_rpm=setup.speed_rpm,
        pivot_mm=pivot_mm,
        leak_percent=setup.cross_effect_percent and round(setup.cross_effect_percent, 2),
        frame=setup.frame,
        greatest_swing=float(f"{swing:.4g}") if setup.frame else None,
        arbor=tuple(
            typed_reading(Reading(amplitude=load.unbalance_gmm, phase_deg=load.angle_deg))
            for load in arbor
        ),
        arbor_uncertainty_gmm=max((load.uncertainty_gmm for load in arbor), default=0.0),
    )
