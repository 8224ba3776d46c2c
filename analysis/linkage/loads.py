"""What acts on the links apart from their joints: inertia, weight and working loads."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis.errors import InputError
from analysis.linkage.chain import Chain, PlacedLoad
from analysis.linkage.linkage import Linkage
from analysis.linkage.motion import Motion, Series
from analysis.linkage.tables import Column, Counterweight, cycle_of, place_m, signed_kg
from analysis.vectors import vector


class LinkAction(Struct, frozen=True):
    """A force in the frame's axes, at a point of a link, and a couple."""

    link: str
    at_m: complex
    force_n: Series
    couple_nm: Series
    label: str
    separate_base: bool = False
    """Nothing pushes back on the frame for it."""


class LinkMass(Struct, frozen=True):
    link: str
    mass_kg: float
    at_m: complex
    inertia_kg_m2: float


class PointMass(Struct, frozen=True):
    link: str
    mass_kg: float
    at_m: complex
    axial_mm: float


def points_of(chain: Chain, counterweights: Sequence[Counterweight] = ()) -> list[PointMass]:
    """The links' centres and all weights, each in its own plane."""
    places_mm, weights = chain.axial.links_mm, (*chain.throws, *chain.fitted, *counterweights)
    points = [PointMass(p.name, p.link.mass_kg, p.centre_m, places_mm[p.name]) for p in chain.parts]
    return points + [
        PointMass(w.link, signed_kg(w), place_m(w), chain.axial.of(w)) for w in weights
    ]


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
        own = [w for w in (*chain.throws, *chain.fitted, *counterweights) if w.link == part.name]
        if own:
            points = [(mass_kg, centre_m), *((signed_kg(w), place_m(w)) for w in own)]
            mass_kg = sum(kg for kg, _ in points)
            centre_m = sum(kg * at_m for kg, at_m in points) / mass_kg if mass_kg else centre_m
            inertia += sum(kg * abs(at_m - centre_m) ** 2 for kg, at_m in points)
        bodies.append(LinkMass(part.name, mass_kg, centre_m, inertia))
    return bodies


def inertia_loads(bodies: list[LinkMass], motion: Motion, speed_rad_s: float) -> list[LinkAction]:
    squared = speed_rad_s**2
    return [
        LinkAction(
            body.link,
            body.at_m,
            -body.mass_kg * squared * motion.acceleration(body.link, body.at_m),
            -body.inertia_kg_m2 * squared * motion.spin_rate(body.link),
            f"inertia of {body.link}",
            separate_base=True,
        )
        for body in bodies
    ]


def weights(linkage: Linkage, bodies: list[LinkMass]) -> list[LinkAction]:
    pull = vector(linkage.gravity_m_s2, linkage.gravity_deg)
    return [
        LinkAction(b.link, b.at_m, b.mass_kg * pull, 0.0, f"weight of {b.link}", separate_base=True)
        for b in bodies
        if linkage.gravity
    ]


def working_load(placed: PlacedLoad, motion: Motion, sense: Series) -> LinkAction:
    load, pose = placed.load, motion.poses[placed.link]

    def value(column: Column) -> Series:
        if isinstance(column, int | float):
            return float(column)
        if load.position_mm and pose.slide is not None:
            return np.interp(1000 * pose.slide[0], load.position_mm, column)
        start, cycle = load.crank_deg[0], cycle_of(load)
        angles = (placed.sense * motion.angles_deg - placed.start_deg - start) % cycle + start
        return np.interp(angles, (*load.crank_deg, start + cycle), (*column, column[0]))

    force = value(load.force_x_n) + 1j * value(load.force_y_n)
    if load.bore_mm is not None:
        force = force - value(load.pressure_mpa) * math.pi * load.bore_mm**2 / 4 * pose.axis
    couple = value(load.torque_nm)
    if load.during is not None:
        rate = sense * (pose.spin if pose.slide is None else pose.slide[1])
        acts = rate > 0 if load.during == "forward" else rate < 0
        force, couple = force * acts, couple * acts
    at_m, label = complex(*load.at_mm) / 1000, f"load {placed.number} on {placed.link}"
    return LinkAction(placed.link, at_m, force, couple, label, load.separate_base)
