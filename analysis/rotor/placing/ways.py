"""Every way that a job offers to make one correction."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from msgspec import Struct

from analysis.rotor.finding import Finding
from analysis.rotor.job import Fitting, Plane, Weight, hole_places_deg
from analysis.rotor.placing.drawer import Wish, choose
from analysis.rotor.placing.drilling import Drilling, drillings
from analysis.rotor.placing.holes import (
    AT_THE_CAP,
    CannotFitError,
    best_on_holes,
    mass_at,
    on_holes,
)
from analysis.rotor.placing.movable import in_groove, in_slot
from analysis.vectors import angle_of

# One to a hole, a choice has no more weights. Whoever lists more of a size means to stack them.
_MOST_UNSTACKED = 3


class Placing(Struct, frozen=True, kw_only=True):
    """Alternatives: each alone balances the plane once every removable weight is off."""

    plane: str
    total: Weight
    """The correction or, after a check run, the weights then on and their trim as one."""
    holes: list[Weight]
    drawer: list[Weight]
    drawer_leaves_gmm: float | None
    drill: list[Drilling]
    sliding: list[Weight] = []
    slot: list[Weight] = []
    """Any one of these."""


def placing(
    plane: Plane,
    add_gmm: complex,
    radius_gmm: float,
    fitting: Fitting,
    uncapped_gmm: complex | None = None,
    there: Sequence[Weight] = (),
) -> tuple[Placing, list[Finding]]:
    """The weights `there` cannot come off, and count towards the cap of their holes."""
    total = _weight(plane, abs(add_gmm) / plane.radius_mm, angle_of(add_gmm))
    removed = _weight(plane, total.mass_g, total.angle_deg + 180, removed=True)
    cap_g, adding = (plane.max_mass_g or math.inf) * AT_THE_CAP, not fitting.remove_only
    holes, drawer, drill, sliding, slot, findings = [], [], [], [], [], []

    @contextmanager
    def if_it_fits() -> Iterator[None]:
        try:
            yield
        except CannotFitError as error:
            findings.append(error.finding)

    if plane.holes:
        with if_it_fits():
            holes = on_holes(total if adding else removed, plane, there=there if adding else ())
    if total.mass_g <= cap_g and any(weight.mass_g > cap_g for weight in holes):
        findings.append(Finding("hole-over-limit", (plane.name,), figures={"limit_g": cap_g}))
    if fitting.drawer_g and adding:
        drawer = from_drawer(plane, add_gmm, radius_gmm, fitting, there)
    # Where the holes bind the drill and cannot make the correction, the drill is not to blame.
    if fitting.drill_mm and (holes or adding or not plane.holes):
        with if_it_fits():
            drill = drillings(removed, plane, fitting)
    if fitting.sliding_g and adding:
        with if_it_fits():
            sliding = _sliding(plane, add_gmm, radius_gmm, fitting)
    if fitting.slot_g and adding and abs(add_gmm) > radius_gmm:
        with if_it_fits():
            slot = _slotted(plane, add_gmm, fitting)
    capped = uncapped_gmm is not None and total.mass_g > 0.9999 * cap_g
    aim_gmm = uncapped_gmm if capped and uncapped_gmm else add_gmm
    leaves = abs(aim_gmm - plane.load_gmm(drawer)) if fitting.drawer_g and adding else None
    return Placing(
        plane=plane.name,
        total=total,
        holes=holes,
        drawer=drawer,
        drawer_leaves_gmm=leaves,
        drill=drill,
        sliding=sliding,
        slot=slot,
    ), findings


def from_drawer(
    plane: Plane, add_gmm: complex, radius_gmm: float, fitting: Fitting, there: Sequence[Weight]
) -> list[Weight]:
    """Return the best choice of the drawer's weights. It is empty if none of them helps."""
    taken_g = {at: mass_at(at, plane, there) for at in hole_places_deg(plane)}
    free_deg = [at for at, mass_g in taken_g.items() if not (mass_g and plane.max_per_hole_g)]
    if plane.holes and not free_deg:
        return []
    wish = Wish(
        wanted_g=add_gmm / plane.radius_mm,
        enough_g=radius_gmm / plane.radius_mm / 2,
        cap_g=(plane.max_mass_g or math.inf) * AT_THE_CAP,
        hole_cap_g=((plane.holes and plane.max_per_hole_g) or math.inf) * AT_THE_CAP,
        places_deg=free_deg,
    )
    stacks = [_weight(plane, abs(add_gmm) / plane.radius_mm, angle_of(add_gmm))]
    if plane.holes:
        stacks = [
            w for w in best_on_holes(stacks[0], plane, there=there) if w.angle_deg in free_deg
        ]
    pairs = [(w.mass_g, w.angle_deg) for w in stacks] if _may_stack(fitting) else []
    return [_weight(plane, *pair) for pair in choose(wish, fitting.drawer_g, pairs)]


def _may_stack(fitting: Fitting) -> bool:
    many = max(map(fitting.drawer_g.count, fitting.drawer_g)) > _MOST_UNSTACKED
    return many if fitting.stack is None else fitting.stack


def _sliding(plane: Plane, add_gmm: complex, radius_gmm: float, fitting: Fitting) -> list[Weight]:
    pairs = in_groove(add_gmm / plane.radius_mm, fitting.sliding_g)
    weights = [_weight(plane, *pair) for pair in pairs]
    made_gmm = plane.load_gmm(weights)
    if abs(made_gmm - add_gmm) > radius_gmm / 2 + 1e-6 * sum(fitting.sliding_g) * plane.radius_mm:
        total = _weight(plane, abs(add_gmm) / plane.radius_mm, angle_of(add_gmm))
        raise CannotFitError(
            "sliders-unfit", total, made_gmm=abs(made_gmm), needed_gmm=abs(add_gmm)
        )
    return weights


def _slotted(plane: Plane, add_gmm: complex, fitting: Fitting) -> list[Weight]:
    if weights := in_slot(plane, add_gmm, fitting):
        return weights
    suits_g = abs(add_gmm) / (sum(fitting.slot_mm) / 2 if fitting.slot_mm else plane.radius_mm)
    total = _weight(plane, abs(add_gmm) / plane.radius_mm, angle_of(add_gmm))
    raise CannotFitError("slot-unfit", total, suits_g=suits_g)


def _weight(plane: Plane, mass_g: float, angle_deg: float, *, removed: bool = False) -> Weight:
    return Weight(
        plane=plane.name,
        mass_g=mass_g,
        angle_deg=angle_deg % 360,
        radius_mm=plane.radius_mm,
        removed=removed,
    )
