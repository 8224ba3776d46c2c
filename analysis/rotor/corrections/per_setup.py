"""The solution of one set-up: the method's answer, made into corrections, checks and cautions."""

import math
from itertools import compress

import numpy as np
from msgspec.structs import replace

from analysis.errors import Notice, about_plane
from analysis.quantities import grams
from analysis.rotor.corrections.advice import (
    assumptions,
    before_drilling,
    cautions,
    next_run,
    remedy_for,
    status_of,
)
from analysis.rotor.corrections.arbor import arbor_loads, from_index_runs, service_loads
from analysis.rotor.corrections.common_errors import once_per_turn_gmm, with_unseen
from analysis.rotor.corrections.deciding_run import deciding_run
from analysis.rotor.corrections.drift import allowed_drift
from analysis.rotor.corrections.judging import check_of, plane_verdict, vibration_verdicts
from analysis.rotor.corrections.residual_check import with_residual_checks
from analysis.rotor.job import Plane
from analysis.rotor.methods.answer import Answer, Estimate, PlaneAnswer
from analysis.rotor.methods.influence import solve_with_phase
from analysis.rotor.methods.known_response import profile_warnings
from analysis.rotor.methods.several_sensors import solve_without_phase
from analysis.rotor.methods.textbook import textbook
from analysis.rotor.methods.weight_errors import load_limits_gmm
from analysis.rotor.placing.ways import placing
from analysis.rotor.setup import Setup
from analysis.rotor.solution import (
    Correction,
    RunReadings,
    SetupResult,
    Solution,
    correction,
)
from analysis.rotor.verdict import grade_of
from analysis.signals.reading import Reading
from analysis.vectors import Complexes, angle_of


def solve_setup(setup: Setup) -> Solution:
    job, setup = setup.job, replace(setup, drift=allowed_drift(setup))
    answer = _answer(setup)
    if indexed := from_index_runs(setup, answer):
        answer = _answer(setup := replace(setup, indexed=indexed))
    answer, residual_checks = with_residual_checks(setup, answer)
    corrections, trims, checks, placings, verdicts, advice = [], [], [], [], [], []
    warnings = setup.measured.warnings + answer.warnings
    warnings += [answer.dispute.notice] if answer.dispute else []
    warnings += profile_warnings(setup) + cautions(setup)
    for index, (plane, found) in enumerate(zip(setup.planes, answer.planes, strict=True)):
        check = check_of(setup, answer, index)
        checks += [check] if check else []
        if found.stripped is None:
            text = "without phase one run gives no angle. Make trial runs to find it."
            advice.append(about_plane(plane.name, "no-angle", text))
            verdicts.append(plane_verdict(setup, answer, index, None))
            continue
        full, trim = _corrections(setup, index, found, found.stripped, answer)
        corrections.append(full)
        trims.append(trim)
        verdicts.append(plane_verdict(setup, answer, index, full))
        if full.status in ("sound", "weak"):
            warnings += deciding_run(setup, found, full) + _at_the_cap(plane, full)
        if found.residual is None:
            advice += next_run(setup, answer, full, index)
        if full.mirror_angle_deg is None:
            # A check run that agrees with the rest knows better than the trial runs.
            checked = found.trim is not None and not answer.disputed
            best, radius = (
                _on_and_trim(setup, index, trim)
                if checked
                else (full.vector_gmm, full.uncertainty_gmm)
            )
            placed, notices = placing(
                plane, best, radius, job.fitting, full.needed_vector_gmm, setup.fixed_weights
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
    described = _describe(setup, answer, corrections)
    if (remedy := described.remedy) and remedy.action == "repeat" and not answer.disputed:
        advice = [Notice("repeat-run", remedy.message, figures={"run": remedy.runs[0]})]
    hints = _in_its_plane(setup, before_drilling(setup, answer) + advice)
    return Solution(
        method=answer.method,
        corrections=corrections,
        trim=trims,
        checks=checks,
        setups=[described],
        warnings=_in_its_plane(setup, warnings),
        advice=[hint.message for hint in hints],
        hints=hints,
        assumptions=assumptions(setup, answer),
        placing=placings,
        fewer_planes=fewer,
        grade=grade_of(
            job,
            [verdict for verdict in verdicts if verdict],
            vibration_verdicts(setup, answer),
            all_measured=len(setup.planes) == len(job.planes),
        ),
        simulated=job.stand.simulated,
        arbor=arbor_loads(setup),
        in_service=service_loads(setup),
        residual_checks=residual_checks,
    )


def _answer(setup: Setup) -> Answer:
    return (
        solve_with_phase(setup, setup.job.method) if setup.has_phase else solve_without_phase(setup)
    )


def _on_and_trim(setup: Setup, index: int, trim: Correction) -> tuple[complex, float]:
    """The last run's removable weights and their trim as one, and its radius."""
    radius = math.hypot(trim.uncertainty_gmm, load_limits_gmm(setup, -1)[index])
    return complex(setup.removable_gmm[index]) + trim.vector_gmm, radius


def _in_its_plane(setup: Setup, notices: list[Notice]) -> list[Notice]:
    alone = setup.planes[0].name if len(setup.planes) == 1 else None
    return [replace(notice, plane=notice.plane or alone) for notice in notices]


def _corrections(
    setup: Setup, index: int, found: PlaneAnswer, full: Estimate, answer: Answer
) -> tuple[Correction, Correction]:
    """The correction for the stripped rotor, and the trim for the rotor as it was last run."""
    plane, radius, as_run = setup.planes[index], full.radius_gmm, found.as_run_radius_gmm
    on = complex(setup.removable_gmm[index])
    trim = found.trim or Estimate(
        full.add_gmm - on, as_run, None if full.mirror_gmm is None else full.mirror_gmm - on
    )
    if found.residual is not None and trim.mirror_gmm is None:
        # A check that disagrees with the trial runs shows an error that they could not, such as
        # the cross-effect. The radius must then reach what the check found.
        size, doubt = found.residual
        predicted, slip = full.add_gmm - on, float(load_limits_gmm(setup, -1)[index])
        if found.trim is not None and abs(trim.add_gmm - predicted) > math.hypot(as_run, doubt):
            radius = abs(trim.add_gmm - predicted) + doubt + slip
        elif found.trim is None and abs(size - abs(found.needed_gmm - on)) > as_run + doubt:
            radius = abs(predicted) + size + doubt + slip
            trim = Estimate(predicted, radius)
    radius = with_unseen(setup, answer, radius, checked=False)
    trim_radius = with_unseen(setup, answer, trim.radius_gmm, checked=found.trim is not None)
    whole = correction(
        plane, full.add_gmm, full.mirror_gmm, found.constant, radius, found.needed_gmm
    )
    rest = correction(plane, trim.add_gmm, trim.mirror_gmm, found.constant, trim_radius)
    if setup.fixed_gmm[index] and found.left_gmm is not None and not answer.disputed:
        # Only the check has measured what was welded on or drilled out as it really is.
        add, radius = _on_and_trim(setup, index, rest)
        whole = correction(plane, add, None, found.constant, radius, on - found.left_gmm)
    status = rest_status = status_of(setup, answer, whole, index)
    if found.trim is not None and status != "disputed":
        rest_status = "sound" if rest.unbalance_gmm > rest.uncertainty_gmm else "negligible"
    elif status == "negligible" and rest.unbalance_gmm > rest.uncertainty_gmm:
        rest_status = "sound"
    return replace(whole, status=status), replace(rest, status=rest_status)


def _at_the_cap(plane: Plane, full: Correction) -> list[Notice]:
    if plane.max_mass_g is None or full.mass_g <= plane.max_mass_g * (1 - 1e-4):
        return []
    message = (
        f"the correction is held at the limit of {grams(plane.max_mass_g)}. With no limits, least "
        f"squares gives {grams(full.needed_gmm / plane.radius_mm, doubt=full.uncertainty_g)}. "
        "A greater radius would do more."
    )
    return [about_plane(plane.name, "over-limit", message, limit_g=plane.max_mass_g)]


def _describe(setup: Setup, answer: Answer, corrections: list[Correction]) -> SetupResult:
    measured, remedy = setup.measured, remedy_for(setup, answer, corrections)
    doubted = remedy.runs if remedy else []
    share = setup.cross.share if setup.cross else None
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
        runs=_run_readings(setup, answer.sensor),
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
        scatter_percent=answer.worst_miss and 100 * answer.worst_miss / float(sizes.max() or 1),
        textbook=textbook(setup, answer.sensor),
        suspect_runs=answer.dispute.suspects if answer.dispute else doubted,
        remedy=remedy,
        drift_percent=100 * setup.drift,
        cross_effect_percent=None if share is None else 100 * share,
        once_per_turn_gmm=once_per_turn_gmm(setup, answer),
        other_runs=_run_readings(setup.aside, answer.sensor) if setup.aside else [],
    )


def _run_readings(setup: Setup, sensor: int) -> list[RunReadings]:
    measured, curves = setup.measured, setup.measured.curves
    return [
        RunReadings(
            run=number,
            readings=list(compress(measured.readings[row], present)),
            gauge=list(compress(measured.gauge[row], present)),
            curve=curves[row][sensor % len(curves[row])] if curves else None,
            sensors=None if present.all() else (np.flatnonzero(present) + 1).tolist(),
        )
        for row, (number, present) in enumerate(zip(setup.numbers, setup.present, strict=True))
    ]
