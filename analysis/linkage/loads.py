"""What acts on the links apart from their joints: inertia, weight and working loads."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis.errors import InputError
from analysis.linkage.balance import Counterweight, place_m
from analysis.linkage.chain import Chain, Linkage
from analysis.linkage.motion import Motion, Series
from analysis.linkage.tables import Column, Load
from analysis.vectors import vector


class LinkAction(Struct, frozen=True):
    """A force in the frame's axes, at a point of a link, and a couple."""

    link: str
    at_m: complex
    force_n: Series
    couple_nm: Series


class LinkMass(Struct, frozen=True):
    link: str
    mass_kg: float
    at_m: complex
    inertia_kg_m2: float


def masses(
    linkage: Linkage, chain: Chain, counterweights: Sequence[Counterweight]
) -> list[LinkMass]:
    """Each link with its counterweights, as one body."""
    bars = [d.first for d in chain.dyads if d.kind != "RPR"]
    bars += [d.second for d in chain.dyads if d.kind == "RRR"]
    if unknown := {w.link for w in counterweights} - {part.name for part in chain.parts}:
        raise InputError(f"There is no link {min(unknown)!r} to carry a counterweight.")
    bodies = []
    for part in chain.parts:
        mass_kg, centre_m, inertia = part.link.mass_kg, part.centre_m, part.link.inertia_kg_m2
        if linkage.inertia == "substitute-masses" and part in bars:
            inertia = mass_kg * centre_m.real * (part.length_m - centre_m.real)
        for weight in counterweights:
            if weight.link == part.name and weight.mass_kg:
                arm_m, part_of = (
                    place_m(weight) - centre_m,
                    weight.mass_kg / (mass_kg + weight.mass_kg),
                )
                inertia += mass_kg * part_of * abs(arm_m) ** 2
                centre_m += part_of * arm_m
                mass_kg += weight.mass_kg
        bodies.append(LinkMass(part.name, mass_kg, centre_m, inertia))
    return bodies


def inertia_loads(bodies: list[LinkMass], motion: Motion, speed_rad_s: float) -> list[LinkAction]:
    squared = speed_rad_s**2
    return [
        LinkAction(
            body.link,
            body.at_m,
            -body.mass_kg * squared * motion.poses[body.link].acceleration(body.at_m),
            -body.inertia_kg_m2 * squared * motion.poses[body.link].spin_rate,
        )
        for body in bodies
    ]


def outer_loads(linkage: Linkage, bodies: list[LinkMass], motion: Motion) -> list[LinkAction]:
    pull = vector(linkage.gravity_m_s2, linkage.gravity_deg)
    weights = [LinkAction(b.link, b.at_m, b.mass_kg * pull, 0.0) for b in bodies if linkage.gravity]
    return weights + [_working(load, motion, sense_of(linkage)) for load in linkage.loads]


def sense_of(linkage: Linkage) -> int:
    return -1 if linkage.speed_rpm < 0 else 1


def _working(load: Load, motion: Motion, sense: int) -> LinkAction:
    pose = motion.poses[load.link]

    def value(column: Column) -> Series:
        if isinstance(column, int | float):
            return float(column)
        if load.position_mm and pose.slide is not None:
            return np.interp(1000 * pose.slide[0], load.position_mm, column)
        start = load.crank_deg[0]
        angles = (motion.angles_deg - start) % 360 + start
        return np.interp(angles, (*load.crank_deg, start + 360), (*column, column[0]))

    force = value(load.force_x_n) + 1j * value(load.force_y_n)
    if load.bore_mm is not None:
        force = force - value(load.pressure_mpa) * math.pi * load.bore_mm**2 / 4 * pose.axis
    couple = value(load.torque_nm)
    if load.during is not None:
        rate = sense * (pose.spin if pose.slide is None else pose.slide[1])
        acts = rate > 0 if load.during == "forward" else rate < 0
        force, couple = force * acts, couple * acts
    return LinkAction(load.link, complex(*load.at_mm) / 1000, force, couple)
