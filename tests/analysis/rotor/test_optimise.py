"""Min-max within caps, against a linear programme that takes each circle for a polygon."""

import numpy as np
import pytest
from scipy.optimize import linprog

from analysis.rotor.methods.optimise import cancel, condition

SIDES = 360


def least_worst(matrix, vibration, caps):
    """Polygons around the circles, so no weights can do better than this."""
    turns, planes = np.exp(2j * np.pi * np.arange(SIDES) / SIDES), len(caps)
    limited = [(row, -1, offset, 0) for row, offset in zip(matrix, vibration, strict=True)]
    limited += [(np.eye(planes)[p], 0, 0, cap) for p, cap in enumerate(caps) if cap < np.inf]
    rows, bounds = [], []
    for row, by_worst, offset, limit in limited:
        turned = np.outer(turns, row)
        rows.append(np.column_stack([turned.real, -turned.imag, np.full(SIDES, by_worst)]))
        bounds.append(limit - (turns * offset).real)
    cost = np.eye(2 * planes + 1)[-1]
    return linprog(cost, np.vstack(rows), np.concatenate(bounds), bounds=(None, None)).fun


@pytest.mark.parametrize("seed", range(8))
def test_no_weights_leave_less(seed):
    random = np.random.default_rng(seed)
    planes = 1 + seed % 4
    matrix = random.normal(size=(planes + 3, planes, 2)) @ [1, 1j]
    vibration = 50 * random.normal(size=(planes + 3, 2)) @ [1, 1j]
    if seed == 5:
        matrix[:, 1] = 2j * matrix[:, 0]
    caps = np.where(np.arange(planes) % 2 == seed // 4, 8.0, np.inf)
    loads = cancel(matrix, vibration, caps, "min-max")
    assert np.all(np.abs(loads) <= caps)
    worst = np.abs(vibration + matrix @ loads).max()
    assert worst == pytest.approx(least_worst(matrix, vibration, caps), rel=2e-4)


def test_one_capped_plane_points_where_it_would_without_the_cap():
    matrix, vibration = np.array([[2j], [1.0]]), np.array([-20j, -10])
    assert cancel(matrix, vibration, np.array([4.0]), "least-squares") == pytest.approx([4])


def test_the_condition_goes_by_the_angle_between_planes_and_not_by_their_size():
    # Unit columns 60° apart have the singular values √(1 ± cos 60°).
    assert condition(np.array([[1, 500], [0, 500 * 3**0.5]])) == pytest.approx(3**0.5)
