"""Where every link is, in closed form. Rates are per radian of the crank, so speed plays no part."""

from typing import Any

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

from analysis.arguments import as_floats
from analysis.errors import InputError, named
from analysis.linkage.chain import CRANK, FRAME, Chain, Dyad, Part
from analysis.quantities import degrees
from analysis.vectors import Complexes, Flags, Floats, vector

# An array over the positions or, for what stands still, one number: that is much cheaper.
Series = Any

TURN_DEG = np.arange(3600) / 10
TURN_DEG.flags.writeable = False
# The squared sine of a transmission angle of 0.02°.
_DEAD = 1e-7
IN_LINE_DEG = 5
"""So near to lying in line, a parallelogram's reactions depend on play and stiffness."""
# In line they are 0/0 or endless, so the crank stands this far beside it.
_BESIDE_RAD = 1e-6


def cross(first: Series, second: Series) -> Series:
    return (first.conjugate() * second).imag


def plus(first: Series, second: Series) -> Series:
    """With no copy of an array where the other is plain zero, as it is for a pin on the frame."""
    return first if _is_zero(second) else second if _is_zero(first) else first + second


def minus(first: Series, second: Series) -> Series:
    return first if _is_zero(second) else first - second


def _is_zero(value: Series) -> bool:
    return not isinstance(value, np.ndarray) and not value


def _joined(real: Series, imaginary: Series) -> Series:
    """Quicker than `real + 1j * imaginary`."""
    if not isinstance(imaginary, np.ndarray):
        return real + 1j * imaginary
    joined = np.empty(imaginary.shape, complex)
    joined.real, joined.imag = real, imaginary
    return joined


class Pose(Struct, frozen=True):
    """A link's first pin and its axis, each with two derivatives."""

    pin: tuple[Series, Series, Series]
    axis: Series
    spin: Series
    spin_rate: Series
    slide: tuple[Floats, Floats] | None = None
    """A slider's place along its guide, and its rate."""

    def place(self, local_m: complex) -> Series:
        return plus(self.pin[0], local_m * self.axis) if local_m else self.pin[0]

    def velocity(self, local_m: complex) -> Series:
        return plus(self.pin[1], 1j * local_m * self.spin * self.axis) if local_m else self.pin[1]

    def acceleration(self, local_m: complex) -> Series:
        if not local_m:
            return self.pin[2]
        return plus(self.pin[2], _joined(-(self.spin**2), self.spin_rate) * local_m * self.axis)

    def point(self, local_m: complex) -> tuple[Series, Series, Series]:
        return self.place(local_m), self.velocity(local_m), self.acceleration(local_m)


class Cycle(Struct, frozen=True):
    """In place of angles: so many positions, evenly spaced in time over a whole cycle."""

    positions: int


class Motion(Struct, frozen=True):
    angles_deg: Floats
    poses: dict[str, Pose]
    margins: list[Floats]
    """The squared sine of each group's transmission angle."""
    whole: bool
    """Whether the positions cover a cycle finely."""
    rocking: tuple[Floats, Floats] | None
    """A rocking crank's speed and acceleration, for a cycle of 2π seconds."""

    @property
    def speed(self) -> Series:
        return self.rocking[0] if self.rocking else 1.0

    def acceleration(self, link: str, local_m: complex) -> Series:
        steady = self.poses[link].acceleration(local_m)
        if self.rocking is None:
            return steady
        return self.speed**2 * steady + self.rocking[1] * self.poses[link].velocity(local_m)

    def spin_rate(self, link: str) -> Series:
        pose = self.poses[link]
        if self.rocking is None:
            return pose.spin_rate
        return self.speed**2 * pose.spin_rate + self.rocking[1] * pose.spin


def move(chain: Chain, angles_deg: ArrayLike | Cycle = TURN_DEG) -> Motion:
    """`TURN_DEG` stands for a whole cycle, which may be two turns, or a swing there and back."""
    if whole := angles_deg is TURN_DEG:
        angles = TURN_DEG if chain.cycle_deg == 360 else np.append(TURN_DEG, TURN_DEG + 360)
    elif isinstance(angles_deg, Cycle):
        angles = np.arange(float(angles_deg.positions)) * chain.cycle_deg / angles_deg.positions
    else:
        angles = as_floats("angles_deg", angles_deg).astype(float, copy=False)
    if not angles.size or not np.isfinite(angles).all():
        raise InputError("Give the crank's angles as a list of finite numbers.")
    rocking = None
    if chain.swing_deg:
        angles, rocking = _rocked(chain.swing_deg, angles, whole or isinstance(angles_deg, Cycle))
    still = (0j, 0j, 0j)
    turned = np.radians(angles)
    for dyad in (dyad for dyad in chain.dyads if dyad.parallel):
        off_line = np.sin(turned + np.angle(dyad.first.at_m / dyad.second.at_m))
        turned = turned + 2 * _BESIDE_RAD * (np.abs(off_line) < _BESIDE_RAD)
    axis = _joined(np.cos(turned), np.sin(turned))
    poses = {FRAME: Pose(still, 1 + 0j, 0.0, 0.0), CRANK: Pose(still, axis, 1.0, 0.0)}
    motion = Motion(angles, poses, [], whole, rocking)
    for dyad in chain.dyads:
        solver = _parallelogram if dyad.parallel else _SOLVERS[dyad.kind]
        poses[dyad.first.name], poses[dyad.second.name] = solver(dyad, motion)
    return motion


def _rocked(
    swing_deg: tuple[float, float], angles_deg: Floats, as_phases: bool
) -> tuple[Floats, tuple[Floats, Floats]]:
    """An angle that is asked for is passed on the way from the first end to the second."""
    low, high = swing_deg
    half_deg, phases = (high - low) / 2, np.radians(angles_deg)
    if not as_phases:
        into_deg = (angles_deg - low + 1e-9) % 360 - 1e-9
        if (into_deg > high - low + 1e-9).any():
            raise InputError(
                f"The crank only rocks from {low:g}° to {high:g}°. Take an angle there."
            )
        phases = np.arccos(np.clip(1 - into_deg / half_deg, -1, 1))
    half = np.radians(half_deg)
    angles_deg = low + half_deg * (1 - np.cos(phases)) if as_phases else angles_deg
    return angles_deg, (half * np.sin(phases), half * np.cos(phases))


def clear_of_line(chain: Chain, motion: Motion) -> Flags:
    """The positions at which no parallelogram is nearly in line; all, if there are none."""
    clear = np.ones(motion.angles_deg.shape, bool)
    for dyad, margin in zip(chain.dyads, motion.margins, strict=True):
        if dyad.parallel:
            clear &= margin >= np.sin(np.radians(IN_LINE_DEG)) ** 2 * (1 - 1e-9)
    return clear if clear.any() else ~clear


def guide_of(slider: Part) -> tuple[complex, complex]:
    """A point of the guide and its direction, on the link that carries it."""
    along = vector(1, slider.link.guide_deg)
    return slider.at_m + 1j * along * slider.link.offset_mm / 1000, along


def _pin(part: Part, motion: Motion) -> tuple[Series, Series, Series]:
    return motion.poses[part.parent].point(part.at_m)


def _rrr(dyad: Dyad, motion: Motion) -> tuple[Pose, Pose]:
    a, d = _pin(dyad.first, motion), _pin(dyad.second, motion)
    l1, l2 = dyad.first.length_m, dyad.second.length_m
    span = d[0] - a[0]
    squared = span.real**2 + span.imag**2
    cosine = (l1**2 + l2**2 - squared) / (2 * l1 * l2)
    sine = dyad.side * np.sqrt(_checked(1 - cosine**2, dyad, motion))
    inverse = 1 / squared
    u1 = span * _joined((l1 - l2 * cosine) * inverse, l2 * sine * inverse)
    u2 = u1 * _joined(cosine, sine)
    back1, back2, per1 = u1.conjugate(), u2.conjugate(), (-1 / l1) / sine
    per2, gap = per1 * (l1 / l2), minus(a[1], d[1])
    w1, w2 = (back2 * gap).real * per1, (back1 * gap).real * per2
    # The links' centripetal accelerations lie along their axes, which are `cosine` apart.
    inward1, inward2, gap = l1 * w1**2, l2 * w2**2, minus(a[2], d[2])
    e1 = ((back2 * gap).real - inward1 * cosine + inward2) * per1
    e2 = ((back1 * gap).real - inward1 + inward2 * cosine) * per2
    return Pose(a, u1, w1, e1), Pose(d, u2, w2, e2)


def _parallelogram(dyad: Dyad, motion: Motion) -> tuple[Pose, Pose]:
    first, second = dyad.first, dyad.second
    along = np.full(motion.angles_deg.shape, second.at_m / abs(second.at_m))
    axis = motion.poses[CRANK].axis * (first.at_m / abs(first.at_m))
    motion.margins.append(cross(along, axis) ** 2)
    return Pose(_pin(first, motion), along, 0.0, 0.0), Pose(_pin(second, motion), axis, 1.0, 0.0)


def _rrp(dyad: Dyad, motion: Motion) -> tuple[Pose, Pose]:
    a, length = _pin(dyad.first, motion), dyad.first.length_m
    carrier = motion.poses[dyad.second.parent]
    through, along = guide_of(dyad.second)
    g, axis = carrier.point(through), carrier.axis * along
    wg, eg = carrier.spin, carrier.spin_rate
    # In the guide's own axes.
    place, velocity, acceleration = ((a[k] - g[k]) * axis.conjugate() for k in range(3))
    run = dyad.side * length * np.sqrt(_checked(1 - (place.imag / length) ** 2, dyad, motion))
    s = place.real + run
    w = (wg * s - velocity.imag) / run
    rate = velocity.real + w * place.imag
    e = (eg * s + 2 * wg * rate - acceleration.imag - w**2 * place.imag) / run
    rod = Pose(a, (run - 1j * place.imag) * (axis / length), w, e)
    return rod, Pose(rod.point(length), axis, wg, eg, (s, rate))


def _rpr(dyad: Dyad, motion: Motion) -> tuple[Pose, Pose]:
    a, d = _pin(dyad.first, motion), _pin(dyad.second, motion)
    offset = dyad.second.link.offset_mm / 1000
    span = a[0] - d[0]
    squared = span.real**2 + span.imag**2
    size = max(np.max(squared), abs(dyad.first.at_m) ** 2, abs(dyad.second.at_m) ** 2, 1e-60)
    s = dyad.side * np.sqrt(size * _checked((squared - offset**2) / size, dyad, motion))
    motion.margins[-1] = s**2 / squared
    axis = span / (s + 1j * offset)
    velocity, acceleration = ((a[k] - d[k]) * axis.conjugate() for k in (1, 2))
    w = velocity.imag / s
    rate = velocity.real + w * offset
    e = (acceleration.imag + w**2 * offset - 2 * w * rate) / s
    return Pose(a, axis, w, e, (s, rate)), Pose(d, axis, w, e)


_SOLVERS = {"RRR": _rrr, "RRP": _rrp, "RPR": _rpr}


def _checked(margin: Series, dyad: Dyad, motion: Motion) -> Floats:
    """The margin, if the group closes at every position with no dead point."""
    angles = motion.angles_deg
    margins: Floats = margin if np.ndim(margin) else np.full(angles.shape, margin)
    motion.margins.append(margins)
    if margins.min() > 1e-3:
        return margins
    lowest = _between_samples(margins) if motion.whole else margins
    if (apart := margins < -_DEAD).all() and motion.whole and not motion.rocking:
        raise InputError(
            f"The {dyad.title} cannot be assembled at any crank angle from 0° to 360°. "
            "Check the lengths."
        )
    if apart.any() and motion.rocking:
        out = slice(len(angles) // 2 + 1) if motion.whole else slice(None)
        there = np.append(apart[out], np.zeros(int(motion.whole), bool))
        raise InputError(
            f"The crank cannot swing so far: the {dyad.title} cannot be assembled "
            f"{arcs(angles[: len(there)], there)}. Narrow swing_deg, or check the lengths."
        )
    if apart.any():
        raise InputError(
            f"The crank cannot go round: the {dyad.title} cannot be assembled "
            f"{arcs(angles, apart)}. Check the lengths, or shorten the crank."
            + named("or swing", " If it only rocks, give swing_deg.")
        )
    if (dead := lowest < _DEAD).any():
        raise InputError(
            f"The {dyad.title} reach a dead point {arcs(angles, dead)} of the crank, where their "
            "motion and forces are not defined. Change a length."
        )
    return margins


def _between_samples(values: Floats) -> Floats:
    """The values, with each dip lowered to the vertex of its parabola."""
    before, after = np.roll(values, 1), np.roll(values, -1)
    dips = (values <= before) & (values < after)
    lowest = values.copy()
    lowest[dips] -= (after - before)[dips] ** 2 / (8 * ((after - values) + (before - values))[dips])
    return lowest


def arcs(angles_deg: Floats, chosen: Flags) -> str:
    """The chosen positions in words; the last position is followed by the first."""
    if chosen.all():
        return f"at {degrees(angles_deg[0])}" if chosen.size == 1 else "at every angle"
    starts = np.flatnonzero(chosen & ~np.roll(chosen, 1))
    ends = np.flatnonzero(chosen & ~np.roll(chosen, -1))
    if ends[0] < starts[0]:
        ends = np.roll(ends, -1)
    return " and ".join(
        f"at {degrees(first)}" if first == last else f"from {degrees(first)} to {degrees(last)}"
        for first, last in zip(angles_deg[starts], angles_deg[ends], strict=True)
    )


def spread(value: Series, motion: Motion) -> Complexes:
    """One value for each position."""
    return value if np.ndim(value) else np.full(motion.angles_deg.shape, value)
