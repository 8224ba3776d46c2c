"""A linkage before and after balancing. Field names are the keys of its JSON."""

import math
from typing import Generic, TypeVar

import numpy as np
from msgspec import Struct

from analysis.arguments import checked
from analysis.errors import Notice, named
from analysis.linkage.balance import Balance, Counterweight, balance
from analysis.linkage.chain import BalanceMethod, Linkage
from analysis.linkage.dynamics import Forces, forces, inertia_of, kinematics, turn_efficiency
from analysis.linkage.motion import arcs
from analysis.quantities import degrees
from analysis.vectors import Complexes, Floats

POOR_TRANSMISSION_DEG = 40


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


Figures = TypeVar("Figures", Turn, Position)


class Analysis(Struct, Generic[Figures], frozen=True, kw_only=True):
    balance: BalanceMethod
    share: float | None
    counterweights: list[Counterweight]
    added_mass_kg: float
    working: list[str]
    before: Figures
    after: Figures
    least_transmission_deg: float
    warnings: list[Notice]


@checked
def analyse(linkage: Linkage) -> Analysis[Turn]:
    """Counterweights, and the linkage's figures over a turn without and with them."""
    return study(linkage)[0]


def study(linkage: Linkage) -> tuple[Analysis[Turn], Forces, Forces]:
    """The analysis, and the curves behind it."""
    before = forces(linkage)
    plan = balance(linkage)
    after = forces(linkage, counterweights=plan.counterweights) if plan.counterweights else before
    figures = _turn(before, linkage), _turn(after, linkage)
    return _analysis(linkage, plan, (before, after), *figures), before, after


def analyse_at(linkage: Linkage, angle_deg: float) -> Analysis[Position]:
    """The same at one position, which needs no crank that goes round."""
    before = forces(linkage, angle_deg)
    plan = balance(linkage)
    after = forces(linkage, angle_deg, plan.counterweights)
    return _analysis(linkage, plan, (before, after), _position(before), _position(after))


def _analysis(
    linkage: Linkage, plan: Balance, states: tuple[Forces, Forces], before: Figures, after: Figures
) -> Analysis[Figures]:
    bare, warnings, least_deg = states[0], [], 90.0
    chain, motion = kinematics(bare)
    for dyad, margin in zip(chain.dyads, motion.margins, strict=True):
        angle_deg = math.degrees(math.asin(min(1, math.sqrt(margin.min()))))
        least_deg = min(least_deg, angle_deg)
        if angle_deg < POOR_TRANSMISSION_DEG:
            message = (
                f"The transmission angle of the {dyad.title} falls to {degrees(angle_deg)} with "
                f"the crank at {degrees(bare.angles_deg[margin.argmin()])}. Under "
                f"{POOR_TRANSMISSION_DEG}° the joints bear much for little work; change the lengths."
            )
            warnings.append(Notice("poor-transmission", message))
    if (jammed := bare.jammed | states[1].jammed).any():
        message = (
            f"Friction locks the linkage {arcs(bare.angles_deg, jammed)} of the crank, so figures "
            "with no efficiency leave friction out. Lower the friction or change the lengths."
        )
        warnings.append(Notice("jamming", message))
    inertia_n = max(_peak(action.force_n) for action in inertia_of(bare))
    shakes = _peak(bare.shaking_force_n) > 1e-9 * inertia_n
    if plan.method == "none" and linkage.balance is None and shakes:
        way_out = named("or none", ', or set balance = "none"')
        message = (
            "A counterweight has nowhere to go, so nothing is balanced. Give "
            f"{named('counterweight_radius_mm')} to the links that may carry one{way_out}."
        )
        warnings.append(Notice("no-counterweight", message))
    return Analysis(
        balance=plan.method,
        share=plan.share,
        counterweights=plan.counterweights,
        added_mass_kg=float(sum(weight.mass_kg for weight in plan.counterweights)),
        working=plan.working,
        before=before,
        after=after,
        least_transmission_deg=least_deg,
        warnings=warnings,
    )


def _peak(values: Floats | Complexes) -> float:
    return float(np.abs(values).max())


def _turn(state: Forces, linkage: Linkage) -> Turn:
    power_w, drive = float(state.power_w.mean()), linkage.drive.efficiency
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
        peak_reactions_n={joint: _peak(force) for joint, force in state.reactions_n.items()},
        mean_power_w=power_w,
        peak_power_w=_peak(state.power_w),
        motor_power_w=power_w / drive if power_w > 0 else power_w * drive,
        friction_power_w=float(state.friction_power_w.mean()),
        efficiency=turn_efficiency(state),
    )


def _position(state: Forces) -> Position:
    def pair(values: Complexes) -> tuple[float, float]:
        value = complex(np.ravel(values)[0])
        return value.real + 0.0, value.imag + 0.0

    def one(values: Floats) -> float:
        return float(np.ravel(values)[0]) + 0.0

    return Position(
        angle_deg=one(state.angles_deg) % 360,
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
    )
