"""How a calculation refuses, and how it warns."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from msgspec import Struct


class InputError(ValueError):
    """Input that cannot be used. The message says what to do about it."""


class Notice(Struct, frozen=True, omit_defaults=True):
    """A warning or a piece of advice: a stable code and figures for scripts, a message for people."""

    code: str
    message: str
    plane: str | None = None
    """The correction plane that it concerns alone."""
    figures: dict[str, float] = {}

    def __hash__(self) -> int:
        return hash((self.code, self.message))


def about_plane(plane: str, code: str, text: str, **figures: float) -> Notice:
    return Notice(code, f"Plane {plane}: {text}", plane, {k: float(v) for k, v in figures.items()})


_spelling = ContextVar[Mapping[str, str]]("spelling")


@contextmanager
def spelling(names: Mapping[str, str]) -> Iterator[None]:
    """Have messages call these keywords what the user knows them by: a flag, a key or a field."""
    token = _spelling.set(names)
    try:
        yield
    finally:
        _spelling.reset(token)


def named(keyword: str, usually: str = "") -> str:
    return _spelling.get({}).get(keyword, usually or keyword)


# Far outside anything physical, yet squares and products of such numbers stay finite.
LARGEST = 1e15
SMALLEST = 1 / LARGEST


def require_finite(**fields: float | None) -> None:
    for name, value in fields.items():
        if value is not None and not abs(value) < LARGEST:
            # A whole number can be too long to show as a float.
            value = value if isinstance(value, float) or abs(value) < 1e300 else math.inf
            raise InputError(
                f"{named(name)} must be a finite number under {LARGEST:g}, not {value:g}."
            )


def require_positive(**fields: float | None) -> None:
    require_finite(**fields)
    for name, value in fields.items():
        if value is not None and value < SMALLEST:
            raise InputError(f"{named(name)} must be greater than zero, not {value:g}.")


def require_not_negative(**fields: float | None) -> None:
    require_finite(**fields)
    for name, value in fields.items():
        if value is not None and value < 0:
            raise InputError(f"{named(name)} must be zero or more, not {value:g}.")


@contextmanager
def concerning(subject: object) -> Iterator[None]:
    """Put a file's or a run's name in front of any complaint."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def require_within(low: float, high: float, **fields: float | None) -> None:
    require_finite(**fields)
    for name, value in fields.items():
        if value is not None and not low <= value <= high:
            raise InputError(f"{named(name)} must lie between {low:g} and {high:g}, not {value:g}.")
