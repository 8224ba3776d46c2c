"""The forces in a linkage at each position of its crank."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.arguments import checked
from analysis.linkage.balance import Counterweight
from analysis.linkage.chain import Chain, Linkage, chain_of
from analysis.linkage.loads import LinkAction, inertia_loads, masses, outer_loads, sense_of
from analysis.linkage.motion import TURN_DEG, Motion, Series, cross, move, spread
from analysis.linkage.reactions import Wrenches, react, react_with_friction
from analysis.vectors import Complexes, Floats


class Forces:
    """Arrays over the crank's angles. Vectors are complex; torques count counter-clockwise."""

    @checked
    def __init__(
        self, linkage: Linkage, angles_deg: ArrayLike, counterweights: Sequence[Counterweight]
    ) -> None:
        self._chain = chain = chain_of(linkage)
        self._motion = motion = move(chain, angles_deg)
        self._speed_rad_s = linkage.speed_rpm * math.pi / 30
        self._sense = sense_of(linkage)
        self._bodies = masses(linkage, chain, counterweights)
        self._inertia = inertia_loads(self._bodies, motion, self._speed_rad_s)
        self._actions = self._inertia + outer_loads(linkage, self._bodies, motion)
        loads = Wrenches(motion, self._actions)
        self.angles_deg = motion.angles_deg
        self.jammed = np.zeros(self.angles_deg.shape, bool)
        """Where friction locks the linkage. If it does anywhere, friction is left out."""
        if linkage.friction is not None:
            found, self.jammed = react_with_friction(
                chain, linkage.drive, loads, linkage.friction, self._sense
            )
        self._rubs = linkage.friction is not None and not self.jammed.any()
        if not self._rubs:
            found = react(chain, linkage.drive, loads)
        self.reactions_n = found.forces_n
        """By joint: the force of the link named first on the other; at a slide, its normal part."""
        self.torque_nm = found.torque_nm
        """What the drive must put on the crank."""
        self.tooth_force_n = found.tooth_force_n
        self._friction_nm = self._real(found.friction_nm)

    def _real(self, value: Series) -> Floats:
        return spread(value, self._motion).real

    @cached_property
    def virtual_torque_nm(self) -> Floats:
        """The same torque from the powers of the loads; only friction's needs the reactions."""
        power = -self._sense * self._friction_nm
        for action in self._actions:
            pose = self._motion.poses[action.link]
            power = power + (action.force_n.conjugate() * pose.velocity(action.at_m)).real
            power = power + action.couple_nm * pose.spin
        return self._real(-power)

    @cached_property
    def shaking_force_n(self) -> Complexes:
        return spread(sum(action.force_n for action in self._inertia), self._motion)

    @cached_property
    def shaking_moment_nm(self) -> Floats:
        """Of the inertia loads, about the crank's pivot."""
        poses = self._motion.poses
        return self._real(
            sum(a.couple_nm + cross(poses[a.link].place(a.at_m), a.force_n) for a in self._inertia)
        )

    @property
    def mass_kg(self) -> float:
        return float(sum(body.mass_kg for body in self._bodies))

    @cached_property
    def centre_mm(self) -> Complexes:
        """The centre of the moving masses."""
        poses = self._motion.poses
        moment = sum(body.mass_kg * poses[body.link].place(body.at_m) for body in self._bodies)
        return spread(1000 * moment / (self.mass_kg or 1), self._motion)

    @property
    def power_w(self) -> Floats:
        """Into the crank."""
        return self.torque_nm * self._speed_rad_s

    @property
    def friction_power_w(self) -> Floats:
        return self._friction_nm * abs(self._speed_rad_s)

    @property
    def efficiency(self) -> Floats | None:
        """None without friction."""
        return _efficiency(self._sense * self.torque_nm, self._friction_nm) if self._rubs else None


def _efficiency(driven: Series, lost: Series) -> Floats:
    """Power may flow from the crank, to it, or from both ends into friction."""
    supplied = np.maximum(driven, 0) + np.maximum(lost - driven, 0)
    return np.asarray(1 - lost / np.where(supplied > 0, supplied, 1))


def forces(
    linkage: Linkage,
    angles_deg: ArrayLike = TURN_DEG,
    counterweights: Sequence[Counterweight] = (),
) -> Forces:
    """Forces at the given angles of the crank; by default, at every tenth of a degree."""
    return Forces(linkage, angles_deg, counterweights)


def turn_efficiency(state: Forces) -> float | None:
    work_in, lost = state._sense * state.torque_nm.mean(), state._friction_nm.mean()
    return round(float(_efficiency(work_in, lost)), 12) if state._rubs else None


def kinematics(state: Forces) -> tuple[Chain, Motion]:
    return state._chain, state._motion


def inertia_of(state: Forces) -> list[LinkAction]:
    return state._inertia
