"""A typed file's quantities, turned into numbers in the units that their keys end in."""

import datetime
from collections.abc import Mapping
from typing import Any

from analysis.errors import InputError, concerning
from analysis.typed_quantity import parse_quantity, parse_share, unit_of
from analysis.units import converted, split_unit
from analysis.workshop import NO_HOLES, Holes

# The one word that may stand in place of a quantity.
_UNKNOWN = "unknown"
# No table of ours lies deeper, and the model refuses what does.
_DEEPEST = 12


def in_own_units(
    place: str, table: dict[str, Any], holes_deg: Mapping[str, Holes] | None = None
) -> Any:
    """`holes_deg` lets a table that names its `plane` give an angle by a hole's number."""
    return _table(place, table, holes_deg or {}, 0)


def _table(
    place: str, table: dict[str, Any], holes_deg: Mapping[str, Holes], depth: int
) -> dict[str, Any]:
    def quantity(text: str, key: str) -> float | str:
        if key == "limit":
            return _limit(text, table.get("unit"))
        if key == "share":
            return parse_share(text)
        unit = "deg" if key == "holes" and isinstance(table[key], list) else unit_of(key)
        if not unit or text == _UNKNOWN:
            return text
        holes = holes_deg.get(str(table.get("plane")), NO_HOLES)
        return parse_quantity(text, unit, holes_deg=holes)

    def read(value: Any, key: str, here: str, depth: int) -> Any:
        if depth > _DEEPEST:
            return value
        if isinstance(value, list):
            return [read(v, key, f"{here} {n}", depth + 1) for n, v in enumerate(value, 1)]
        if isinstance(value, dict) and unit_of(key):
            return {name: read(v, key, f"{here}, {name}", depth + 1) for name, v in value.items()}
        if isinstance(value, dict):
            return _table(here, value, holes_deg, depth + 1)
        if isinstance(value, datetime.date):
            return value.isoformat()
        with concerning(here):
            return quantity(value, key) if isinstance(value, str) else value

    return {key: read(value, key, f"{place}, {key}", depth) for key, value in table.items()}


def _limit(text: str, sensor_unit: object) -> float:
    if "db" in text.lower():
        raise InputError(
            'Give the sensor `unit = "dB"`, and its limit as a plain number. If that is not over '
            "zero, add the same number of decibels to the limit and to every reading."
        )
    size, unit = split_unit(text)
    if unit and not isinstance(sensor_unit, str):
        raise InputError(f"Give the sensor's `unit` too, so that {text!r} can be compared.")
    return converted(size, unit, str(sensor_unit)) if unit else size
