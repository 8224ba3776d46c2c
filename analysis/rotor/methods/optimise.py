"""The weights that leave the least vibration: least squares or min-max, each within caps."""

from typing import Literal

import numpy as np

from analysis.vectors import Complexes, Floats

Method = Literal["least-squares", "min-max"]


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
    return np.asarray(per_unit * _within_caps(scaled, vibration / size, caps / per_unit, method))


def _within_caps(
    matrix: Complexes, vibration: Complexes, caps: Floats, method: Method
) -> Complexes:
    """Make t least, with each squared residual (or their mean) under t, in x = (Re W, Im W, t).

    The problem is convex, so the answer is the global one.
    """
    from scipy.optimize import NonlinearConstraint, minimize

    planes, capped = matrix.shape[1], np.isfinite(caps)
    loads = np.hstack([np.eye(planes), 1j * np.eye(planes), np.zeros((planes, 1))])
    # Sensors and capped loads alike: each is `offset + row x`, and its square has a limit.
    rows = np.vstack([matrix @ loads, loads[capped] / caps[capped, None]])
    offsets, sensors = np.append(vibration, np.zeros(capped.sum())), len(matrix)
    together = np.eye(len(rows))
    if method == "least-squares":
        together = np.vstack([together[:sensors].mean(axis=0), together[sensors:]])
    under_t, t = np.arange(len(together)) < len(together) - capped.sum(), np.eye(2 * planes + 1)[-1]

    def room(x: Floats) -> Floats:
        return np.asarray(np.where(under_t, x[-1], 1) - together @ np.abs(offsets + rows @ x) ** 2)

    def slopes(x: Floats) -> Floats:
        by_x = 2 * ((offsets + rows @ x).conj()[:, None] * rows).real
        return np.asarray(np.outer(under_t, t) - together @ by_x)

    def cost(x: Floats) -> tuple[float, Floats]:
        return float(x[-1]), t

    found = minimize(
        cost,
        t,
        jac=True,
        method="SLSQP",
        constraints=NonlinearConstraint(room, 0, np.inf, slopes),
        tol=1e-15,
        options={"maxiter": 1000},
    )
    best = loads @ found.x
    # Not even a rounding error may lie beyond a cap.
    return np.asarray(best / np.maximum(np.abs(best) / caps * (1 + 1e-12), 1))


def condition(matrix: Complexes) -> float:
    """How nearly some planes act alike, whatever the size of each one's effect."""
    sizes = np.linalg.svd(matrix / (np.linalg.norm(matrix, axis=0) + 1e-300), compute_uv=False)
    return float(sizes[0] / max(sizes[-1], 1e-12 * sizes[0], 1e-300))
