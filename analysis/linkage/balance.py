"""Static balance by substitute masses, from the last group back to the crank.

A centre off the link's axis makes the substitute masses complex; the sums stay the same.
"""

from collections import defaultdict
from typing import Literal

import numpy as np
from msgspec import Struct

from analysis.arguments import check_fields
from analysis.errors import InputError, named
from analysis.linkage.chain import CRANK, BalanceMethod, Chain, Dyad, Linkage, Part, chain_of
from analysis.linkage.motion import guide_of, move
from analysis.quantities import degrees, figure
from analysis.vectors import angle_of, vector


class Counterweight(Struct, frozen=True, kw_only=True):
    """A point mass; its angle runs counter-clockwise from the link's axis, about its first pin."""

    link: str
    mass_kg: float
    radius_mm: float
    angle_deg: float

    def __post_init__(self) -> None:
        check_fields(self)


class Balance(Struct, frozen=True):
    method: BalanceMethod
    share: float | None
    counterweights: list[Counterweight]
    working: list[str]


def balance(linkage: Linkage) -> Balance:
    chain = chain_of(linkage)
    method = _method(linkage, chain)
    if method == "none":
        return Balance(method, None, [], [])
    share, notes = linkage.share, []
    if method == "full":
        share = None
    elif not isinstance(share, int | float):
        goal = share or "least-peak"
        share = _best_share(chain, goal)
        least = "RMS" if goal == "least-rms" else "peak"
        notes.append(f"A share of {share:.3f} makes the {least} shaking force least.")
    ledger = _gather(chain, share)
    ledger.cancel(chain.crank)
    return Balance(method, share, ledger.counterweights[::-1], notes + ledger.working)


def _has_place(part: Part) -> bool:
    return bool(part.link.counterweight_radius_mm or part.link.counterweight_mass_kg)


def _method(linkage: Linkage, chain: Chain) -> BalanceMethod:
    if linkage.balance is not None:
        return linkage.balance
    places = [part.name for part in chain.parts if _has_place(part)]
    if linkage.share is not None:
        return "partial"
    if places == [CRANK] and all(dyad.kind == "RRP" for dyad in chain.dyads):
        return "partial"
    return "full" if places else "none"


def _kg(mass: complex) -> str:
    real = figure(round(mass.real, 12), 4)
    if abs(mass.imag) < 1e-12:
        return f"{real} kg"
    return f"({real} {'+' if mass.imag > 0 else '-'} {figure(abs(mass.imag), 4)}i) kg"


class _Ledger:
    """The mass that each link carries, and its static moment about the link's first pin."""

    def __init__(self, chain: Chain) -> None:
        self.mass: defaultdict[str, complex] = defaultdict(complex)
        self.moment: defaultdict[str, complex] = defaultdict(complex)
        for part in chain.parts:
            self.put(part.name, part.link.mass_kg, part.centre_m)
        self._trifle = 1e-13 * sum(
            p.link.mass_kg * (abs(p.centre_m) + abs(p.at_m) + p.length_m) for p in chain.parts
        )
        self.counterweights: list[Counterweight] = []
        self.working: list[str] = []

    def put(self, name: str, mass_kg: complex, at_m: complex) -> None:
        self.mass[name] += mass_kg
        self.moment[name] += mass_kg * at_m

    def split(self, part: Part, other: Part) -> complex:
        """Replace the link by two masses, and return the one at its joint with the other."""
        far = self.moment.pop(part.name) / part.length_m
        self.mass[part.name] -= far
        self.working.append(
            f"The {part.name} stands for {_kg(self.mass[part.name])} at its pin on the "
            f"{part.parent} and {_kg(far)} at its joint with the {other.name}."
        )
        return far

    def hang(self, part: Part) -> None:
        self.put(part.parent, self.mass[part.name], part.at_m)

    def cancel(self, part: Part) -> None:
        """Fit the counterweight that brings all that the link carries to its first pin."""
        moment_kg_mm, link = 1000 * self.moment[part.name], part.link
        size = abs(moment_kg_mm)
        if size <= 1000 * self._trifle:
            self.working.append(f"The {part.name} is in balance as it is.")
            return
        if link.counterweight_mass_kg:
            mass_kg, radius_mm = link.counterweight_mass_kg, size / link.counterweight_mass_kg
        elif link.counterweight_radius_mm:
            mass_kg, radius_mm = size / link.counterweight_radius_mm, link.counterweight_radius_mm
        else:
            partial = named("partial", 'set balance = "partial"')
            way_out = "" if part.name == CRANK else f", or {partial} for the crank only"
            place = named("counterweight", "counterweight_radius_mm or counterweight_mass_kg")
            raise InputError(
                f"The {part.name} needs a counterweight of {figure(size)} kg·mm, which has nowhere "
                f"to go. Give it {place}{way_out}."
            )
        angle_deg = angle_of(-moment_kg_mm)
        self.mass[part.name] += mass_kg
        self.counterweights.append(
            Counterweight(link=part.name, mass_kg=mass_kg, radius_mm=radius_mm, angle_deg=angle_deg)
        )
        self.working.append(
            f"The {part.name}, with what it now carries, has {figure(size, 4)} kg·mm at "
            f"{degrees(angle_of(moment_kg_mm))}; {figure(mass_kg, 4)} kg × {figure(radius_mm, 4)} mm "
            f"at {degrees(angle_deg)} cancels it."
        )


def _gather(chain: Chain, share: float | None) -> _Ledger:
    """Bring every group's masses to the crank: in full, or with a share, in part."""
    ledger = _Ledger(chain)
    for dyad in reversed(chain.dyads):
        if dyad.kind == "RRP":
            # The slider turns with its guide, and so does its own static moment.
            slider = dyad.second
            ledger.moment[slider.parent] += ledger.moment[slider.name] * guide_of(slider)[1]
        if share is None:
            _in_full(ledger, dyad)
        else:
            _in_part(ledger, dyad, share)
        ledger.hang(dyad.first)
        if dyad.kind != "RRP":
            ledger.hang(dyad.second)
    return ledger


def _in_full(ledger: _Ledger, dyad: Dyad) -> None:
    bare, weighted = dyad.first, dyad.second
    if dyad.kind == "RRP" or (_has_place(bare) and not _has_place(weighted)):
        bare, weighted = weighted, bare
    if dyad.kind == "RRR":
        ledger.put(weighted.name, ledger.split(bare, weighted), weighted.length_m)
    elif dyad.kind == "RRP":
        mass_kg = ledger.mass[bare.name]
        ledger.working.append(f"The {bare.name} is {_kg(mass_kg)} at the {weighted.name}'s end.")
        ledger.put(weighted.name, mass_kg, weighted.length_m)
    else:
        ledger.working.append(
            f"The {dyad.title} turn as one; the {dyad.first.name} is "
            f"{_kg(ledger.mass[dyad.first.name])} at its pin on the {dyad.first.parent}."
        )
        ledger.moment[weighted.name] += ledger.moment[bare.name]
    ledger.cancel(weighted)


def _in_part(ledger: _Ledger, dyad: Dyad, share: float) -> None:
    first, second = dyad.first, dyad.second
    if dyad.kind == "RPR":
        ledger.working.append(f"The swing of the {dyad.title} stays unbalanced.")
        return
    moving = ledger.split(first, second)
    moving += ledger.mass[second.name] if dyad.kind == "RRP" else ledger.split(second, first)
    ledger.mass[first.name] += share * moving
    ledger.working.append(
        f"{_kg(moving)} goes to and fro; {share:.3f} of it, {_kg(share * moving)}, counts at the "
        f"{first.name}'s pin on the {first.parent}."
    )


def _best_share(chain: Chain, goal: Literal["least-peak", "least-rms"]) -> float:
    poses = move(chain).poses
    rotating = _gather(chain, 0).moment[CRANK]
    step = (_gather(chain, 1).moment[CRANK] - rotating) * poses[CRANK].axis
    left = rotating * poses[CRANK].axis
    for part in chain.parts:
        left = left + part.link.mass_kg * poses[part.name].acceleration(part.centre_m)
    if abs(step[0]) <= 1e-9 * np.abs(left).max():
        return 0.0
    if goal == "least-rms":
        return float(np.clip(-np.vdot(step, left).real / np.vdot(step, step).real, 0, 1))
    from scipy.optimize import bisect

    def slope(share: float) -> float:
        force = left + share * step
        peak = np.abs(force).argmax()
        return float((force[peak].conjugate() * step[peak]).real)

    # The peak is convex in the share, so it is least where its slope changes sign.
    return float(slope(0) < 0) if slope(0) * slope(1) >= 0 else round(bisect(slope, 0, 1), 11)


def place_m(weight: Counterweight) -> complex:
    return vector(weight.radius_mm / 1000, weight.angle_deg)
