"""How a steady run's once-per-turn vector changes from one short stretch to the next.

Three things move it: noise, other machines, and the rotor's own speed. A machine at nearly the
rotor's speed adds a vector that turns slowly, so it is fitted as a tone and taken out. What is left
near zero frequency is the noise that the mean vector really has.
"""

import math

import numpy as np
from msgspec import Struct

from analysis.signals.steady.order_tracking import Singles, WholeTurns
from analysis.vectors import Complexes, Floats

_MOST_STRETCHES, _FEWEST_STRETCHES, _FEWEST_TURNS = 128, 24, 2
_MOST_TONES, _PADDING = 3, 8
# A tone must beat this often in the record, or it cannot be told from the rotor's own vector.
_FEWEST_BEATS = 0.7
# A machine that warms up also moves the vector slowly. A tone that is slower than this must
# explain this share of all that is left.
_SLOW_BEATS, _SLOW_SHARE = 3, 0.3
# In noise alone, the strongest of a hundred lines has this many times the mean power once in 200.
_CLEAR_TONE = 10.0
_STANDS_OUT = 3.0
# The noise is taken from so many lines on each side of zero frequency.
_NEAR_LINES = 10
# A speed that seems to wander by less than this share shows only the tachometer's jitter.
_LEAST_WANDER = 1e-4


class Stretches(Struct, frozen=True, eq=False):
    tones: complex
    """What the tones had added to the mean vector."""
    one_stands_out: bool
    """A neighbour is one tone. A phase that swings to and fro is two of the same size."""
    sigma: float
    """Standard error of each part of the mean vector."""
    noise: float
    """The same as it would be with no tone to tell from it."""
    power: complex
    """The share by which the vector grows, over that by which the speed does."""
    power_sigma: float


def stretches_of(turns: WholeTurns, samples: Singles) -> Stretches | None:
    """Return None for a record that is too short to show any of this."""
    each = max(_FEWEST_TURNS, -(-len(turns) // _MOST_STRETCHES))
    cuts = np.arange(0, len(turns) + 1, each)
    if len(cuts) <= _FEWEST_STRETCHES:
        return None
    vectors, _ = turns.fit(samples, cuts[:-1], cuts[1:])
    spans, seconds = (
        np.add.reduceat(part[: cuts[-1]], cuts[:-1])
        for part in (turns.spans, turns.end_s - turns.start_s)
    )
    time_s = turns.start_s[cuts[:-1]] + seconds / 2
    # Against the rotor's angle, a machine at a steady speed also shows the rotor's own wander.
    passed = np.cumsum(spans) - spans / 2
    ahead = passed - np.polyval(np.polyfit(time_s, passed, 1), time_s)
    log_speeds = np.log(spans / seconds)
    shapes = np.column_stack([np.ones(len(vectors)), log_speeds - log_speeds.mean() + 0j])
    shapes = _with_tones(shapes, vectors, time_s - time_s[0], np.exp(2j * np.pi * ahead))
    sizes = np.linalg.lstsq(shapes, vectors)[0]
    near = np.r_[1 : _NEAR_LINES + 1, -_NEAR_LINES:0]
    powers = np.abs(np.fft.fft(vectors - shapes @ sizes)[near]) ** 2
    # Each shape that lies among those lines has taken some of their noise with it.
    basis = np.fft.fft(np.linalg.qr(shapes)[0], axis=0, norm="ortho")
    variance = powers.sum() / (len(near) - np.sum(np.abs(basis[near]) ** 2)) / 2 / len(vectors)
    doubts = np.linalg.pinv(shapes.conj().T @ shapes).diagonal().real
    strengths = sorted([0.0, *np.abs(sizes[2:]).tolist()])
    moves = np.ptp(log_speeds) > _LEAST_WANDER and sizes[0] != 0
    return Stretches(
        tones=complex((shapes[:, 2:] @ sizes[2:]).mean()),
        one_stands_out=len(strengths) > 1 and strengths[-1] > _STANDS_OUT * strengths[-2],
        sigma=math.sqrt(variance * doubts[0]),
        noise=math.sqrt(variance / len(vectors)),
        power=complex(sizes[1] / sizes[0]) if moves else 0j,
        power_sigma=math.sqrt(variance * doubts[1]) / abs(sizes[0]) if moves else math.inf,
    )


def _with_tones(
    shapes: Complexes, vectors: Complexes, time_s: Floats, wander: Complexes
) -> Complexes:
    """Return the shapes, with one more column for each tone that stands clear of the noise."""
    count = len(vectors)
    beats = np.arange(-count * _PADDING // 2, count * _PADDING // 2) / _PADDING
    beats = beats[np.abs(beats) >= _FEWEST_BEATS]
    turning = np.exp(2j * np.pi * np.outer(time_s * (count - 1) / count / time_s[-1], beats))
    # A roller or a belt follows the rotor's wander, and a neighbour does not.
    candidates = np.hstack([turning, turning * wander[:, None]])
    slow = np.tile(np.abs(beats) < _SLOW_BEATS, 2)
    for _ in range(_MOST_TONES):
        basis = np.linalg.qr(shapes)[0]
        left = vectors - basis @ (basis.conj().T @ vectors)
        own = count - np.sum(np.abs(basis.conj().T @ candidates) ** 2, axis=0)
        gains = np.abs(left.conj() @ candidates) ** 2 / np.maximum(own, count / 4)
        clear = gains > _CLEAR_TONE * np.median(gains) / np.log(2)
        clear &= ~slow | (gains > _SLOW_SHARE * np.sum(np.abs(left) ** 2))
        best = int(np.argmax(gains * clear))
        if not clear.any():
            break
        shapes = np.column_stack([shapes, candidates[:, best]])
    return shapes
