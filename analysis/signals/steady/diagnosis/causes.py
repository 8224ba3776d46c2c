"""Which fault a pattern of lines suggests, by the rules of thumb of vibration analysis."""

import math
from typing import Literal

from msgspec import Struct

from analysis.signals.steady.diagnosis.tones import Tone

Cause = Literal["misalignment", "looseness", "bearing", "blades", "belt", "mains", "other"]

# A row of so many whole orders above 1X is a knock in every turn. A coupling makes three at most.
_MANY_ORDERS = 5
# An order counts towards that row if it is this share of the greatest.
_IN_THE_ROW = 0.15
# A coupling shows up to this order, and 2X is at least this share of any other order that it makes.
_COUPLING_ORDERS, _COUPLING_SECOND = 4, 0.5
# The rolling elements of a bearing pass a fault at least this often in a turn.
_LOWEST_BEARING_ORDER = 1.8
# A belt shows up to this harmonic of its own turning.
_BELT_HARMONICS = 6
# A second cause is named if it is this share of the first one's level.
_WORTH_NAMING = 0.5


class Suspect(Struct, frozen=True):
    """A fault, with the lines that suggest it, the greatest first."""

    cause: Cause
    tones: list[Tone]

    @property
    def rms(self) -> float:
        return math.hypot(*(tone.rms for tone in self.tones))


def suspects_of(tones: list[Tone]) -> list[Suspect]:
    """Return the one or two faults that explain most of these lines, the greater first."""
    by_cause: dict[Cause, list[Tone]] = {}
    loose = _is_loose(tones)
    for tone in tones:
        by_cause.setdefault(_cause_of(tone, tones, loose), []).append(tone)
    suspects = sorted((Suspect(*pair) for pair in by_cause.items()), key=lambda s: -s.rms)
    return [suspect for suspect in suspects[:2] if suspect.rms >= _WORTH_NAMING * suspects[0].rms]


def _is_loose(tones: list[Tone]) -> bool:
    """Return whether there are half orders, or a long row of whole ones."""
    whole = [tone for tone in tones if tone.multiple_of(1) and not tone.mains]
    row = [tone for tone in whole if tone.rms >= _IN_THE_ROW * whole[0].rms]
    return len(row) >= _MANY_ORDERS or any(tone.multiple_of(0.5) in (1, 3) for tone in tones)


def _cause_of(tone: Tone, tones: list[Tone], loose: bool) -> Cause:
    if any(other.mains and tone.multiple_of(other.order) for other in tones):
        return "mains"
    if loose and tone.multiple_of(0.5):
        return "looseness"
    if order := tone.multiple_of(1):
        second_rms = max((other.rms for other in tones if other.multiple_of(1) == 2), default=0.0)
        coupled = order <= _COUPLING_ORDERS and second_rms >= _COUPLING_SECOND * tone.rms
        return "misalignment" if coupled else "blades"
    if _is_of_a_belt(tone, tones):
        return "belt"
    return "bearing" if tone.order >= _LOWEST_BEARING_ORDER else "other"


def _is_of_a_belt(tone: Tone, tones: list[Tone]) -> bool:
    """Return whether the line belongs to something that turns more slowly than the rotor.

    A belt's fault passes two pulleys, so its own frequency may be faint or lie under the band. The
    spacing of two neighbouring lines gives it then.
    """
    free = [other for other in tones if not other.multiple_of(1)]
    slow = [other.order for other in free if other.order < 1]
    slow += [
        low.order / count
        for low in free
        for count in (2, 3)
        if low.order / count < 1
        and any(high.multiple_of(low.order / count) == count + 1 for high in free)
    ]
    return any(0 < tone.multiple_of(order) <= _BELT_HARMONICS for order in slow)
