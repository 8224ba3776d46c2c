"""What a balancing machine shows, typed in any unit of mass or of unbalance."""

from collections.abc import Sequence
from typing import Any

from analysis.errors import InputError, concerning
from analysis.rotor import Plane
from analysis.rotor.job import hole_places_deg
from analysis.typed_quantity import parse_quantity
from analysis.workshop import Holes


def with_readouts_in_grams(
    place: str, tables: dict[str, Any], planes: Sequence[Plane]
) -> dict[str, Any]:
    """Return a job's tables with each reading as grams at its plane's radius, and degrees."""
    runs = tables.get("run")
    if not isinstance(runs, list):
        return tables
    mended = []
    for number, run in enumerate(runs, 1):
        readings = run.get("readings") if isinstance(run, dict) else None
        if isinstance(readings, list) and len(readings) == len(planes):
            with concerning(f"{place}, run {number}"):
                run = run | {"readings": list(map(_in_grams, readings, planes))}
        mended.append(run)
    return tables | {"run": mended}


def _in_grams(reading: object, plane: Plane) -> object:
    if not isinstance(reading, str):
        return reading
    size, at, angle = reading.replace("∠", "@").partition("@")
    try:
        mass_g = parse_quantity(size, "g")
    except InputError as not_a_mass:
        try:
            mass_g = parse_quantity(size, "gmm") / plane.radius_mm
        except InputError:
            raise not_a_mass from None
    holes = Holes(tuple(hole_places_deg(plane)), plane.holes_from)
    return f"{mass_g:.12g} g" + (
        f"@{parse_quantity(angle, 'deg', holes_deg=holes):.12g}" if at else ""
    )
