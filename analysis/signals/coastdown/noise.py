"""How far each frequency of a run, and each of its tachometer edges, can be trusted."""

import numpy as np
from msgspec import Struct
from scipy.optimize import nnls
from scipy.special import log_ndtr

from analysis.signals.coastdown.trace import moving_mean
from analysis.vectors import Floats

# No frame is quite its model. This share of the greatest swing's power stays, in all bins together.
_LEAST_POWER = 1e-10
# Noise passes this many times its power in one bin of 3,000. More is a tone, and is not averaged in.
_TONE = 8.0
# Over so many bins, noise hardly ever has this many times its power. Hum or a second mode does.
_LOCAL_BINS, _LOCAL_EXCESS = 9, 2.5
_REWEIGHTINGS = 3
# Jitter as a share of half a sample. It is never so little that fewer edges decide the angle.
_JITTERS, _EDGES_AT_A_BOUND = np.geomspace(0.03, 1.0, 12), 8
# No mark is sharper, or repeats better, than a two-hundredth of a degree.
_LEAST_JITTER_RAD = 1e-4


class SpectrumNoise(Struct, frozen=True, eq=False):
    """The variance of each bin, in parts."""

    sensor: float
    shaken: Floats
    """From forces such as a trembling floor's, and so greatest at the resonance."""
    total: Floats
    """Those two, and more wherever the residuals show more."""


def even_noise(powers: Floats) -> SpectrumNoise:
    level = float(powers.mean()) + _LEAST_POWER / len(powers)
    return SpectrumNoise(level, np.zeros(len(powers)), np.full(len(powers), level))


def spectrum_noise(powers: Floats, response: Floats) -> SpectrumNoise:
    """The likeliest `a + b |response|²` for the residuals' powers, by reweighted least squares."""
    least = _LEAST_POWER / len(powers)
    shapes = np.column_stack([np.ones(len(powers)), response**2])
    variance = moving_mean(powers, 3 * _LOCAL_BINS) + least
    for _ in range(_REWEIGHTINGS):
        seen = np.minimum(powers / variance, _TONE)
        rows = shapes / variance[:, None]
        sizes = np.linalg.norm(rows, axis=0)
        sensor, force = nnls(rows / sizes, seen)[0] / sizes
        variance = shapes @ [sensor, force] + least
    excess = np.maximum(moving_mean(powers / variance, _LOCAL_BINS) / _LOCAL_EXCESS, 1)
    return SpectrumNoise(float(sensor + least), force * response**2, variance * excess)


class EdgeNoise(Struct, frozen=True, eq=False):
    """An edge's error is even within ± `reach_rad`, as a sample's width leaves it, plus jitter.

    Errors with such a bound place the angle several times better than their scatter suggests.
    """

    reach_rad: Floats | None
    jitter_rad: Floats

    def cost(self, left_rad: Floats) -> Floats:
        """Minus the log likelihood of each edge."""
        if self.reach_rad is None:
            spread = np.sqrt(2 * np.pi) * self.jitter_rad
            return np.asarray(0.5 * (left_rad / self.jitter_rad) ** 2 + np.log(spread))
        near, far = (log_ndtr(bound) for bound in self._bounds(left_rad))
        return np.asarray(np.log(2 * self.reach_rad) - near - np.log1p(-np.exp(far - near)))

    def pull(self, left_rad: Floats) -> tuple[Floats, Floats]:
        """The cost's first and second derivatives."""
        if self.reach_rad is None:
            return left_rad / self.jitter_rad**2, self.jitter_rad**-2.0
        bounds = self._bounds(left_rad)
        log_mass = np.log(2 * self.reach_rad) - self.cost(left_rad)
        near, far = (np.exp(-(b**2) / 2 - log_mass) / np.sqrt(2 * np.pi) for b in bounds)
        curvature = (near - far) ** 2 + bounds[0] * near - bounds[1] * far
        slope = np.sign(left_rad) * (near - far) / self.jitter_rad
        # A few edges may all lie well inside their bounds, and still say where the angle is.
        return slope, np.maximum(curvature / self.jitter_rad**2, self.reach_rad**-2.0)

    def _bounds(self, left_rad: Floats) -> tuple[Floats, Floats]:
        assert self.reach_rad is not None
        size = np.abs(left_rad)
        return (self.reach_rad - size) / self.jitter_rad, (-self.reach_rad - size) / self.jitter_rad


def normal_edges(left_rad: Floats) -> EdgeNoise:
    jitter_rad = np.sqrt(np.sum(left_rad**2) / max(len(left_rad) - 4, 1)) + _LEAST_JITTER_RAD
    return EdgeNoise(None, np.full(len(left_rad), jitter_rad))


def edge_noise(left_rad: Floats, reach_rad: Floats) -> EdgeNoise:
    """The likeliest, of edges that were timed exactly and edges known only to a sample."""
    normal = normal_edges(left_rad)
    if not len(left_rad):
        return normal
    jitters = np.maximum(_JITTERS, _EDGES_AT_A_BOUND / len(left_rad))
    costs = EdgeNoise(reach_rad, np.outer(jitters, reach_rad)).cost(left_rad).sum(axis=1)
    if costs.min() >= normal.cost(left_rad).sum():
        return normal
    return EdgeNoise(reach_rad, jitters[costs.argmin()] * reach_rad)
