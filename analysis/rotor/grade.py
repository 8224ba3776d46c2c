"""Balance quality by ISO 21940-11."""

import math
from typing import Literal

from msgspec import Struct

from analysis.errors import require_positive
from analysis.rotor.job import Job, Plane

Verdict = Literal["pass", "fail", "too-close"]

_GRADES = (0.4, 1.0, 2.5, 6.3, 16.0, 40.0, 100.0, 250.0, 630.0, 1600.0, 4000.0)
# The least and the greatest share of a plane, with the centre of mass between the planes and not.
_INBOARD, _OVERHUNG = (0.3, 0.7), (0.3, 1.3)


class PlaneVerdict(Struct, frozen=True, kw_only=True):
    plane: str
    permissible_gmm: float
    residual_gmm: float
    uncertainty_gmm: float
    checked: bool
    """True if the residual is a check run's; False if it is the rotor's as found."""
    verdict: Verdict


class Grade(Struct, frozen=True, kw_only=True):
    grade: float | None
    permissible_gmm: float
    planes: list[PlaneVerdict]
    reached_mm_s: float | None
    """The grade at which the worst plane's residual would be just permissible."""
    reached_grade: float | None
    """The finest standard grade that is met beyond doubt."""
    verdict: Verdict


def permissible_gmm(*, grade: float, mass_kg: float, service_rpm: float) -> float:
    """For the whole rotor. The grade is in mm/s."""
    require_positive(grade=grade, mass_kg=mass_kg, service_rpm=service_rpm)
    return 1000 * grade * mass_kg / (service_rpm * math.pi / 30)


def plane_limit_gmm(job: Job, plane: Plane) -> float | None:
    whole = _whole_gmm(job)
    return plane.tolerance_gmm or (None if whole is None else whole * _share(job, plane))


def _whole_gmm(job: Job) -> float | None:
    rotor = job.rotor
    if not (rotor.grade and rotor.mass_kg and rotor.service_rpm):
        return None
    return permissible_gmm(grade=rotor.grade, mass_kg=rotor.mass_kg, service_rpm=rotor.service_rpm)


def _share(job: Job, plane: Plane) -> float:
    """By the lever rule where the geometry is known, and otherwise evenly."""
    others = [other.axial_mm for other in job.planes if other.name != plane.name]
    centre_mm = job.rotor.centre_mm
    if (
        len(others) != 1
        or others[0] is None
        or plane.axial_mm in (None, others[0])
        or centre_mm is None
    ):
        return 1 / len(job.planes)
    lever = (centre_mm - others[0]) / ((plane.axial_mm or 0.0) - others[0])
    least, most = _INBOARD if 0 <= lever <= 1 else _OVERHUNG
    return min(max(abs(lever), least), most)


def judge(
    job: Job, plane: Plane, residual_gmm: float, radius_gmm: float, *, checked: bool
) -> PlaneVerdict | None:
    limit_gmm = plane_limit_gmm(job, plane)
    if limit_gmm is None:
        return None
    verdict: Verdict = "too-close"
    if residual_gmm + radius_gmm <= limit_gmm:
        verdict = "pass"
    elif residual_gmm - radius_gmm > limit_gmm:
        verdict = "fail"
    return PlaneVerdict(
        plane=plane.name,
        permissible_gmm=limit_gmm,
        residual_gmm=residual_gmm,
        uncertainty_gmm=radius_gmm,
        checked=checked,
        verdict=verdict,
    )


def grade_of(job: Job, planes: list[PlaneVerdict]) -> Grade | None:
    if not planes:
        return None
    whole, complete = _whole_gmm(job), len(planes) == len(job.planes)
    verdicts = {plane.verdict for plane in planes}
    # A rotor with a plane that is not measured yet has not passed.
    verdict: Verdict = "pass" if verdicts == {"pass"} and complete else "too-close"
    reached = standard = None
    if whole and job.rotor.grade and complete:
        per_gmm = [job.rotor.grade / (whole * _share(job, job.plane(p.plane))) for p in planes]
        reached = max(p.residual_gmm * k for p, k in zip(planes, per_gmm, strict=True))
        worst = max(
            (p.residual_gmm + p.uncertainty_gmm) * k for p, k in zip(planes, per_gmm, strict=True)
        )
        standard = next((grade for grade in _GRADES if worst <= grade), None)
    return Grade(
        grade=job.rotor.grade if whole else None,
        permissible_gmm=whole or sum(plane.permissible_gmm for plane in planes),
        planes=planes,
        reached_mm_s=reached,
        reached_grade=standard,
        verdict="fail" if "fail" in verdicts else verdict,
    )


def suggested_trial_g(job: Job, plane: Plane) -> float | None:
    """A mass whose pull at service speed is a tenth of the rotor's weight, the usual field rule."""
    rotor = job.rotor
    if not (rotor.mass_kg and rotor.service_rpm):
        return None
    unbalance_gmm = 0.1 * rotor.mass_kg * 9.81 / (rotor.service_rpm * math.pi / 30) ** 2 * 1e6
    # A weight near the tolerance would be lost in what the grade allows anyway.
    return max(unbalance_gmm, 5 * (plane_limit_gmm(job, plane) or 0.0)) / plane.radius_mm
