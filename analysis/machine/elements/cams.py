"""The pressure angle of a disc cam."""

import math
from typing import Literal

import numpy as np

from analysis.arguments import checked
from analysis.errors import InputError, named, require_finite, require_positive, require_within
from analysis.machine.elements.common import Figures, require_one, require_together
from analysis.vectors import Floats

Law = Literal["harmonic", "cycloidal", "parabolic", "uniform"]

SLIDING_LIMIT_DEG, ROCKING_LIMIT_DEG = 30, 45


def _rise(law: Law, u: Floats) -> tuple[Floats, Floats]:
    """A lift of 1 as u goes from 0 to 1, and its rate."""
    if law == "harmonic":
        return (1 - np.cos(np.pi * u)) / 2, np.pi / 2 * np.sin(np.pi * u)
    if law == "cycloidal":
        return u - np.sin(2 * np.pi * u) / (2 * np.pi), 1 - np.cos(2 * np.pi * u)
    if law == "parabolic":
        return np.where(u < 0.5, 2 * u**2, 1 - 2 * (1 - u) ** 2), 4 * np.minimum(u, 1 - u)
    if law == "uniform":
        return u, np.ones_like(u)
    raise InputError(
        f"{named('law')} {law!r} is not known. Use harmonic, cycloidal, parabolic or uniform."
    )


@checked
def cam(
    *,
    prime_radius_mm: float,
    rise_deg: float,
    law: Law = "harmonic",
    lift_mm: float | None = None,
    offset_mm: float = 0,
    swing_deg: float | None = None,
    arm_mm: float | None = None,
    centres_mm: float | None = None,
    same_sense: bool = False,
) -> Figures:
    """Greatest pressure angle as a roller follower rises."""
    require_positive(prime_radius_mm=prime_radius_mm, rise_deg=rise_deg, lift_mm=lift_mm)
    require_positive(swing_deg=swing_deg, arm_mm=arm_mm, centres_mm=centres_mm)
    require_within(0, 360, rise_deg=rise_deg)
    require_finite(offset_mm=offset_mm)
    require_one(lift_mm=lift_mm, swing_deg=swing_deg)
    require_together(swing_deg=swing_deg, arm_mm=arm_mm, centres_mm=centres_mm)
    u = np.linspace(0, 1, 10_001)
    share, rate = _rise(law, u)
    rate = rate / math.radians(rise_deg)
    found: Figures = {}
    if swing_deg and arm_mm and centres_mm:
        limit_deg, swing = ROCKING_LIMIT_DEG, math.radians(swing_deg)
        cosine = (centres_mm**2 + arm_mm**2 - prime_radius_mm**2) / (2 * centres_mm * arm_mm)
        if offset_mm:
            raise InputError(f"{named('offset_mm')} is for a sliding follower. Leave it out.")
        if abs(cosine) >= 1 or math.acos(cosine) + swing >= math.pi:
            raise InputError(
                f"The roller cannot follow the cam. Check {named('prime_radius_mm')}, "
                f"{named('arm_mm')}, {named('centres_mm')} and {named('swing_deg')}."
            )
        arm = math.acos(cosine) + swing * share
        turning = 1 + (-swing if same_sense else swing) * rate
        across, along = arm_mm * turning - centres_mm * np.cos(arm), centres_mm * np.sin(arm)
    else:
        if abs(offset_mm) >= prime_radius_mm:
            raise InputError(f"{named('offset_mm')} must be under {named('prime_radius_mm')}.")
        limit_deg, lift = SLIDING_LIMIT_DEG, (lift_mm or 0) * share
        across = (lift_mm or 0) * rate - offset_mm
        along = lift + math.sqrt(prime_radius_mm**2 - offset_mm**2)
        start_mm = (np.abs(across) / math.tan(math.radians(limit_deg)) - lift).max()
        found["min_prime_radius_mm"] = math.hypot(start_mm, offset_mm)
    angles_deg = np.degrees(np.arctan2(np.abs(across), along))
    return {
        "pressure_angle_deg": float(angles_deg.max()),
        "at_cam_angle_deg": float(rise_deg * u[angles_deg.argmax()]),
        "limit_deg": limit_deg,
        "within_limit": bool(angles_deg.max() <= limit_deg + 1e-9),
    } | found
