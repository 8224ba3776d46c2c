"""The solution of one set-up: the method's answer, made into corrections, checks and cautions."""

import math

import numpy as np

from analysis._errors import Notice
from analysis._numbers import degrees, figure
from analysis._vectors import Complexes, angle_of
from analysis.rotor._advice import assumptions, before_drilling, cautions, next_run
from analysis.rotor._answer import Answer, Estimate, PlaneAnswer, trial_gmm
from analysis.rotor._grade import grade_of, judge
from analysis.rotor._job import Plane
from analysis.rotor._known import profile_warnings
from analysis.rotor._placing import placing
from analysis.rotor._setup import Setup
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
from analysis.signals._reading import Reading


def solve_setup(setup: Setup) -> Solution:
    job = setup.job
    answer = solve_with_phase(setup, job.method) if setup.has_phase else solve_without_phase(setup)
    corrections, trims, checks, placings, verdicts, advice = [], [], [], [], [], []
    warnings = setup.measured.warnings + answer.warnings + profile_warnings(setup) + cautions(setup)
    disputed = any(warning.code == "inconsistent-runs" for warning in warnings)
    for index, (plane, found) in enumerate(zip(setup.planes, answer.planes, strict=True)):
        if found.residual is not None:
            size, radius = found.residual
            located = found.trim is not None
            checks.append(
                Check(
                    plane=plane.name,
                    run=setup.numbers[-1],
                    residual_gmm=size,
                    at_most_gmm=size + radius,
                    located=located,
                )
            )
            if disputed and found.stripped is not None:
                # A check that the other runs contradict cannot pass the rotor.
                radius += (
                    abs(found.needed_gmm - setup.loads_gmm[-1, index] + setup.fixed_gmm[index])
                    + found.stripped.radius_gmm
                )
            verdicts.append(judge(job, plane, size, float(radius), checked=not setup.fitted[-1]))
        if found.stripped is None:
            advice.append(
                f"Plane {plane.name}: without phase one run gives no angle. Make trial runs to find it."
            )
            continue
        full, trim = _corrections(setup, index, found, found.stripped, answer)
        corrections.append(full)
        trims.append(trim)
        warnings += _side_and_cap(setup, plane, full)
        if found.residual is None:
            verdicts.append(judge(job, plane, full.needed_gmm, full.uncertainty_gmm, checked=False))
            advice += next_run(setup, answer, full, index)
        if full.mirror_angle_deg is None:
            best = full
            # A check run that agrees with the rest knows better than the trial runs.
            if found.trim is not None and not disputed:
                on = complex(setup.loads_gmm[-1, index] - setup.fixed_gmm[index])
                best = correction(plane, on + trim.vector_gmm, None, None, trim.uncertainty_gmm)
            placed, notices = placing(
                plane, best.vector_gmm, best.uncertainty_gmm, job.fitting, full.needed_vector_gmm
            )
            placings.append(placed)
            warnings += notices
    fewer = [
        correction(plane, kept.add_gmm, None, found.constant, kept.radius_gmm)
        for plane, kept, found in zip(
            setup.planes, answer.dropped or (), answer.planes, strict=False
        )
        if kept is not None
    ]
    return Solution(
        method=answer.method,
        corrections=corrections,
        trim=trims,
        checks=checks,
        setups=[_describe(setup, answer)],
        warnings=warnings,
        advice=before_drilling(setup, answer) + advice,
        assumptions=assumptions(setup, answer),
        placing=placings,
        fewer_planes=fewer,
        grade=grade_of(job, [verdict for verdict in verdicts if verdict]),
        simulated=job.stand.simulated,
    )


def _corrections(
    setup: Setup, index: int, found: PlaneAnswer, full: Estimate, answer: Answer
) -> tuple[Correction, Correction]:
    """The correction for the stripped rotor, and the trim for the rotor as it was last run."""
    plane, accuracy, radius = setup.planes[index], setup.job.accuracy, full.radius_gmm
    if not answer.from_known:
        # A wrongly weighed or placed trial weight scales and turns the whole answer.
        weighing = accuracy.trial_mass_g * plane.radius_mm / trial_gmm(setup, plane)
        slip = math.hypot(weighing, math.radians(accuracy.trial_angle_deg))
        radius = math.hypot(radius, abs(full.add_gmm) * slip)
    on = complex(setup.loads_gmm[-1, index] - setup.fixed_gmm[index])
    trim = found.trim or Estimate(
        full.add_gmm - on, radius, None if full.mirror_gmm is None else full.mirror_gmm - on
    )
    if found.residual is not None and trim.mirror_gmm is None:
        # A check that disagrees with the trial runs shows an error that they could not, such as
        # a leak from the other plane. The radius must then reach what the check found.
        size, doubt = found.residual
        predicted = full.add_gmm - on
        if found.trim is not None and abs(trim.add_gmm - predicted) > math.hypot(radius, doubt):
            radius = abs(trim.add_gmm - predicted) + doubt
        elif found.trim is None and abs(size - abs(found.needed_gmm - on)) > radius + doubt:
            radius = abs(predicted) + size + doubt
            trim = Estimate(predicted, radius)
    return (
        correction(plane, full.add_gmm, full.mirror_gmm, found.constant, radius, found.needed_gmm),
        correction(plane, trim.add_gmm, trim.mirror_gmm, found.constant, trim.radius_gmm),
    )


def _side_and_cap(setup: Setup, plane: Plane, full: Correction) -> list[Notice]:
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
    if plane.max_mass_g is not None and full.mass_g > plane.max_mass_g * (1 - 1e-4):
        message = (
            f"Plane {plane.name}: the correction is held at the limit of {plane.max_mass_g:g} g. With no "
            f"limits, least squares gives {figure(full.needed_gmm / plane.radius_mm)} "
            "g. A greater radius would do more."
        )
        cautions.append(Notice("over-limit", message))
    return cautions


def _describe(setup: Setup, answer: Answer) -> SetupResult:
    measured = setup.measured
    against = (setup.sense == "against-rotation") != answer.reversed_sense
    sizes = np.abs(setup.vectors[setup.fitted])

    def as_readings(vectors: Complexes | None) -> list[Reading]:
        if vectors is None:
            return []
        lags = vectors if against else vectors.conj()
        return [Reading(amplitude=float(abs(v)), phase_deg=angle_of(v)) for v in lags]

    return SetupResult(
        planes=[plane.name for plane in setup.planes],
        method=answer.method,
        optimum=setup.job.method,
        estimator=measured.estimator,
        from_known=answer.from_known,
        angles="against-rotation" if against else "with-rotation",
        unit=measured.unit,
        gauge_unit=measured.gauge_unit,
        resonance_rpm=measured.resonance_rpm,
        speed_rpm=setup.speed_rpm,
        frame=measured.frame,
        runs=[
            RunReadings(run=number, readings=readings, gauge=gauge)
            for number, readings, gauge in zip(
                setup.numbers, measured.readings, measured.gauge, strict=True
            )
        ],
        sensor=answer.sensor + 1,
        influence=[
            [
                Reading(
                    amplitude=float(abs(h)),
                    phase_deg=angle_of(h) if setup.has_phase else None,
                    sigma=float(sigma),
                )
                for h, sigma in zip(row, sigmas, strict=True)
            ]
            for row, sigmas in zip(answer.influence, answer.influence_sigmas, strict=True)
        ],
        before=as_readings(answer.before),
        after=as_readings(answer.after),
        scatter_percent=None
        if answer.worst_miss is None
        else 100 * answer.worst_miss / float(sizes.max() or 1),
        textbook=textbook(setup, answer.sensor),
    )
