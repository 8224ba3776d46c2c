"""How what is left compares with each limit, by the figures alone.

A margin holds for the whole uncertainty, and for every answer that fits the runs.
"""

import itertools
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from analysis.rotor.estimate.values import Solved
from analysis.rotor.grade import (
    bearing_shares,
    grade_mm_s,
    grade_name,
    plane_limit_gmm,
    plane_share,
    whole_gmm,
)
from analysis.rotor.job import Job, Plane, to_peak
from analysis.rotor.judge.values import (
    BearingVerdict,
    Grade,
    PlaneVerdict,
    Verdict,
    VibrationVerdict,
)
from analysis.rotor.rigid_body import couple_of_masses, levers
from analysis.rotor.unbalance import Located, SizeOnly, Unbalance, answers_of, least_gmm, most_gmm
from analysis.vectors import angle_of, vector

_GRADES = (0.4, 1.0, 2.5, 6.3, 16.0, 40.0, 100.0, 250.0, 630.0, 1600.0, 4000.0)


def between(least: float, most: float, limit: float) -> Verdict:
    return "pass" if most <= limit else "fail" if least > limit else "too-close"


def worst_of(verdicts: Iterable[Verdict]) -> Verdict:
    order: list[Verdict] = ["pass", "too-close", "fail"]
    return max(verdicts, key=order.index, default="pass")


def plane_margin(job: Job, plane: Plane, left: Unbalance, *, checked: bool) -> PlaneVerdict | None:
    """Return how the unbalance compares with the plane's tolerance, if it has one."""
    if (limit_gmm := plane_limit_gmm(job, plane)) is None:
        return None
    first, *others = answers_of(left)
    mirror = others[0] if others else None
    return PlaneVerdict(
        plane=plane.name,
        permissible_gmm=limit_gmm,
        residual_gmm=first.size_gmm,
        uncertainty_gmm=left.uncertainty_gmm,
        checked=checked,
        verdict=between(least_gmm(left), most_gmm(left), limit_gmm),
        residual_angle_deg=angle_of(first.vector_gmm) if isinstance(first, Located) else None,
        mirror_gmm=mirror.size_gmm if mirror else None,
        mirror_angle_deg=angle_of(mirror.vector_gmm) if isinstance(mirror, Located) else None,
        own_tolerance=plane.tolerance_gmm is not None,
    )


def vibration_margins(mounting: Solved) -> list[VibrationVerdict]:
    """Return how each sensor that has a limit compares with it, at each speed."""
    setup, margins = mounting.setup, []
    for level, shown in zip(mounting.sensors, mounting.vibration, strict=True):
        sensor = setup.job.sensors[level.number - 1] if setup.job.sensors else None
        if sensor is None or sensor.limit is None:
            continue
        limit, doubt = sensor.limit * to_peak(setup.job), shown.uncertainty
        judged = level.measured and mounting.judged_row is not None
        verdict = between(shown.amplitude - doubt, shown.amplitude + doubt, limit)
        margins.append(
            VibrationVerdict(
                sensor=sensor.name or str(level.number),
                run=level.run,
                limit=limit,
                amplitude=shown.amplitude,
                uncertainty=doubt,
                unit=sensor.unit or setup.measured.gauge_unit,
                checked=not setup.fitted[-1],
                measured=level.measured,
                speed=level.speed,
                verdict=verdict if judged else "too-close",
                overall=shown.overall if level.measured else None,
            )
        )
    return margins


def grade_of(
    job: Job,
    planes: list[PlaneVerdict],
    vibration: Sequence[VibrationVerdict] = (),
    *,
    all_measured: bool = True,
) -> Grade | None:
    """Return the margins of the whole rotor. Where the bearings are stated, they decide."""
    stated_gmm = sum(plane_limit_gmm(job, plane) or 0.0 for plane in job.planes)
    if not (stated_gmm or vibration):
        return None
    whole, grade = whole_gmm(job), grade_mm_s(job)
    # A rotor with a plane that is not judged yet has not passed.
    complete = all_measured and len(planes) in (0, len(job.planes))
    bearings = at_bearings(job, planes) if complete and planes else []
    if bearings and worst_of(b.verdict for b in bearings) == "pass":
        # A plane's share allows for the worst angles, and these were better.
        planes = [p if p.own_tolerance else replace(p, verdict="pass") for p in planes]
    verdicts = [p.verdict for p in planes if p.own_tolerance or not bearings]
    verdicts += [b.verdict for b in bearings] + [v.verdict for v in vibration]
    reached, standard = _reached(job, planes) if whole and complete and planes else (None, None)
    by_grade = whole and (bearings or not any(plane.tolerance_gmm for plane in job.planes))
    return Grade(
        grade=grade if whole else None,
        permissible_gmm=whole or stated_gmm or None,
        planes=planes,
        reached_mm_s=reached,
        reached_grade=standard,
        verdict=worst_of(verdicts if complete else [*verdicts, "too-close"]),
        standard=grade_name(job) if by_grade else "",
        mass_kg=job.rotor.mass_kg if whole else None,
        service_rpm=job.rotor.service_rpm if whole else None,
        bearings=bearings,
        vibration=list(vibration),
    )


def _reached(job: Job, planes: Sequence[PlaneVerdict]) -> tuple[float, float | None]:
    """Return the grade that the residuals just meet, and the finest standard one that they surely do.

    Both are grades of ISO 21940-11, so the bearings share them by its rule, also under 4W/N.
    """
    at_g1 = replace(job, rotor=replace(job.rotor, grade=1.0))
    parts = [
        (b.residual_gmm, b.uncertainty_gmm, b.permissible_gmm) for b in at_bearings(at_g1, planes)
    ] or [
        (
            max(p.residual_gmm, p.mirror_gmm or 0.0),
            p.uncertainty_gmm,
            (whole_gmm(at_g1) or 0.0) * plane_share(at_g1, job.plane(p.plane)),
        )
        for p in planes
    ]
    at_most = max((size + doubt) / limit for size, doubt, limit in parts)
    standard = next((step for step in _GRADES if at_most <= step), None)
    return max(size / limit for size, _, limit in parts), standard


def at_bearings(job: Job, planes: Sequence[PlaneVerdict]) -> list[BearingVerdict]:
    """Return the planes' residuals resolved to the bearings by the lever rule, against the grade."""
    whole, bearings_mm = whole_gmm(job), job.rotor.bearings_mm
    if whole is None or bearings_mm is None:
        return []
    found = []
    for end, (at_mm, share) in enumerate(zip(bearings_mm, bearing_shares(job), strict=True)):
        arms = [levers(job.plane(p.plane).axial_mm, bearings_mm)[end] for p in planes]
        couple = Located(couple_of_masses(job, bearings_mm)[end], 0.0)
        choices = itertools.product(*map(_answers, planes))
        spans = [_span([*arms, 1.0], [*lefts, couple]) for lefts in choices]
        least, most = min(low for low, _ in spans), max(high for _, high in spans)
        doubt = sum(abs(arm) * p.uncertainty_gmm for arm, p in zip(arms, planes, strict=True))
        found.append(
            BearingVerdict(
                at_mm=at_mm,
                permissible_gmm=whole * share,
                residual_gmm=most,
                uncertainty_gmm=doubt,
                verdict=between(least - doubt, most + doubt, whole * share),
            )
        )
    return found


def _answers(p: PlaneVerdict) -> list[Located | SizeOnly]:
    both = (p.residual_gmm, p.residual_angle_deg), (p.mirror_gmm, p.mirror_angle_deg)
    return [
        SizeOnly(size, 0.0) if at is None else Located(vector(size, at), 0.0)
        for size, at in both
        if size is not None
    ]


def _span(arms: Sequence[float], lefts: Sequence[Located | SizeOnly]) -> tuple[float, float]:
    """The least and the greatest size of a sum in which some parts may point anywhere."""
    parts = list(zip(arms, lefts, strict=True))
    sizes = [abs(arm) * left.size_gmm for arm, left in parts if isinstance(left, SizeOnly)]
    sizes.append(
        abs(sum(arm * left.vector_gmm for arm, left in parts if isinstance(left, Located)))
    )
    return max(0.0, 2 * max(sizes) - sum(sizes)), sum(sizes)
