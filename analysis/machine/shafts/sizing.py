"""The least size of each section, for strength and for stiffness."""

from collections.abc import Callable

import numpy as np
from msgspec import Struct

from analysis.errors import InputError
from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.section import size_of_mm
from analysis.machine.shafts.shaft import allowable_mpa, sections_of, shear_weight
from analysis.machine.standard_sizes import standard_mm
from analysis.vectors import Floats


class Least(Struct, frozen=True):
    """Each section's least size, with its proportions kept; zero where nothing asks for one."""

    strength_mm: Floats
    stiffness_mm: Floats
    shear_mm: Floats
    """For the greatest shear stress, which in a stubby round shaft lies at the neutral axis."""


def strength_used(beam: Beam) -> Floats:
    """Each section's stress as a share of what is allowed; zero with no limit."""
    return beam.greatest(beam.equivalent_mpa) / (allowable_mpa(beam.shaft) or np.inf)


def shear_used(beam: Beam) -> Floats:
    shaft = beam.shaft
    implied_mpa = (allowable_mpa(shaft) or np.inf) / np.sqrt(shear_weight(shaft))
    return beam.greatest(beam.shear_mpa) / (shaft.allowable_shear_mpa or implied_mpa)


def twist_used(beam: Beam) -> Floats:
    limit = beam.shaft.allowable_twist_deg_per_m or np.inf
    return beam.by_step(np.abs(beam.twist_deg_per_m)) / limit


def deflection_used(beam: Beam) -> float:
    limit_mm = beam.shaft.allowable_deflection_mm
    return float(beam.greatest(beam.deflection_mm).max() / limit_mm) if limit_mm else 0.0


def least_sizes_mm(beam: Beam) -> Least:
    strength, shear = _just_enough(beam, strength_used), _just_enough(beam, shear_used)
    twist = beam.sizes_mm * twist_used(beam) ** 0.25
    # Deflection belongs to the whole shaft, so all steps grow together.
    basis = _filled(beam, np.max([strength, shear, twist], axis=0))
    stiffness = np.maximum(twist, basis * deflection_used(beam.resized(basis)) ** 0.25)
    return Least(strength, stiffness, shear)


def chosen_sizes_mm(beam: Beam, least: Least) -> Floats:
    """The sizes that the file gives, and standard ones for the rest."""
    shaft = beam.shaft
    least_mm = np.max([least.strength_mm, least.stiffness_mm, least.shear_mm], axis=0)
    if not least_mm.any() and not all(size_of_mm(section) for section in sections_of(shaft)):
        raise InputError(
            "Nothing sets the size. Give loads and allowable_stress_mpa, "
            "or a [section] with diameter_mm to check."
        )
    return np.array(
        [
            size_of_mm(section) or standard_mm(size_mm, shaft.standard_sizes_mm)
            for section, size_mm in zip(sections_of(shaft), _filled(beam, least_mm), strict=True)
        ],
        dtype=float,
    )


def _filled(beam: Beam, least_mm: Floats) -> Floats:
    """Given sizes stay, and a step that carries nothing is as thin as the thinnest other."""
    given = np.array([size_of_mm(section) or 0.0 for section in sections_of(beam.shaft)])
    sizes = np.where(given > 0, given, least_mm * (least_mm > 1e-15))
    return np.where(sizes > 0, sizes, min(sizes[sizes > 0], default=1.0))


def _just_enough(beam: Beam, share_used: Callable[[Beam], Floats]) -> Floats:
    """Stress falls as the second to third power of the size: a secant in logarithms is quick."""
    used = share_used(beam)
    loaded = used > 1e-40
    size, excess, power = np.log(beam.sizes_mm), np.log(np.where(loaded, used, 1)), 3.0
    for _ in range(100):
        if np.abs(excess).max() < 1e-11:
            break
        step, last = excess / power, excess
        size = size + step
        excess = np.log(np.where(loaded, share_used(beam.resized(np.exp(size))), 1))
        power = np.clip((last - excess) / np.where(step == 0, 1, step), 2, 3)
    return np.where(loaded, np.exp(size), 0)
