"""A rigid rotor's unbalance as a force and a moment: its kind, other planes, bearing loads."""

import math
from collections.abc import Sequence
from typing import Literal, get_args

from msgspec import Struct

from analysis.errors import InputError
from analysis.rotor.job import Job, Plane
from analysis.vectors import angle_of, vector

Placed = tuple[complex, float | None]
"""An unbalance in g·mm, and its axial place in mm."""

# A part under this share of the other does not change the name.
_MINOR = 0.1
# Far over the rounding of floats, and far under the digits of any drawing.
_ROUNDING = 1e-12
Kind = Literal["none", "static", "couple", "dynamic"]


class Parts(Struct, frozen=True, kw_only=True):
    """Two planes' unbalance as a static part at the centre of mass and a couple."""

    kind: Kind
    static_gmm: float
    static_angle_deg: float
    couple_gmm: float
    """In the first plane; the second has as much on the opposite side."""
    couple_angle_deg: float


class Bearing(Struct, frozen=True, kw_only=True):
    """The rotating force on a bearing at service speed."""

    at_mm: float
    before_n: float
    after_n: float | None
    """From the check runs, if they locate what is left."""


def levers(place_mm: float | None, ends_mm: Sequence[float | None]) -> list[float]:
    """The shares of something at one place that fall to one or two others."""
    if len(ends_mm) == 1:
        return [1.0]
    if len(ends_mm) > 2:
        raise InputError("A rigid rotor's unbalance goes into one or two planes. Name no more.")
    first, second = ends_mm
    if place_mm is None or first is None or second is None:
        raise InputError(
            "To share unbalance between two planes, give every plane and mass `axial_mm`."
        )
    if first == second:
        raise InputError(f"Two planes lie at axial_mm = {first:g}. Move them apart.")
    return [(second - place_mm) / (second - first), (place_mm - first) / (second - first)]


def resolve(loads: Sequence[Placed], ends_mm: Sequence[float | None]) -> list[complex]:
    """The same force, and with two ends the same moment, at those ends."""
    shares = [levers(place_mm, ends_mm) for _, place_mm in loads]
    return [
        _sum([load * share[end] for (load, _), share in zip(loads, shares, strict=True)])
        for end in range(len(ends_mm))
    ]


def couple_left_gmm2(loads: Sequence[Placed], plane_mm: float | None) -> float:
    """Return the moment that stays if one plane takes the sum of these loads.

    A plane with no stated place is taken to lie where the first load does.
    """
    known = [(load, at_mm) for load, at_mm in loads if at_mm is not None]
    origin_mm = plane_mm if plane_mm is not None or not known else known[0][1]
    return abs(_sum([load * (at_mm - (origin_mm or 0.0)) for load, at_mm in known]))


def couple_of_masses(job: Job, bearings_mm: Sequence[float]) -> list[complex]:
    """Return what known masses leave at the bearings, where a single plane takes only their sum."""
    plane_mm = job.planes[0].axial_mm
    masses = [(u, at) for u, at in placed_masses(job) if at is not None and len(job.planes) == 1]
    return resolve([*masses, *((-u, plane_mm) for u, _ in masses)], bearings_mm)


def _sum(parts: Sequence[complex]) -> complex:
    """Return the sum, or zero where the parts cancel and only their rounding is left."""
    total = sum(parts, 0j)
    return total if abs(total) > _ROUNDING * sum(map(abs, parts)) else 0j


def parts_of(job: Job, unbalance_gmm: Sequence[complex], doubt_gmm: float) -> Parts:
    places = [plane.axial_mm for plane in job.planes]
    known = None not in (job.rotor.centre_mm, *places) and places[0] != places[1]
    static = unbalance_gmm[0] + unbalance_gmm[1]
    couple = unbalance_gmm[0] - static * (levers(job.rotor.centre_mm, places)[0] if known else 0.5)
    # Compared as each plane feels them.
    sizes = abs(static) / 2, abs(couple)
    present = [size > max(_MINOR * max(sizes), doubt_gmm) for size in sizes]
    return Parts(
        kind=get_args(Kind)[present[0] + 2 * present[1]],
        static_gmm=abs(static),
        static_angle_deg=angle_of(static),
        couple_gmm=abs(couple),
        couple_angle_deg=angle_of(couple),
    )


def placed(planes: Sequence[Plane], loads_gmm: Sequence[complex]) -> list[Placed]:
    return [(load, plane.axial_mm) for plane, load in zip(planes, loads_gmm, strict=True)]


def placed_masses(job: Job) -> list[Placed]:
    return [
        (vector(m.mass_g * m.radius_mm, m.angle_deg + 180 * m.removed), m.axial_mm)
        for m in job.masses
    ]


def rotating_n(unbalance_gmm: float, rpm: float) -> float:
    return 1e-6 * unbalance_gmm * (rpm * math.pi / 30) ** 2


def bearing_forces(
    job: Job, before: Sequence[Placed], after: Sequence[Placed] | None
) -> list[Bearing]:
    bearings_mm, rpm = job.rotor.bearings_mm, job.rotor.service_rpm
    if bearings_mm is None or rpm is None:
        return []
    couple = list(zip(couple_of_masses(job, bearings_mm), bearings_mm, strict=True))
    found = resolve([*before, *couple], bearings_mm)
    left = after and resolve([*after, *couple], bearings_mm)
    return [
        Bearing(
            at_mm=at_mm,
            before_n=rotating_n(abs(found[end]), rpm),
            after_n=rotating_n(abs(left[end]), rpm) if left else None,
        )
        for end, at_mm in enumerate(bearings_mm)
    ]
