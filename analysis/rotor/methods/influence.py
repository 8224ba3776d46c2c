"""Solve a set-up whose readings have phase."""

import numpy as np

from analysis.errors import InputError, Notice
from analysis.quantities import degrees_within, figure, grams
from analysis.rotor.methods import influence_fit, suspects
from analysis.rotor.methods.answer import (
    Answer,
    Estimate,
    PlaneAnswer,
    TooFewRunsError,
    judge_trial,
    trial_gmm,
)
from analysis.rotor.methods.influence_fit import Influence
from analysis.rotor.methods.known_response import Known, known_response
from analysis.rotor.methods.optimise import Method, cancel, condition
from analysis.rotor.methods.statistics import DECISIVE_CHI2, RADIUS_95
from analysis.rotor.methods.suspects import Dispute
from analysis.rotor.methods.weight_errors import hands_radii_gmm, load_limits_gmm, load_sigmas_gmm
from analysis.rotor.setup import Setup
from analysis.rotor.solution import correction
from analysis.vectors import Complexes, Flags, Floats

# Past this condition number, an error of 2% in the readings can move the weights by a third.
_DEPENDENT = 15.0


def solve_with_phase(setup: Setup, method: Method) -> Answer:
    fitted, loads, vectors, sigmas = setup.fitted, setup.loads_gmm, setup.vectors, setup.sigmas
    known = (
        known_response(setup)
        if setup.stated_influence or not influence_fit.separable(loads[fitted])
        else None
    )
    _require_enough(setup, known)
    warnings, phased, used = [], setup.phased, setup.sensor_weights > 0
    # A sensor that is left out may say anything, and contradict nothing.
    sigmas = np.where(used, sigmas, 1e6 * np.abs(vectors).max() + 1)
    counted_right = None if known else _counted_right(setup, sigmas)
    reversed_sense = counted_right is False
    if reversed_sense:
        vectors = vectors.conj()
        other = "with-rotation" if setup.sense == "against-rotation" else "against-rotation"
        message = (
            f"{setup.title}: the runs fit only if the dial counts the other way round than the "
            f'job says. The answer follows the runs. Look, and set the sense to "{other}".'
        )
        warnings.append(Notice("angle-direction", message))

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
    misses = np.abs(vectors - model.bare - loads @ model.matrix.T) * used
    dispute = suspects.judge_scatter(setup, misses[fitted], refit)
    # A wrong run makes any trial weight look too light.
    if known is None and not (dispute and dispute.remedy):
        for fault in _judge_trials(setup, model, sigmas):
            if isinstance(fault, Dispute):
                dispute = fault
            else:
                warnings.append(fault)
    check = suspects.latest_check(setup)
    if not (dispute and dispute.remedy) and check is not None and phased[check]:
        surprising = (misses > _check_allowance(setup, model, check) + 4 * sigmas).any(axis=1)
        dispute = suspects.judge_check(setup, check, surprising & phased) or dispute
    balancer = _Balancer(setup, model, method)
    dropped = balancer.without_a_plane()
    warnings += [balancer.dependence(dropped)] if dropped else []
    return Answer(
        method="influence-coefficients",
        planes=balancer.plane_answers(vectors),
        sensor=int(np.abs(model.matrix[:, 0] * used).argmax()),
        side_proved=counted_right is not None or not fitted[-1],
        warnings=warnings,
        reversed_sense=reversed_sense,
        influence=model.matrix,
        influence_sigmas=np.sqrt(np.einsum("sii->si", model.covariance).real[:, 1:]),
        before=balancer.stripped,
        after=balancer.stripped + model.matrix @ balancer.add,
        worst_miss=float(misses[fitted].max()) if model.degrees_of_freedom else None,
        from_known=known is not None,
        dropped=dropped,
        dispute=dispute,
    )


def _slip_sigmas(setup: Setup, rows: Flags, model: Influence) -> Floats:
    """What the hands add to these runs' readings. Every sensor sees the same slip: it counts once."""
    variance = load_sigmas_gmm(setup, rows) ** 2 @ np.abs(model.matrix.T) ** 2
    return np.asarray(np.sqrt(variance * np.count_nonzero(setup.sensor_weights)))


def _check_allowance(setup: Setup, model: Influence, check: int) -> Floats:
    """For each run with this check's weights, and each sensor: how far it may miss."""
    on = setup.loads_gmm[check]
    slips_gmm = load_limits_gmm(setup, check) + hands_radii_gmm(
        setup, _in_all_runs(setup, model.by_loads(setup.sensor_weights, on))
    )
    stray_gmm = slips_gmm + suspects.cross_effect_allowance_gmm(setup)[:, None]
    drift = suspects.CHECK_TOLERANCE * np.abs(model.bare).max() + 4 * np.sqrt(model.variance(on))
    return np.asarray(drift + stray_gmm @ np.abs(model.matrix.T))


def _in_all_runs(setup: Setup, slopes: Complexes) -> Complexes:
    """Check runs do not move the answer."""
    spread = np.zeros((len(slopes), *setup.loads_gmm.shape), dtype=complex)
    spread[:, setup.fitted] = slopes
    return spread


class _Balancer:
    """Turns a fitted model into weights, by the job's method, sensor weights and caps."""

    def __init__(self, setup: Setup, model: Influence, method: Method) -> None:
        self._setup, self._model, self._method = setup, model, method
        self._weights = setup.sensor_weights
        self._matrix = model.matrix * self._weights[:, None]
        self._caps = np.array([(p.max_mass_g or np.inf) * p.radius_mm for p in setup.planes])
        self._fixed = setup.fixed_gmm
        self.stripped = model.bare + model.matrix @ self._fixed
        self.add = self.best(self.stripped)

    def best(self, vibration: Complexes, kept: Flags | None = None) -> Complexes:
        kept = np.ones(len(self._caps), dtype=bool) if kept is None else kept
        loads = np.zeros(len(kept), dtype=complex)
        loads[kept] = cancel(
            self._matrix[:, kept], vibration * self._weights, self._caps[kept], self._method
        )
        return loads

    def _hands(self, loads_gmm: Complexes, bare: float = 1.0, *, as_run: bool = False) -> Floats:
        """What the hands add to the radius, for the stripped rotor or with the last weights on."""
        setup = self._setup
        slopes = _in_all_runs(setup, self._model.by_loads(self._weights, loads_gmm, bare))
        if as_run:
            slopes[:, -1] -= np.eye(len(slopes))
        return hands_radii_gmm(setup, slopes, stripped=bool(bare) and not as_run)

    def _radii(self, loads_gmm: Complexes, kept: Flags, *, as_run: bool = False) -> Floats:
        variance = self._model.variance(loads_gmm + self._fixed)
        radii = self._model.radius_gmm(self.stripped, variance, self._weights, kept)
        radii = np.hypot(radii, self._hands(loads_gmm + self._fixed, as_run=as_run)[kept])
        # Planes that act exactly alike leave open how the weight is shared between them.
        open_gmm = np.abs(loads_gmm).sum() * (condition(self._matrix[:, kept]) > 1e6)
        return np.asarray(np.maximum(radii, open_gmm))

    def plane_answers(self, vectors: Complexes) -> list[PlaneAnswer]:
        setup, model = self._setup, self._model
        add, every = self.add, np.ones(len(self._caps), dtype=bool)
        radii, as_run = self._radii(add, every), self._radii(add, every, as_run=True)
        needed = cancel(
            self._matrix, self.stripped * self._weights, self._caps * np.inf, "least-squares"
        )
        constants = np.abs(model.matrix[self._weights > 0]).max(axis=0)
        trims: list[Estimate | None] = [None] * len(add)
        residuals: list[tuple[float, float] | None] = [None] * len(add)
        rest = None
        if not setup.fitted[-1] and setup.phased[-1]:
            same = np.array([run.weights == setup.runs[-1].weights for run in setup.runs])
            same &= ~setup.fitted & setup.phased
            left, on = vectors[same].mean(axis=0), setup.removable_gmm
            # The caps hold for all that is on the plane, the trim included.
            trim = self.best(left - model.matrix @ on) - on
            rest = cancel(self._matrix, left * self._weights, self._caps * np.inf, "least-squares")
            variance = np.mean(setup.sigmas[same] ** 2, axis=0) / same.sum() + model.variance(
                rest, bare=0
            )
            doubts = model.radius_gmm(left, variance, self._weights, every)
            # The check has measured the weights as they are; only the response is in doubt.
            doubts = np.hypot(doubts, self._hands(rest, bare=0))
            trims = [Estimate(complex(t), float(r)) for t, r in zip(trim, doubts, strict=True)]
            residuals = [(float(abs(u)), float(r)) for u, r in zip(rest, doubts, strict=True)]
        elif not setup.fitted[-1] and len(add) == 1:
            sensor = int(np.abs(model.matrix[:, 0] * (self._weights > 0)).argmax())
            size, sigma = abs(vectors[-1, sensor]), setup.sigmas[-1, sensor]
            left_gmm = size / constants[0]
            slip_gmm = self._hands(np.array([left_gmm], dtype=complex), bare=0)[0]
            residuals = [
                (float(left_gmm), float(np.hypot(RADIUS_95 * sigma / constants[0], slip_gmm)))
            ]
        return [
            PlaneAnswer(
                stripped=Estimate(complex(add[p]), float(radii[p])),
                needed_gmm=complex(needed[p]),
                constant=float(constants[p]),
                trim=trims[p],
                as_run_radius_gmm=float(as_run[p]),
                residual=residuals[p],
                left_gmm=None if rest is None else -complex(rest[p]),
            )
            for p in range(len(add))
        ]

    def without_a_plane(self) -> list[Estimate | None] | None:
        """If planes act almost alike: the best answer with one of them left out, as None."""
        if len(self._caps) < 2 or condition(self._matrix) < _DEPENDENT:
            return None

        def badness(kept: Flags) -> tuple[bool, float]:
            left = self.stripped * self._weights + self._matrix @ self.best(self.stripped, kept)
            return condition(self._matrix[:, kept]) >= _DEPENDENT, float(np.linalg.norm(left))

        kept = min(~np.eye(len(self._caps), dtype=bool), key=badness)
        loads = self.best(self.stripped, kept)
        radii = iter(self._radii(loads, kept))
        return [
            Estimate(complex(w), float(next(radii))) if k else None
            for w, k in zip(loads, kept, strict=True)
        ]

    def dependence(self, dropped: list[Estimate | None]) -> Notice:
        pairs = list(zip(self._setup.planes, dropped, strict=True))
        removing = self._setup.job.fitting.remove_only
        offer = " and ".join(
            f"{grams(c.mass_g, doubt=c.uncertainty_g)} at "
            f"{degrees_within(c.remove_angle_deg if removing else c.angle_deg, c.uncertainty_deg)} "
            f"in plane {c.plane}"
            for c in (correction(p, e.add_gmm, None, None, e.radius_gmm) for p, e in pairs if e)
        )
        return Notice(
            "dependent-planes",
            f"{self._setup.title} act almost alike (condition number {figure(condition(self._matrix), 2)}),"
            " so the weights may be large, opposed and wrong. Choose planes further apart, or leave "
            f"plane {next(p.name for p, e in pairs if e is None)} out and "
            f"{'remove' if removing else 'add'} {offer}.",
        )


def _require_enough(setup: Setup, known: Known | None) -> None:
    planes, sensors = len(setup.planes), int(np.count_nonzero(setup.sensor_weights))
    if sensors < planes <= len(setup.dead):
        unused = ", ".join(str(n + 1) for n in np.flatnonzero(setup.sensor_weights == 0))
        raise InputError(
            f"{planes} planes need {planes} working sensors, but sensor {unused} shows next to "
            "nothing or has weight = 0. Check its cable; if it only has another unit, state "
            "that under [[sensor]]."
        )
    if sensors < planes:
        raise InputError(
            f"{planes} planes measured at once need {planes} readings in each run, not {sensors}. "
            "On a frame stand, give every run `measures`."
        )
    if not setup.fitted.any() or not (
        known.phased if known else influence_fit.separable(setup.loads_gmm[setup.fitted])
    ):
        raise TooFewRunsError(
            f"{setup.title}: too few runs. It takes a bare run, and for each plane a run in which "
            f"only its trial weight differs.{setup.trial_hint}"
        )


def _judge_trials(setup: Setup, model: Influence, sigmas: Floats) -> list[Notice | Dispute]:
    # The median, since one run that could only be bounded says nothing of the trial weight.
    noise = np.median(sigmas[setup.fitted], axis=0)
    faults = []
    for index, plane in enumerate(setup.planes):
        effects = np.abs(model.matrix[:, index]) * trial_gmm(setup, plane)
        best = int(np.argmax(effects / noise))
        faults.append(judge_trial(setup, plane, effects[best], abs(model.bare[best]), noise[best]))
    return [fault for fault in faults if fault]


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
