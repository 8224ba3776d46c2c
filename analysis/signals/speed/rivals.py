"""A steady speed from the lines of a spectrum, and the rival explanations that are left.

Each line is tried as the speed. Its support is the weight of all the lines that it explains, as its
orders or as their folded images. Hum explains lines too, so those give little support. The line with
the most is the speed, unless a clear line lies under it of which it is a harmonic.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.recording import HINT_REACH
from analysis.signals.speed.folding import folded, likely_source_hz, unfolded
from analysis.signals.speed.hum import HUM_ORDERS, hum_at
from analysis.signals.speed.lines import SpectralLine, SpectralLines, order_of

# Fans have up to so many blades.
_HIGHEST_ORDER = 12
# A folded image may lie anywhere, so only the low orders are looked for there.
_HIGHEST_FOLDED = 8
# Only the lines that weigh most are tried as the speed, and of their lower lines any.
_MOST_TRIED = 12
# A line that hum explains counts for this share.
_HUM_SHARE = 0.1
# A line under a stronger one is plainly the speed from this share of its size on. A loose part makes
# a line at half the speed, but seldom at a third or less, so there the second share is the likelier.
_PLAIN_SHARE, _UNDER_BLADES_SHARE = 0.3, 0.02
# Another family is a rival from this share of the support on, or with a line so many times as large.
_RIVAL_SHARE, _TOWERING = 0.5, 2.0
# Lines of this share of the speed's own show a lower speed, if they are its orders.
_TELLING_SHARE = 0.1
# A speed that the user gives this exactly is the rotor's, even where hum would show too.
_EXACT_HINT = 0.01
# A rough speed is usually right within this share, so a belt or a motor further off counts for less.
_HINT_SIGMA = 0.07
_EXACT_ORDER = 0.003
_MOST_NAMED = 3


class Speed(Struct, frozen=True):
    hz: float | None
    doubt: str = ""
    hint_hz: float | None = None

    @property
    def warnings(self) -> list[Notice]:
        verb = "Check the rough speed given" if self.hint_hz else "Give the rough speed"
        advice = f"{verb} with {option('rpm')}, or record a tachometer."
        return [Notice("speed-doubtful", f"{self.doubt} {advice}")] if self.doubt else []


class _Rival(NamedTuple):
    hz: float | None
    """The speed that the rotor would then have. None if it would be unknown."""
    reason: str = ""


def near(lines: list[SpectralLine], hz: float) -> list[SpectralLine]:
    return [line for line in lines if abs(line.hz / hz - 1) < HINT_REACH]


def speed_of(found: SpectralLines, hint_hz: float | None) -> Speed:
    rate_hz = found.rate_hz

    def as_speed(line: SpectralLine) -> float:
        return unfolded(line.hz, rate_hz, hint_hz) if hint_hz else line.hz

    tried = [
        line
        for line in found.lines
        if not hint_hz or abs(as_speed(line) / hint_hz - 1) < HINT_REACH
    ][:_MOST_TRIED]
    if not tried:
        return Speed(None, _nothing_stands_out(hint_hz, rate_hz), hint_hz)
    # With a rough speed, the harmonics must not outweigh the line that the user has named.
    supports = {
        line: _support(found, as_speed(line), [line]) * _nearness(as_speed(line), hint_hz)
        if hint_hz
        else _support(found, line.hz, found.lines)
        for line in tried
    }
    # A lower line explains all that its harmonic does, so it must be large enough to be preferred.
    best = max(tried, key=lambda line: (hint_hz or _is_large_enough(found, line), supports[line]))
    hz = as_speed(best)
    rivals = [
        _Rival(as_speed(line), _hum_text(line, f"The line at {60 * line.hz:.0f} rpm", rate_hz))
        for line in tried
        if line is not best and _is_rival(line, best, hz, supports, rate_hz)
    ]
    if not hint_hz:
        rivals = [*_lower_speeds(found, best), *rivals]
    rivals += [*_as_hum(best, hz, hint_hz, found), *_as_image(best, hz, hint_hz, rate_hz)]
    return Speed(hz, _doubt(hz, rivals), hint_hz)


def _nearness(hz: float, hint_hz: float) -> float:
    return math.exp(-(((hz / hint_hz - 1) / _HINT_SIGMA) ** 2) / 2)


def _is_rival(
    line: SpectralLine,
    best: SpectralLine,
    hz: float,
    supports: dict[SpectralLine, float],
    rate_hz: float,
) -> bool:
    if _order(line, hz, rate_hz):
        return _PLAIN_SHARE * line.strength > best.strength
    # A line under the best one has all of its support. A faint one is left to `_lower_speeds`.
    if order_of(best.hz, line.hz) and line.strength < _UNDER_BLADES_SHARE * best.strength:
        return False
    return (
        supports[line] > _RIVAL_SHARE * supports[best] or line.strength > _TOWERING * best.strength
    )


def _order(line: SpectralLine, hz: float, rate_hz: float) -> int:
    """Return which order of this speed the line is, directly or as a folded image, or 0."""
    # Both frequencies are in doubt, and the speed's doubt grows with the order.
    order = order_of(line.hz, hz)
    if 0 < order <= _HIGHEST_ORDER and abs(line.hz - order * hz) < (order + 1) * line.reach_hz:
        return order
    images = range(int(rate_hz / 2 / hz) + 1, _HIGHEST_FOLDED + 1)
    return next(
        (k for k in images if abs(folded(k * hz, rate_hz) - line.hz) < k * line.reach_hz), 0
    )


def _support(found: SpectralLines, hz: float, lines: list[SpectralLine]) -> float:
    orders = {line: order for line in lines if (order := _order(line, hz, found.rate_hz))}
    # High orders of hum are all odd or all even. A two-pole motor, at the same speed, has both.
    mixed = len({order % 2 for order in orders.values() if order > HUM_ORDERS}) == 2
    hums = [line.hz for line in found.lines if line.mains]

    def share(line: SpectralLine) -> float:
        of_hum = line.mains or any(order_of(line.hz, hum_hz) for hum_hz in hums)
        own_is_hum = hum_at(hz, found.rate_hz) is not None
        return _HUM_SHARE if (of_hum if own_is_hum else line.mains) and not mixed else 1.0

    return sum(share(line) * found.weight(line) for line in orders)


def _is_large_enough(found: SpectralLines, first: SpectralLine) -> bool:
    orders = {line: _order(line, first.hz, found.rate_hz) for line in found.lines}
    family = [line for line, order in orders.items() if order and (first.mains or not line.mains)]
    largest = max(family, key=lambda line: line.strength)
    # So faint a line must lie just where it should, or it is chance.
    blades = orders[largest] > 2 and abs(largest.hz / orders[largest] / first.hz - 1) < _EXACT_ORDER
    return first.strength > (_UNDER_BLADES_SHARE if blades else _PLAIN_SHARE) * largest.strength


def _lower_speeds(found: SpectralLines, best: SpectralLine) -> Iterator[_Rival]:
    """Misalignment, blades and loose parts can make a harmonic the strongest line."""
    others = [
        line
        for line in found.lines
        if line.strength > _TELLING_SHARE * best.strength
        and not line.mains
        and not order_of(line.hz, best.hz)
    ]
    for order in range(2, _HIGHEST_ORDER + 1):
        hz = best.hz / order
        its_orders = sum(0 < order_of(line.hz, hz) <= _HIGHEST_FOLDED for line in others)
        if found.shows(hz, best) or (its_orders >= 2 and order <= 5):
            yield _Rival(hz)


def _as_hum(
    line: SpectralLine, hz: float, hint_hz: float | None, found: SpectralLines
) -> Iterator[_Rival]:
    if not line.mains or (hint_hz and abs(hz / hint_hz - 1) < _EXACT_HINT):
        return
    yield _Rival(None, _hum_text(line, "That line", found.rate_hz))
    if not hint_hz:
        clear = [other for other in found.lines if not other.mains and not order_of(other.hz, hz)]
        yield from (_Rival(other.hz) for other in clear[:1])


def _hum_text(line: SpectralLine, name: str, rate_hz: float) -> str:
    if (hum_hz := hum_at(line.hz, rate_hz, line.reach_hz)) is None:
        return ""
    how = f" of {hum_hz:g} Hz, folded down by the slow sampling," * (2 * hum_hz > rate_hz)
    return f"{name} may be mains hum{how} and not the rotor."


def _as_image(
    line: SpectralLine, hz: float, hint_hz: float | None, rate_hz: float
) -> Iterator[_Rival]:
    if 2 * hz > rate_hz:
        yield _Rival(
            None,
            f"{rate_hz:.4g} samples a second are too few for that speed, so it was read from its "
            f"folded image at {line.hz:.4g} Hz. A filter may have weakened that. Sample faster.",
        )
    elif (source_hz := likely_source_hz(hz, rate_hz)) and (
        not hint_hz or abs(source_hz / hint_hz - 1) < HINT_REACH
    ):
        yield _Rival(source_hz, too_slow_text(rate_hz))


def too_slow_text(rate_hz: float) -> str:
    return (
        f"At {rate_hz:.4g} samples a second, a speed over {30 * rate_hz:.0f} rpm looks like a "
        "lower one."
    )


def _nothing_stands_out(hint_hz: float | None, rate_hz: float) -> str:
    if hint_hz and 2 * hint_hz > rate_hz:
        return (
            f"{rate_hz:.4g} samples a second are too few for {60 * hint_hz:.0f} rpm, so the speed "
            f"is unknown. Sample at least {3 * hint_hz:.0f} times a second."
        )
    where = f" near {60 * hint_hz:.0f} rpm" if hint_hz else ""
    return f"nothing{where} stands out of the noise, so the speed is unknown."


def _doubt(hz: float, rivals: list[_Rival]) -> str:
    if not rivals:
        return ""
    # A rival that has a reason is always named.
    ordered = sorted(rivals, key=lambda rival: not rival.reason)
    speeds = list(dict.fromkeys(f"{60 * rival.hz:.0f}" for rival in ordered if rival.hz))
    could = f", but could be {' or '.join(speeds[:_MOST_NAMED])} rpm" * bool(speeds)
    reasons = (rival.reason for rival in ordered[:_MOST_NAMED] if rival.reason)
    return " ".join([f"the speed was taken as {60 * hz:.0f} rpm{could}.", *reasons])
