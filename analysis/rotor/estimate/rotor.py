"""Estimate a whole rotor: from the runs of each mounting, or from a drawing."""

from collections.abc import Callable

from msgspec.structs import replace

from analysis.errors import InputError
from analysis.rotor.correction import Correction, correction
from analysis.rotor.estimate.cross_effect import cross_effect
from analysis.rotor.estimate.decibels import as_ratios
from analysis.rotor.estimate.mounting import solve_mounting
from analysis.rotor.estimate.values import PlaneEstimate, RotorEstimate, Solved, Unsolved
from analysis.rotor.finding import Finding
from analysis.rotor.grouping import groups, taken_to_be_apart
from analysis.rotor.history import with_changes
from analysis.rotor.job import Job, Plane, is_drawing, kept_runs
from analysis.rotor.rigid_body import couple_left_gmm2, placed_masses, resolve
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located

Reader = Callable[[Job, tuple[Plane, ...], list[int]], Setup]
"""Reads the runs of these numbers, which measure these planes."""

# Hardly a rotor that is balanced runs slower, but a speed in thousands or in Hz looks so.
_SLOWEST_SERVICE_RPM = 60


def estimate(job: Job, read: Reader) -> RotorEstimate:
    """Return what the job says of the rotor. A mounting with no answer says why it has none."""
    job = as_ratios(_as_readout(with_changes(job)))
    if is_drawing(job):
        return RotorEstimate(job, [], _from_drawing(job), _about_the_job(job))
    mountings = [_mounting(job, planes, numbers, read) for planes, numbers in groups(job)]
    return RotorEstimate(job, _with_cross_effect(mountings), findings=_about_the_job(job))


def _mounting(
    job: Job, planes: tuple[Plane, ...], numbers: list[int], read: Reader
) -> Solved | Unsolved:
    setup = None
    try:
        return solve_mounting(setup := read(job, planes, numbers))
    except InputError as error:
        return Unsolved(tuple(plane.name for plane in planes), setup, error)


def _with_cross_effect(mountings: list[Solved | Unsolved]) -> list[Solved | Unsolved]:
    """Return a frame's two mountings again, each allowing for the plane that lay over the pivot."""
    match mountings:
        case [Solved() as first, Solved() as second]:
            return [
                solve_mounting(replace(own.setup, cross=cross, indexed=None))
                if (cross := cross_effect(own, other))
                else own
                for own, other in ((first, second), (second, first))
            ]
    return mountings


def _as_readout(job: Job) -> Job:
    """Return a job of a machine's readouts with each plain run after the first made a check.

    Such a reading is a mass and an angle on the rotor, so no convention for vibration applies.
    """
    if not job.stand.readout:
        return job
    first = next((number for number, _ in kept_runs(job)), 0)
    runs = tuple(
        replace(
            run,
            role=None if number <= first else run.role or "check",
            amplitudes=None,
            measures=None,
        )
        for number, run in enumerate(job.runs, 1)
    )
    return replace(job, runs=runs, phase="lag", amplitudes="peak", sensors=(), profile=None)


def _from_drawing(job: Job) -> list[PlaneEstimate]:
    """Known masses: nothing is measured, so nothing is uncertain."""
    found = resolve(placed_masses(job), [plane.axial_mm for plane in job.planes])
    return [
        PlaneEstimate(
            plane=plane,
            as_found=Located(load, 0.0),
            as_left=Located(load, 0.0),
            correction=(whole := _exact_correction(plane, -load)),
            trim=whole,
            best=Located(-load, 0.0),
        )
        for plane, load in zip(job.planes, found, strict=True)
    ]


def _exact_correction(plane: Plane, add_gmm: complex) -> Correction:
    whole = correction(plane, add_gmm, None, None, 0.0)
    return whole if add_gmm else replace(whole, status="negligible")


def _about_the_job(job: Job) -> list[Finding]:
    findings = [Finding("planes-assumed-apart")] * taken_to_be_apart(job)
    if len(job.planes) == 1 and couple_left_gmm2(placed_masses(job), job.planes[0].axial_mm):
        findings.append(Finding("couple-of-masses"))
    if (rpm := job.rotor.service_rpm) and rpm <= _SLOWEST_SERVICE_RPM:
        findings.append(Finding("slow-service", figures={"service_rpm": rpm}))
    return findings
