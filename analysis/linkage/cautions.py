"""What a linkage's figures must not be read without."""

import math
from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError, Notice, named
from analysis.linkage.balance import Balance
from analysis.linkage.dynamics import Forces, forces, inertia_of, kinematics
from analysis.linkage.engine import intervals_deg
from analysis.linkage.linkage import Linkage, chain_of, sense_of
from analysis.linkage.motion import IN_LINE_DEG, arcs
from analysis.linkage.orders import orders_of
from analysis.linkage.plausible import doubts
from analysis.quantities import degrees, figure

POOR_TRANSMISSION_DEG = 40
# Only to show the size of a couple, which grows in step with the spacing.
_SAMPLE_SPACING_MM = 100


def transmissions_deg(state: Forces) -> list[float]:
    margins = kinematics(state)[1].margins
    return [math.degrees(math.asin(min(1, math.sqrt(margin.min())))) for margin in margins]


def cautions(linkage: Linkage, plan: Balance, bare: Forces, weighted: Forces) -> list[Notice]:
    found = [*doubts(kinematics(bare)[0], plan.counterweights), *_of_transmission(bare)]
    if (jammed := bare.jammed | weighted.jammed).any():
        message = (
            f"Friction locks the linkage {arcs(bare.angles_deg, jammed)} of the crank, so figures "
            "with no efficiency leave friction out. Lower the friction or change the lengths."
        )
        found.append(Notice("jamming", message))
    inertia_n = max(np.abs(action.force_n).max() for action in inertia_of(bare))
    shakes = np.abs(bare.shaking_force_n).max() > 1e-9 * inertia_n
    rocks = np.abs(bare.rocking_couple_nm).max() > 1e-9 * inertia_n
    if plan.method == "none" and linkage.balance is None and (shakes or rocks):
        way_out = named("or none", ', or set balance = "none"')
        message = (
            "A counterweight has nowhere to go, so nothing is balanced. Give "
            f"{named('counterweight_radius_mm')} to the links that may carry one{way_out}."
        )
        found.append(Notice("no-counterweight", message))
    return found + _of_axial_places(linkage, bare) + _of_firing(linkage)


def _of_firing(linkage: Linkage) -> list[Notice]:
    """Some engines do fire unevenly, but hardly one that would fire evenly if it ran backwards."""
    if linkage.engine is None or chain_of(linkage).cycle_deg == 360:
        return []
    try:
        own, back = (intervals_deg(linkage.engine, way * sense_of(linkage)) for way in (1, -1))
    except InputError:
        return []
    message = (
        f"The cylinders fire {', '.join(f'{deg:g}°' for deg in own)} apart, and would fire evenly "
        "if the crank turned the other way. Check firing_order, and that crank_deg counts "
        "counter-clockwise."
    )
    return [Notice("uneven-firing", message)] * bool(np.ptp(back) < 1 <= np.ptp(own))


def _of_transmission(state: Forces) -> Iterator[Notice]:
    chain, motion = kinematics(state)
    rows = zip(chain.dyads, motion.margins, transmissions_deg(state), strict=True)
    for dyad, margin, angle_deg in rows:
        at = degrees(state.angles_deg[margin.argmin()])
        if dyad.parallel and angle_deg < IN_LINE_DEG:
            message = (
                f"The {dyad.title} form a parallelogram, and lie in line with the crank at {at}. "
                "There it can fold over, and a load across it makes the reactions grow without "
                f"bound, so their peaks leave out {IN_LINE_DEG}° either side. Carry it through "
                "with a second rod, out of phase."
            )
            yield Notice("change-point", message)
        elif angle_deg < POOR_TRANSMISSION_DEG:
            message = (
                f"The transmission angle of the {dyad.title} falls to {degrees(angle_deg)} with "
                f"the crank at {at}. Under {POOR_TRANSMISSION_DEG}° the joints bear much for "
                "little work; change the lengths."
            )
            yield Notice("poor-transmission", message)


def _of_axial_places(linkage: Linkage, state: Forces) -> list[Notice]:
    chain = kinematics(state)[0]
    if not (rods := chain.unplaced_rods):
        return []
    places_mm = {rod.name: number * _SAMPLE_SPACING_MM for number, rod in enumerate(rods)}
    links = [replace(link, axial_mm=places_mm.get(link.name)) for link in linkage.links]
    try:
        orders = orders_of(forces(replace(linkage, links=links, friction=None)))
    except InputError:
        orders = []
    message = (
        "Rods on different crank pins cannot share a plane, so the crank may rock although its "
        "forces cancel. Give each rod its axial_mm."
    )
    figures = {}
    if worst := max(orders, key=lambda order: order.couple_nm, default=None):
        figures = {"spacing_mm": float(_SAMPLE_SPACING_MM), "couple_nm": worst.couple_nm}
        message += (
            f" In the file's order and {_SAMPLE_SPACING_MM} mm apart, they would rock it with a "
            f"{('first', 'second')[worst.order - 1]}-order couple of {figure(worst.couple_nm)} N·m."
        ) * bool(worst.couple_nm)
    return [Notice("axial-unknown", message, figures=figures)]
