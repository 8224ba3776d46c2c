"""From a job to its corrections. The method follows from the data."""

import contextlib
import math
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from analysis.errors import InputError, Notice, require_positive
from analysis.rotor.corrections.cross_effect import with_cross_effect
from analysis.rotor.corrections.per_setup import solve_setup
from analysis.rotor.grade import grade_of, judge
from analysis.rotor.job import Job, Plane, Run, Weight
from analysis.rotor.methods.optimise import Method
from analysis.rotor.placing import placing
from analysis.rotor.rigid_body import Placed, bearing_forces, levers, parts_of, placed, resolve
from analysis.rotor.setup import groups, read_setup
from analysis.rotor.solution import Solution, Status, correction
from analysis.signals.recording import Recording
from analysis.vectors import vector

__all__ = ["combine", "solve", "solve_setup", "solve_so_far", "three_run"]


def solve(
    job: Job, recordings: Mapping[str, Recording] | None = None, *, method: Method | None = None
) -> Solution:
    """Corrections for every plane. `recordings` holds those that the runs name."""
    if method not in (None, "least-squares", "min-max"):
        raise InputError(f"There is no method {method!r}. Use least-squares or min-max.")
    job = replace(job, method=method or job.method)
    if job.masses:
        return combine([_from_drawing(job)], job)
    setups = [read_setup(job, *group, recordings or {}) for group in groups(job)]
    return combine(with_cross_effect(setups, [solve_setup(setup) for setup in setups]), job)


def solve_so_far(job: Job, recordings: Mapping[str, Recording]) -> Solution:
    """As `solve`, but a frame job's planes that have no answer yet are left out."""
    setups, parts = [], []
    for group in groups(job):
        with contextlib.suppress(InputError):
            setup = read_setup(job, *group, recordings)
            parts.append(solve_setup(setup))
            setups.append(setup)
    return combine(with_cross_effect(setups, parts), job) if parts else solve(job, recordings)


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


def combine(parts: Sequence[Solution], job: Job) -> Solution:
    """One solution from those of the set-ups, which stand in plane order."""
    whole = Solution(
        method="+".join(dict.fromkeys(part.method for part in parts)),
        corrections=[item for part in parts for item in part.corrections],
        trim=[item for part in parts for item in part.trim],
        checks=[item for part in parts for item in part.checks],
        setups=[item for part in parts for item in part.setups],
        warnings=[item for part in parts for item in part.warnings],
        advice=[item for part in parts for item in part.advice],
        assumptions=list(dict.fromkeys(item for part in parts for item in part.assumptions)),
        placing=[item for part in parts for item in part.placing],
        fewer_planes=[item for part in parts for item in part.fewer_planes],
        simulated=any(part.simulated for part in parts),
    )
    verdicts = [plane for part in parts if part.grade for plane in part.grade.planes]
    whole = replace(whole, grade=grade_of(job, verdicts))
    settled = [c for c in whole.corrections if c.mirror_angle_deg is None]
    return _as_rigid_body(job, whole) if len(settled) == len(job.planes) else whole


def _as_rigid_body(job: Job, solution: Solution) -> Solution:
    found = [-c.needed_vector_gmm for c in solution.corrections]
    doubts = [c.uncertainty_gmm for c in solution.corrections]
    before = _drawn(job) or placed(job.planes, found)
    checked = sum(check.located for check in solution.checks) == len(job.planes)
    after = placed(job.planes, [-trim.vector_gmm for trim in solution.trim]) if checked else None
    moved, warnings = [], []
    if job.targets:
        ends_mm = [target.axial_mm for target in job.targets]
        shares = [levers(plane.axial_mm, ends_mm) for plane in job.planes]
        adds = resolve(placed(job.planes, [-u for u in found]), ends_mm)
        unfit = [c.status for c in solution.corrections if c.status in ("weak", "disputed")]
        for end, (target, add) in enumerate(zip(job.targets, adds, strict=True)):
            radius = sum(
                abs(share[end]) * doubt for share, doubt in zip(shares, doubts, strict=True)
            )
            whole = correction(target, add, None, None, radius)
            status: Status = "negligible" if radius > abs(add) else "sound"
            moved.append(replace(whole, status=next(iter(unfit), status)))
        if len(job.targets) < min(2, len(job.planes)):
            message = (
                "One target plane takes only the static part; the "
                "couple stays. Add a second [[target]]."
            )
            warnings.append(Notice("couple-left", message))
    return replace(
        solution,
        parts=parts_of(job, found, math.hypot(*doubts) / 2) if len(found) == 2 else None,
        bearings=bearing_forces(job, before, after),
        moved=moved,
        warnings=solution.warnings + warnings,
    )


def _drawn(job: Job) -> list[Placed]:
    return [
        (vector(m.mass_g * m.radius_mm, m.angle_deg + 180 * m.removed), m.axial_mm)
        for m in job.masses
    ]


def _from_drawing(job: Job) -> Solution:
    """Known masses: nothing is measured, so nothing is uncertain."""
    found = resolve(_drawn(job), [plane.axial_mm for plane in job.planes])
    pairs = list(zip(job.planes, found, strict=True))
    corrections = [correction(plane, -load, None, None, 0.0) for plane, load in pairs]
    placings = [placing(plane, -load, 0.0, job.fitting) for plane, load in pairs]
    warnings = [notice for _, notices in placings for notice in notices]
    warnings += [
        Notice(
            "over-limit",
            f"Plane {p.name}: the correction is over the limit of {p.max_mass_g:g} g. Use a greater radius.",
        )
        for p, load in pairs
        if p.max_mass_g and abs(load) > p.max_mass_g * p.radius_mm
    ]
    if (
        len(job.planes) == 1
        and len({job.planes[0].axial_mm, *(m.axial_mm for m in job.masses)} - {None}) > 1
    ):
        message = (
            "The masses do not all lie in the correction plane, so a "
            "couple may stay. Add a second [[plane]]."
        )
        warnings.append(Notice("couple-left", message))
    verdicts = [judge(job, plane, abs(load), 0.0, checked=False) for plane, load in pairs]
    return Solution(
        method="known-masses",
        corrections=corrections,
        trim=corrections,
        warnings=warnings,
        assumptions=["The masses are exactly as drawn, and the rotor is rigid."],
        placing=[found for found, _ in placings],
        grade=grade_of(job, [verdict for verdict in verdicts if verdict]),
    )
