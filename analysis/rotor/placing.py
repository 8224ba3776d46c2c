"""A correction that one can actually fit: on holes, from the drawer, or with a drill."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import InputError, Notice, about_plane
from analysis.quantities import degrees, grams, millimetres
from analysis.rotor.job import Fitting, Plane, Weight
from analysis.vectors import angle_of, degrees_apart, vector

# A fitted weight is a little off in mass and place, so heavy opposed ones gain less than they seem to.
_SLIP = 0.03


class Drilling(Struct, frozen=True, kw_only=True):
    angle_deg: float
    mass_g: float
    diameter_mm: float
    depth_mm: float
    """To the drill's tip."""


class Placing(Struct, frozen=True, kw_only=True):
    """Alternatives: each alone balances the plane once every removable weight is off."""

    plane: str
    total: Weight
    """The correction or, after a check run, the weights then on and their trim as one."""
    holes: list[Weight]
    drawer: list[Weight]
    drawer_leaves_gmm: float | None
    drill: list[Drilling]


def split_weight(weight: Weight, places_deg: Sequence[float]) -> list[Weight]:
    """The same unbalance on the two places either side of it, or on one that it meets."""
    ahead = sorted(places_deg, key=lambda place: (place - weight.angle_deg) % 360)
    if not ahead:
        raise InputError("There is no place to split the weight onto. Give at least two.")
    nearest = min(ahead, key=lambda place: degrees_apart(place, weight.angle_deg))
    shares = [(nearest, 1.0)]
    if degrees_apart(nearest, weight.angle_deg) > 1e-6:
        before, after = ahead[-1], ahead[0]
        if not 0 < (after - before) % 360 < 180 - 1e-6:
            raise InputError(
                f"No two places lie either side of {degrees(weight.angle_deg, None)} "
                "and under 180° apart. Add one."
            )

        def sine(angle_deg: float) -> float:
            return math.sin(math.radians(angle_deg))

        span = sine(after - before)
        shares = [
            (before, sine(after - weight.angle_deg) / span),
            (after, sine(weight.angle_deg - before) / span),
        ]
    return [
        replace(weight, mass_g=weight.mass_g * share, angle_deg=place % 360, permanent=False)
        for place, share in shares
    ]


def hole_places_deg(plane: Plane) -> list[float]:
    count = plane.holes or 0
    return [(plane.first_hole_deg + 360 * hole / count) % 360 for hole in range(count)]


def placing(
    plane: Plane,
    add_gmm: complex,
    radius_gmm: float,
    fitting: Fitting,
    uncapped_gmm: complex | None = None,
) -> tuple[Placing, list[Notice]]:
    total = _weight(plane, abs(add_gmm) / plane.radius_mm, angle_of(add_gmm))
    places, warnings = hole_places_deg(plane), []
    taken = [_weight(plane, total.mass_g, total.angle_deg + 180, removed=True)]
    holes, drawer, drill = [], [], []
    try:
        if places:
            holes = split_weight(taken[0] if fitting.remove_only else total, places)
            taken = holes
    except InputError as error:
        warnings.append(about_plane(plane.name, "cannot-fit", str(error)))
    cap_g = (plane.max_mass_g or math.inf) * (1 + 1e-9)
    if total.mass_g <= cap_g and any(weight.mass_g > cap_g for weight in holes):
        text = f"split onto the holes, a weight is over the limit of {grams(cap_g)}. Use a greater radius."
        warnings.append(about_plane(plane.name, "cannot-fit", text, limit_g=cap_g))
    if fitting.drawer_g and not fitting.remove_only:
        wanted_g, enough_g = add_gmm / plane.radius_mm, radius_gmm / plane.radius_mm / 2
        pairs = (
            _on_holes(wanted_g, fitting.drawer_g, places, enough_g, cap_g)
            if places
            else _anywhere(wanted_g, fitting.drawer_g, enough_g, cap_g)
        )
        drawer = [_weight(plane, mass_g, angle_deg) for mass_g, angle_deg in pairs]
    if fitting.drill_mm:
        # Blades and bolt holes bind a drill only where nothing can be added.
        for weight in (
            taken if fitting.remove_only else [_weight(plane, total.mass_g, total.angle_deg + 180)]
        ):
            if found := _drill(weight, plane.radius_mm, fitting):
                drill.append(found)
            else:
                text = (
                    f"a {millimetres(fitting.drill_mm)} hole of the depth allowed cannot take out "
                    f"{grams(weight.mass_g, 3)}. Use a wider drill or a greater radius."
                )
                warnings.append(about_plane(plane.name, "cannot-fit", text, mass_g=weight.mass_g))
                drill = []
                break
    capped = uncapped_gmm is not None and total.mass_g > 0.9999 * cap_g
    aim_gmm = uncapped_gmm if capped and uncapped_gmm else add_gmm
    leaves = (
        abs(aim_gmm - plane.load_gmm(drawer))
        if fitting.drawer_g and not fitting.remove_only
        else None
    )
    return Placing(
        plane=plane.name,
        total=total,
        holes=holes,
        drawer=drawer,
        drawer_leaves_gmm=leaves,
        drill=drill,
    ), warnings


def _weight(plane: Plane, mass_g: float, angle_deg: float, *, removed: bool = False) -> Weight:
    return Weight(
        plane=plane.name,
        mass_g=mass_g,
        angle_deg=angle_deg % 360,
        radius_mm=plane.radius_mm,
        removed=removed,
    )


def _on_holes(
    wanted_g: complex,
    drawer_g: Sequence[float],
    places_deg: list[float],
    enough_g: float,
    cap_g: float,
) -> list[tuple[float, float]]:
    """The best of every choice of up to three weights, one to a hole; fewer if they are as good."""
    masses = np.array(sorted(set(drawer_g)))
    stock = np.array([drawer_g.count(mass_g) for mass_g in masses])
    # On a finely divided rotor the near holes suffice, and the search stays quick.
    places = sorted(places_deg, key=lambda place: degrees_apart(place, angle_of(wanted_g)))[
        : max(6, 600 // len(masses))
    ]
    kinds, holes = (grid.ravel() for grid in np.indices((len(masses), len(places))))
    singles = masses[kinds] * np.exp(1j * np.radians(places))[holes]
    chosen, best, best_left = np.zeros((1, 0), dtype=int), list[int](), abs(wanted_g)
    best_cost = best_left
    for _ in range(3):
        left = np.abs(wanted_g - singles[chosen].sum(axis=1)[:, None] - singles)
        left[(holes[chosen][:, :, None] == holes).any(axis=1)] = np.inf
        left[(kinds[chosen][:, :, None] == kinds).sum(axis=1) >= stock[kinds]] = np.inf
        heft = masses[kinds[chosen]].sum(axis=1)[:, None] + masses[kinds]
        left[heft > cap_g] = np.inf
        cost = left + _SLIP * heft
        order = np.argsort(cost, axis=None)[: min(4000, int(np.isfinite(left).sum()))]
        if not len(order):
            break
        rows, added = np.unravel_index(order, left.shape)
        chosen = np.column_stack([chosen[rows], added])
        if best_left > enough_g and cost[rows[0], added[0]] < best_cost:
            best, best_left, best_cost = (
                chosen[0].tolist(),
                left[rows[0], added[0]],
                cost[rows[0], added[0]],
            )
    return sorted(
        ((float(masses[kinds[i]]), places[holes[i]]) for i in best), key=lambda pair: pair[1]
    )


def _anywhere(
    wanted_g: complex, drawer_g: Sequence[float], enough_g: float, cap_g: float
) -> list[tuple[float, float]]:
    """One weight if it is near enough; else two, spread either side until their sum is right."""
    size, angle_deg = abs(wanted_g), angle_of(wanted_g)
    choices: list[list[tuple[float, float]]] = [[], *([(mass_g, angle_deg)] for mass_g in drawer_g)]
    for index, a in enumerate(drawer_g if size else ()):
        for b in drawer_g[:index]:
            spreads = [
                math.degrees(math.acos(max(-1, min(1, (size**2 + p**2 - q**2) / (2 * size * p)))))
                for p, q in ((a, b), (b, a))
            ]
            choices.append([(a, angle_deg - spreads[0]), (b, angle_deg + spreads[1])])

    def rank(choice: list[tuple[float, float]]) -> tuple[float, int, float]:
        left = abs(wanted_g - sum(vector(*weight) for weight in choice))
        return round(max(left, enough_g), 9), len(choice), sum(mass_g for mass_g, _ in choice)

    return min((c for c in choices if sum(mass_g for mass_g, _ in c) <= cap_g), key=rank)


def _drill(weight: Weight, radius_mm: float, fitting: Fitting) -> Drilling | None:
    """None if no hole within the limits takes out that much unbalance."""
    assert fitting.drill_mm and fitting.density_kg_m3
    area_mm2, g_per_mm3 = math.pi * fitting.drill_mm**2 / 4, fitting.density_kg_m3 * 1e-6
    point_mm = fitting.drill_mm / 2 / math.tan(math.radians(fitting.drill_point_deg / 2))
    radial = fitting.drill_direction == "radial"

    def taken(depth_mm: float) -> tuple[float, float]:
        """Mass and unbalance. A radial hole's metal lies nearer the axis than its mouth."""
        cone_mm = min(depth_mm, point_mm)
        bore_mm = depth_mm - cone_mm
        cone = area_mm2 * (cone_mm / point_mm) ** 2 * cone_mm / 3 * g_per_mm3
        bore = area_mm2 * bore_mm * g_per_mm3
        inward = bore * bore_mm / 2 + cone * (bore_mm + cone_mm / 4)
        return cone + bore, (cone + bore) * radius_mm - radial * inward

    wanted_gmm = weight.mass_g * radius_mm
    shallow, deep = (
        0.0,
        min(fitting.max_depth_mm or 10 * fitting.drill_mm, radius_mm if radial else math.inf),
    )
    if taken(deep)[1] < wanted_gmm:
        return None
    for _ in range(60):
        middle = (shallow + deep) / 2
        shallow, deep = (middle, deep) if taken(middle)[1] < wanted_gmm else (shallow, middle)
    return Drilling(
        angle_deg=weight.angle_deg,
        mass_g=taken(deep)[0],
        diameter_mm=fitting.drill_mm,
        depth_mm=deep,
    )
