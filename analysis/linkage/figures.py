"""A linkage's figures over a cycle, and at one position. Field names are keys of the JSON."""

from typing import Any

import numpy as np
from msgspec import Struct

from analysis.linkage.dynamics import (
    Forces,
    inertia_of,
    kinematics,
    own_inertia_kg_m2,
    slides_of,
    speed_rad_s,
    turn_efficiency,
)
from analysis.linkage.linkage import Linkage
from analysis.linkage.motion import Series, clear_of_line
from analysis.linkage.orders import Order, orders_of
from analysis.linkage.tables import Point
from analysis.vectors import Complexes, Floats


class Turn(Struct, frozen=True, kw_only=True):
    """Figures over a turn. Peaks are magnitudes."""

    mass_kg: float
    centre_travel_mm: tuple[float, float]
    """The width and height of the path of the centre of mass."""
    peak_shaking_force_n: float
    rms_shaking_force_n: float
    peak_shaking_moment_nm: float
    peak_torque_nm: float
    peak_virtual_torque_nm: float
    mean_torque_nm: float
    peak_tooth_force_n: float | None
    peak_reactions_n: dict[str, float]
    mean_power_w: float
    peak_power_w: float
    motor_power_w: float
    """The mean, on the far side of the drive."""
    friction_power_w: float
    efficiency: float | None
    cycle_deg: int = 360
    orders: list[Order] = []
    peak_rocking_couple_nm: float = 0.0
    peak_foundation_force_n: float = 0.0
    peak_foundation_moment_nm: float = 0.0
    joint_friction_w: dict[str, float] = {}
    energy_swing_j: float | None = None
    """Between the most and the least that a steady drive has put in beyond what is used."""
    flywheel_kg_m2: float | None = None
    """To add to the links' own inertia, for the speed variation given."""


class LinkMotion(Struct, frozen=True, kw_only=True):
    angle_deg: float
    angular_velocity_rad_s: float
    angular_acceleration_rad_s2: float
    pin_velocity_m_s: Point
    pin_acceleration_m_s2: Point
    centre_velocity_m_s: Point
    centre_acceleration_m_s2: Point


class Position(Struct, frozen=True, kw_only=True):
    """Figures at one angle of the crank. Vectors are x and y."""

    angle_deg: float
    shaking_force_n: tuple[float, float]
    shaking_moment_nm: float
    torque_nm: float
    virtual_torque_nm: float
    tooth_force_n: float | None
    inertia_forces_n: dict[str, tuple[float, float]]
    inertia_couples_nm: dict[str, float]
    reactions_n: dict[str, tuple[float, float]]
    power_w: float
    friction_power_w: float
    efficiency: float | None
    motions: dict[str, LinkMotion] = {}
    reaction_parts_n: dict[str, Point] = {}
    """At pins: normal and tangential, that is along the link named second and to its left."""
    slide_places_mm: dict[str, float | None] = {}
    """Where a slide's reaction acts, along the slider from its pin; None for a pure couple."""
    joint_friction_w: dict[str, float] = {}
    torque_shares_nm: dict[str, float] = {}
    rocking_couple_nm: Point = (0.0, 0.0)
    foundation_force_n: Point = (0.0, 0.0)
    foundation_moment_nm: float = 0.0


def link_rates(state: Forces) -> dict[str, dict[str, Series]]:
    """By link and by key of `LinkMotion`. A centre is the bare link's."""
    chain, motion = kinematics(state)
    speed, squared = speed_rad_s(state) * motion.speed, speed_rad_s(state) ** 2
    return {
        part.name: {
            "angular_velocity_rad_s": speed * pose.spin,
            "angular_acceleration_rad_s2": squared * motion.spin_rate(part.name),
            "pin_velocity_m_s": speed * pose.velocity(0) + 0j,
            "pin_acceleration_m_s2": squared * motion.acceleration(part.name, 0) + 0j,
            "centre_velocity_m_s": speed * pose.velocity(part.centre_m) + 0j,
            "centre_acceleration_m_s2": squared * motion.acceleration(part.name, part.centre_m)
            + 0j,
        }
        for part, pose in ((part, motion.poses[part.name]) for part in chain.parts)
    }


def _peak(values: Floats | Complexes) -> float:
    return float(np.abs(values).max())


def turn_of(state: Forces, linkage: Linkage) -> Turn:
    power_w, drive = float(state.power_w.mean()), linkage.drive.efficiency
    chain, motion = kinematics(state)
    clear, swing_j = clear_of_line(chain, motion), _energy_swing_j(state)
    flywheel = None
    if swing_j is not None and linkage.speed_variation_percent and linkage.speed_rpm:
        needed = swing_j / (linkage.speed_variation_percent / 100 * speed_rad_s(state) ** 2)
        flywheel = max(0.0, needed - own_inertia_kg_m2(state))
    return Turn(
        mass_kg=state.mass_kg,
        centre_travel_mm=(float(np.ptp(state.centre_mm.real)), float(np.ptp(state.centre_mm.imag))),
        peak_shaking_force_n=_peak(state.shaking_force_n),
        rms_shaking_force_n=float(np.sqrt(np.mean(np.abs(state.shaking_force_n) ** 2))),
        peak_shaking_moment_nm=_peak(state.shaking_moment_nm),
        peak_torque_nm=_peak(state.torque_nm),
        peak_virtual_torque_nm=_peak(state.virtual_torque_nm),
        mean_torque_nm=float(state.torque_nm.mean()),
        peak_tooth_force_n=None if state.tooth_force_n is None else _peak(state.tooth_force_n),
        peak_reactions_n={joint: _peak(force[clear]) for joint, force in state.reactions_n.items()},
        mean_power_w=power_w,
        peak_power_w=_peak(state.power_w),
        motor_power_w=power_w / drive if power_w > 0 else power_w * drive,
        friction_power_w=float(state.friction_power_w.mean()),
        efficiency=turn_efficiency(state),
        cycle_deg=chain.cycle_deg,
        orders=orders_of(state),
        peak_rocking_couple_nm=_peak(state.rocking_couple_nm),
        peak_foundation_force_n=_peak(state.foundation_force_n),
        peak_foundation_moment_nm=_peak(state.foundation_moment_nm),
        joint_friction_w={joint: float(w.mean()) for joint, w in state.joint_friction_w.items()},
        energy_swing_j=swing_j,
        flywheel_kg_m2=flywheel,
    )


def _energy_swing_j(state: Forces) -> float | None:
    chain, torque_nm = kinematics(state)[0], state.torque_nm
    if chain.swing_deg:
        return None
    step_rad = np.radians(chain.cycle_deg) / len(torque_nm)
    return float(np.ptp(np.cumsum(torque_nm - torque_nm.mean())) * step_rad)


def position_of(state: Forces) -> Position:
    def pair(values: Complexes) -> tuple[float, float]:
        value = complex(np.ravel(values)[0])
        return value.real + 0.0, value.imag + 0.0

    def one(values: Floats) -> float:
        return float(np.ravel(values)[0]) + 0.0

    chain, motion = kinematics(state)
    motions = {}
    for link, rates in link_rates(state).items():
        keys: dict[str, Any] = {k: one(v) if "angular" in k else pair(v) for k, v in rates.items()}
        angle_deg = one(np.angle(motion.poses[link].axis, deg=True))
        motions[link] = LinkMotion(angle_deg=round(angle_deg, 9) % 360, **keys)
    least_n = 1e-9 * max(map(_peak, state.reactions_n.values()))
    places_mm: dict[str, float | None] = {}
    for joint, slide in reversed(slides_of(state).items()):
        normal_n = one(slide.normal_n(motion))
        places_mm[joint] = (
            1000 * one(slide.couple_nm) / normal_n if abs(normal_n) > least_n else None
        )
    return Position(
        angle_deg=one(state.angles_deg) % chain.cycle_deg,
        shaking_force_n=pair(state.shaking_force_n),
        shaking_moment_nm=one(state.shaking_moment_nm),
        torque_nm=one(state.torque_nm),
        virtual_torque_nm=one(state.virtual_torque_nm),
        tooth_force_n=None if state.tooth_force_n is None else one(state.tooth_force_n),
        inertia_forces_n={action.link: pair(action.force_n) for action in inertia_of(state)},
        inertia_couples_nm={action.link: one(action.couple_nm) for action in inertia_of(state)},
        reactions_n={joint: pair(force) for joint, force in state.reactions_n.items()},
        power_w=one(state.power_w),
        friction_power_w=one(state.friction_power_w),
        efficiency=None if state.efficiency is None else one(state.efficiency),
        motions=motions,
        reaction_parts_n={
            joint: pair(force * np.conjugate(motion.poses[joint.split("-")[1]].axis))
            for joint, force in state.reactions_n.items()
            if joint not in places_mm
        },
        slide_places_mm=places_mm,
        joint_friction_w={joint: one(w) for joint, w in state.joint_friction_w.items()},
        torque_shares_nm={label: one(nm) for label, nm in state.torque_shares_nm.items()},
        rocking_couple_nm=pair(state.rocking_couple_nm),
        foundation_force_n=pair(state.foundation_force_n),
        foundation_moment_nm=one(state.foundation_moment_nm),
    )
