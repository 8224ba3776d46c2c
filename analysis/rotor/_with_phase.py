"""Solve a set-up whose readings have phase."""

import numpy as np

from analysis._errors import InputError, Notice
from analysis._numbers import degrees, figure
from analysis._vectors import Complexes, Flags, Floats, angle_of
from analysis.rotor._answer import (
    CHECK_TOLERANCE,
    Answer,
    Estimate,
    PlaneAnswer,
    judge_scatter,
    judge_trial,
    placing_sigma,
    surprising_check,
    trial_gmm,
)
from analysis.rotor._influence import Influence, fit_influence, separable, with_known_matrix
from analysis.rotor._known import Known, known_response
from analysis.rotor._optimise import Method, cancel, condition
from analysis.rotor._setup import Setup
from analysis.rotor._statistics import DECISIVE_CHI2, RADIUS_95

# Past this condition number, an error of 2% in the readings can move the weights by a third.
_DEPENDENT = 15.0


def solve_with_phase(setup: Setup, method: Method) -> Answer:
    fitted, loads, vectors, sigmas = setup.fitted, setup.loads_gmm, setup.vectors, setup.sigmas
    known = (
        known_response(setup) if setup.stated_influence or not separable(loads[fitted]) else None
    )
    _require_enough(setup, known)
    warnings, phased, used = [], setup.phased, setup.sensor_weights > 0
    # A sensor that is left out may say anything, and contradict nothing.
    sigmas = np.where(used, sigmas, 1e6 * np.abs(vectors).max() + 1)
    evidence = loads[phased], vectors[phased][:, used], sigmas[phased][:, used]
    counted_right = None if known else _counted_right(*evidence)
    reversed_sense = counted_right is False
    if reversed_sense:
        vectors = vectors.conj()
        other = "with-rotation" if setup.sense == "against-rotation" else "against-rotation"
        message = (
            f"{setup.title}: the runs fit only if the dial counts the other way round than the "
            f'job says. The answer follows the runs. Look, and set the sense to "{other}".'
        )
        warnings.append(Notice("angle-direction", message))
    if known is None:
        model = fit_influence(loads[fitted], vectors[fitted], sigmas[fitted])
        warnings += _judge_trials(setup, model, sigmas)
    else:
        vectors = vectors - setup.leaked_gmm * known.matrix[:, 0]
        model = with_known_matrix(known, loads[fitted], vectors[fitted], sigmas[fitted])
    lenient = np.hypot(sigmas, placing_sigma(setup, np.abs(model.matrix)))[fitted]

    def refit(rows: Flags) -> tuple[float, int] | None:
        data = loads[fitted][rows], vectors[fitted][rows], lenient[rows]
        if not (rows.any() if known else separable(data[0])):
            return None
        part = with_known_matrix(known, *data) if known else fit_influence(*data)
        return part.chi2, part.freedom

    misses = np.abs(vectors - model.bare - loads @ model.matrix.T) * used
    warnings += judge_scatter(setup, misses[fitted], refit)
    if not fitted[-1] and phased[-1]:
        allowed = CHECK_TOLERANCE * np.abs(model.bare).max() + 4 * np.sqrt(
            model.variance(loads[-1])
        )
        if np.any(misses[-1] > allowed + 4 * sigmas[-1]):
            warnings.append(surprising_check(setup))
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
        worst_miss=float(misses[fitted].max()) if model.freedom else None,
        from_known=known is not None,
        dropped=dropped,
    )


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

    def _radii(self, loads_gmm: Complexes, kept: Flags) -> Floats:
        variance = self._model.variance(loads_gmm + self._fixed)
        radii = self._model.radius_gmm(self.stripped, variance, self._weights, kept)
        # Planes that act exactly alike leave open how the weight is shared between them.
        open_gmm = np.abs(loads_gmm).sum() * (condition(self._matrix[:, kept]) > 1e6)
        return np.asarray(np.maximum(radii, open_gmm))

    def plane_answers(self, vectors: Complexes) -> list[PlaneAnswer]:
        setup, model = self._setup, self._model
        add, every = self.add, np.ones(len(self._caps), dtype=bool)
        radii = self._radii(add, every)
        needed = cancel(
            self._matrix, self.stripped * self._weights, self._caps * np.inf, "least-squares"
        )
        constants = np.abs(model.matrix[self._weights > 0]).max(axis=0)
        trims: list[Estimate | None] = [None] * len(add)
        residuals: list[tuple[float, float] | None] = [None] * len(add)
        if not setup.fitted[-1] and setup.phased[-1]:
            same = np.array([run.weights == setup.runs[-1].weights for run in setup.runs])
            same &= ~setup.fitted & setup.phased
            left, on = vectors[same].mean(axis=0), setup.loads_gmm[-1] - self._fixed
            # The caps hold for all that is on the plane, the trim included.
            trim = self.best(left - model.matrix @ on) - on
            rest = cancel(self._matrix, left * self._weights, self._caps * np.inf, "least-squares")
            variance = np.mean(setup.sigmas[same] ** 2, axis=0) / same.sum() + model.variance(
                rest, bare=0
            )
            doubts = model.radius_gmm(left, variance, self._weights, every)
            trims = [Estimate(complex(t), float(r)) for t, r in zip(trim, doubts, strict=True)]
            residuals = [(float(abs(u)), float(r)) for u, r in zip(rest, doubts, strict=True)]
        elif not setup.fitted[-1] and len(add) == 1:
            sensor = int(np.abs(model.matrix[:, 0] * (self._weights > 0)).argmax())
            size, sigma = abs(vectors[-1, sensor]), setup.sigmas[-1, sensor]
            residuals = [(float(size / constants[0]), float(RADIUS_95 * sigma / constants[0]))]
        return [
            PlaneAnswer(
                stripped=Estimate(complex(add[p]), float(radii[p])),
                needed_gmm=complex(needed[p]),
                constant=float(constants[p]),
                trim=trims[p],
                residual=residuals[p],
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
        offer = " and ".join(
            f"{figure(abs(e.add_gmm) / p.radius_mm)} g at {degrees(angle_of(e.add_gmm))} in plane {p.name}"
            for p, e in pairs
            if e is not None
        )
        return Notice(
            "dependent-planes",
            f"{self._setup.title} act almost alike (condition number {figure(condition(self._matrix), 2)}),"
            " so the weights may be large, opposed and wrong. Choose planes further apart, or leave "
            f"plane {next(p.name for p, e in pairs if e is None)} out and add {offer}.",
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
        known.phased if known else separable(setup.loads_gmm[setup.fitted])
    ):
        raise InputError(
            f"{setup.title}: too few runs. It takes a bare run, and for each plane a run in which "
            f"only its trial weight differs.{setup.trial_hint}"
        )


def _judge_trials(setup: Setup, model: Influence, sigmas: Floats) -> list[Notice]:
    noise = np.sqrt(np.mean(sigmas[setup.fitted] ** 2, axis=0))
    warnings = []
    for index, plane in enumerate(setup.planes):
        effects = np.abs(model.matrix[:, index]) * trial_gmm(setup, plane)
        best = int(np.argmax(effects / noise))
        warnings += judge_trial(setup, plane, effects[best], abs(model.bare[best]), noise[best])
    return warnings


def _counted_right(loads_gmm: Complexes, vectors: Complexes, sigmas: Floats) -> bool | None:
    """Whether the phases or their mirror images fit far better. It takes a run off the trial's line."""
    if len(loads_gmm) <= 1 + loads_gmm.shape[1]:
        return None
    # A floor on the errors, so that a small drift of the stand is not taken for proof.
    sigmas = np.hypot(sigmas, 0.02 * np.abs(vectors).max(axis=0))
    stated, mirrored = (fit_influence(loads_gmm, v, sigmas) for v in (vectors, vectors.conj()))
    better, worse = sorted((stated, mirrored), key=lambda fit: fit.chi2)
    clear = worse.chi2 > 6 * better.chi2 + DECISIVE_CHI2 and better.chi2 < 6 * better.freedom
    return better is stated if clear else None
