"""Pass or fail. A verdict holds for the whole uncertainty, and for every answer that fits."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.rotor.grade import (
    bearing_shares,
    grade_mm_s,
    grade_name,
    plane_limit_gmm,
    plane_share,
    whole_gmm,
)
from analysis.rotor.job import Job, Plane
from analysis.rotor.rigid_body import levers, placed_masses, resolve
from analysis.vectors import angle_of, vector

Verdict = Literal["pass", "fail", "too-close"]
Left = complex | float
"""Unbalance left in a plane, in g·mm: a vector, or a size if its angle is not known."""

_GRADES = (0.4, 1.0, 2.5, 6.3, 16.0, 40.0, 100.0, 250.0, 630.0, 1600.0, 4000.0)
# Bearings of a narrow rotor, of one with a wheel at each end, and of an overhung one, with the
# correction planes at 0 and 1.
_USUAL_BEARINGS = ((-2.0, 3.0), (1 / 3, 2 / 3), (-2.0, -0.5), (1.5, 3.0))


class PlaneVerdict(Struct, frozen=True, kw_only=True):
    plane: str
    permissible_gmm: float
    residual_gmm: float
    uncertainty_gmm: float
    checked: bool
    """True if the residual is a check run's; False if it is the rotor's as found."""
    verdict: Verdict
    residual_angle_deg: float | None = None
    mirror_gmm: float | None = None
    """The residual by the other answer that fits."""
    mirror_angle_deg: float | None = None
    disputed: bool = False
    own_tolerance: bool = False


class BearingVerdict(Struct, frozen=True, kw_only=True):
    at_mm: float
    permissible_gmm: float
    residual_gmm: float
    """The greatest that the runs allow, where they leave an angle or the side open."""
    uncertainty_gmm: float
    verdict: Verdict


class VibrationVerdict(Struct, frozen=True, kw_only=True):
    """Zero to peak, in the sensor's unit."""

    sensor: str
    run: int
    limit: float
    amplitude: float
    uncertainty: float
    unit: str
    checked: bool
    verdict: Verdict
    measured: bool = True
    """False at a speed at which the check was not made."""
    speed: str = ""


class Grade(Struct, frozen=True, kw_only=True):
    grade: float | None
    permissible_gmm: float | None
    """None if only vibration is limited."""
    planes: list[PlaneVerdict]
    reached_mm_s: float | None
    """The grade at which the worst residual would be just permissible."""
    reached_grade: float | None
    """The finest standard grade that is met beyond doubt."""
    verdict: Verdict
    standard: str = ""
    """The grade's name, if the verdict is by it."""
    mass_kg: float | None = None
    service_rpm: float | None = None
    bearings: list[BearingVerdict] = []
    vibration: list[VibrationVerdict] = []


def between(least: float, most: float, limit: float) -> Verdict:
    return "pass" if most <= limit else "fail" if least > limit else "too-close"


def _worst(verdicts: Iterable[Verdict]) -> Verdict:
    order: list[Verdict] = ["pass", "too-close", "fail"]
    return max(verdicts, key=order.index, default="pass")


def judge(
    job: Job,
    plane: Plane,
    left_gmm: Left,
    radius_gmm: float,
    *,
    checked: bool,
    mirror_gmm: Left | None = None,
    disputed: bool = False,
) -> PlaneVerdict | None:
    limit_gmm = plane_limit_gmm(job, plane)
    if limit_gmm is None:
        return None
    sizes = [abs(left) for left in (left_gmm, mirror_gmm) if left is not None]
    verdict = between(min(sizes) - radius_gmm, max(sizes) + radius_gmm, limit_gmm)
    return PlaneVerdict(
        plane=plane.name,
        permissible_gmm=limit_gmm,
        residual_gmm=abs(left_gmm),
        uncertainty_gmm=radius_gmm,
        checked=checked,
        verdict="too-close" if disputed else verdict,
        residual_angle_deg=angle_of(left_gmm) if isinstance(left_gmm, complex) else None,
        mirror_gmm=None if mirror_gmm is None else abs(mirror_gmm),
        mirror_angle_deg=angle_of(mirror_gmm) if isinstance(mirror_gmm, complex) else None,
        disputed=disputed,
        own_tolerance=plane.tolerance_gmm is not None,
    )


def grade_of(
    job: Job,
    planes: list[PlaneVerdict],
    vibration: Sequence[VibrationVerdict] = (),
    *,
    all_measured: bool = True,
) -> Grade | None:
    if not planes and not vibration:
        return None
    whole, grade = whole_gmm(job), grade_mm_s(job)
    # A rotor with a plane that is not judged yet has not passed.
    complete = all_measured and len(planes) in (0, len(job.planes))
    bearings = _at_bearings(job, planes) if complete and planes else []
    if bearings and _worst(b.verdict for b in bearings) == "pass":
        # A plane's share allows for the worst angles, and these were better.
        planes = [p if p.own_tolerance else replace(p, verdict="pass") for p in planes]
    verdicts = [p.verdict for p in planes if p.own_tolerance or not bearings]
    verdicts += [b.verdict for b in bearings] + [v.verdict for v in vibration]
    reached = standard = None
    if whole and grade and complete and planes:
        parts = [(b.residual_gmm, b.uncertainty_gmm, b.permissible_gmm) for b in bearings] or [
            (
                max(p.residual_gmm, p.mirror_gmm or 0.0),
                p.uncertainty_gmm,
                whole * plane_share(job, job.plane(p.plane)),
            )
            for p in planes
        ]
        reached = grade * max(size / limit for size, _, limit in parts)
        worst = grade * max((size + doubt) / limit for size, doubt, limit in parts)
        standard = next((step for step in _GRADES if worst <= step), None)
    by_grade = whole and (bearings or not any(p.own_tolerance for p in planes))
    return Grade(
        grade=grade if whole else None,
        permissible_gmm=whole or sum(plane.permissible_gmm for plane in planes) or None,
        planes=planes,
        reached_mm_s=reached,
        reached_grade=standard,
        verdict=_worst(verdicts if complete else [*verdicts, "too-close"]),
        standard=grade_name(job) if by_grade else "",
        mass_kg=job.rotor.mass_kg if whole else None,
        service_rpm=job.rotor.service_rpm if whole else None,
        bearings=bearings,
        vibration=list(vibration),
    )


def _at_bearings(job: Job, planes: Sequence[PlaneVerdict]) -> list[BearingVerdict]:
    whole, bearings_mm = whole_gmm(job), job.rotor.bearings_mm
    if whole is None or bearings_mm is None:
        return []
    found = []
    for end, (at_mm, share) in enumerate(zip(bearings_mm, bearing_shares(job), strict=True)):
        arms = [levers(job.plane(p.plane).axial_mm, bearings_mm)[end] for p in planes]
        couple = _couple_of_masses(job, bearings_mm)[end]
        choices = itertools.product(*map(_answers, planes))
        spans = [_span([*arms, 1.0], [*lefts, couple]) for lefts in choices]
        least, most = min(low for low, _ in spans), max(high for _, high in spans)
        doubt = sum(abs(arm) * p.uncertainty_gmm for arm, p in zip(arms, planes, strict=True))
        verdict = between(least - doubt, most + doubt, whole * share)
        found.append(
            BearingVerdict(
                at_mm=at_mm,
                permissible_gmm=whole * share,
                residual_gmm=most,
                uncertainty_gmm=doubt,
                verdict="too-close" if any(p.disputed for p in planes) else verdict,
            )
        )
    return found


def _couple_of_masses(job: Job, bearings_mm: tuple[float, float]) -> list[complex]:
    """At the bearings: what known masses leave where a single plane takes only their sum."""
    plane_mm = job.planes[0].axial_mm
    masses = [(u, at) for u, at in placed_masses(job) if at is not None and len(job.planes) == 1]
    return resolve([*masses, *((-u, plane_mm) for u, _ in masses)], bearings_mm)


def _answers(p: PlaneVerdict) -> list[Left]:
    both = (p.residual_gmm, p.residual_angle_deg), (p.mirror_gmm, p.mirror_angle_deg)
    return [size if at is None else vector(size, at) for size, at in both if size is not None]


def _span(arms: Sequence[float], lefts: Sequence[Left]) -> tuple[float, float]:
    """The least and the greatest size of a sum in which some parts may point anywhere."""
    parts = [arm * left for arm, left in zip(arms, lefts, strict=True)]
    sizes = [abs(part) for part in parts if not isinstance(part, complex)]
    sizes.append(abs(sum(part for part in parts if isinstance(part, complex))))
    return max(0.0, 2 * max(sizes) - sum(sizes)), sum(sizes)


def geometry_warnings(job: Job, grade: Grade | None) -> list[Notice]:
    """If bearings or a centre of mass that the job leaves out could turn the verdict round."""
    rotor = job.rotor
    if grade is None or not grade.standard or not 2 <= len(grade.planes) == len(job.planes):
        return []
    if rotor.bearings_mm is None:
        missing = "`bearings_mm`, `centre_mm` and each plane's `axial_mm`"
        last = len(job.planes) - 1
        spread = tuple(replace(p, axial_mm=n / last) for n, p in enumerate(job.planes))
        others = [
            replace(job, rotor=replace(rotor, bearings_mm=pair, centre_mm=0.5), planes=spread)
            for pair in _USUAL_BEARINGS
        ]
    elif rotor.centre_mm is None:
        missing = "`centre_mm`"
        others = [replace(job, rotor=replace(rotor, centre_mm=p.axial_mm)) for p in job.planes]
    else:
        return []
    verdict = _worst([b.verdict for b in grade.bearings] or [p.verdict for p in grade.planes])
    layouts = [_at_bearings(other, grade.planes) for other in others]
    if verdict == "pass":
        turns = any(b.residual_gmm > b.permissible_gmm for pair in layouts for b in pair)
    else:
        turns = verdict == "fail" and any(all(b.verdict == "pass" for b in p) for p in layouts)
    message = (
        f"{grade.standard} holds at the bearings, and this rotor could "
        f"{'fail' if verdict == 'pass' else 'pass'} there, depending on its shape. Give {missing}."
    )
    return [Notice("geometry-unknown", message)] if turns else []
