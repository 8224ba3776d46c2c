"""What unbalance is permissible: by ISO 21940-11 or 4W/N, in all, at a bearing and in a plane."""

import math

from analysis.arguments import checked
from analysis.errors import require_positive
from analysis.rotor.job import FOUR_W_N, Job, Plane, parse_grade
from analysis.rotor.rigid_body import levers

# The least and the greatest share of a bearing, with the centre of mass between them and not.
_INBOARD, _OVERHUNG = (0.3, 0.7), (0.3, 1.3)
# 4W/N oz·in, with W in lb, is 6350 W/N g·mm with W in kg. As a grade that is this.
_FOUR_W_N_MM_S = 6.35 * math.pi / 30
# A journal that carries no load may keep nothing, but its share is divided by.
_NO_SHARE = 1e-9


@checked
def permissible_gmm(*, grade: float, mass_kg: float, service_rpm: float) -> float:
    """For the whole rotor. The grade is in mm/s."""
    require_positive(grade=grade, mass_kg=mass_kg, service_rpm=service_rpm)
    return 1000 * grade * mass_kg / (service_rpm * math.pi / 30)


def grade_mm_s(job: Job) -> float | None:
    stated = parse_grade(job.rotor.grade) if isinstance(job.rotor.grade, str) else job.rotor.grade
    return _FOUR_W_N_MM_S if isinstance(stated, str) else stated


def grade_name(job: Job) -> str:
    return FOUR_W_N if _by_journal_load(job) else f"G{grade_mm_s(job):g}"


def _by_journal_load(job: Job) -> bool:
    return grade_mm_s(job) == _FOUR_W_N_MM_S


def whole_gmm(job: Job) -> float | None:
    rotor, grade = job.rotor, grade_mm_s(job)
    if not (grade and rotor.mass_kg and rotor.service_rpm):
        return None
    return permissible_gmm(grade=grade, mass_kg=rotor.mass_kg, service_rpm=rotor.service_rpm)


def plane_limit_gmm(job: Job, plane: Plane) -> float | None:
    whole = whole_gmm(job)
    return plane.tolerance_gmm or (None if whole is None else whole * plane_share(job, plane))


def bearing_shares(job: Job) -> list[float]:
    """Even, if the centre of mass is not known. That of a disc lies in its one plane."""
    centre_mm = job.rotor.centre_mm
    if centre_mm is None and len(job.planes) == 1:
        centre_mm = job.planes[0].axial_mm
    if centre_mm is None or job.rotor.bearings_mm is None:
        return [0.5, 0.5]
    return [_bounded(job, lever) for lever in levers(centre_mm, job.rotor.bearings_mm)]


def plane_share(job: Job, plane: Plane) -> float:
    """With the bearings known: so little that they pass, at whatever angles the residuals lie."""
    bearings_mm = job.rotor.bearings_mm
    if bearings_mm is None:
        return _own_share(job, plane)
    worst = max(
        sum(abs(levers(p.axial_mm, bearings_mm)[end]) * _own_share(job, p) for p in job.planes)
        / share
        for end, share in enumerate(bearing_shares(job))
    )
    return _own_share(job, plane) / worst


def _own_share(job: Job, plane: Plane) -> float:
    """As if the planes were the bearings: by the lever rule if it can be, and otherwise evenly."""
    places_mm, centre_mm = [p.axial_mm for p in job.planes], job.rotor.centre_mm
    if len(places_mm) != 2 or None in (*places_mm, centre_mm) or places_mm[0] == places_mm[1]:
        return 1 / len(job.planes)
    return _bounded(job, levers(centre_mm, places_mm)[plane.name == job.planes[1].name])


def _bounded(job: Job, lever: float) -> float:
    if _by_journal_load(job):
        return max(abs(lever), _NO_SHARE)
    least, most = _INBOARD if 0 <= lever <= 1 else _OVERHUNG
    return min(max(abs(lever), least), most)


def suggested_trial_g(job: Job, plane: Plane) -> float | None:
    """A mass whose pull at service speed is a tenth of the rotor's weight, the usual field rule."""
    rotor = job.rotor
    if not (rotor.mass_kg and rotor.service_rpm):
        return None
    unbalance_gmm = 0.1 * rotor.mass_kg * 9.81 / (rotor.service_rpm * math.pi / 30) ** 2 * 1e6
    # A weight near the tolerance would be lost in what the grade allows anyway.
    return max(unbalance_gmm, 5 * (plane_limit_gmm(job, plane) or 0.0)) / plane.radius_mm
