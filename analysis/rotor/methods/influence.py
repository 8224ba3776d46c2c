"""Solve a set-up whose readings have phase."""

import numpy as np

from analysis.rotor.finding import Finding
from analysis.rotor.methods import influence_fit, suspects
from analysis.rotor.methods.answer import (
    Answer,
    TooFewRunsError,
    judge_trials,
    require_sensors,
)
from analysis.rotor.methods.balancer import Balancer, in_all_runs
from analysis.rotor.methods.influence_fit import Influence
from analysis.rotor.methods.known_response import Known, known_response
from analysis.rotor.methods.optimise import Method
from analysis.rotor.methods.statistics import DECISIVE_CHI2
from analysis.rotor.methods.weight_errors import hands_radii_gmm, load_limits_gmm, load_sigmas_gmm
from analysis.rotor.setup import Setup
from analysis.vectors import Complexes, Flags, Floats

# With less of the correction on, a wrong side could hide within a check's allowance.
_PROVING_SHARE = 0.3


def solve_with_phase(setup: Setup, method: Method) -> Answer:
    fitted, loads, vectors, sigmas = setup.fitted, setup.loads_gmm, setup.vectors, setup.sigmas
    known = (
        known_response(setup)
        if setup.stated_influence or not influence_fit.separable(loads[fitted])
        else None
    )
    _require_enough(setup, known)
    findings, phased, used = [], setup.phased, setup.sensor_weights > 0
    # A sensor that is left out may say anything, and contradict nothing.
    sigmas = np.where(used & setup.present, sigmas, 1e6 * np.abs(vectors).max() + 1)
    counted_right = None if known else _counted_right(setup, sigmas)
    reversed_sense = counted_right is False
    if reversed_sense:
        vectors = vectors.conj()
        findings.append(Finding("angle-direction", setup.names))

    def fit(rows: Flags, readings: Complexes, errors: Floats) -> Influence:
        data = loads[rows], readings[rows], errors
        return (
            influence_fit.with_known_matrix(known, *data)
            if known
            else influence_fit.fit_influence(*data)
        )

    def refit(rows: Flags, factors: Floats) -> tuple[float, int]:
        errors = np.where(used, setup.sigmas_among(rows, factors), sigmas[rows])
        part = fit(rows, vectors * factors, errors)
        if (slips := _slip_sigmas(setup, rows, part)).any():
            part = fit(rows, vectors * factors, np.hypot(errors, slips))
        return part.chi2, part.degrees_of_freedom

    model = fit(fitted, vectors, sigmas[fitted])
    if setup.cross is not None and setup.cross.share:
        vectors = vectors - np.outer(setup.cross.known_gmm, model.matrix[:, 0])
        model = fit(fitted, vectors, sigmas[fitted])
    # What the hands explain is added to the radius as such, and must not widen it as well.
    model = model.widened(*refit(fitted, np.ones(vectors.shape)))
    predicted = model.bare + loads @ model.matrix.T
    # A run that has no phase can still miss the predicted size.
    misses = np.abs(
        np.where(phased[:, None], vectors - predicted, np.abs(vectors) - np.abs(predicted))
    )
    misses *= used * setup.present
    dispute = suspects.judge_scatter(setup, misses[fitted], refit)
    # A wrong run makes any trial weight look too light.
    if known is None and not (dispute and dispute.remedy):
        light, dispute = judge_trials(setup, model.bare, model.matrix, sigmas, dispute)
        findings += light
    check = suspects.latest_check(setup)
    if not (dispute and dispute.remedy) and check is not None:
        surprising = (misses > _check_allowance(setup, model, check) + 4 * sigmas).any(axis=1)
        dispute = suspects.judge_check(setup, check, np.asarray(surprising)) or dispute
    balancer = Balancer(setup, model, method)
    dropped = balancer.without_a_plane()
    findings += [balancer.dependence(dropped)] if dropped else []
    return Answer(
        method="influence-coefficients",
        planes=balancer.plane_answers(vectors),
        sensor=int(np.abs(model.matrix[:, 0] * used).argmax()),
        side_proved=counted_right is not None or _checked_the_side(setup, balancer),
        findings=findings,
        reversed_sense=reversed_sense,
        influence=model.matrix,
        influence_sigmas=model.matrix_sigmas,
        before=balancer.stripped,
        after=balancer.stripped + model.matrix @ balancer.add,
        worst_miss=float(misses[fitted].max()) if model.degrees_of_freedom else None,
        from_known=known is not None,
        dropped=dropped,
        dispute=dispute,
    )


def _checked_the_side(setup: Setup, balancer: Balancer) -> bool:
    """Return whether a check run carried enough of the correction to show a wrong side."""
    wanted_gmm = balancer.add + setup.fixed_gmm - setup.loads_gmm[0]
    changes_gmm = np.abs(setup.loads_gmm[~setup.fitted] - setup.loads_gmm[0])
    return bool((changes_gmm.sum(axis=1) >= _PROVING_SHARE * np.abs(wanted_gmm).sum()).any())


def _slip_sigmas(setup: Setup, rows: Flags, model: Influence) -> Floats:
    """What the hands add to these runs' readings. Every sensor sees the same slip: it counts once."""
    variance = load_sigmas_gmm(setup, rows) ** 2 @ np.abs(model.matrix.T) ** 2
    return np.asarray(np.sqrt(variance * np.count_nonzero(setup.sensor_weights)))


def _check_allowance(setup: Setup, model: Influence, check: int) -> Floats:
    """For each run with this check's weights, and each sensor: how far it may miss."""
    on = setup.loads_gmm[check]
    slips_gmm = load_limits_gmm(setup, check) + hands_radii_gmm(
        setup, in_all_runs(setup, model.by_loads(setup.sensor_weights, on))
    )
    stray_gmm = slips_gmm + suspects.cross_effect_allowance_gmm(setup)[:, None]
    drift = suspects.CHECK_TOLERANCE * np.abs(model.bare).max() + 4 * np.sqrt(model.variance(on))
    return np.asarray(drift + stray_gmm @ np.abs(model.matrix.T))


def _require_enough(setup: Setup, known: Known | None) -> None:
    require_sensors(setup)
    if not setup.fitted.any() or not (
        known.phased if known else influence_fit.separable(setup.loads_gmm[setup.fitted])
    ):
        raise TooFewRunsError(
            f"{setup.title}: too few runs. It takes a bare run, and for each plane a run in which "
            f"only its trial weight differs.{setup.trial_hint}"
        )


def _counted_right(setup: Setup, sigmas: Floats) -> bool | None:
    """Whether the phases or their mirror images fit far better. It takes a run off the trial's line."""
    fitted, rows, used = setup.fitted, setup.phased, setup.sensor_weights > 0
    loads_gmm, vectors = setup.loads_gmm[rows], setup.vectors[rows][:, used]
    if len(loads_gmm) <= 1 + loads_gmm.shape[1]:
        return None
    trials = influence_fit.fit_influence(
        setup.loads_gmm[fitted], setup.vectors[fitted], sigmas[fitted]
    )
    sigmas = np.hypot(sigmas[rows], _slip_sigmas(setup, rows, trials))[:, used]
    # A floor on the errors, so that a small drift of the stand is not taken for proof.
    sigmas = np.hypot(sigmas, 0.02 * np.abs(vectors).max(axis=0))
    stated, mirrored = (
        influence_fit.fit_influence(loads_gmm, v, sigmas) for v in (vectors, vectors.conj())
    )
    better, worse = sorted((stated, mirrored), key=lambda fit: fit.chi2)
    clear = (
        worse.chi2 > 6 * better.chi2 + DECISIVE_CHI2 and better.chi2 < 6 * better.degrees_of_freedom
    )
    return better is stated if clear else None
