"""Reactions and internal forces, in N and mm. Across the shaft, vectors are x + iy."""

import math

import numpy as np
from msgspec import Struct

from analysis.errors import InputError, Notice
from analysis.machine.shafts.diagrams import Values, integral
from analysis.machine.shafts.shaft import Gear, Intensity, Shaft, driven_parts, held_at_mm
from analysis.quantities import figure
from analysis.vectors import Complexes, Floats, vector

GRAVITY_M_S2 = 9.81
# Published loads are rounded to three digits.
_SLACK = 0.005


class Applied(Struct, frozen=True):
    """What acts at one place."""

    at_mm: float
    force_n: complex = 0j
    couple_nmm: complex = 0j
    axial_n: float = 0
    torque_nmm: float = 0


class Spread(Struct, frozen=True):
    from_mm: float
    to_mm: float
    start_n_per_mm: complex
    end_n_per_mm: complex


class InternalForces(Struct, frozen=True):
    """Curves, and for what is constant on each piece, one value."""

    reactions: list[Applied]
    shear_n: Complexes
    bending_nmm: Complexes
    """Positive where the shaft sags."""
    axial_n: Floats
    """Positive in tension."""
    torque_nmm: Floats
    """The sum of the torques to the left."""


def applied_loads(shaft: Shaft, speed_rpm: float | None) -> tuple[list[Applied], list[Spread]]:
    """One point load for each of the file's loads and gears, and the spread loads."""
    points = []
    torques_nmm = _torques_nmm(shaft, speed_rpm)
    for item, torque_nmm in zip(driven_parts(shaft).values(), torques_nmm, strict=True):
        if isinstance(item, Gear):
            force_n, couple_nmm, axial_n = _mesh(item, torque_nmm)
        else:
            force_n, axial_n = complex(item.force_x_n, item.force_y_n), item.axial_n
            couple_nmm = 1000 * complex(item.couple_xz_nm, item.couple_yz_nm)
        force_n -= 1j * GRAVITY_M_S2 * item.mass_kg * shaft.gravity
        points.append(Applied(item.at_mm, force_n, couple_nmm, axial_n, torque_nmm))

    def ends(intensity: Intensity) -> tuple[float, float]:
        return (intensity, intensity) if isinstance(intensity, int | float) else intensity

    spreads = []
    for load in shaft.loads:
        if load.to_mm is not None:
            (x0, x1), (y0, y1) = ends(load.spread_x_n_per_m), ends(load.spread_y_n_per_m)
            spreads.append(
                Spread(load.at_mm, load.to_mm, (x0 + 1j * y0) / 1000, (x1 + 1j * y1) / 1000)
            )
    return points, spreads


def _torques_nmm(shaft: Shaft, speed_rpm: float | None) -> list[float]:
    known: dict[str, float] = {}
    for name, item in driven_parts(shaft).items():
        if item.power_kw:
            if speed_rpm is None:
                raise InputError(f"{name}: power_kw needs speed_rpm at the top of the file.")
            known[name] = 1e6 * item.power_kw / (speed_rpm * math.pi / 30)
        elif not isinstance(item.torque_nm, str):
            known[name] = 1000 * item.torque_nm
    unknown = [name for name in driven_parts(shaft) if name not in known]
    if len(unknown) > 1:
        raise InputError(
            f"{' and '.join(unknown)}: only one torque_nm may be unknown. Give the rest."
        )
    if unknown and shaft.clamped_at_mm is not None:
        raise InputError(f"{unknown[0]}: torque_nm cannot be unknown beside a clamp. Give it.")
    return [known.get(name, -sum(known.values())) for name in driven_parts(shaft)]


def _mesh(gear: Gear, torque_nmm: float) -> tuple[complex, complex, float]:
    radius_mm, outward = gear.diameter_mm / 2, vector(1, gear.mesh_deg)
    tangential_n = torque_nmm / radius_mm
    parting = vector(
        abs(tangential_n) * math.tan(math.radians(gear.pressure_angle_deg)), gear.cone_deg
    )
    # The teeth push a bevel gear away from its apex.
    axial_n = parting.imag if gear.apex == "left" else -parting.imag
    return (1j * tangential_n - parting.real) * outward, -axial_n * radius_mm * outward, axial_n


def lone_torque(shaft: Shaft, points: list[Applied]) -> tuple[list[Applied], list[Notice]]:
    """Where only one torque is given, nothing says which way it goes: it may go either way."""
    turning = [point for point in points if point.torque_nmm]
    if len(turning) != 1 or not shaft.supports_mm:
        return [], []
    at_mm, torque_nmm = turning[0].at_mm, turning[0].torque_nmm
    message = (
        f"The loads are not in equilibrium: nothing takes off the torque_nm of "
        f"{figure(torque_nmm / 1000, 4)} at {at_mm:g} mm, so the whole length is checked for it. "
        'Add a load with torque_nm = "unknown" where it leaves the shaft.'
    )
    shares = ((at_mm, -1), (0, 1), (shaft.length_mm, -1))
    moved = [Applied(place, torque_nmm=share * torque_nmm) for place, share in shares]
    return moved, [Notice("lone-torque", message)]


def solve(
    shaft: Shaft,
    nodes_mm: Floats,
    points: list[Applied],
    spreads: list[Spread],
    curve: Complexes | None = None,
) -> InternalForces:
    """`curve` is a further load, in N/mm."""
    starts_mm, lengths_mm = nodes_mm[:-1], np.diff(nodes_mm)
    gathered = [] if curve is None else _gathered(curve, nodes_mm)
    reactions = _reactions(shaft, points + gathered, spreads)

    def jumps(key: str) -> Values:
        found = np.zeros(len(nodes_mm), complex)
        for point in points + reactions:
            found[np.searchsorted(nodes_mm, point.at_mm)] += getattr(point, key)
        return found[:-1]

    def stairs(key: str) -> Floats:
        return integral(np.zeros((len(lengths_mm), 1)), lengths_mm, jumps(key).real)[:, 0]

    intensity = np.zeros((len(lengths_mm), 2), complex) if curve is None else curve.copy()
    for spread in spreads:
        inside = (starts_mm >= spread.from_mm) & (starts_mm < spread.to_mm)
        slope = (spread.end_n_per_mm - spread.start_n_per_mm) / (spread.to_mm - spread.from_mm)
        intensity[inside, 0] += spread.start_n_per_mm + slope * (starts_mm[inside] - spread.from_mm)
        intensity[inside, 1] += slope
    shear_n = integral(intensity, lengths_mm, jumps("force_n"))
    bending_nmm = integral(shear_n, lengths_mm, -jumps("couple_nmm"))
    return InternalForces(
        reactions, shear_n, bending_nmm, 0 - stairs("axial_n"), stairs("torque_nmm")
    )


def _gathered(curve: Complexes, nodes_mm: Floats) -> list[Applied]:
    """Each piece's load as a force and a couple at its start."""
    powers, lengths_mm = np.arange(1, curve.shape[1] + 1), np.diff(nodes_mm)[:, None]
    forces = (curve * lengths_mm**powers / powers).sum(axis=1)
    couples = (curve * lengths_mm ** (powers + 1) / (powers + 1)).sum(axis=1)
    return list(map(Applied, nodes_mm[:-1].tolist(), forces.tolist(), couples.tolist()))


def _reactions(shaft: Shaft, points: list[Applied], spreads: list[Spread]) -> list[Applied]:
    for spread in spreads:
        # A trapezium is two triangles.
        span = spread.to_mm - spread.from_mm
        points = [
            *points,
            Applied(spread.from_mm + span / 3, spread.start_n_per_mm * span / 2),
            Applied(spread.to_mm - span / 3, spread.end_n_per_mm * span / 2),
        ]
    origin_mm = (*held_at_mm(shaft), 0)[0]
    forces = [point.force_n for point in points]
    moments = [point.force_n * (point.at_mm - origin_mm) + point.couple_nmm for point in points]
    axial = [point.axial_n for point in points]
    torques = [point.torque_nmm for point in points]
    force, moment = sum(forces, 0j), sum(moments, 0j)
    if shaft.clamped_at_mm is not None:
        return [Applied(origin_mm, -force, -moment, -sum(axial), -sum(torques))]
    _require_zero(torques, 1000, "torque_nm", 'N·m. Mend one, or give it torque_nm = "unknown"')
    if not shaft.supports_mm:
        hold = "Add supports_mm or clamped_at_mm"
        _require_zero(forces, 1, "force_x_n and force_y_n", f"N. {hold}")
        _require_zero(moments, 1000, "forces' moments and the couples", f"N·m. {hold}")
        _require_zero(axial, 1, "axial_n", f"N. {hold}")
        return []
    far_n = -moment / (shaft.supports_mm[1] - origin_mm)
    thrust_at_mm = origin_mm if shaft.thrust_at_mm is None else shaft.thrust_at_mm
    return [
        Applied(place, force_n, axial_n=-sum(axial) if place == thrust_at_mm else 0)
        for place, force_n in zip(shaft.supports_mm, (-force - far_n, far_n), strict=True)
    ]


def _require_zero(values: list[float] | list[complex], unit: int, name: str, ending: str) -> None:
    left = abs(sum(values))
    if left > _SLACK * max(map(abs, values), default=0):
        raise InputError(
            f"The loads are not in equilibrium: the {name} leave {figure(left / unit, 4)} {ending}."
        )
