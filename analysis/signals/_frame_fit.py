"""Fit one frame to several coast-downs at once, and say how well it fits."""

import itertools
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis._vectors import Complexes, Floats
from analysis.signals._frame_model import SHARED, FrameModel, real
from analysis.signals._trace import moving_mean

_MOST_STEPS = 40
_MOST_FILLS = 15


class Belief(Struct, frozen=True, eq=False):
    """Starting values of the shared parameters, and how far each may plausibly be from there."""

    values: Floats
    sigmas: Floats


class RunFit(Struct, frozen=True):
    throw: complex
    """V: the swing that the unbalance would cause far above resonance."""
    sigma: float
    """Of V, without the error that scales all runs alike."""
    misfit: float
    """What the model leaves beyond noise, as a share of the signal."""
    explained: float
    """The share of the signal's power that the model accounts for."""


class FrameFit(Struct, frozen=True, eq=False):
    shared: Floats
    runs: list[RunFit]
    gain_sigma: float
    """The relative error that scales all runs alike."""


class _Problem:
    def __init__(self, models: Sequence[FrameModel], belief: Belief) -> None:
        self.models, self.belief = models, belief
        owns = [model.start(belief.values) for model in models]
        self.values = np.concatenate([belief.values, *owns])
        bounds = np.cumsum([SHARED, *map(len, owns)])
        self.columns = [np.r_[:SHARED, a:b] for a, b in itertools.pairwise(bounds)]
        self.parts = self._evaluate(self.values)

    def _evaluate(self, values: Floats) -> list[tuple[Complexes, Complexes]]:
        return [
            model.evaluate(values[:SHARED], values[columns[SHARED:]])
            for model, columns in zip(self.models, self.columns, strict=True)
        ]

    def _prior(self) -> Floats:
        """The weight of each belief, on the scale of the squared residuals."""
        left = np.concatenate([left for left, _ in self.parts])
        return np.asarray((np.mean(np.abs(left) ** 2) / 2 + 1e-300) / self.belief.sigmas**2)

    def normal(self, weights: Sequence[Floats] | None = None) -> Floats:
        matrix = np.zeros((len(self.values),) * 2)
        for index, ((_, jacobian), columns) in enumerate(
            zip(self.parts, self.columns, strict=True)
        ):
            rows = real(jacobian if weights is None else jacobian * weights[index][:, None])
            matrix[np.ix_(columns, columns)] += rows.T @ rows
        if weights is None:
            matrix[range(SHARED), range(SHARED)] += self._prior()
        return matrix

    def descend(self) -> None:
        """Levenberg-Marquardt."""
        self.parts, damping = self._evaluate(self.values), 1e-5
        for _ in range(_MOST_STEPS):
            prior, normal = self._prior(), self.normal()
            slope = np.zeros(len(self.values))
            slope[:SHARED] = prior * (self.belief.values - self.values[:SHARED])
            for (left, jacobian), columns in zip(self.parts, self.columns, strict=True):
                slope[columns] += real(jacobian).T @ real(left)
            before = self._cost(self.values, self.parts, prior)
            while damping < 1e4:
                values = self.values + inverse(normal, damping) @ slope
                near = abs(values[0] / self.belief.values[0] - 1) < 0.3
                if near and 1e-4 < values[1] < 0.7 and abs(values[5]) < 4:
                    parts = self._evaluate(values)
                    if (after := self._cost(values, parts, prior)) <= before:
                        break
                damping = max(damping * 10, 1e-7)
            else:
                return
            self.values, self.parts, damping = values, parts, damping / 30
            if before - after <= 2e-6 * before:
                return

    def _cost(
        self, values: Floats, parts: list[tuple[Complexes, Complexes]], prior: Floats
    ) -> float:
        squares = sum(np.vdot(left, left).real for left, _ in parts)
        return float(squares + prior @ (values[:SHARED] - self.belief.values) ** 2)


def inverse(normal: Floats, damping: float = 0.0) -> Floats:
    scale = 1 / np.sqrt(np.diag(normal) + 1e-300)
    balanced = normal * scale * scale[:, None] + (damping + 1e-12) * np.eye(len(scale))
    return np.asarray(np.linalg.inv(balanced) * scale * scale[:, None])


def fit_frame(models: Sequence[FrameModel], belief: Belief) -> FrameFit:
    problem = _Problem(models, belief)
    problem.descend()
    for _ in range(_MOST_FILLS if any(model.incomplete for model in models) else 0):
        before = _throws(problem)
        for model, (left, _) in zip(models, problem.parts, strict=True):
            model.fill_in(left)
        problem.descend()
        if np.abs(np.abs(_throws(problem)) - np.abs(before)).max() < 5e-5 * np.abs(before).max():
            break
    # Noise in the swing seen would pass for negative friction, so go on from the model's swing.
    # A run that is mostly noise has no swing worth the name in its model either.
    for model, (left, _) in zip(models, problem.parts, strict=True):
        if np.linalg.norm(left) < 0.5 * np.linalg.norm(model.spectrum):
            model.bend_by(model.spectrum - left)
    problem.descend()
    sigmas, gain_sigma = _errors(problem)
    runs = []
    for model, (left, _), throw, sigma in zip(
        models, problem.parts, _throws(problem), sigmas, strict=True
    ):
        power, squares = np.mean(np.abs(model.spectrum) ** 2) + 1e-300, np.abs(left) ** 2
        # Noise is even over the band; what a wrong model leaves gathers in a part of it.
        noise = np.median(squares) / np.log(2) * (1 + 4 / np.sqrt(len(squares)))
        misfit = np.sqrt(max(0.0, squares.mean() - noise) / power)
        runs.append(
            RunFit(complex(throw), float(sigma), float(misfit), float(1 - squares.mean() / power))
        )
    return FrameFit(problem.values[:SHARED], runs, gain_sigma)


def _throws(problem: _Problem) -> Complexes:
    return np.array([complex(*problem.values[columns[SHARED:][:2]]) for columns in problem.columns])


def _errors(problem: _Problem) -> tuple[Floats, float]:
    """Each throw's own error, and the relative one that they share.

    Every bin counts with the scatter found around it, so a misfit or a shaking floor widens them.
    """
    squares = [np.abs(left) ** 2 for left, _ in problem.parts]
    # Near resonance the fit soaks up some of the noise, so no bin counts as quieter than the rest.
    scatter = [
        np.sqrt(np.maximum(moving_mean(s, 15), np.median(s) / np.log(2)) / 2) for s in squares
    ]
    normal, meat = problem.normal(), problem.normal(scatter)
    bread = inverse(normal)
    shared = (bread @ meat @ bread)[:SHARED, :SHARED]
    throws, variances, follows = _throws(problem), [], []
    for model, columns, throw in zip(problem.models, problem.columns, throws, strict=True):
        own = np.ix_(columns[SHARED:], columns[SHARED:])
        bread = inverse(normal[own])
        covariance = (bread @ meat[own] @ bread)[:2, :2]
        follow = -(bread @ normal[columns[SHARED:], :SHARED])[:2]
        heading = np.exp(1j * np.angle(throw))
        along = np.array([heading.real, heading.imag])
        # With no tachometer only the size means anything.
        variances.append(along @ covariance @ along if model.blind else np.trace(covariance) / 2)
        follows.append(heading * (along @ follow) if model.blind else follow[0] + 1j * follow[1])
    common = throws.conj() @ np.array(follows) / (np.vdot(throws, throws).real + 1e-300)
    rest = np.array(follows) - np.outer(throws, common)
    coupled = np.einsum("ki,ij,kj->k", rest, shared, rest.conj()).real
    gain_variance = max(0.0, (common @ shared @ common.conj()).real)
    return np.sqrt(np.maximum(np.array(variances) + coupled, 0)), float(np.sqrt(gain_variance))
