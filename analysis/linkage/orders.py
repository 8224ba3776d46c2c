"""The shaking of a linkage by orders, and the balance shafts that would cancel it.

The masses' static moment is a sum of vectors that turn at whole multiples of the crank's speed,
with it and against it. Each shakes the frame as an unbalance of its size does.
"""

import numpy as np
from msgspec import Struct

from analysis.linkage.dynamics import Forces, kinematics, point_masses, speed_rad_s
from analysis.linkage.motion import spread
from analysis.vectors import angle_of

_ORDERS = (1, 2)
# What is under this share of the moving parts' own moments is rounding, in the file or here.
_TRIFLE = 1e-8


class Order(Struct, frozen=True, kw_only=True):
    """Peaks. Each is the sum of a part that turns with the crank and one that turns against it."""

    order: int
    force_n: float
    forward_force_n: float
    backward_force_n: float
    couple_nm: float
    forward_couple_nm: float
    backward_couple_nm: float


class ShaftWeight(Struct, frozen=True, kw_only=True):
    """An unbalance for a balance shaft."""

    speed_ratio: int
    """To the crank's speed; negative against it."""
    unbalance_kg_mm: float
    angle_deg: float
    """From +x, with the crank at 0°."""
    axial_mm: float


def _turning(state: Forces) -> dict[int, tuple[complex, complex]]:
    """By speed ratio: the static moment in kg·m, and its moment about the middle in kg·m²."""
    chain, motion = kinematics(state)
    if chain.swing_deg:
        return {}
    ratios = [sign * order for order in _ORDERS for sign in (1, -1)]
    turn = np.exp(-1j * np.outer(ratios, np.radians(motion.angles_deg))) / len(motion.angles_deg)
    points = point_masses(state)
    parts = np.array(
        [p.mass_kg * turn @ spread(motion.poses[p.link].place(p.at_m), motion) for p in points]
    )
    arms_m = np.array([(p.axial_mm - chain.axial.middle_mm) / 1000 for p in points])

    def total(weights: np.ndarray) -> list[complex]:
        sums = weights @ parts
        return list(
            (sums * (np.abs(sums) > _TRIFLE * (np.abs(weights) @ np.abs(parts)).max())).tolist()
        )

    sums = zip(total(np.ones(len(points))), total(arms_m), strict=True)
    return dict(zip(ratios, sums, strict=True))


def orders_of(state: Forces) -> list[Order]:
    turning, orders = _turning(state), []
    for order in _ORDERS if turning else ():
        sizes = np.abs([turning[order], turning[-order]]) * (order * speed_rad_s(state)) ** 2
        (forward_n, forward_nm), (backward_n, backward_nm) = sizes.tolist()
        orders.append(
            Order(
                order=order,
                force_n=forward_n + backward_n,
                forward_force_n=forward_n,
                backward_force_n=backward_n,
                couple_nm=forward_nm + backward_nm,
                forward_couple_nm=forward_nm,
                backward_couple_nm=backward_nm,
            )
        )
    return orders


def balance_shafts(state: Forces) -> list[ShaftWeight]:
    """One weight in the middle for a force alone; two, in the counterweights' planes, with a couple."""
    axial, weights = kinematics(state)[0].axial, []
    for ratio, (moment, tilt) in _turning(state).items():
        places = {axial.middle_mm: moment}
        if tilt:
            near, far = axial.planes_mm
            at_far = (1000 * tilt + moment * (axial.middle_mm - near)) / (far - near)
            places = {near: moment - at_far, far: at_far}
        weights += [
            ShaftWeight(
                speed_ratio=ratio,
                unbalance_kg_mm=1000 * abs(part),
                angle_deg=round(angle_of(-part), 9) % 360,
                axial_mm=axial_mm,
            )
            for axial_mm, part in places.items()
            if part
        ]
    return weights
