"""The one way in which a job's means make a load, or as much of it as they can."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from analysis.rotor.history import Weights, as_change, drilled_holes
from analysis.rotor.instruct.rounding import (
    FINEST_DEG,
    doubt_of_g,
    rounded,
    settable_deg,
    weighable_g,
)
from analysis.rotor.instruct.values import Add, Fit, Remove, Slide
from analysis.rotor.job import Change, Job, Plane, Weight, terms_of
from analysis.rotor.placing.drilling import Drilling, best_drillings, weight_of_hole
from analysis.rotor.placing.holes import best_on_holes
from analysis.rotor.placing.movable import in_groove, in_slot
from analysis.rotor.placing.ways import from_drawer
from analysis.rotor.unbalance import Located
from analysis.vectors import angle_doubt_deg, angle_of
from analysis.workshop import decimals_within

# A depth stop holds no finer, however well the correction is known.
FINEST_DEPTH_MM = 0.03
# What the holes cannot make is worth naming from this share of the load on.
_LEFT_SHARE = 1e-3
# The lightest weight in a drawer leaves less than it finds of a load over this share of itself.
_LIGHTEST_SHARE = 0.5


def way_to_add(job: Job, plane: Plane, load: Located, there: Weights = ()) -> Add:
    """Return weights from the drawer if any help, and otherwise ones that are weighed out.

    The weights `there` stay on, so they are not in the drawer and they count towards a hole's cap.
    """
    spare_g = Counter(job.fitting.drawer_g) - Counter(w.mass_g for w in there if not w.removed)
    stock = replace(job.fitting, drawer_g=tuple(spare_g.elements()))
    # Two opposed weights could make less than the lightest, but each is a little off itself.
    heavy_enough = spare_g and load.size_gmm >= _LIGHTEST_SHARE * min(spare_g) * plane.radius_mm
    if heavy_enough and (
        chosen := from_drawer(plane, load.vector_gmm, load.uncertainty_gmm, stock, there)
    ):
        doubt_g = load.uncertainty_gmm / plane.radius_mm
        weights = tuple(
            Weight(plane=w.plane, mass_g=w.mass_g, angle_deg=_place_deg(job, plane, w, doubt_g))
            for w in chosen
        )
        return Add(weights=weights, **_figures(plane, load, chosen))
    whole = _as_weight(plane, load.vector_gmm)
    parts = best_on_holes(whole, plane, there=there) if plane.holes else [whole]
    weights, doubt_g = _weighed(job, plane, parts, load)
    return Add(weights=weights, doubt_g=doubt_g, **_figures(plane, load, parts))


def way_to_slide(job: Job, plane: Plane, load: Located) -> Slide | None:
    """Return the places of the job's sliding weights, or of one in its slot if that can do it."""
    doubt_g, size = load.uncertainty_gmm / plane.radius_mm, terms_of(job).unit("mm").size
    if job.fitting.sliding_g:
        pairs = in_groove(load.vector_gmm / plane.radius_mm, job.fitting.sliding_g)
        exact = [
            Weight(plane=plane.name, mass_g=mass_g, angle_deg=at % 360) for mass_g, at in pairs
        ]
        weights = [
            replace(w, angle_deg=settable_deg(job, w.angle_deg, w.mass_g, doubt_g)) for w in exact
        ]
    elif exact := in_slot(plane, load.vector_gmm, job.fitting)[:1]:
        weight, share = exact[0], load.uncertainty_gmm / load.size_gmm
        radius = (weight.radius_mm or 0.0) / size
        radius = round(radius, decimals_within(radius, share * radius or radius / 300))
        angle_deg = settable_deg(job, weight.angle_deg, 1.0, share)
        weights = [replace(weight, angle_deg=angle_deg, radius_mm=float(f"{radius * size:.12g}"))]
    else:
        return None
    return Slide(weights=tuple(weights), **_figures(plane, load, exact))


def way_to_remove(job: Job, plane: Plane, load: Located, *, side_proved: bool = True) -> Remove:
    """Return the metal to take away, opposite the load, and the holes that do it."""
    whole = replace(_as_weight(plane, -load.vector_gmm), removed=True)
    # Blades and bolt holes bind a drill only where nothing can be added.
    free = replace(plane, holes=None)
    bound = plane if job.fitting.remove_only else free
    holes, there = [], drilled_holes(job, plane.name)
    if job.fitting.drill_mm:
        within_deg = angle_doubt_deg(load.size_gmm, load.uncertainty_gmm / 2)
        holes = best_drillings(whole, plane, job.fitting, there, within_deg)
        parts = [_hole_as_weight(job, plane, hole) for hole in holes]
        together = replace(_as_weight(plane, -plane.load_gmm(parts)), removed=True)
        weights, doubt_g = _weighed(job, bound if len(holes) == 1 else free, [together], load)
    else:
        parts = best_on_holes(whole, plane) if bound.holes else [whole]
        weights, doubt_g = _weighed(job, bound, parts, load)
    told = (_as_told(job, bound, hole, load) for hole in holes)
    return Remove(
        weights=weights,
        doubt_g=doubt_g,
        holes=tuple(hole for hole in told if hole.mass_g and weights),
        side_proved=side_proved,
        **_figures(plane, load, parts),
    )


def changes_for(fit: Fit, after_run: int) -> tuple[Change, ...]:
    """Return what the job records once the operator has done exactly this, for good."""
    if isinstance(fit, Remove) and fit.holes:
        plane = fit.weights[0].plane
        return tuple(
            Change(
                after_run=after_run,
                plane=plane,
                how="drilled",
                mass_g=hole.mass_g,
                depth_mm=hole.depth_mm,
                angle_deg=hole.angle_deg,
            )
            for hole in fit.holes
        )
    return tuple(as_change(weight, after_run) for weight in fit.weights)


def _as_weight(plane: Plane, load_gmm: complex) -> Weight:
    mass_g = abs(load_gmm) / plane.radius_mm
    return Weight(plane=plane.name, mass_g=mass_g, angle_deg=angle_of(load_gmm))


def _figures(plane: Plane, load: Located, exact: Sequence[Weight]) -> dict[str, Any]:
    left_gmm = load.vector_gmm - plane.load_gmm(exact)
    # Half the uncertainty is as good as any choice can be.
    worth_naming = abs(left_gmm) > max(load.uncertainty_gmm / 2, _LEFT_SHARE * load.size_gmm)
    return {
        "load_gmm": load.vector_gmm,
        "uncertainty_gmm": load.uncertainty_gmm,
        "left_gmm": left_gmm if worth_naming else 0j,
    }


def _weighed(
    job: Job, plane: Plane, parts: Sequence[Weight], load: Located
) -> tuple[Weights, float]:
    """Return the parts rounded, less any that rounds to nothing, and the ± that their digits suit."""
    own_g = load.uncertainty_gmm / plane.radius_mm
    # With no uncertainty, as from a drawing, the whole has three digits and its parts no more.
    doubt_g = doubt_of_g(job, own_g) or 0.003 * load.size_gmm / plane.radius_mm
    weights = tuple(
        replace(part, mass_g=mass_g, angle_deg=_place_deg(job, plane, part, own_g))
        for part in parts
        if part.mass_g and (mass_g := weighable_g(job, part.mass_g, doubt_g=doubt_g))
    )
    return weights, doubt_g


def _place_deg(job: Job, plane: Plane, weight: Weight, doubt_g: float) -> float:
    if plane.holes:
        return rounded(weight.angle_deg, FINEST_DEG) % 360
    return settable_deg(job, weight.angle_deg, weight.mass_g, doubt_g)


def _hole_as_weight(job: Job, plane: Plane, hole: Drilling) -> Weight:
    mouth = Weight(plane=plane.name, mass_g=0, angle_deg=hole.angle_deg, removed=True)
    return weight_of_hole(mouth, hole.deepens_mm, hole.depth_mm, plane, job.fitting)


def _as_told(job: Job, plane: Plane, hole: Drilling, load: Located) -> Drilling:
    """Return the hole with its depth and place rounded, and with the mass of that depth."""
    size, share = terms_of(job).unit("mm").size, load.uncertainty_gmm / load.size_gmm
    doubt = max(share * (hole.depth_mm - hole.deepens_mm), FINEST_DEPTH_MM) / size
    step = 10.0 ** -decimals_within(hole.depth_mm / size, doubt)
    depth = rounded(hole.depth_mm / size, step)
    # Rounding must not take a hole past the deepest that the job allows.
    if depth * size > (job.fitting.max_depth_mm or depth * size) * (1 + 1e-9):
        depth = rounded(depth - step, step)
    angle_deg = settable_deg(job, hole.angle_deg, 1.0, share)
    if plane.holes or hole.deepens_mm:
        angle_deg = rounded(hole.angle_deg, FINEST_DEG) % 360
    told = replace(hole, angle_deg=angle_deg, depth_mm=float(f"{depth * size:.12g}"))
    return replace(told, mass_g=_hole_as_weight(job, plane, told).mass_g)
