"""An engine that is stated by its cylinders, as the links and groups of any linkage."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from statistics import fmean

from msgspec.structs import replace

from analysis.errors import InputError
from analysis.linkage.tables import Counterweight, Engine, Group, Link
from analysis.vectors import vector


def banks_deg(engine: Engine) -> list[float]:
    return [engine.bank_deg[n % len(engine.bank_deg)] for n in range(len(engine.crank_deg))]


def throws_of(cylinders: Sequence[tuple[Hashable, Hashable]]) -> list[list[int]]:
    """Neighbours share a throw if they have one pin and different banks."""
    throws: list[list[int]] = []
    for number, (pin, bank) in enumerate(cylinders):
        last = [cylinders[other] for other in throws[-1]] if throws else []
        if last and last[0][0] == pin and (pin, bank) not in last:
            throws[-1].append(number)
        else:
            throws.append([number])
    return throws


def _throws(engine: Engine) -> list[list[int]]:
    pairs = zip(engine.crank_deg, banks_deg(engine), strict=True)
    return throws_of([(pin % 360, bank % 360) for pin, bank in pairs])


def _places_mm(engine: Engine) -> Sequence[float]:
    throws = _throws(engine)
    if len(throws) > 1 and not (engine.axial_mm or engine.spacing_mm):
        raise InputError("engine: give spacing_mm, or each cylinder's place as axial_mm.")
    spacing_mm = engine.spacing_mm or 0
    return engine.axial_mm or [n * spacing_mm for n, throw in enumerate(throws) for _ in throw]


def cylinders(
    engine: Engine, crank: Link, rod: Link, piston: Link
) -> tuple[tuple[Link, ...], tuple[Group, ...]]:
    links, groups = list[Link](), list[Group]()
    rows = zip(engine.crank_deg, banks_deg(engine), _places_mm(engine), strict=True)
    for number, (pin_deg, bank_deg, axial_mm) in enumerate(rows, 1):
        pin = vector(crank.length_mm or 0, pin_deg % 360)
        names = (f"rod{number}", f"piston{number}")
        links += [
            replace(rod, name=names[0], on="crank", at_mm=(pin.real, pin.imag), axial_mm=axial_mm),
            replace(piston, name=names[1], guide_deg=bank_deg),
        ]
        groups.append(Group(kind="RRP", links=names))
    return tuple(links), tuple(groups)


def throw_masses(engine: Engine, crank: Link) -> list[Counterweight]:
    places_mm = _places_mm(engine)
    return [
        Counterweight(
            link="crank",
            mass_kg=engine.throw_kg,
            radius_mm=crank.length_mm or 0,
            angle_deg=engine.crank_deg[throw[0]],
            axial_mm=fmean(places_mm[number] for number in throw),
        )
        for throw in _throws(engine)
        if engine.throw_kg
    ]


def firings_deg(engine: Engine, cycle_deg: int, sense: int) -> list[float]:
    """For each cylinder, how far the crank has turned from 0° when its cycle begins."""
    pairs = zip(engine.crank_deg, banks_deg(engine), strict=True)
    tops = [sense * (bank - pin) % 360 for pin, bank in pairs]
    if cycle_deg == 360:
        return tops
    if len(tops) > 2 and not engine.firing_order:
        raise InputError("engine: a load over 720° needs firing_order, such as [1, 3, 4, 2].")
    order = [number - 1 for number in engine.firing_order] or list(range(len(tops)))
    for place, cylinder in enumerate(order):
        # Of its two top dead centres, the one nearer to even firing.
        even = tops[order[0]] + place * 720 / len(tops)
        tops[cylinder] += 360 * round((even - tops[cylinder]) / 360)
    times = [*(tops[cylinder] for cylinder in order), tops[order[0]] + 720]
    if any(later <= earlier for earlier, later in pairwise(times)):
        raise InputError(
            "engine: the pistons do not reach the top in this firing_order. Check it against "
            "crank_deg, bank_deg and the sign of speed_rpm."
        )
    return tops


def intervals_deg(engine: Engine, sense: int) -> list[float]:
    """From each firing of a four-stroke to the next."""
    times = sorted(firings_deg(engine, 720, sense))
    return [later - earlier for earlier, later in pairwise([*times, times[0] + 720])]
