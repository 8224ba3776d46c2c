"""The base of everything that users type into a file. A field's type says what numbers it takes."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, get_args, get_type_hints

from msgspec import Struct

from analysis.errors import LARGEST, require_finite, require_not_negative, require_positive

Positive = Annotated[float, require_positive]
NotNegative = Annotated[float, require_not_negative]
Count = Annotated[int, require_positive]


class Table(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A table of a TOML file, in which a misspelt key is an error."""

    def __post_init__(self) -> None:
        check_numbers(self)


def check_numbers(table: object) -> None:
    """Every number must be finite, and in the range that its field's type gives."""
    for key, require in _requirements(type(table)):  # type: ignore[arg-type]
        _check(key, getattr(table, key), require)


def _check(key: str, value: Any, require: Callable[..., None]) -> None:
    if isinstance(value, dict | tuple | list):
        for part in value.values() if isinstance(value, dict) else value:
            _check(key, part, require)
    # Most numbers are plainly sound, and a linkage makes its links many times over.
    elif not (isinstance(value, str | None) or 1 / LARGEST < value < LARGEST):
        require(**{key: value})


@cache
def _requirements(model: type) -> list[tuple[str, Callable[..., None]]]:
    def parts(hint: object) -> list[object]:
        return [hint, *(part for inner in get_args(hint) for part in parts(inner))]

    hints = {key: parts(hint) for key, hint in get_type_hints(model, include_extras=True).items()}
    return [
        (
            key,
            next(
                (r for r in (require_positive, require_not_negative) if r in found), require_finite
            ),
        )
        for key, found in hints.items()
        if float in found or require_positive in found
    ]
