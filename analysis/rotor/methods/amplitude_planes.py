"""Several planes at once with no phase: the seven-run method and its like.

Each sensor is fitted by itself as `A = |V0 + H W|`. Its amplitudes give the phases of H against
that of V0, and the weights that quiet the sensors depend on no more than that.
"""

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.rotor.finding import Finding
from analysis.rotor.methods import suspects
from analysis.rotor.methods.amplitude_fit import distinct, in_line
from analysis.rotor.methods.answer import (
    Answer,
    Estimate,
    PlaneAnswer,
    TooFewRunsError,
    judge_trials,
    require_sensors,
    trial_gmm,
)
from analysis.rotor.methods.balancer import Balancer
from analysis.rotor.methods.influence_fit import Influence, design_matrix, separable
from analysis.rotor.methods.statistics import DECISIVE_CHI2, RADIUS_95, widening
from analysis.rotor.methods.weight_errors import load_limits_gmm, load_sigmas_gmm
from analysis.rotor.setup import Setup
from analysis.vectors import Complexes, Flags, Floats

# Amplitudes leave errors that lie along a line. Their 95% limit is 1.96 times the whole deviation,
# and this makes a round error's radius as great.
_LOPSIDED = 2 * (1.96 / RADIUS_95) ** 2
_STARTS, _STARTS_IN_A_REFIT = 12, 3


class _Fit(Struct, frozen=True, eq=False):
    terms: Complexes
    """V0, which is real, and the sensor's row of H."""
    chi2: float
    covariance: Complexes


def solve_planes_at_once(setup: Setup) -> Answer:
    _require_enough(setup)
    require_sensors(setup)
    fitted, loads, sizes = setup.fitted, setup.loads_gmm, np.abs(setup.vectors)
    used = np.flatnonzero(setup.sensor_weights)

    def fit(rows: Flags, seen: Floats, sigmas: Floats, starts: int) -> list[list[_Fit]]:
        slips = load_sigmas_gmm(setup, rows)
        return [_fits(loads[rows], seen[rows, s], sigmas[:, s], slips, starts) for s in used]

    def freedom(rows: Flags) -> int:
        return len(used) * (int(rows.sum()) - 1 - 2 * len(setup.planes))

    def refit(rows: Flags, factors: Floats) -> tuple[float, int]:
        again = fit(rows, sizes * factors, setup.sigmas_among(rows, factors), _STARTS_IN_A_REFIT)
        return sum(own[0].chi2 for own in again), freedom(rows)

    fits = fit(fitted, sizes, setup.sigmas[fitted], _STARTS)
    best = [own[0] for own in fits]
    model = _model(setup, best, freedom(fitted))
    predicted = np.abs(model.bare + loads @ model.matrix.T)
    misses = np.abs(sizes - predicted) * (setup.sensor_weights > 0) * setup.present
    dispute = suspects.judge_scatter(setup, misses[fitted], refit)
    findings: list[Finding] = []
    if not (dispute and dispute.remedy):
        findings, dispute = judge_trials(setup, model.bare, model.matrix, setup.sigmas, dispute)
    if not (dispute and dispute.remedy) and (check := suspects.latest_check(setup)) is not None:
        allowed = suspects.CHECK_TOLERANCE * np.abs(model.bare).max() + 4 * setup.sigmas
        allowed += 4 * np.sqrt(model.variance(loads[check]))
        allowed += np.abs(model.matrix) @ load_limits_gmm(setup, check)
        dispute = suspects.judge_check(setup, check, (misses > allowed).any(axis=1)) or dispute
    balancer = Balancer(setup, model, setup.job.method)
    planes = balancer.plane_answers(setup.vectors)
    limit = DECISIVE_CHI2 * widening(model.chi2, model.degrees_of_freedom) ** 2
    for s, own in enumerate(fits):
        for rival in (other for other in own[1:] if other.chi2 < own[0].chi2 + limit):
            other = _model(setup, [*best[:s], rival, *best[s + 1 :]], freedom(fitted))
            planes = list(map(_reaching, planes, Balancer(setup, other, setup.job.method).add))
    dropped = balancer.without_a_plane()
    return Answer(
        method="amplitude-only",
        planes=planes,
        sensor=int(np.abs(model.matrix[:, 0]).argmax()),
        findings=findings + ([balancer.dependence(dropped)] if dropped else []),
        influence=model.matrix,
        influence_sigmas=model.matrix_sigmas,
        worst_miss=float(misses[fitted].max()),
        dropped=dropped,
        dispute=dispute,
    )


def _require_enough(setup: Setup) -> None:
    loads = setup.loads_gmm[setup.fitted]
    states = len(np.unique(loads.round(6), axis=0))
    few = states < 1 + 3 * len(setup.planes) or not separable(loads)
    if few or any(distinct(column) < 3 or in_line(column) for column in loads.T):
        raise TooFewRunsError(
            f"{setup.title}: too few runs. Measured at once, they need a phase in every reading "
            '("amplitude@phase"), or else a bare run and each plane\'s trial weight at 0°, 120° '
            "and 240°. On a frame stand, give every run `measures`."
        )


def _reaching(found: PlaneAnswer, rival_gmm: complex) -> PlaneAnswer:
    """With a radius that holds another answer that fits."""
    assert found.stripped is not None
    add, radius = found.stripped.add_gmm, found.stripped.radius_gmm
    radius = max(radius, float(abs(rival_gmm - add)))
    return replace(found, stripped=Estimate(add, radius), as_run_radius_gmm=radius)


def _model(setup: Setup, fits: list[_Fit], degrees_of_freedom: int) -> Influence:
    """A sensor that is left out responds to nothing."""
    used, count = setup.sensor_weights > 0, 1 + len(setup.planes)
    terms = np.zeros((len(used), count), dtype=complex)
    covariance = np.zeros((len(used), count, count), dtype=complex)
    terms[used], covariance[used] = [f.terms for f in fits], [f.covariance for f in fits]
    # One wrongly weighed trial weight in all of a plane's runs scales H, and leaves no scatter.
    weighing = [
        setup.job.accuracy.trial_mass_g * p.radius_mm / trial_gmm(setup, p) for p in setup.planes
    ]
    covariance[:, range(1, count), range(1, count)] += (
        np.abs(terms[:, 1:] * weighing / RADIUS_95) ** 2
    )
    chi2, no_slopes = (
        sum(f.chi2 for f in fits),
        np.zeros((*terms.shape, setup.fitted.sum()), complex),
    )
    model = Influence(terms[:, 0], terms[:, 1:], covariance, chi2, degrees_of_freedom, no_slopes)
    return model.widened(chi2, degrees_of_freedom)


def _fits(
    loads_gmm: Complexes, sizes: Floats, sigmas: Floats, slips_gmm: Floats, starts: int
) -> list[_Fit]:
    """The different local best fits of one sensor, the best first."""
    found = _from_starts(loads_gmm, sizes, sigmas, starts)
    if slips_gmm.any():
        sigmas = np.sqrt(sigmas**2 + slips_gmm**2 @ np.abs(found[0].terms[1:]) ** 2)
        found = _from_starts(loads_gmm, sizes, sigmas, starts)
    return list({round(fit.chi2, 2): fit for fit in reversed(found)}.values())[::-1]


def _from_starts(loads_gmm: Complexes, sizes: Floats, sigmas: Floats, starts: int) -> list[_Fit]:
    from scipy.optimize import least_squares

    level, planes = sizes.max() or 1.0, loads_gmm.shape[1]
    scales = level / np.append(1, np.abs(loads_gmm).max(axis=0).clip(1e-300))
    # From the real unknowns, which are all about one in size, to the complex terms.
    to_terms = np.hstack([np.eye(1 + planes), 1j * np.eye(1 + planes)[:, 1:]]) * scales[:, None]
    design = design_matrix(loads_gmm) @ to_terms

    def misses(x: Floats) -> Floats:
        return np.asarray((np.abs(design @ x) - sizes) / sigmas)

    def slopes(x: Floats) -> Floats:
        return np.asarray(
            (design * np.exp(-1j * np.angle(design @ x))[:, None]).real / sigmas[:, None]
        )

    # A light trial weight changes the amplitude by its part along V0, which is linear.
    linear = np.linalg.lstsq(design.real, sizes)[0]
    nudges = np.random.default_rng(0).normal(0, 0.6, (starts, len(linear)))
    found = []
    for start in (linear, *(linear + nudges[1:])):
        result = least_squares(
            misses, start, slopes, method="lm" if len(sizes) >= len(start) else "trf"
        )
        normal = slopes(result.x).T @ slopes(result.x)
        spread = np.linalg.inv(normal + np.eye(len(start)) * (1e-12 * np.trace(normal) + 1e-300))
        covariance = _LOPSIDED / 2 * to_terms @ spread @ to_terms.conj().T
        found.append(_Fit(to_terms @ result.x, 2 * float(result.cost), covariance))
    return sorted(found, key=lambda fit: fit.chi2)
