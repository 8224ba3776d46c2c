"""The least size of each section, for strength and for stiffness."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from msgspec import Struct
from msgspec.structs import astuple

from analysis.errors import InputError
from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.loading import Loaded, Loading
from analysis.machine.shafts.section import size_of_mm
from analysis.machine.shafts.shaft import Shaft, allowable_mpa, sections_of, shear_weight
from analysis.machine.standard_sizes import standard_mm
from analysis.vectors import Floats

SLACK = 1e-8
"""A limit that is passed by no more than this share is met, but for rounding."""
# The steps' proportions settle in so many rounds. After any round, the sizes hold.
_ROUNDS = 3
_OCTAVES = 400
# Steps finer than the standard sizes', up to three times the least size.
_GROWTHS = 1.04 ** np.arange(29)


class Least(Struct, frozen=True):
    """Each section's least size, with its proportions kept; zero where nothing asks for one."""

    strength_mm: Floats
    stiffness_mm: Floats
    shear_mm: Floats
    """For the greatest shear stress, which in a stubby round shaft lies at the neutral axis."""

    @property
    def size_mm(self) -> Floats:
        return np.asarray(np.max(astuple(self), axis=0))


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


def most_used(beam: Beam) -> float:
    by_step = max(float(used(beam).max()) for used in (strength_used, shear_used, twist_used))
    return max(by_step, deflection_used(beam))


def holds(state: Loaded) -> bool:
    return most_used(state.beam) <= 1 + SLACK and state.near_rpm is None


def given_sizes_mm(shaft: Shaft) -> Floats:
    """Zero for a section that is to be sized."""
    return np.array([size_of_mm(section) or 0.0 for section in sections_of(shaft)], dtype=float)


def least_sizes_mm(loading: Loading) -> Least:
    """Each under the weight and the whirl of a shaft that has the least sizes throughout."""
    given_mm = given_sizes_mm(loading.shaft)
    least = _under_fixed_loads(loading.at(np.where(given_mm > 0, given_mm, 1.0)).beam)
    if not least.size_mm.any():
        return least
    sizes_mm = _no_gaps(least.size_mm)
    if not loading.follows_size and loading.at(sizes_mm).speed_used <= 1:
        return least
    for _ in range(_ROUNDS if len(sizes_mm) > 1 else 1):
        sizes_mm = _scaled_to_hold(loading, _no_gaps(least.size_mm))
        least = _under_fixed_loads(loading.at(sizes_mm).beam)
    strength, stiffness, shear = (np.minimum(mm, sizes_mm) for mm in astuple(least))
    stiffer = sizes_mm > np.maximum(strength, shear) * (1 + 1e-6)
    return Least(strength, np.where(stiffer, sizes_mm, stiffness), shear)


def _under_fixed_loads(beam: Beam) -> Least:
    strength, shear = _just_enough(beam, strength_used), _just_enough(beam, shear_used)
    twist = beam.sizes_mm * twist_used(beam) ** 0.25
    # Deflection belongs to the whole shaft, so all steps grow together.
    basis = _filled(beam.shaft, np.max([strength, shear, twist], axis=0))
    stiffness = np.maximum(twist, basis * deflection_used(beam.resized(basis)) ** 0.25)
    return Least(strength, stiffness, shear)


def _scaled_to_hold(loading: Loading, sizes_mm: Floats) -> Floats:
    """The least multiple of these sizes that holds, below the first critical speed."""
    from scipy.optimize import brentq

    @cache
    def excess(octaves: float) -> float:
        state = loading.at(sizes_mm * 2.0**octaves)
        return math.log(max(most_used(state.beam), state.speed_used))

    step = 1 if excess(0) > 0 else -1
    for octave in range(0, step * _OCTAVES, step):
        if excess(octave) * excess(octave + step) <= 0:
            return np.asarray(sizes_mm * 2.0 ** brentq(excess, octave, octave + step, xtol=1e-10))
    raise InputError("No size holds these loads. Check them, and the limits.")


def chosen(loading: Loading, least: Least) -> Loaded:
    """The shaft with the sizes that the file gives, and standard ones that hold for the rest."""
    shaft = loading.shaft
    given_mm = given_sizes_mm(shaft)
    if given_mm.all():
        return loading.at(given_mm)
    if not least.size_mm.any():
        raise InputError(
            "Nothing sets the size. Give loads and allowable_stress_mpa, "
            "or a [section] with diameter_mm to check."
        )

    def rounded_up(sizes_mm: Floats) -> Loaded:
        pairs = zip(given_mm, sizes_mm, strict=True)
        standard = [given or standard_mm(mm, shaft.standard_sizes_mm) for given, mm in pairs]
        return loading.at(np.array(standard, dtype=float))

    # Rounding one step up can load another more, and a given step may be softer than the least.
    least_mm = _filled(shaft, least.size_mm)
    first = rounded_up(least_mm)
    for growth in _GROWTHS:
        try:
            state = first if growth == 1 else rounded_up(growth * least_mm)
        except InputError:
            if not given_mm.any():
                raise
            break
        if holds(state):
            return state
    return first


def _filled(shaft: Shaft, least_mm: Floats) -> Floats:
    given_mm = given_sizes_mm(shaft)
    return _no_gaps(np.where(given_mm > 0, given_mm, least_mm))


def _no_gaps(sizes_mm: Floats) -> Floats:
    """A step that carries nothing is as thin as the thinnest other."""
    needed = sizes_mm > 1e-15
    return np.where(needed, sizes_mm, min(sizes_mm[needed], default=1.0))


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
