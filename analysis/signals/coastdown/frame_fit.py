"""Fit one frame to several coast-downs at once.

Gauss-Newton steps within the terms' bounds. Between steps the noise, the priors of the optional
terms and the shapes of the nonlinear ones are renewed from the residuals, which is why the steps
are taken one by one here and not left to `least_squares`.
"""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import lsq_linear

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.frame_model import FrameModel, Prediction, complex_of
from analysis.signals.coastdown.layout import Layout, Prior, balanced, inverse
from analysis.signals.coastdown.noise import (
    SpectrumNoise,
    edge_noise,
    even_noise,
    normal_edges,
    spectrum_noise,
)
from analysis.signals.coastdown.terms import Term, Values
from analysis.signals.reading import OncePerTurn
from analysis.vectors import Complexes, Floats

# The plain frame is near enough when a step takes less than this share off its residuals.
_PLAIN_GAIN, _MOST_PLAIN_STEPS = 0.03, 20
# The full fit has settled when no V moves by more than this share of its own error.
_SETTLED = 0.1
# Noise and priors need a few steps to settle. Filling in lost samples needs many.
_FEWEST_STEPS, _MOST_STEPS, _MOST_STEPS_FILLING = 4, 15, 50
# A step that is no better at a hundredth of its length is given up.
_MOST_HALVINGS = 8
# Makes a parameter so stiff that a step leaves it where it is.
_HOLD = 1e6
_LINEAR = (terms.FORCING, terms.FREE_SWING, terms.BACKGROUND)


class RunFit(Struct, frozen=True, eq=False):
    model: FrameModel
    values: Values
    sigmas: Values
    prediction: Prediction
    noise: SpectrumNoise
    covariance: Floats
    """Of V's two parts, if the shared terms were exact."""
    by_shared: Floats
    """How V's two parts follow an error in each shared parameter."""
    blend: float = 1.0
    """Takes the size of V to the mean of those that fit alike."""

    @property
    def forcing(self) -> complex:
        return complex_of(self.values, terms.FORCING)


class FrameFit(Struct, frozen=True, eq=False):
    runs: list[RunFit]
    posterior: Prior
    """The shared terms as now known, which is the prior of any further run."""
    covariance: Floats
    """Of the shared terms."""
    cost: float
    """Minus the log of the evidence, to compare fits of the same runs."""


def fit_frame(
    models: Sequence[FrameModel],
    prior: Prior,
    once_per_turn: OncePerTurn,
    starts: Sequence[Values] = (),
    held: Sequence[Term] = (),
) -> FrameFit:
    """`starts` has each run's values from an earlier fit. `held` terms keep theirs at first."""
    fit = _Fit(models, prior, once_per_turn)
    fit.start(starts)
    if held or not starts:
        fit.find_plain_frame(held)
    fit.refine()
    return fit.result(prior)


class _Run:
    """One run's part of the fit, at the latest parameters."""

    def __init__(self, model: FrameModel, places: dict[Term, slice]) -> None:
        self.model, self.places = model, places
        self.columns = np.r_[tuple(places.values())]

    def values(self, vector: Floats) -> Values:
        return {term: vector[place] for term, place in self.places.items()}

    def linearise(self, vector: Floats) -> None:
        self.now = now = self.model.predict(self.values(vector), slopes=True)
        self.slopes: Complexes = self._stacked(now.slopes, len(now.left))
        self.edge_slopes: Floats = self._stacked(now.edge_slopes, len(now.edges_left_rad))

    def _stacked(self, rows: dict[Term, np.ndarray], width: int) -> np.ndarray:
        return np.vstack(
            [rows[t] if t in rows else np.zeros((t.count, width)) for t in self.places]
        )

    def weigh_evenly(self) -> None:
        self.noise = even_noise(np.abs(self.now.left) ** 2)
        self.edges = normal_edges(self.now.edges_left_rad)

    def weigh(self, covariance: Floats) -> None:
        # The fit soaks up some noise, most of all at the resonance. That is added back.
        own = covariance[np.ix_(self.columns, self.columns)]
        parts = self.slopes.view(float)
        soaked = ((own @ parts) * parts).sum(axis=0).reshape(-1, 2).sum(axis=1)
        now = self.now
        self.noise = spectrum_noise(np.abs(now.left) ** 2 + soaked, np.abs(now.frame * now.pickup))
        self.edges = edge_noise(now.edges_left_rad, self.model.segment.edge_reach_rad)

    def cost(self, prediction: Prediction) -> float:
        squares = np.sum(np.abs(prediction.left) ** 2 / self.noise.total)
        return float(squares + self.edges.cost(prediction.edges_left_rad).sum())

    def normal(self) -> tuple[Floats, Floats]:
        """The cost's curvature and downhill slope."""
        weight = np.sqrt(2 / self.noise.total)
        rows, left = (self.slopes * weight).view(float), (self.now.left * weight).view(float)
        pull, curvature = self.edges.pull(self.now.edges_left_rad)
        normal = rows @ rows.T + (self.edge_slopes * curvature) @ self.edge_slopes.T
        return normal, rows @ left + self.edge_slopes @ pull


class _Fit:
    def __init__(
        self, models: Sequence[FrameModel], prior: Prior, once_per_turn: OncePerTurn
    ) -> None:
        own = [terms.own_terms(model.segment.tach, once_per_turn) for model in models]
        self.layout = Layout(prior, own)
        self.runs = [_Run(*pair) for pair in zip(models, self.layout.runs, strict=True)]
        self.vector = self.layout.centres.copy()

    def start(self, starts: Sequence[Values]) -> None:
        """Those given, or the best linear terms for the first guess of the frame and the angle."""
        for run, values in zip(self.runs, starts, strict=False):
            for term, place in run.places.items():
                self.vector[place] = values[term]
            run.linearise(self.vector)
            run.weigh_evenly()
        if starts:
            return
        for run in self.runs:
            now = run.model.predict(run.values(self.vector), slopes=True)
            rows = np.vstack([now.slopes[term] for term in _LINEAR]).view(float)
            places = np.r_[tuple(run.places[term] for term in _LINEAR)]
            self.vector[places] = np.linalg.lstsq(rows.T, now.left.view(float))[0]

    def find_plain_frame(self, held: Sequence[Term]) -> None:
        """With few terms and even weights, which is safe from a poor start."""
        self.layout.admit((terms.TILT, terms.LAG, terms.RUNOUT, terms.NATURAL_DRIFT))
        before = np.inf
        for _ in range(_MOST_PLAIN_STEPS):
            for run in self.runs:
                run.linearise(self.vector)
                run.weigh_evenly()
            level = float(np.mean([np.log(run.noise.sensor) for run in self.runs]))
            if before - level < _PLAIN_GAIN:
                return
            before = level
            normal, slope = self._normal()
            for place in (run.places[term] for run in self.runs for term in held):
                normal[place, place] *= _HOLD
            self._step(normal, slope)

    def refine(self) -> None:
        self.layout.admit()
        filling = any(run.model.incomplete for run in self.runs)
        self._weigh()
        for count in range(1, (_MOST_STEPS_FILLING if filling else _MOST_STEPS) + 1):
            for run in self.runs:
                self._renew(run)
            normal, slope = self._normal()
            # The first step is taken with every term admitted, so that each gets its chance.
            if count > 1:
                self.layout.weigh_evidence(self.vector, normal, slope)
            moved = self._step(normal, slope)
            self._weigh()
            places = np.r_[tuple(run.places[terms.FORCING] for run in self.runs)]
            errors = np.sqrt(np.diag(self.covariance)[places])
            if count >= _FEWEST_STEPS and np.all(np.abs(moved[places]) < _SETTLED * errors):
                break
        self._covary()

    def _renew(self, run: _Run) -> None:
        run.model.renew(run.values(self.vector), run.now, run.noise)
        if run.model.incomplete:
            run.model.fill_in(run.now)
        run.linearise(self.vector)

    def _normal(self) -> tuple[Floats, Floats]:
        normal, slope = np.zeros((len(self.vector),) * 2), np.zeros(len(self.vector))
        for run in self.runs:
            own_normal, own_slope = run.normal()
            normal[np.ix_(run.columns, run.columns)] += own_normal
            slope[run.columns] += own_slope
        return normal, slope

    def _weigh(self) -> None:
        for run in self.runs:
            run.linearise(self.vector)
        self._covary()
        for run in self.runs:
            run.weigh(self.covariance)

    def _covary(self) -> None:
        self.covariance = inverse(self._normal()[0] + self.layout.precision())

    def _step(self, normal: Floats, slope: Floats) -> Floats:
        """Go to the least cost of the linearised model, or a part of the way. Gives the move."""
        layout, start, precision = self.layout, self.vector, self.layout.precision()

        def prior_cost(vector: Floats) -> float:
            return float(0.5 * (vector - layout.centres) @ precision @ (vector - layout.centres))

        unit, scale = balanced(normal + precision)
        downhill = scale * (slope - precision @ (start - layout.centres))
        bounds = (layout.lowest - start) / scale, (layout.highest - start) / scale
        move = scale * _bounded_solution(unit, downhill, bounds, layout.shared_count)
        before = prior_cost(start) + sum(run.cost(run.now) for run in self.runs)
        for _ in range(_MOST_HALVINGS):
            tried = np.clip(start + move, layout.lowest, layout.highest)
            # A wild step may overflow, and is then no better.
            with np.errstate(all="ignore"):
                after = sum(run.cost(run.model.predict(run.values(tried))) for run in self.runs)
            if after + prior_cost(tried) <= before:
                self.vector = tried
                break
            move = move / 2
        return np.asarray(self.vector - start)

    def result(self, prior: Prior) -> FrameFit:
        layout, covariance = self.layout, self.covariance
        shared = slice(layout.shared_count)
        known, runs = inverse(covariance[shared, shared]), []
        for run in self.runs:
            place = run.places[terms.FORCING]
            by_shared = covariance[place, shared] @ known
            own = covariance[place, place] - by_shared @ covariance[shared, place]
            values, sigmas = run.values(self.vector), run.values(np.sqrt(np.diag(covariance)))
            runs.append(RunFit(run.model, values, sigmas, run.now, run.noise, own, by_shared))
        centres = {term: self.vector[place] for term, place in layout.shared.items()}
        posterior = Prior(prior.shared, centres, layout.widths, covariance[shared, shared])
        change = self.vector - layout.centres
        cost = sum(run.cost(run.now) + np.log(run.noise.total).sum() for run in self.runs)
        precision = layout.precision()
        narrowing = -np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(precision)[1]
        cost += 0.5 * (change @ precision @ change + narrowing)
        return FrameFit(runs, posterior, covariance[shared, shared], float(cost))


def _bounded_solution(
    normal: Floats, slope: Floats, bounds: tuple[Floats, Floats], bounded: int
) -> Floats:
    """Solve the normal equations. Only the first few parameters have bounds, so the rest go first."""
    rest = cho_solve(
        cho_factor(normal[bounded:, bounded:]),
        np.column_stack([slope[bounded:], normal[bounded:, :bounded]]),
    )
    reduced = (
        np.column_stack([slope, normal[:, :bounded]])[:bounded] - normal[:bounded, bounded:] @ rest
    )
    root = cholesky(reduced[:, 1:])
    target = solve_triangular(root, reduced[:, 0], trans="T")
    first = lsq_linear(root, target, (bounds[0][:bounded], bounds[1][:bounded]), method="bvls").x
    return np.concatenate([first, rest[:, 0] - rest[:, 1:] @ first])
