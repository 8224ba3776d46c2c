"""How a calculation refuses, and how it warns."""

import math

from msgspec import Struct


class InputError(ValueError):
    """Input that cannot be used. The message says what to do about it."""


class Notice(Struct, frozen=True):
    """A warning: a stable code for scripts and a message for people."""

    code: str
    message: str


# Far outside anything physical, yet squares and products of such numbers stay finite.
LARGEST = 1e15


def require_finite(**fields: float | None) -> None:
    for name, value in fields.items():
        if value is not None and not (math.isfinite(value) and abs(value) < LARGEST):
            raise InputError(f"{name} must be a finite number under {LARGEST:g}, not {value:g}.")


def require_positive(**fields: float | None) -> None:
    require_finite(**fields)
    for name, value in fields.items():
        if value is not None and value < 1 / LARGEST:
            raise InputError(f"{name} must be greater than zero, not {value:g}.")


def require_not_negative(**fields: float | None) -> None:
    require_finite(**fields)
    for name, value in fields.items():
        if value is not None and value < 0:
            raise InputError(f"{name} must be zero or more, not {value:g}.")
