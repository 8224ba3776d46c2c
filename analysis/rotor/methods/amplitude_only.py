"""Solve a set-up whose readings are amplitudes only."""

import math

import numpy as np
from msgspec.structs import replace

from analysis.rotor.finding import Dispute, Finding
from analysis.rotor.history import same_weights
from analysis.rotor.methods import suspects
from analysis.rotor.methods.amplitude_fit import AmplitudeFit, Candidate, distinct, in_line
from analysis.rotor.methods.answer import (
    Answer,
    Estimate,
    PlaneAnswer,
    TooFewRunsError,
    judge_trial,
    trial_gmm,
    unplaced,
)
from analysis.rotor.methods.known_response import Known, known_response
from analysis.rotor.methods.statistics import DECISIVE_CHI2, RADIUS_95, too_scattered
from analysis.rotor.methods.suspects import RunsDisagreeError
from analysis.rotor.methods.weight_errors import load_limits_gmm, load_sigmas_gmm
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located, SizeOnly
from analysis.vectors import Flags, Floats, angle_of, on_a_circle

# Three readings that miss every possible rotor by this share of the greatest hold a mistake.
_IMPOSSIBLE = 0.07


def solve_by_sensor(setup: Setup, sensor: int | None = None) -> Answer:
    """By default, by the one that responds most clearly."""
    if distinct(setup.loads_gmm[setup.fitted, 0]) == 1 and (known := known_response(setup)):
        return _size_only(setup, known)
    _require_enough(setup)
    fitted = setup.fitted
    spread = np.ptp(np.abs(setup.vectors[fitted]), axis=0)
    if sensor is None:
        clear = spread / setup.sigmas[fitted].mean(axis=0)
        sensor = int(np.argmax(np.where(setup.sensor_weights * setup.present[-1], clear, -1)))
    if not setup.present[:, sensor].all():
        setup = setup.only(setup.present[:, sensor])
    plane, fitted, loads = setup.planes[0], setup.fitted, setup.loads_gmm[:, 0]
    sizes, sigmas = np.abs(setup.vectors[:, sensor]), setup.sigmas[:, sensor]
    noise = float(np.median(sigmas[fitted]))
    if spread[sensor] < 1.5 * noise:
        judge_trial(setup, plane, spread[sensor], sizes[0], noise)
    amplitude_fit = _fit_of(setup, fitted, sensor)
    candidates = amplitude_fit.candidates()
    if setup.drift and len(candidates) == 1:
        # The drift is a 95% limit: as a weight it would drown how well each run was really read.
        candidates = [_fit_of(replace(setup, drift=0.0), fitted, sensor).settled(candidates[0])]
    best = candidates[0]
    misses = np.abs(sizes - best.constant * np.abs(best.unbalance_gmm + loads))[fitted]
    dispute = None
    if too_scattered(best.chi2, amplitude_fit.degrees_of_freedom):
        dispute = _judge_scatter(setup, sensor, misses)
    effect, bare = best.constant * trial_gmm(setup, plane), best.constant * abs(best.unbalance_gmm)
    # A wrong run makes any trial weight look too light.
    fault = None if dispute and dispute.remedy else judge_trial(setup, plane, effect, bare, noise)
    findings = [fault] if isinstance(fault, Finding) else []
    dispute = fault if isinstance(fault, Dispute) else dispute
    if len(candidates) == 2 and abs(candidates[1].chi2 - best.chi2) < 1e-3:
        # A true tie: lead with the textbook's +α from the trial's first place.
        first = next(
            load for load in amplitude_fit.loads_gmm - amplitude_fit.loads_gmm[0] if abs(load) > 0
        )
        candidates.sort(key=lambda c: angle_of(-c.unbalance_gmm / first))
        # Round a circle the two differ only in size, and a test weight is meant to be the greater.
        if on_a_circle(amplitude_fit.loads_gmm - setup.fixed_gmm[0]):
            candidates.sort(key=lambda c: abs(c.unbalance_gmm + setup.fixed_gmm[0]))
    best, mirror = candidates[0], candidates[1] if len(candidates) == 2 else None
    radius = amplitude_fit.radius_gmm(best, mirror)
    if mirror is not None and (proven := _proven_side(setup, sensor, candidates, radius)):
        radius = amplitude_fit.radius_gmm(proven, mirror if proven is best else best)
        best, mirror = proven, None
    if mirror is not None and not in_line(amplitude_fit.loads_gmm):
        # The two answers then differ in size, and so do their errors.
        radius = max(radius, amplitude_fit.radius_gmm(mirror, best))
    # One wrongly weighed trial weight in every run scales the answer, and leaves no scatter.
    weighing = setup.job.accuracy.trial_mass_g * plane.radius_mm / trial_gmm(setup, plane)
    radius = max(radius, weighing * abs(best.unbalance_gmm + setup.fixed_gmm[0]))
    as_run_radius = math.hypot(radius, load_limits_gmm(setup, -1)[0])
    trim, residual, service = None, None, complex(setup.service_gmm[0])
    if (check := suspects.latest_check(setup)) is not None:
        scale_error = 2 * amplitude_fit.constant_error(best)
        error_gmm = (
            math.hypot(RADIUS_95 * sigmas[check], sizes[check] * scale_error) / best.constant
        )
        if not fitted[-1]:
            residual = unplaced(float(sizes[-1] / best.constant), error_gmm, service)
            if (trim := probed_trim(setup, sensor, best.constant)) and service:
                trim = replace(trim, add_gmm=trim.add_gmm - service)
                residual = abs(trim.add_gmm), trim.radius_gmm
        if mirror is None and not (dispute and dispute.remedy):
            doubt_gmm = math.hypot(radius, load_limits_gmm(setup, check)[0]) + error_gmm
            allowed = suspects.CHECK_TOLERANCE * abs(best.unbalance_gmm) + doubt_gmm
            missed = np.abs(sizes / best.constant - abs(best.unbalance_gmm + loads[check]))
            surprising = missed > allowed + suspects.cross_effect_allowance_gmm(setup)
            dispute = suspects.judge_check(setup, check, surprising) or dispute
    fixed, cap = (
        complex(setup.fixed_gmm[0]) + service,
        (plane.max_mass_g or math.inf) * plane.radius_mm,
    )

    def within_cap(candidate: Candidate) -> complex:
        add = -candidate.unbalance_gmm - fixed
        return add if abs(add) <= cap else add * cap / abs(add)

    mirror_left: Located | SizeOnly | None = None
    if mirror is not None and residual is not None:
        residual = residual[0], residual[1] * max(1.0, best.constant / mirror.constant)
        mirror_left = SizeOnly(float(sizes[-1] / mirror.constant) + abs(service), residual[1])
    elif mirror is not None:
        mirror_left = Located(mirror.unbalance_gmm + fixed, radius)
    found = PlaneAnswer(
        stripped=Estimate(within_cap(best), radius, None if mirror is None else within_cap(mirror)),
        needed_gmm=-best.unbalance_gmm - fixed,
        constant=best.constant,
        trim=trim,
        as_run_radius_gmm=as_run_radius,
        residual=residual,
        left_gmm=None if trim is None or mirror is not None else -trim.add_gmm,
        mirror_left=mirror_left,
        mirror_constant=None if mirror is None else mirror.constant,
    )
    shape = np.abs(best.unbalance_gmm + amplitude_fit.loads_gmm)
    constants = (shape @ np.abs(setup.vectors[fitted]) / (shape @ shape))[:, None]
    constants[sensor] = best.constant
    classic = distinct(amplitude_fit.loads_gmm) == 3 and in_line(amplitude_fit.loads_gmm)
    return Answer(
        method="three-run" if classic else "amplitude-only",
        planes=[found],
        sensor=sensor,
        findings=findings,
        influence=constants.astype(complex),
        influence_sigmas=constants * amplitude_fit.constant_error(best),
        worst_miss=float(misses.max()) if amplitude_fit.degrees_of_freedom else None,
        dispute=dispute,
    )


def _fit_of(setup: Setup, rows: Flags, sensor: int) -> AmplitudeFit:
    sizes, sigmas = np.abs(setup.vectors[rows, sensor]), setup.sigmas[rows, sensor]
    return _with_hands(setup, rows, AmplitudeFit(setup.loads_gmm[rows, 0], sizes, sigmas))


def _with_hands(setup: Setup, rows: Flags, amplitude_fit: AmplitudeFit) -> AmplitudeFit:
    """A weight that is a little off moves its circle, as a wrong reading would."""
    slips_gmm = load_sigmas_gmm(setup, rows)[:, 0]
    if not slips_gmm.any():
        return amplitude_fit
    constant = amplitude_fit.constant or amplitude_fit.candidates()[0].constant
    return replace(amplitude_fit, sigmas=np.hypot(amplitude_fit.sigmas, constant * slips_gmm))


def _judge_scatter(setup: Setup, sensor: int, misses: Floats) -> Dispute | None:
    """Refuses three readings that no rotor comes near."""
    sizes = np.abs(setup.vectors[:, sensor])

    def refit(rows: Flags, factors: Floats) -> tuple[float, int]:
        loads, seen = setup.loads_gmm[rows, 0], (sizes * factors[:, sensor])[rows]
        sigmas = setup.sigmas_among(rows, factors)[:, sensor]
        if distinct(loads) >= 3:
            part = _with_hands(setup, rows, AmplitudeFit(loads, seen, sigmas))
            return part.candidates()[0].chi2, part.degrees_of_freedom
        # Some rotor fits any two loads, so only repeats can disagree.
        shares = np.isclose(loads[:, None], loads) / sigmas**2
        means = shares @ seen / shares.sum(axis=1)
        return float(np.sum(((seen - means) / sigmas) ** 2)), len(loads) - distinct(loads)

    dispute, fitted = suspects.judge_scatter(setup, misses, refit), sizes[setup.fitted]
    if (
        dispute
        and dispute.remedy
        and len(fitted) == 3
        and misses.max() > _IMPOSSIBLE * fitted.max()
    ):
        readings = {f"reading_{row}": float(size) for row, size in enumerate(fitted, 1)}
        finding = replace(dispute.finding, figures=dispute.finding.figures | readings)
        raise RunsDisagreeError(replace(dispute, finding=finding))
    return dispute


def _size_only(setup: Setup, known: Known) -> Answer:
    """With the stand constant known, one run gives the size of the unbalance."""
    constants = np.abs(known.matrix)
    sensor = int((constants[:, 0] * (setup.sensor_weights > 0)).argmax())
    constant = float(constants[sensor, 0])

    def shown(row: int) -> tuple[float, float]:
        same = setup.carrying(setup.runs[row].weights)
        size = float(np.abs(setup.vectors[same, sensor]).mean())
        sigma = math.hypot(setup.sigmas[row, sensor] / math.sqrt(same.sum()), known.sigma * size)
        return unplaced(size / constant, RADIUS_95 * sigma / constant, setup.service_gmm[0])

    found = PlaneAnswer(
        stripped=None, constant=constant, residual=shown(-1), as_found=SizeOnly(*shown(0))
    )
    return Answer(
        method="size-only",
        planes=[found],
        sensor=sensor,
        findings=[],
        influence=constants.astype(complex),
        influence_sigmas=constants * known.sigma,
        from_known=True,
    )


def _require_enough(setup: Setup) -> None:
    if (count := distinct(setup.loads_gmm[setup.fitted, 0])) < 3:
        raise TooFewRunsError(
            f"{setup.title}: too few runs. Without a phase in every run it takes three with "
            f"different weights (bare, trial at 0°, trial at 180°), and there are {count}."
            + setup.trial_hint
        )


def _proven_side(
    setup: Setup, sensor: int, candidates: list[Candidate], radius_gmm: float
) -> Candidate | None:
    """The candidate that the check runs bear out, if they tell the two apart."""
    checks = ~setup.fitted
    sizes, loads = np.abs(setup.vectors[checks, sensor]), setup.loads_gmm[checks, 0]
    radius_gmm = math.hypot(radius_gmm, load_limits_gmm(setup, -1)[0])
    scores = []
    for candidate in candidates:
        predicted = candidate.constant * np.abs(candidate.unbalance_gmm + loads)
        doubt = candidate.constant * math.hypot(radius_gmm / 2, 0.02 * abs(candidate.unbalance_gmm))
        scores.append(
            np.sum(((sizes - predicted) / np.hypot(setup.sigmas[checks, sensor], doubt)) ** 2)
        )
    if max(scores) < 4 * min(scores) + DECISIVE_CHI2:
        return None
    return candidates[int(np.argmin(scores))]


def probed_trim(setup: Setup, sensor: int, constant: float) -> Estimate | None:
    """Locate the residual from check and probe runs made with the rest of the rotor as it is now."""
    name = setup.planes[0].name
    # What was welded or drilled is never quite as the job says, so earlier checks do not count.
    others = [[w for w in run.weights if w.plane != name or w.permanent] for run in setup.runs]
    rows = ~setup.fitted & np.array([same_weights(weights, others[-1]) for weights in others])
    loads = setup.loads_gmm[rows, 0] - setup.loads_gmm[-1, 0]
    if distinct(loads) < 3 or in_line(loads):
        return None
    amplitude_fit = AmplitudeFit(
        loads, np.abs(setup.vectors[rows, sensor]), setup.sigmas[rows, sensor], constant
    )
    amplitude_fit = _with_hands(setup, rows, amplitude_fit)
    found = amplitude_fit.candidates()
    if len(found) > 1:
        return None
    # The trim is for the rotor with the last probe on, wherever that really sits.
    probe_gmm = RADIUS_95 * load_sigmas_gmm(setup, rows)[-1, 0]
    radius_gmm = math.hypot(amplitude_fit.radius_gmm(found[0], None), probe_gmm)
    return Estimate(-found[0].unbalance_gmm, radius_gmm)
