"""Static balance by substitute masses, from the last group back to the crank.

A centre off the link's axis makes the substitute masses complex; the sums stay the same.
"""

from collections import defaultdict
from typing import Literal

import numpy as np
from msgspec import Struct

from analysis.errors import InputError, named
from analysis.linkage.chain import CRANK, Chain, Dyad, Part
from analysis.linkage.linkage import BalanceMethod, Linkage, chain_of
from analysis.linkage.loads import points_of
from analysis.linkage.motion import guide_of, move, spread
from analysis.linkage.tables import Counterweight, place_m, signed_kg
from analysis.quantities import degrees, figure
from analysis.vectors import Complexes, angle_of

# Half of a mass that goes to and fro turns with the crank, and half against it.
_NEUTRAL_SHARE = 0.5
# A fitted weight has metal to take off within this angle of its middle.
_WEIGHT_REACH_DEG = 30
# Places in a file are rounded. What is under this share of the links' own moments is that.
_TRIFLE = 1e-10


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
    elif share is None and linkage.engine:
        share = _NEUTRAL_SHARE
    elif not isinstance(share, int | float):
        goal = share or "least-peak"
        share = _best_share(chain, goal)
        least = "RMS" if goal == "least-rms" else "peak"
        notes.append(f"A share of {share:.3f} makes the {least} shaking force least.")
    if share is not None and linkage.engine and (over := linkage.engine.overbalance_percent):
        notes.append(f"An overbalance of {over:g}% makes the share {share + over / 100:.3f}.")
        share += over / 100
    ledger = _gather(chain, share)
    others = ledger.counterweights[::-1]
    ledger.cancel(chain.crank)
    on_crank = ledger.counterweights[len(others) :]
    return Balance(method, share, on_crank + others, notes + ledger.working)


def balance_factor(chain: Chain) -> float | None:
    """The share of the reciprocating masses that the crank balances as it is."""
    if any(weight.link != CRANK for weight in chain.fitted):
        return None
    rotating, step = _rotating_and_step(chain)
    return -float(np.vdot(step, rotating).real / np.vdot(step, step).real) if step.any() else None


def _rotating_and_step(chain: Chain) -> tuple[Complexes, Complexes]:
    """In each plane of the crank: what rotates, and what a whole share adds."""
    none, whole = _gather(chain, 0), _gather(chain, 1)
    step = whole.on_crank - none.on_crank
    return none.on_crank, step * (np.abs(step) > none.trifle)


def _has_place(part: Part, chain: Chain) -> bool:
    fitted = any(weight.link == part.name for weight in chain.fitted)
    return bool(part.link.counterweight_radius_mm or part.link.counterweight_mass_kg or fitted)


def _method(linkage: Linkage, chain: Chain) -> BalanceMethod:
    if linkage.balance is not None:
        return linkage.balance
    places = [part.name for part in chain.parts if _has_place(part, chain)]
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
        self.chain = chain
        self.on_crank: Complexes = np.zeros_like(chain.axial.shares(0), complex)
        """The crank's moment, shared between its counterweights' planes."""
        for point in points_of(chain):
            self.put(point.link, point.mass_kg, point.at_m, point.axial_mm)
        self.trifle = _TRIFLE * sum(
            p.link.mass_kg * (abs(p.centre_m) + abs(p.at_m) + p.length_m) for p in chain.parts
        )
        self.counterweights: list[Counterweight] = []
        self.working: list[str] = []

    def put(self, name: str, mass_kg: complex, at_m: complex, axial_mm: float = 0) -> None:
        self.mass[name] += mass_kg
        self.turn(name, mass_kg * at_m, axial_mm)

    def turn(self, name: str, moment_kg_m: complex, axial_mm: float) -> None:
        self.moment[name] += moment_kg_m
        if name == CRANK:
            self.on_crank = self.on_crank + moment_kg_m * self.chain.axial.shares(axial_mm)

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
        self.put(part.parent, self.mass[part.name], part.at_m, self.chain.axial.links_mm[part.name])

    def cancel(self, part: Part) -> None:
        """Fit the counterweight that brings all that the link carries to its first pin."""
        moments: dict[float | None, complex] = {None: self.moment[part.name]}
        if part.name == CRANK and (planes_mm := self.chain.axial.planes_mm):
            moments = dict(zip(planes_mm, self.on_crank.tolist(), strict=True))
        left = {mm: 1000 * moment for mm, moment in moments.items() if abs(moment) > self.trifle}
        for axial_mm, moment_kg_mm in left.items():
            self._fit(part, moment_kg_mm, axial_mm)
        if not left and part.name == CRANK and len(self.chain.dyads) > 1:
            self.working.append("What the crank carries cancels, so it takes no counterweight.")
        elif not left:
            self.working.append(f"The {part.name} is in balance as it is.")

    def _fit(self, part: Part, moment_kg_mm: complex, axial_mm: float | None) -> None:
        link, size, axial = part.link, abs(moment_kg_mm), self.chain.axial
        fitted = min(
            (w for w in self.chain.fitted if w.link == part.name and not w.removed),
            key=lambda weight: abs(axial.of(weight) - (axial_mm or 0)),
            default=None,
        )
        if link.counterweight_mass_kg:
            mass_kg, radius_mm = link.counterweight_mass_kg, size / link.counterweight_mass_kg
        elif radius_mm := link.counterweight_radius_mm or (fitted.radius_mm if fitted else 0):
            mass_kg = size / radius_mm
        else:
            partial = named("partial", 'set balance = "partial"')
            way_out = "" if part.name == CRANK else f", or {partial} for the crank only"
            place = named("counterweight", "counterweight_radius_mm or counterweight_mass_kg")
            raise InputError(
                f"The {part.name} needs a counterweight of {figure(size)} kg·mm, which has nowhere "
                f"to go. Give it {place}{way_out}."
            )
        removed = (
            fitted is not None
            and axial_mm in (None, axial.of(fitted))
            and not link.counterweight_mass_kg
            and mass_kg <= fitted.mass_kg
            and abs(np.angle(moment_kg_mm / place_m(fitted), deg=True)) <= _WEIGHT_REACH_DEG
        )
        angle_deg = angle_of(moment_kg_mm if removed else -moment_kg_mm)
        weight = Counterweight(
            link=part.name,
            mass_kg=mass_kg,
            radius_mm=radius_mm,
            angle_deg=angle_deg,
            axial_mm=axial_mm,
            removed=bool(removed),
        )
        self.mass[part.name] += signed_kg(weight)
        self.counterweights.append(weight)
        plane = "" if axial_mm is None else f" in the plane at {axial_mm:g} mm"
        self.working.append(
            f"The {part.name}, with what it now carries, has {figure(size, 4)} kg·mm at "
            f"{degrees(angle_of(moment_kg_mm))}{plane}; {'taking off ' * bool(removed)}"
            f"{figure(mass_kg, 4)} kg × {figure(radius_mm, 4)} mm at {degrees(angle_deg)} cancels it."
        )


def _gather(chain: Chain, share: float | None) -> _Ledger:
    """Bring every group's masses to the crank: in full, or with a share, in part."""
    ledger = _Ledger(chain)
    for dyad in reversed(chain.dyads):
        if dyad.kind == "RRP":
            # The slider turns with its guide, and so does its own static moment.
            slider = dyad.second
            moment = ledger.moment[slider.name] * guide_of(slider)[1]
            ledger.turn(slider.parent, moment, chain.axial.links_mm[slider.name])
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
    if dyad.kind == "RRP" or (
        _has_place(bare, ledger.chain) and not _has_place(weighted, ledger.chain)
    ):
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
    """With two planes, of the forces in both."""
    motion = move(chain)
    pull = -motion.acceleration(CRANK, 1)
    left, step = (np.outer(moments, pull).ravel() for moments in _rotating_and_step(chain))
    for point in points_of(chain):
        force = point.mass_kg * spread(motion.acceleration(point.link, point.at_m), motion)
        left = left + np.outer(chain.axial.shares(point.axial_mm), force).ravel()
    if np.abs(step).max() <= 1e-9 * np.abs(left).max():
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
