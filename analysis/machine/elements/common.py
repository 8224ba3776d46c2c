"""What the element functions share."""

import math
from typing import Any

from analysis.errors import InputError, named, require_within

Figures = dict[str, Any]
"""Results by name, each with its unit. What the input does not decide is left out."""


def require_one(**fields: object) -> None:
    if sum(value is not None for value in fields.values()) != 1:
        raise InputError(f"Give one of {' and '.join(map(named, fields))}.")


def require_together(**fields: object) -> None:
    if len({value is None for value in fields.values()}) > 1:
        raise InputError(f"Give all or none of {' and '.join(map(named, fields))}.")


def rad_s(speed_rpm: float) -> float:
    return speed_rpm * math.pi / 30


def wedged(friction: float, groove_half_angle_deg: float) -> float:
    require_within(1, 90, groove_half_angle_deg=groove_half_angle_deg)
    return friction / math.sin(math.radians(groove_half_angle_deg))
