"""From a job to its corrections. The method follows from the data."""

import math
from collections.abc import Mapping, Sequence

from analysis._errors import Notice, require_positive
from analysis._numbers import degrees
from analysis._vectors import angle_of
from analysis.rotor._answer import Answer, Estimate, PlaneAnswer, trial_gmm
from analysis.rotor._job import Job, Plane, Run, Weight
from analysis.rotor._setup import Setup, groups, read_setup
from analysis.rotor._solution import (
    Check,
    Correction,
    RunReadings,
    SetupResult,
    Solution,
    correction,
)
from analysis.rotor._textbook import textbook
from analysis.rotor._with_phase import solve_with_phase
from analysis.rotor._without_phase import solve_without_phase
from analysis.signals._recording import Recording


def solve(job: Job, recordings: Mapping[str, Recording] | None = None) -> Solution:
    """Corrections for every plane. `recordings` holds those that the runs name."""
    setups = [read_setup(job, *group, recordings or {}) for group in groups(job)]
    return combine([solve_setup(setup) for setup in setups])


def three_run(
    bare: float, trial: float, opposite: float, *, trial_g: float, radius_mm: float
) -> Solution:
    """Solve three gauge readings: the bare rotor, the trial weight at 0°, and the same at 180°."""
    require_positive(trial_g=trial_g)
    runs = [Run(readings=(bare,))] + [
        Run(weights=(Weight(plane="I", mass_g=trial_g, angle_deg=angle_deg),), readings=(reading,))
        for angle_deg, reading in ((0, trial), (180, opposite))
    ]
    return solve(Job(planes=(Plane(name="I", radius_mm=radius_mm),), runs=tuple(runs)))


def combine(parts: Sequence[Solution]) -> Solution:
    """One solution from those of the set-ups, which stand in plane order."""
    return Solution(
        method="+".join(dict.fromkeys(part.method for part in parts)),
        corrections=[item for part in parts for item in part.corrections],
        trim=[item for part in parts for item in part.trim],
        checks=[item for part in parts for item in part.checks],
        setups=[item for part in parts for item in part.setups],
        warnings=[item for part in parts for item in part.warnings],
        simulated=any(part.simulated for part in parts),
    )


def solve_setup(setup: Setup) -> Solution:
    phased = setup.phased[setup.fitted].all()
    answer = solve_with_phase(setup) if phased else solve_without_phase(setup)
    corrections, trims, checks = [], [], []
    warnings = setup.measured.warnings + answer.warnings
    for plane, found in zip(setup.planes, answer.planes, strict=True):
        full, trim = _corrections(setup, plane, found)
        corrections.append(full)
        trims.append(trim)
        warnings += _cautions(setup, plane, full)
        if found.residual is not None:
            size, radius = found.residual
            check = Check(
                plane=plane.name,
                run=setup.numbers[-1],
                residual_gmm=size,
                at_most_gmm=size + radius,
                located=found.trim is not None,
            )
            checks.append(check)
    return Solution(
        method=answer.method,
        corrections=corrections,
        trim=trims,
        checks=checks,
        setups=[_describe(setup, answer)],
        warnings=warnings,
        simulated=setup.job.stand.simulated,
    )


def _corrections(setup: Setup, plane: Plane, found: PlaneAnswer) -> tuple[Correction, Correction]:
    """The correction for the stripped rotor, and the trim for the rotor as it was last run."""
    accuracy, bare = setup.job.accuracy, found.bare
    # A wrongly weighed or placed trial weight scales and turns the whole answer.
    weighing = accuracy.trial_mass_g * plane.radius_mm / trial_gmm(setup, plane)
    slip = abs(bare.add_gmm) * math.hypot(weighing, math.radians(accuracy.trial_angle_deg))
    radius = math.hypot(bare.radius_gmm, slip)

    def beside(load_gmm: complex) -> Estimate:
        mirror = None if bare.mirror_gmm is None else bare.mirror_gmm - load_gmm
        return Estimate(bare.add_gmm - load_gmm, radius, mirror)

    full = beside(_fixed_load_gmm(setup.job, plane))
    trim = found.trim or beside(plane.load_gmm(setup.runs[-1].weights))
    if found.trim is None and found.residual is not None:
        # The check gave a size but no place; where the two disagree the place is unknown.
        size, size_radius = found.residual
        if abs(size - abs(trim.add_gmm)) > radius + size_radius and trim.mirror_gmm is None:
            trim = Estimate(trim.add_gmm, abs(trim.add_gmm) + size + size_radius)
    return (
        correction(plane, full.add_gmm, full.mirror_gmm, found.constant, full.radius_gmm),
        correction(plane, trim.add_gmm, trim.mirror_gmm, found.constant, trim.radius_gmm),
    )


def _fixed_load_gmm(job: Job, plane: Plane) -> complex:
    """What cannot come off, by the last run that lists any."""
    for _, run in reversed(job._kept()):
        if fixed := [w for w in run.weights if w.permanent and w.plane == plane.name]:
            return plane.load_gmm(fixed)
    return 0j


def _cautions(setup: Setup, plane: Plane, full: Correction) -> list[Notice]:
    cautions = []
    if full.mirror_angle_deg is not None:
        loads = setup.loads_gmm[setup.fitted, 0]
        line = next(load for load in loads - loads[0] if abs(load) > 0)
        places = [(angle_of(line) + turn) % 360 for turn in (90, 270)]
        used = [angle_of(load) for load in loads if abs(load) > 0]
        place = next((p for p in places if round(p) not in map(round, used)), places[0])
        message = (
            f"Plane {plane.name}: {degrees(full.angle_deg)} and {degrees(full.mirror_angle_deg)} "
            "fit these runs alike, and the wrong one can make the rotor worse. Do not drill yet: "
            f"make one more run with the trial weight at {degrees(place, 0)}."
        )
        cautions.append(Notice("mirror-ambiguous", message))
    if plane.max_mass_g is not None and full.mass_g > plane.max_mass_g * (1 + 1e-6):
        message = (
            f"Plane {plane.name}: the correction is over the limit of {plane.max_mass_g:g} g. "
            "Fit it at a greater radius."
        )
        cautions.append(Notice("over-limit", message))
    return cautions


def _describe(setup: Setup, answer: Answer) -> SetupResult:
    measured = setup.measured
    against = (setup.sense == "against-rotation") != answer.reversed_sense
    return SetupResult(
        planes=[plane.name for plane in setup.planes],
        method=answer.method,
        estimator=measured.estimator,
        angles="against-rotation" if against else "with-rotation",
        unit=measured.unit,
        gauge_unit=measured.gauge_unit,
        resonance_rpm=measured.resonance_rpm,
        frame=measured.frame,
        runs=[
            RunReadings(run=number, readings=readings, gauge=gauge)
            for number, readings, gauge in zip(
                setup.numbers, measured.readings, measured.gauge, strict=True
            )
        ],
        textbook=textbook(setup, answer.sensor),
    )
