"""The other ways to make a correction: every means that the job offers, and its target planes."""

import math

from msgspec.structs import replace

from analysis.rotor.correction import Status, correction
from analysis.rotor.estimate.values import RotorEstimate
from analysis.rotor.finding import Finding
from analysis.rotor.history import fixed_weights
from analysis.rotor.job import Job, Plane
from analysis.rotor.placing.ways import Placing, placing
from analysis.rotor.rigid_body import (
    Placed,
    bearing_forces,
    couple_left_gmm2,
    levers,
    parts_of,
    placed,
    resolve,
    rotating_n,
)
from analysis.rotor.solution import Solution
from analysis.rotor.unbalance import Located


def placings_of(rotor: RotorEstimate) -> tuple[list[Placing], list[Finding]]:
    job, placings, findings = rotor.job, [], []
    for each in rotor.planes:
        if each.best is None or each.correction is None:
            continue
        ways, unfit = placing(
            each.plane,
            each.best.vector_gmm,
            each.best.uncertainty_gmm,
            job.fitting,
            each.correction.needed_vector_gmm,
            fixed_weights(job, each.name),
        )
        placings.append(ways)
        # Nobody need hear that the holes cannot make what is too small to be placed.
        findings += unfit if each.best.size_gmm > each.best.uncertainty_gmm else []
        findings += _over_limit(each.plane, each.best.vector_gmm) if rotor.drawn else []
    return placings, findings


def as_rigid_body(rotor: RotorEstimate, solution: Solution) -> tuple[Solution, list[Finding]]:
    """Return the solution with its forces, its static and couple parts, and its targets."""
    job = rotor.job
    if rpm := job.rotor.service_rpm:
        pulling = [replace(c, force_n=rotating_n(c.needed_gmm, rpm)) for c in solution.corrections]
        solution = replace(solution, corrections=pulling)
    if sum(c.mirror_angle_deg is None for c in solution.corrections) < len(job.planes):
        return solution, []
    found = [-c.needed_vector_gmm for c in solution.corrections]
    doubt_gmm = math.hypot(*(c.uncertainty_gmm for c in solution.corrections))
    checked = sum(check.located for check in solution.checks) == len(job.planes)
    after = placed(job.planes, [-trim.vector_gmm for trim in solution.trim]) if checked else None
    # The forces "as found" are those from before anything was fixed or drilled.
    came = [
        p.as_found.vector_gmm
        if p.plane.load_gmm(fixed_weights(job, p.name)) and isinstance(p.as_found, Located)
        else now
        for p, now in zip(rotor.planes, found, strict=True)
    ]
    solution = replace(
        solution,
        parts=parts_of(job, found, doubt_gmm / 2) if len(found) == 2 else None,
        bearings=bearing_forces(job, placed(job.planes, came), after),
    )
    if after and solution.grade and solution.grade.bearings:
        # The verdict may know of more at a bearing than the planes' residuals bring there.
        pairs = zip(solution.bearings, solution.grade.bearings, strict=True)
        forces = [
            replace(b, after_n=rotating_n(judged.residual_gmm, rpm or 0)) for b, judged in pairs
        ]
        solution = replace(solution, bearings=forces)
    return _on_targets(job, solution, placed(job.planes, [-u for u in found]))


def _on_targets(job: Job, solution: Solution, adds: list[Placed]) -> tuple[Solution, list[Finding]]:
    if not job.targets:
        return solution, []
    ends_mm = [target.axial_mm for target in job.targets]
    shares = [levers(plane.axial_mm, ends_mm) for plane in job.planes]
    unfit = [c.status for c in solution.corrections if c.status in ("weak", "disputed")]
    moved, placings, findings = [], [], []
    for end, (target, add) in enumerate(zip(job.targets, resolve(adds, ends_mm), strict=True)):
        pairs = zip(shares, solution.corrections, strict=True)
        doubt_gmm = sum(abs(share[end]) * c.uncertainty_gmm for share, c in pairs)
        status: Status = "negligible" if doubt_gmm > abs(add) or not add else "sound"
        whole = correction(target, add, None, None, doubt_gmm)
        moved.append(replace(whole, status=next(iter(unfit), status)))
        if moved[-1].status == "sound":
            ways, cannot_fit = placing(target, add, doubt_gmm, job.fitting)
            placings.append(ways)
            findings += cannot_fit + _over_limit(target, add)
    findings += _couple_left(adds, ends_mm[0]) if len(job.targets) == 1 else []
    return replace(solution, moved=moved, moved_placing=placings), findings


def _couple_left(adds: list[Placed], target_mm: float | None) -> list[Finding]:
    """Return the couple that stays if one target takes all the corrections."""
    places_mm = [at_mm for _, at_mm in adds if at_mm is not None]
    if target_mm is None or len(places_mm) < len(adds):
        return [Finding("couple-of-planes")] * (len(adds) > 1)
    lever_mm = max(abs(at_mm - target_mm) for at_mm in places_mm)
    figures = {"couple_gmm2": couple_left_gmm2(adds, target_mm), "lever_mm": lever_mm}
    return [Finding("couple-of-target", figures=figures)] * bool(figures["couple_gmm2"])


def _over_limit(plane: Plane, load_gmm: complex) -> list[Finding]:
    if not plane.max_mass_g or abs(load_gmm) <= plane.max_mass_g * plane.radius_mm:
        return []
    return [Finding("over-limit", (plane.name,), figures={"limit_g": plane.max_mass_g})]
