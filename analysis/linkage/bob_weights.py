"""What to clamp on each crank pin in place of its rods, to balance the crank as a rotor."""

from statistics import fmean

from msgspec import Struct

from analysis.linkage.chain import CRANK, Chain
from analysis.linkage.engine import throws_of
from analysis.vectors import angle_of


class BobWeight(Struct, frozen=True, kw_only=True):
    rods: list[str]
    angle_deg: float
    axial_mm: float
    rotating_kg: float
    reciprocating_kg: float
    mass_kg: float
    """All that rotates, and the share of what goes to and fro."""


def bob_weights(chain: Chain, share: float | None) -> list[BobWeight]:
    """Only for a crank that drives nothing but plain rods and sliders."""
    dyads = chain.dyads
    plain = all(d.kind == "RRP" and d.first.parent == CRANK for d in dyads)
    if share is None or not plain or any(weight.link != CRANK for weight in chain.fitted):
        return []
    found = []
    for throw in throws_of([(d.first.at_m, d.second.link.guide_deg % 360) for d in dyads]):
        rods = [dyads[number].first for number in throw]
        small_kg = sum(rod.link.mass_kg * rod.centre_m.real / rod.length_m for rod in rods)
        rotating_kg = sum(rod.link.mass_kg for rod in rods) - small_kg
        reciprocating_kg = small_kg + sum(dyads[number].second.link.mass_kg for number in throw)
        found.append(
            BobWeight(
                rods=[rod.name for rod in rods],
                angle_deg=round(angle_of(rods[0].at_m), 9) % 360,
                axial_mm=fmean(chain.axial.links_mm[rod.name] for rod in rods),
                rotating_kg=rotating_kg,
                reciprocating_kg=reciprocating_kg,
                mass_kg=rotating_kg + share * reciprocating_kg,
            )
        )
    return found
