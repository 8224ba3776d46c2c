"""The best choice among the weights that there are."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis.rotor.placing.movable import Pairs, pair_making
from analysis.vectors import angle_of, degrees_apart, vector

# A fitted weight is a little off in mass and place, so heavy opposed ones gain less than they seem to.
_SLIP = 0.03
# Stacks that differ by less than this share of the one wanted count as one, so the search stays quick.
_FINEST_STACK = 1e-3
_NEAR_HOLES = 6


class Wish(Struct, frozen=True, kw_only=True):
    wanted_g: complex
    enough_g: float
    """A choice that leaves less is as good as any."""
    cap_g: float
    hole_cap_g: float
    places_deg: list[float]
    """Empty if any angle will do."""

    def left_g(self, choice: Pairs) -> float:
        return abs(self.wanted_g - sum(vector(*weight) for weight in choice))

    def cost_g(self, choice: Pairs) -> float:
        return self.left_g(choice) + _SLIP * sum(mass_g for mass_g, _ in choice)

    def nearest_places_deg(self, count: int) -> list[float]:
        at_deg = angle_of(self.wanted_g)
        return sorted(self.places_deg, key=lambda place: degrees_apart(place, at_deg))[:count]


def choose(wish: Wish, drawer_g: Sequence[float], stacks: Pairs) -> Pairs:
    """`stacks` are the masses wanted at each place, where weights may be stacked."""
    drawer_g = [mass_g for mass_g in drawer_g if mass_g <= wish.hole_cap_g]
    if not drawer_g:
        return []
    single = _one_to_a_hole(wish, drawer_g) if wish.places_deg else _anywhere(wish, drawer_g)
    if not stacks or wish.left_g(single) <= wish.enough_g:
        return single
    return min(single, _stacked(wish, drawer_g, stacks), key=wish.cost_g)


def _one_to_a_hole(wish: Wish, drawer_g: Sequence[float]) -> Pairs:
    """The best of every choice of up to three weights; fewer if they are as good."""
    wanted_g, masses = wish.wanted_g, np.array(sorted(set(drawer_g)))
    stock = np.array([drawer_g.count(mass_g) for mass_g in masses])
    # On a finely divided rotor the near holes suffice, and the search stays quick.
    places = wish.nearest_places_deg(max(_NEAR_HOLES, 600 // len(masses)))
    kinds, holes = (grid.ravel() for grid in np.indices((len(masses), len(places))))
    singles = masses[kinds] * np.exp(1j * np.radians(places))[holes]
    chosen, best, best_left = np.zeros((1, 0), dtype=int), list[int](), abs(wanted_g)
    best_cost = best_left
    for _ in range(3):
        left = np.abs(wanted_g - singles[chosen].sum(axis=1)[:, None] - singles)
        left[(holes[chosen][:, :, None] == holes).any(axis=1)] = np.inf
        left[(kinds[chosen][:, :, None] == kinds).sum(axis=1) >= stock[kinds]] = np.inf
        heft = masses[kinds[chosen]].sum(axis=1)[:, None] + masses[kinds]
        left[heft > wish.cap_g] = np.inf
        cost = left + _SLIP * heft
        order = np.argsort(cost, axis=None)[: min(4000, int(np.isfinite(left).sum()))]
        if not len(order):
            break
        rows, added = np.unravel_index(order, left.shape)
        chosen = np.column_stack([chosen[rows], added])
        if best_left > wish.enough_g and cost[rows[0], added[0]] < best_cost:
            best, best_left, best_cost = (
                chosen[0].tolist(),
                left[rows[0], added[0]],
                cost[rows[0], added[0]],
            )
    return sorted(
        ((float(masses[kinds[i]]), places[holes[i]]) for i in best), key=lambda pair: pair[1]
    )


def _anywhere(wish: Wish, drawer_g: Sequence[float]) -> Pairs:
    """One weight if it is near enough; else two, spread either side until their sum is right."""
    choices: list[Pairs] = [[], *([(mass_g, angle_of(wish.wanted_g))] for mass_g in drawer_g)]
    for index, mass_g in enumerate(drawer_g if wish.wanted_g else ()):
        choices += [pair_making(wish.wanted_g, mass_g, other) for other in drawer_g[:index]]

    def rank(choice: Pairs) -> tuple[float, int, float]:
        left = max(wish.left_g(choice), wish.enough_g)
        return round(left, 9), len(choice), sum(mass_g for mass_g, _ in choice)

    return min((c for c in choices if sum(mass_g for mass_g, _ in c) <= wish.cap_g), key=rank)


def _stacked(wish: Wish, drawer_g: Sequence[float], stacks: Pairs) -> Pairs:
    """Each stack as near as it can be; then one weight more, less or moved, while that helps."""
    choice: Pairs = []
    for wanted_g, place in sorted(stacks, reverse=True):
        room_g = min(wish.hole_cap_g, wish.cap_g - sum(mass_g for mass_g, _ in choice))
        stack = _nearest_stack(wanted_g, list(_spare(drawer_g, choice).elements()), room_g)
        choice += [(mass_g, place) for mass_g in stack]
    places = {*wish.nearest_places_deg(len(stacks) + _NEAR_HOLES), *(at for _, at in stacks)}
    while wish.left_g(choice) > wish.enough_g:
        best = min(_neighbours(wish, drawer_g, choice, sorted(places)), key=wish.cost_g)
        if wish.cost_g(best) >= wish.cost_g(choice) - 1e-9:
            break
        choice = best
    at_deg = angle_of(wish.wanted_g)
    return sorted(choice, key=lambda pair: ((pair[1] - at_deg + 180) % 360, -pair[0]))


def _spare(drawer_g: Sequence[float], choice: Pairs) -> Counter[float]:
    return Counter(drawer_g) - Counter(mass_g for mass_g, _ in choice)


def _nearest_stack(wanted_g: float, spare_g: list[float], room_g: float) -> list[float]:
    stacks: dict[int, list[float]] = {0: []}
    most_g = min(room_g, 2 * wanted_g)
    for mass_g in sorted(spare_g, reverse=True):
        for stack in list(stacks.values()):
            if (total_g := sum(stack) + mass_g) <= most_g:
                key = round(total_g / wanted_g / _FINEST_STACK)
                stacks[key] = min(stacks.get(key) or [*stack, mass_g], [*stack, mass_g], key=len)
    return min(
        stacks.values(), key=lambda stack: (round(abs(sum(stack) - wanted_g), 9), len(stack))
    )


def _neighbours(
    wish: Wish, drawer_g: Sequence[float], choice: Pairs, places: list[float]
) -> list[Pairs]:
    """The best of the choices that differ by one weight taken off, one put on, or both."""
    found = [choice]
    for index in (len(choice), *map(choice.index, set(choice))):
        rest = choice[:index] + choice[index + 1 :]
        left_g = wish.wanted_g - sum(vector(*weight) for weight in rest)
        room_g = wish.cap_g - sum(mass_g for mass_g, _ in rest)
        on_g = {place: sum(m for m, at in rest if at == place) for place in places}
        more = [
            (mass_g, place)
            for mass_g in _spare(drawer_g, rest)
            for place in places
            if mass_g <= min(room_g, wish.hole_cap_g - on_g[place])
        ]
        best = min(more, key=lambda w: abs(left_g - vector(*w)) + _SLIP * w[0], default=None)
        found += [rest, *([[*rest, best]] if best else [])]
    return found
