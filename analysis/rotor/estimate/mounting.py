"""Estimate one mounting: the method's answer, with every error that is known of it."""

import math

import numpy as np
from msgspec.structs import replace

from analysis.rotor.correction import Check, Correction, Status, correction
from analysis.rotor.estimate.arbor import from_index_runs
from analysis.rotor.estimate.cautions import cautions
from analysis.rotor.estimate.common_errors import (
    mostly_once_per_turn,
    with_unseen,
    without_slight_once_per_turn,
)
from analysis.rotor.estimate.dial_gauge import as_dial_gauge, is_dial_gauge
from analysis.rotor.estimate.drift import with_drift
from analysis.rotor.estimate.overall_meter import (
    is_overall_meter,
    with_overall_doubt,
    without_other_vibration,
)
from analysis.rotor.estimate.residual_check import with_residual_checks
from analysis.rotor.estimate.sensors import predicted_left, sensor_levels, vibration_in
from analysis.rotor.estimate.values import PlaneEstimate, Solved
from analysis.rotor.methods.answer import Answer, Estimate, trial_gmm
from analysis.rotor.methods.influence import solve_with_phase
from analysis.rotor.methods.known_response import profile_findings, tested_by_check
from analysis.rotor.methods.readout import solve_readout
from analysis.rotor.methods.several_sensors import solve_without_phase
from analysis.rotor.methods.suspects import unverified_reading
from analysis.rotor.methods.weight_errors import load_limits_gmm
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located, Mirrored, SizeOnly, Unbalance, least_gmm

# An uncertainty under this share of the trial weight is what good runs give. More would not help.
_RESOLVED = 0.25


def solve_mounting(setup: Setup) -> Solved:
    if is_overall_meter(setup):
        setup = without_other_vibration(setup)
    setup = as_dial_gauge(setup) if is_dial_gauge(setup) else with_drift(setup)
    setup, doubts = with_overall_doubt(setup)
    answer = _answer(setup)
    if tested := tested_by_check(setup, answer):
        setup, findings = tested
        answer = _answer(setup)
        answer = replace(answer, findings=answer.findings + findings)
    indexed, index_dispute = from_index_runs(setup, answer)
    if indexed:
        answer = _answer(setup := replace(setup, indexed=indexed))
    if index_dispute and not answer.disputed:
        answer = replace(answer, dispute=index_dispute)
    answer, residual_checks = with_residual_checks(setup, answer)
    dispute = answer.dispute
    if not answer.disputed and setup.fitted.all() and not answer.from_known:
        dispute = unverified_reading(setup) or dispute
    planes = [_plane(setup, answer, index) for index in range(len(setup.planes))]
    row, predicted = _judged_row(setup), predicted_left(setup, answer)
    return Solved(
        setup=without_slight_once_per_turn(setup, answer, planes[0].as_found.uncertainty_gmm),
        answer=answer,
        planes=planes,
        findings=answer.findings + profile_findings(setup) + cautions(setup, answer) + doubts,
        dispute=dispute,
        judged_row=row,
        sensors=sensor_levels(setup, answer, row, [plane.as_left for plane in planes], predicted),
        vibration=vibration_in(setup, answer, -1 if row is None else row),
        predicted=predicted,
        residual_checks=residual_checks,
        fewer_planes=[
            correction(plane, kept.add_gmm, None, found.constant, kept.radius_gmm)
            for plane, kept, found in zip(
                setup.planes, answer.dropped or (), answer.planes, strict=False
            )
            if kept is not None
        ],
    )


def _answer(setup: Setup) -> Answer:
    if setup.job.stand.readout:
        return solve_readout(setup)
    if setup.has_phase:
        return solve_with_phase(setup, setup.job.method)
    return solve_without_phase(setup)


def _judged_row(setup: Setup) -> int | None:
    if not setup.fitted[-1]:
        return len(setup.runs) - 1
    bare = setup.fitted & np.isclose(setup.loads_gmm, setup.fixed_gmm, atol=1e-6).all(axis=1)
    return int(np.flatnonzero(bare)[-1]) if bare.any() else None


def _plane(setup: Setup, answer: Answer, index: int) -> PlaneEstimate:
    found, check = answer.planes[index], _check(setup, answer, index)
    whole = trim = best = None
    as_found = found.as_found or _as_found(setup, answer, index)
    if found.stripped is not None:
        whole, trim = _corrections(setup, answer, index, found.stripped)
        whole = replace(whole, status=_status(setup, answer, whole, as_found, index))
    if whole and trim and whole.mirror_angle_deg is None:
        best = Located(whole.vector_gmm, whole.uncertainty_gmm)
        # A check run that agrees with the rest knows better than the trial runs.
        if found.trim is not None and not answer.disputed:
            best = _on_and_trim(setup, index, trim)
    return PlaneEstimate(
        plane=setup.planes[index],
        as_found=as_found,
        as_left=_as_left(setup, answer, index, whole),
        checked=not setup.fitted[-1],
        correction=whole,
        trim=trim,
        check=check,
        best=best,
        hidden=bool(whole and _hidden(setup, answer, whole)),
    )


def _check(setup: Setup, answer: Answer, index: int) -> Check | None:
    found = answer.planes[index]
    if found.residual is None:
        return None
    size, radius = found.residual
    return Check(
        plane=setup.names[index],
        run=setup.numbers[-1],
        residual_gmm=size,
        at_most_gmm=max(size, found.mirror_left.size_gmm if found.mirror_left else 0)
        + with_unseen(setup, answer, radius, checked=True),
        located=found.trim is not None,
        needs_place=found.trim is None and bool(setup.service_gmm[index]),
    )


def _as_found(setup: Setup, answer: Answer, index: int) -> Unbalance:
    """Return what the trial runs say of the rotor, less what was fixed or drilled since the first."""
    found, plane = answer.planes[index], setup.planes[index]
    assert found.stripped is not None
    at_first_gmm = plane.load_gmm(weight for weight in setup.runs[0].weights if weight.permanent)
    since_gmm = complex(setup.fixed_gmm[index]) - at_first_gmm
    radius = with_unseen(setup, answer, found.stripped.radius_gmm, checked=False)
    first = Located(-found.needed_gmm - since_gmm, radius)
    if (mirror_gmm := found.stripped.mirror_gmm) is None:
        return first
    return Mirrored(first, Located(-mirror_gmm - since_gmm, radius))


def _as_left(setup: Setup, answer: Answer, index: int, whole: Correction | None) -> Unbalance:
    found = answer.planes[index]
    left: Located | SizeOnly
    if found.residual is None:
        assert whole is not None
        left = Located(-whole.needed_vector_gmm, whole.uncertainty_gmm)
    # Probes place a residual less surely than the last run sizes it. Only bearings need its place.
    elif found.left_gmm is not None and found.trim and _place_counts(setup):
        doubt = with_unseen(setup, answer, found.trim.radius_gmm, checked=True)
        left = Located(found.left_gmm, doubt)
    else:
        size, doubt = found.residual
        left = SizeOnly(size, with_unseen(setup, answer, doubt, checked=True))
    if found.mirror_left is None:
        return left
    return Mirrored(left, replace(found.mirror_left, uncertainty_gmm=left.uncertainty_gmm))


def _place_counts(setup: Setup) -> bool:
    job = setup.job
    return setup.has_phase or (job.rotor.bearings_mm is not None and len(job.planes) > 1)


def _on_and_trim(setup: Setup, index: int, trim: Correction) -> Located:
    """Return the last run's removable weights and their trim as one."""
    radius = math.hypot(trim.uncertainty_gmm, load_limits_gmm(setup, -1)[index])
    return Located(complex(setup.removable_gmm[index]) + trim.vector_gmm, radius)


def _corrections(
    setup: Setup, answer: Answer, index: int, full: Estimate
) -> tuple[Correction, Correction]:
    """Return the correction for the stripped rotor, and the trim for the rotor as last run."""
    plane, found = setup.planes[index], answer.planes[index]
    radius, as_run = full.radius_gmm, found.as_run_radius_gmm
    on = complex(setup.removable_gmm[index])
    trim = found.trim or Estimate(
        full.add_gmm - on, as_run, None if full.mirror_gmm is None else full.mirror_gmm - on
    )
    if found.residual is not None and trim.mirror_gmm is None:
        # A check that disagrees with the trial runs shows an error that they could not, such as
        # the cross-effect. The uncertainty must then reach what the check found.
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
        best = _on_and_trim(setup, index, rest)
        whole = correction(
            plane, best.vector_gmm, None, found.constant, best.uncertainty_gmm, on - found.left_gmm
        )
    return whole, rest


def _hidden(setup: Setup, answer: Answer, whole: Correction) -> bool:
    """Planes that act alike, or a force once a turn, hide a large unbalance."""
    return bool(answer.dropped) or mostly_once_per_turn(setup, answer, whole)


def _status(
    setup: Setup, answer: Answer, whole: Correction, as_found: Unbalance, index: int
) -> Status:
    if answer.disputed:
        return "disputed"
    plane, radius = setup.planes[index], whole.uncertainty_gmm
    mirror_gmm = (whole.mirror_mass_g or 0) * plane.radius_mm
    if max(whole.needed_gmm, whole.unbalance_gmm, mirror_gmm) > radius:
        return "sound"
    # An unbalance that was clearly found and has been corrected for good leaves nothing to find.
    if setup.fixed_gmm[index] and least_gmm(as_found) > 0:
        return "negligible"
    if _hidden(setup, answer, whole):
        return "weak"
    resolved = answer.from_known or radius <= _RESOLVED * trial_gmm(setup, plane)
    return "negligible" if resolved else "weak"
