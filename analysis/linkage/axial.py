"""Where the links and weights lie along the crank's axis."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis.errors import InputError
from analysis.linkage.tables import Counterweight, Group, Link
from analysis.vectors import Floats


class Axial(Struct, frozen=True):
    links_mm: dict[str, float]
    middle_mm: float
    """Half-way between the outermost groups. Couples are taken about it."""
    planes_mm: tuple[float, ...]
    """The two planes of the crank's counterweights; none if all lies in one plane."""
    stated: bool

    def of(self, weight: Counterweight) -> float:
        return self.links_mm[weight.link] if weight.axial_mm is None else weight.axial_mm

    def shares(self, axial_mm: float) -> Floats:
        """What each plane takes of something at this place."""
        if not self.planes_mm:
            return np.ones(1)
        far = (axial_mm - self.planes_mm[0]) / (self.planes_mm[1] - self.planes_mm[0])
        return np.array([1 - far, far])


def axial_of(
    crank: Link, links: Sequence[Link], groups: Sequence[Group], weights: Sequence[Counterweight]
) -> Axial:
    """A link with no place lies with the other link of its group, or with the one that carries it."""
    by_name, found = {link.name: link for link in links}, dict[str, float]()
    for group in groups:
        pair = [by_name[name] for name in group.links]
        near = [*(link.axial_mm for link in pair), *(found.get(link.on or "") for link in pair)]
        if known := [mm for mm in near if mm is not None]:
            found |= {k.name: known[0] if k.axial_mm is None else k.axial_mm for k in pair}
    if found and (missing := [name for name in by_name if name not in found]):
        raise InputError(f"{missing[0]}: other links have an axial_mm. Give it one too.")
    on_crank = sorted({w.axial_mm for w in weights if w.link == "crank" and w.axial_mm is not None})
    planes = crank.counterweight_planes_mm
    own = [] if crank.axial_mm is None else [crank.axial_mm]
    span = [*found.values()] or own or planes or on_crank or [0.0]
    middle_mm = (min(span) + max(span)) / 2
    links_mm = dict.fromkeys(("crank", *by_name), middle_mm) | found
    links_mm["crank"] = own[0] if own else middle_mm
    places = {*links_mm.values(), *(w.axial_mm for w in weights if w.axial_mm is not None)}
    if planes is None and len(places) > 1:
        ends = on_crank if len(on_crank) > 1 else places
        planes = (min(ends), max(ends))
    return Axial(links_mm, middle_mm, planes or (), bool(found))
