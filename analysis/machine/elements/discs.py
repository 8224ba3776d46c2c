"""Thrust bearings and disc brakes: new, with even pressure, and run in, with even wear."""

import math
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
from msgspec import Struct

from analysis.arguments import checked
from analysis.errors import (
    InputError,
    named,
    require_not_negative,
    require_positive,
    require_within,
)
from analysis.machine.elements.common import Figures, rad_s
from analysis.vectors import Floats

Pad = Literal["ring", "sector", "rectangle", "round", "oval"]


class _Outline(Struct, frozen=True):
    """Rays from the axis: where each enters and leaves the pad, and the angle that it stands for."""

    near_mm: Floats
    far_mm: Floats
    angles: Floats

    def moment(self, power: int, within_mm: float = math.inf) -> float:
        """The integral of the radius to that power, over the pad up to a radius."""
        near, far = (np.minimum(r, within_mm) ** (power + 2) for r in (self.near_mm, self.far_mm))
        return float(self.angles @ (far - near)) / (power + 2)

    def halving_mm(self, power: int) -> float:
        from scipy.optimize import brentq

        half = self.moment(power) / 2
        return brentq(
            lambda mm: self.moment(power, mm) - half, self.near_mm.min(), self.far_mm.max()
        )


def _outline(pad: Pad, r1: float, r2: float, angle_deg: float, width_mm: float) -> _Outline:
    if pad in ("ring", "sector"):
        return _Outline(np.array([r1]), np.array([r2]), np.radians([angle_deg]))
    half = width_mm / 2
    if pad == "rectangle":
        edges = [0, math.atan2(half, r2), math.atan2(half, r1)]
    else:
        edges = [0, math.atan2(half, math.sqrt(r1 * r2))]
    # Rays crowd towards each corner or tangent, where the outline turns fastest.
    cuts = np.sin(np.linspace(0, math.pi / 2, 8001))
    bounds = np.unique([low + (high - low) * cuts for low, high in pairwise(edges)])
    rays = (bounds[1:] + bounds[:-1]) / 2
    cos, sin = np.cos(rays), np.sin(rays)
    if pad == "rectangle":
        return _Outline(r1 / cos, np.minimum(r2 / cos, half / sin), 2 * np.diff(bounds))
    centre, flat = (r1 + r2) / 2, (r2 - r1) / width_mm
    lead = cos**2 + (flat * sin) ** 2
    reach = np.sqrt(np.maximum(((r2 - r1) / 2 * cos) ** 2 - r1 * r2 * (flat * sin) ** 2, 0))
    return _Outline(
        (centre * cos - reach) / lead, (centre * cos + reach) / lead, 2 * np.diff(bounds)
    )


@checked
def thrust(
    *,
    load_n: float,
    inner_radius_mm: float,
    outer_radius_mm: float,
    friction: float,
    speed_rpm: float | None = None,
) -> Figures:
    """Torque, power and pressure of a flat thrust bearing.

    The torque follows from the torque radius. The equal-work radius halves the friction work,
    and would overstate the torque.
    """
    return brake(
        load_n=load_n,
        inner_radius_mm=inner_radius_mm,
        outer_radius_mm=outer_radius_mm,
        friction=friction,
        speed_rpm=speed_rpm,
    )


@checked
def brake(
    *,
    load_n: float,
    inner_radius_mm: float,
    outer_radius_mm: float,
    friction: float,
    pad: Pad = "ring",
    pad_angle_deg: float | None = None,
    pad_width_mm: float | None = None,
    pads: int = 1,
    speed_rpm: float | None = None,
    inertia_kg_m2: float | None = None,
) -> Figures:
    """Torque, pressure and stopping time of a disc brake.

    The load presses on each pad, and the radii lie on its centre line. The torque follows from
    the torque radius. The equal-work radius halves the friction work, and would overstate the
    torque.
    """
    r1, r2 = inner_radius_mm, outer_radius_mm
    require_not_negative(inner_radius_mm=r1)
    require_positive(load_n=load_n, outer_radius_mm=r2, friction=friction, pads=pads)
    require_positive(speed_rpm=speed_rpm, inertia_kg_m2=inertia_kg_m2)
    require_positive(pad_angle_deg=pad_angle_deg, pad_width_mm=pad_width_mm)
    require_within(0, 360, pad_angle_deg=pad_angle_deg)
    if r1 >= r2 * (1 - 1e-9):
        raise InputError(f"{named('inner_radius_mm')} must be under {named('outer_radius_mm')}.")
    if pad not in get_args(Pad):
        raise InputError(
            f"{named('pad')} {pad!r} is not known. Use one of: {', '.join(get_args(Pad))}."
        )
    if (pad == "sector") != (pad_angle_deg is not None):
        raise InputError(f"A sector needs {named('pad_angle_deg')}, and no other shape has it.")
    if (pad in ("rectangle", "oval")) != (pad_width_mm is not None):
        raise InputError(
            f"A rectangle or an oval needs {named('pad_width_mm')}, and no other shape has it."
        )
    if inertia_kg_m2 and not speed_rpm:
        raise InputError(f"{named('inertia_kg_m2')} needs {named('speed_rpm')}, to stop from.")
    outline = _outline(pad, r1, r2, pad_angle_deg or 360, pad_width_mm or r2 - r1)
    area_mm2, speed = outline.moment(0), rad_s(speed_rpm or 0)
    found: Figures = {"area_mm2": area_mm2, "mean_pressure_mpa": load_n / area_mm2}
    if inertia_kg_m2:
        found["heat_j"] = inertia_kg_m2 * speed**2 / 2
    # Pressure goes as the radius to this power.
    for name, power in (("even_pressure", 0), ("even_wear", -1)):
        radius_mm = outline.moment(power + 1) / outline.moment(power)
        torque_nm, level = (
            pads * friction * load_n * radius_mm / 1000,
            load_n / outline.moment(power),
        )
        case = found[name] = {
            "torque_nm": torque_nm,
            "torque_radius_mm": radius_mm,
            "equal_work_radius_mm": outline.halving_mm(power + 1),
            # Even wear right up to the axis would need a pressure without bound.
            "peak_pressure_mpa": level * r1**power if r1 or not power else None,
            "least_pressure_mpa": level * float(outline.far_mm.max()) ** power,
        }
        if speed_rpm:
            case["power_w"] = torque_nm * speed
        if inertia_kg_m2:
            case["stop_time_s"] = inertia_kg_m2 * speed / torque_nm
            case["turns_to_stop"] = found["heat_j"] / torque_nm / math.tau
    if r1 and pad in ("ring", "sector"):
        found["even_wear"]["mean_pressure_radius_mm"] = (r2 - r1) / math.log(r2 / r1)
    if pad in ("rectangle", "round"):
        narrow, disc = math.sqrt((r1**2 + r2**2) / 2), 0.758 * (r1**2.5 + r2**2.5) ** 0.4
        found["even_pressure"]["approximate_equal_work_radius_mm"] = (
            disc if pad == "round" else narrow
        )
    return found
