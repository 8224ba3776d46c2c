"""The weights that leave the least vibration: least squares or min-max, each within caps."""

from typing import Literal

import numpy as np

from analysis.vectors import Complexes, Floats

Method = Literal["least-squares", "min-max"]

# The last leaves the squared residual within 1e-9 of the least, the greatest reading being 1.
_PRESSURES = np.geomspace(10, 1e9, 5)
_LENGTHS = 0.7 ** np.arange(50)[:, None]


def cancel(matrix: Complexes, vibration: Complexes, caps: Floats, method: Method) -> Complexes:
    """Loads W, none larger than its cap, that make `vibration + matrix W` least."""
    free = np.asarray(-np.linalg.pinv(matrix) @ vibration)
    size = float(np.abs(vibration).max())
    # When everything can be cancelled, both methods agree.
    exact = np.abs(vibration + matrix @ free).max() <= 1e-9 * size
    if (exact or method == "least-squares") and np.all(np.abs(free) <= caps):
        return free
    per_unit = size / (np.linalg.norm(matrix, axis=0) + 1e-300)
    scaled = matrix * per_unit / size
    return np.asarray(per_unit * _barrier(scaled, vibration / size, caps / per_unit, method))


def _barrier(matrix: Complexes, vibration: Complexes, caps: Floats, method: Method) -> Complexes:
    """An interior-point method: make t least, with each squared residual (or their sum) under t.

    Every limit has the form `x'Qx + b'x + c <= 0` in x = (Re W, Im W, t), so the problem is convex
    and the answer is the global one.
    """
    planes = matrix.shape[1]
    rows = np.hstack([matrix, 1j * matrix, np.zeros((len(matrix), 1))])
    squares = (rows.conj()[:, :, None] * rows[:, None, :]).real
    slopes = 2 * (vibration.conj()[:, None] * rows).real
    levels = np.abs(vibration) ** 2
    if method == "least-squares":
        squares, slopes, levels = (
            part.sum(axis=0, keepdims=True) for part in (squares, slopes, levels)
        )
    slopes[:, -1] = -1
    x = np.append(np.zeros(2 * planes), 2 * levels.max())
    capped = np.flatnonzero(np.isfinite(caps))
    rings = np.zeros((len(capped), len(x), len(x)))
    for ring, plane in zip(rings, capped, strict=True):
        ring[plane, plane] = ring[planes + plane, planes + plane] = caps[plane] ** -2
    squares = np.concatenate([squares, rings])
    slopes = np.vstack([slopes, np.zeros((len(capped), len(x)))])
    levels = np.concatenate([levels, -np.ones(len(capped))])
    flat = squares.reshape(len(levels), -1)

    for pressure in len(levels) * _PRESSURES:
        for _ in range(60):
            half = squares @ x
            room = -((half + slopes) @ x + levels)
            pulls = (2 * half + slopes) / room[:, None]
            gradient = pulls.sum(axis=0)
            gradient[-1] += pressure
            hessian = pulls.T @ pulls + (2 / room @ flat).reshape(len(x), -1)
            # Planes that act exactly alike leave a direction in which nothing changes.
            hessian.flat[:: len(x) + 1] *= 1 + 1e-13
            step = -np.linalg.solve(hessian, gradient)
            if -gradient @ step < 0.3:
                break
            # Along the step each limit is a parabola, so many lengths can be tried at once.
            shares = 1 - _LENGTHS * (pulls @ step) - _LENGTHS**2 * (squares @ step @ step / room)
            costs = pressure * step[-1] * _LENGTHS[:, 0] - np.log(np.maximum(shares, 1e-300)).sum(
                axis=1
            )
            costs[shares.min(axis=1) < 1e-3] = np.inf
            if costs.min() >= 0:
                break
            x = x + _LENGTHS[costs.argmin()] * step
    return np.asarray(x[:planes] + 1j * x[planes:-1])


def condition(matrix: Complexes) -> float:
    """How nearly some planes act alike, whatever the size of each one's effect."""
    sizes = np.linalg.svd(matrix / (np.linalg.norm(matrix, axis=0) + 1e-300), compute_uv=False)
    return float(sizes[0] / max(sizes[-1], 1e-12 * sizes[0], 1e-300))
