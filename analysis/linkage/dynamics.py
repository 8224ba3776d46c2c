"""The forces in a linkage at each position of its crank."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.arguments import checked
from analysis.linkage.chain import Chain
from analysis.linkage.linkage import Linkage, chain_of, sense_of
from analysis.linkage.loads import (
    LinkAction,
    PointMass,
    inertia_loads,
    masses,
    points_of,
    weights,
    working_load,
)
from analysis.linkage.motion import TURN_DEG, Cycle, Motion, Series, cross, move, spread
from analysis.linkage.reactions import Slide, Wrenches, react, react_with_friction
from analysis.linkage.tables import Counterweight
from analysis.vectors import Complexes, Floats


class Forces:
    """Arrays over the crank's angles. Vectors are complex; torques count counter-clockwise."""

    @checked
    def __init__(
        self,
        linkage: Linkage,
        angles_deg: ArrayLike | Cycle,
        counterweights: Sequence[Counterweight],
    ) -> None:
        self._chain = chain = chain_of(linkage)
        self._motion = motion = move(chain, angles_deg)
        self._speed_rad_s = linkage.speed_rpm * math.pi / 30
        self._sense = sense_of(linkage) * np.where(motion.speed < 0, -1, 1)
        self._counterweights, self._drive = counterweights, linkage.drive
        self._bodies = masses(linkage, chain, counterweights)
        self._inertia = inertia_loads(self._bodies, motion, self._speed_rad_s)
        self._working = [working_load(placed, motion, self._sense) for placed in chain.loads]
        self._actions = self._inertia + weights(linkage, self._bodies) + self._working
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
        self._found = found
        self._friction_nm = sum(found.friction_nm.values(), 0.0)

    def _real(self, value: Series) -> Floats:
        return spread(value, self._motion).real

    def _work_nm(self, action: LinkAction) -> Floats:
        """For each radian of the crank."""
        pose = self._motion.poses[action.link]
        along = (action.force_n.conjugate() * pose.velocity(action.at_m)).real
        return self._real(along + action.couple_nm * pose.spin)

    def _moment_nm(self, actions: Sequence[LinkAction]) -> Floats:
        poses = self._motion.poses
        return self._real(
            sum(a.couple_nm + cross(poses[a.link].place(a.at_m), a.force_n) for a in actions)
        )

    @cached_property
    def torque_shares_nm(self) -> dict[str, Floats]:
        """What each load asks of the drive, by its virtual power. Only friction needs the reactions."""
        shares = {action.label: -self._work_nm(action) for action in self._actions}
        return shares | (
            {"friction": self._real(self._sense * self._friction_nm)} if self._rubs else {}
        )

    @cached_property
    def virtual_torque_nm(self) -> Floats:
        """The same torque as `torque_nm`, as the sum of those shares."""
        return self._real(sum(self.torque_shares_nm.values()))

    @cached_property
    def shaking_force_n(self) -> Complexes:
        return spread(sum(action.force_n for action in self._inertia), self._motion)

    @cached_property
    def shaking_moment_nm(self) -> Floats:
        """Of the inertia loads, about the crank's pivot."""
        return self._moment_nm(self._inertia)

    @cached_property
    def rocking_couple_nm(self) -> Complexes:
        """The inertia forces times their axial arms, from the middle of the groups."""
        motion, middle_mm = self._motion, self._chain.axial.middle_mm
        moment = sum(
            p.mass_kg * (p.axial_mm - middle_mm) / 1000 * motion.acceleration(p.link, p.at_m)
            for p in point_masses(self)
        )
        return spread(-(self._speed_rad_s**2) * moment, motion)

    @cached_property
    def foundation_force_n(self) -> Complexes:
        """What acts within the frame cancels. Inertia, weight and what stands elsewhere do not."""
        force_n = sum(action.force_n for action in self._actions if action.separate_base)
        return spread(force_n + self._found.drive_n * self._drive.separate_base, self._motion)

    @cached_property
    def foundation_moment_nm(self) -> Floats:
        """About the crank's pivot."""
        outer = [action for action in self._actions if action.separate_base]
        return self._moment_nm(outer) + self.torque_nm * self._drive.separate_base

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
        return self._real(self.torque_nm * self._speed_rad_s * self._motion.speed)

    @property
    def friction_power_w(self) -> Floats:
        return self._real(sum(self.joint_friction_w.values(), 0.0))

    @property
    def joint_friction_w(self) -> dict[str, Floats]:
        speed_rad_s = np.abs(self._speed_rad_s * self._motion.speed)
        return {j: self._real(nm * speed_rad_s) for j, nm in self._found.friction_nm.items()}

    @property
    def efficiency(self) -> Floats | None:
        """Of the working loads' power, so it is zero on an idle stroke. None without friction."""
        return _efficiency(self._useful_nm(), self._friction_nm) if self._rubs else None

    def _useful_nm(self) -> Floats:
        """The work that the working loads take; negative where they drive."""
        return self._real(-self._sense * sum(map(self._work_nm, self._working), 0.0))


def _efficiency(useful: Series, lost: Series) -> Floats:
    supplied = np.where(useful > 0, useful + lost, -useful)
    return np.asarray(np.maximum(supplied - lost, 0) / np.where(supplied > 0, supplied, 1))


def forces(
    linkage: Linkage,
    angles_deg: ArrayLike = TURN_DEG,
    counterweights: Sequence[Counterweight] = (),
) -> Forces:
    """Forces at the given angles of the crank; by default, at every tenth of a degree of a cycle."""
    return Forces(linkage, angles_deg, counterweights)


def turn_efficiency(state: Forces) -> float | None:
    if not state._rubs:
        return None
    speed = np.abs(state._motion.speed)
    useful, lost = np.mean(state._useful_nm() * speed), np.mean(state._friction_nm * speed)
    return round(float(_efficiency(useful, lost)), 12)


def own_inertia_kg_m2(state: Forces) -> float:
    """The mean inertia at the crank that has the kinetic energy of all links."""
    pairs = [(body, state._motion.poses[body.link]) for body in state._bodies]
    each = (
        b.mass_kg * abs(p.velocity(b.at_m)) ** 2 + b.inertia_kg_m2 * p.spin**2 for b, p in pairs
    )
    return float(np.mean(sum(each)))


def speed_rad_s(state: Forces) -> float:
    return state._speed_rad_s


def point_masses(state: Forces) -> list[PointMass]:
    return points_of(state._chain, state._counterweights)


def slides_of(state: Forces) -> dict[str, Slide]:
    return state._found.slides


def working_loads(state: Forces) -> list[LinkAction]:
    return state._working


def kinematics(state: Forces) -> tuple[Chain, Motion]:
    return state._chain, state._motion


def inertia_of(state: Forces) -> list[LinkAction]:
    return state._inertia
