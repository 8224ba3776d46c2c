"""Joint reactions, group by group from the last back to the crank, with or without friction."""

import math
from collections.abc import Iterable

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.linkage.chain import CRANK, FRAME, Chain, Dyad, Part
from analysis.linkage.loads import LinkAction
from analysis.linkage.motion import Motion, Series, cross, minus, plus, spread
from analysis.linkage.tables import Drive, Friction
from analysis.vectors import Complexes, Flags, Floats, vector

_ROUNDS = 1000


class Reactions(Struct, frozen=True):
    forces_n: dict[str, Complexes]
    """By joint: the force of the link named first on the other."""
    torque_nm: Floats
    tooth_force_n: Floats | None
    slides: dict[str, "Slide"]
    drive_n: Series
    """The force of the driving gear on the crank's."""
    friction_nm: dict[str, Series] = {}
    """By joint: the work lost for each radian of the crank."""


class Slide(Struct, frozen=True):
    """What a guide puts on its slider: a force to the left, and a couple about the slider's pin."""

    part: Part
    guide: str
    force_n: Series
    couple_nm: Series

    def normal_n(self, motion: Motion) -> Series:
        return cross(motion.poses[self.part.name].axis, self.force_n)

    def pressed_n(self, motion: Motion) -> Series:
        """A slider that tilts bears on opposite sides at its two ends, and so bears more in all."""
        link, normal_n = self.part.link, self.normal_n(motion)
        if not (ends_mm := link.slide_ends_mm or link.guide_ends_mm):
            return np.abs(normal_n)
        slide = motion.poses[self.part.name].slide
        near_m = ends_mm[0] / 1000 - (slide[0] if slide and link.guide_ends_mm else 0)
        far_n = (self.couple_nm - normal_n * near_m) * 1000 / (ends_mm[1] - ends_mm[0])
        return np.abs(far_n) + np.abs(normal_n - far_n)


class Wrenches:
    """The sum of the forces on each link, and of their moments about its first pin."""

    def __init__(self, motion: Motion, actions: Iterable[LinkAction] = ()) -> None:
        self.motion = motion
        self.force: dict[str, Series] = dict.fromkeys(motion.poses, 0j)
        self.moment: dict[str, Series] = dict.fromkeys(motion.poses, 0.0)
        for action in actions:
            arm_m = action.at_m * motion.poses[action.link].axis
            self.force[action.link] = plus(self.force[action.link], action.force_n)
            self.turn(action.link, plus(action.couple_nm, cross(arm_m, action.force_n)))

    def copy(self) -> "Wrenches":
        twin = Wrenches(self.motion)
        twin.force, twin.moment = dict(self.force), dict(self.moment)
        return twin

    def turn(self, link: str, couple_nm: Series) -> None:
        self.moment[link] = plus(self.moment[link], couple_nm)

    def push(self, link: str, force_n: Series, at_pin_of: str) -> None:
        if link != FRAME:
            poses = self.motion.poses
            self.force[link] = self.force[link] + force_n
            self.turn(link, cross(minus(poses[at_pin_of].pin[0], poses[link].pin[0]), force_n))


def react(chain: Chain, drive: Drive, loads: Wrenches) -> Reactions:
    """Uses up `loads`."""
    found: list[Series] = []
    slides: dict[str, Slide] = {}
    for dyad in reversed(chain.dyads):
        on_first, inner, on_second = _group(dyad, loads)
        found += (on_second, inner, on_first)
        first, second = dyad.first, dyad.second
        if dyad.kind == "RRP":
            slide = Slide(second, second.parent, on_second, -loads.moment[second.name])
            slides[f"{second.parent}-{second.name}"] = slide
        elif dyad.kind == "RPR":
            slide = Slide(first, second.name, -inner, -loads.moment[first.name])
            slides[f"{first.name}-{second.name}"] = slide
    torque_nm = spread(-loads.moment[CRANK], loads.motion).real
    bearing_n, tooth_n = -loads.force[CRANK], None
    drive_n: Series = 0j
    if drive.gear_radius_mm is not None:
        pressure = math.radians(drive.pressure_angle_deg)
        along_n = torque_nm / (drive.gear_radius_mm / 1000)
        tooth_n = np.abs(along_n) / math.cos(pressure)
        # Whichever flank bears, the radial part pushes the gear away from the mesh.
        drive_n = (1j * along_n - tooth_n * math.sin(pressure)) * vector(1, drive.mesh_deg)
        bearing_n = bearing_n - drive_n
    series = (spread(force, loads.motion) for force in (bearing_n, *reversed(found)))
    forces_n = dict(zip(chain.joints, series, strict=True))
    return Reactions(forces_n, torque_nm, tooth_n, slides, drive_n)


def _group(dyad: Dyad, loads: Wrenches) -> tuple[Series, Series, Series]:
    """The group's three reactions; the outer ones are passed on to the links that carry it."""
    first, second = dyad.first, dyad.second
    one, two = loads.motion.poses[first.name], loads.motion.poses[second.name]
    m1, m2, f2 = loads.moment[first.name], loads.moment[second.name], loads.force[second.name]
    if one.slide is not None:
        inner = -1j * one.axis * ((m1 + m2) / one.slide[0])
    else:
        # Two equations give the inner force: its moment on the first link, and its moment on
        # the second or, for a slider, its part along the guide.
        if dyad.kind == "RRR":
            arm, needed = two.axis, m2 / second.length_m
        else:
            arm, needed = -1j * two.axis, (two.axis.conjugate() * f2).real
            loads.turn(second.parent, m2)
        scale = 1 / cross(one.axis, arm)
        inner = (m1 * scale / first.length_m) * arm + (needed * scale) * one.axis
    on_first, on_second = inner - loads.force[first.name], -inner - f2
    loads.push(first.parent, -on_first, first.name)
    if second.parent != FRAME:
        loads.push(second.parent, -on_second, second.name)
    return on_first, inner, on_second


def react_with_friction(
    chain: Chain, drive: Drive, loads: Wrenches, friction: Friction, sense: Series
) -> tuple[Reactions, Flags]:
    """By successive approximation. Also gives the positions that do not settle: those jam."""
    now = react(chain, drive, loads.copy())
    size_n = np.max([np.abs(force) for force in now.forces_n.values()], axis=0)
    # A slider that is only tilted loads no joint until it rubs.
    size_n = np.max([size_n, *(s.pressed_n(loads.motion) for s in now.slides.values())], axis=0)
    runaway = np.zeros(size_n.shape, bool)
    for _ in range(_ROUNDS):
        last, rubbed = now, loads.copy()
        lost_nm = _rub(chain, friction, sense, rubbed, last, ~runaway)
        now = react(chain, drive, rubbed)
        change_n = np.max([np.abs(now.forces_n[j] - f) for j, f in last.forces_n.items()], axis=0)
        runaway |= change_n > 1e9 * size_n
        if not (unsettled := (change_n > 1e-12 * size_n) & ~runaway).any():
            break
    jammed = runaway | (unsettled & (change_n > 1e-6 * size_n))
    return replace(now, friction_nm=lost_nm), jammed


def _rub(
    chain: Chain,
    friction: Friction,
    sense: Series,
    loads: Wrenches,
    last: Reactions,
    where: Flags,
) -> dict[str, Series]:
    """Add each joint's friction against its motion, and return the work that each takes."""
    poses, lost_nm = loads.motion.poses, {}
    for joint in chain.joints:
        if slide := last.slides.get(joint):
            link, other = slide.part.name, slide.guide
            rate = (poses[link].slide or (0.0, 0.0))[1]
            drag = friction.slide * slide.pressed_n(loads.motion) * where * _direction(sense * rate)
            loads.push(link, -drag * poses[link].axis, link)
            loads.push(other, drag * poses[link].axis, link)
            couple_nm = drag * slide.part.link.slide_left_mm / 1000
        else:
            other, link = joint.split("-")
            rate = poses[link].spin - poses[other].spin
            radius_mm = friction.pin_radii_mm.get(joint, friction.pin_radius_mm or 0)
            size_n = np.abs(last.forces_n[joint]) * where
            drag = friction.pin * radius_mm / 1000 * size_n * _direction(sense * rate)
            couple_nm = -drag
        loads.turn(link, couple_nm)
        loads.turn(other, -couple_nm)
        lost_nm[joint] = np.abs(drag * rate)
    return lost_nm


def _direction(rate: Series) -> Series:
    """Zero where a joint turns back, not the sign of a rounding error."""
    return np.sign(np.round(rate, 12))
