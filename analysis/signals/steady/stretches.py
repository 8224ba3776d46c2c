"""How a steady run's once-per-turn vector changes from one short stretch to the next.

Three things move it: noise, other machines, and the rotor's own speed. A machine at nearly the
rotor's speed adds a vector that turns slowly, so it is fitted as a tone and taken out. What is left
near zero frequency is the noise that the mean vector really has.
"""

import math
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from analysis.signals.steady.order_tracking import Singles, WholeTurns
from analysis.vectors import Complexes, Floats

_MOST_STRETCHES, _FEWEST_STRETCHES, _FEWEST_TURNS = 128, 24, 2
_MOST_TONES, _PADDING = 3, 8
# Tones are sought down to so many beats in the record. A slower one looks like any slow drift.
_FEWEST_BEATS = 0.25
# A machine that warms up also moves the vector slowly. A tone that is slower than this must
# explain this share of all that is left.
_SLOW_BEATS, _SLOW_SHARE = 3, 0.3
# Under about one beat, a small error of a tone's speed is a large one of its share in the mean. So
# all of these speeds are weighed, and beside them a drift of the rotor's own, as likely as they all.
_SLOWEST_BEATS = np.concatenate([np.linspace(-1.6, -0.05, 104), np.linspace(0.05, 1.6, 104)])
# That holds for a drift of up to this share of the reading in one record. A greater one is unlikely.
_USUAL_DRIFT = 0.03
# Even beside a resonance, a reading seldom follows the speed by a higher power than this.
_STEEPEST_POWER = 8.0
# In noise alone, the strongest of a hundred lines has this many times the mean power once in 200.
_CLEAR_TONE = 10.0
_STANDS_OUT = 3.0
# The noise is taken from so many lines on each side of zero frequency.
_NEAR_LINES = 10
# A wave of the speed is real if it turns the rotor this many times as far as an edge may be off.
_CLEAR_WANDER = 2.0
# A smaller share of the speed is the rounding of numbers, or moves no reading.
_LEAST_WANDER = 1e-5


class Tone(NamedTuple):
    hz: float
    size: float


class Stretches(Struct, frozen=True, eq=False):
    tones: complex
    """What the tones had added to the mean vector."""
    one_stands_out: bool
    """A neighbour is one tone. A phase that swings to and fro is two of the same size, and
    one that creeps on is a slow tone that would leave nothing of the rotor."""
    sigma: float
    """Standard error of each part of the mean vector."""
    noise: float
    """The same as it would be with no tone to tell from it."""
    power: complex
    """The share by which the vector grows, over that by which the speed does."""
    power_sigma: float
    hz: float
    seconds: float
    neighbours: list[Tone]
    """The tones that beat at least once in the record, and so are surely not the rotor's."""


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
    wander = _true_wander(np.log(spans / seconds), turns, float(seconds.mean()))
    shapes = np.column_stack([np.ones(len(vectors)), wander + 0j])
    record = _Record(
        vectors,
        shares=(time_s - time_s[0]) / (time_s[-1] - time_s[0]) * (1 - 1 / len(vectors)),
        wander=np.exp(2j * np.pi * ahead),
    )
    shapes, beats = _with_tones(record, shapes)
    sizes, left, doubts = record.fit(shapes)
    near = np.r_[1 : _NEAR_LINES + 1, -_NEAR_LINES:0]
    powers = np.abs(np.fft.fft(left)[near]) ** 2
    # Each shape that lies among those lines has taken some of their noise with it.
    basis = np.fft.fft(np.linalg.qr(shapes)[0], axis=0, norm="ortho")
    variance = powers.sum() / (len(near) - np.sum(np.abs(basis[near]) ** 2)) / 2 / len(vectors)
    own, sigma = complex(sizes[0]), math.sqrt(variance * doubts[0])
    if beats and min(map(abs, beats)) < _SLOWEST_BEATS[-1]:
        others = np.delete(shapes, 2 + np.argmin(np.abs(beats)), axis=1)
        own, sigma = _over_slow_speeds(record, others, variance)
    # The stretches leave out the last few turns, which the record's mean has.
    whole = complex(turns.fit(samples, cuts[:1], np.array([len(turns)]))[0][0])
    strengths = sorted([0.0, *np.abs(sizes[2:]).tolist()])
    moves, whole_s = wander.any() and sizes[0] != 0, float(seconds.sum())
    return Stretches(
        tones=whole - own if beats else 0j,
        one_stands_out=len(strengths) > 1
        and strengths[-1] > _STANDS_OUT * strengths[-2]
        and not (abs(beats[0]) < 1 and abs(own) < abs(whole) / _STANDS_OUT),
        sigma=sigma,
        noise=math.sqrt(variance / len(vectors)),
        power=complex(sizes[1] / sizes[0]) if moves else 0j,
        power_sigma=math.sqrt(variance * doubts[1]) / abs(sizes[0]) if moves else math.inf,
        hz=turns.rpm / 60,
        seconds=whole_s,
        # The vector's angle is a lag, which grows for a machine that is slower than the rotor.
        neighbours=[
            Tone(turns.rpm / 60 - each / whole_s, float(abs(size)))
            for each, size in zip(beats, sizes[2:], strict=True)
            if abs(each) >= 1
        ],
    )


def _true_wander(log_speeds: Floats, turns: WholeTurns, stretch_s: float) -> Floats:
    """Return the part of the speed's wander that an error in the edges' times cannot explain.

    The vibration does not follow the rest, which would therefore pull the power toward zero. Edges
    that are rounded to samples may err in any rhythm, so each wave must outweigh the whole error.
    """
    from scipy.fft import dct, idct

    # An edge that is rounded to steps of this size is off by the step over √12.
    step_s = np.abs(np.diff((turns.end_s - turns.start_s) / turns.spans)).max()
    count = len(log_speeds)
    waves = dct(log_speeds, norm="ortho")
    rates = 2 * np.sin(np.pi * np.arange(count) / (2 * count)) / stretch_s
    least = np.maximum(_CLEAR_WANDER * step_s / math.sqrt(12) * rates, _LEAST_WANDER)
    real = (np.abs(waves) > least * math.sqrt(count)) & (rates > 0)
    return np.asarray(idct(waves * real, norm="ortho"))


class _Record:
    """The stretches' vectors. `shares` has each one's time, as a share of the record."""

    def __init__(self, vectors: Complexes, shares: Floats, wander: Complexes) -> None:
        self.vectors, self.shares, self.wander = vectors, shares, wander
        noise = math.sqrt(np.median(np.abs(np.diff(vectors)) ** 2))
        self._ridge = noise / (_STEEPEST_POWER * math.sqrt(np.mean(np.abs(vectors) ** 2)) or 1.0)

    def tones(self, beats: Floats, *, wanders: bool) -> Complexes:
        turning = np.exp(2j * np.pi * np.outer(self.shares, beats))
        return np.asarray(turning * self.wander[:, None] if wanders else turning)

    def held(self, shapes: Complexes) -> Complexes:
        """Add a row that keeps the power sensible, or the speed's wander could pass for a tone."""
        return np.vstack([shapes, self._ridge * (np.arange(shapes.shape[1]) == 1)])

    def fit(self, shapes: Complexes) -> tuple[Complexes, Complexes, Floats]:
        """Return each shape's size, what is left, and each size's variance over the noise's."""
        inverse = np.linalg.pinv(self.held(shapes))
        sizes = inverse[:, :-1] @ self.vectors
        return sizes, self.vectors - shapes @ sizes, np.sum(np.abs(inverse) ** 2, axis=1)

    def gains(self, shapes: Complexes, tones: Complexes) -> tuple[Floats, Complexes, Floats]:
        """Return what each tone would take off the squares, its size, and its own part's squares."""
        basis = np.linalg.qr(self.held(shapes))[0][:-1]
        left = self.vectors - basis @ (basis.conj().T @ self.vectors)
        own = len(left) - np.sum(np.abs(basis.conj().T @ tones) ** 2, axis=0)
        sizes = (left @ tones.conj()) / (own := np.maximum(own, 1e-9))
        return np.abs(sizes) ** 2 * own, sizes, own


def _with_tones(record: _Record, shapes: Complexes) -> tuple[Complexes, list[float]]:
    """Return the shapes with a column for each tone that stands clear of the noise, and its beats."""
    count, found = len(record.vectors), list[float]()
    beats = np.arange(-count * _PADDING // 2, count * _PADDING // 2) / _PADDING
    beats = beats[np.abs(beats) >= _FEWEST_BEATS]
    # A roller or a belt follows the rotor's wander, and a neighbour does not.
    turning = record.tones(beats, wanders=False)
    candidates = np.hstack([turning, turning * record.wander[:, None]])
    slow = np.tile(np.abs(beats) < _SLOW_BEATS, 2)
    for _ in range(_MOST_TONES):
        gains = record.gains(shapes, candidates)[0]
        clear = gains > _CLEAR_TONE * np.median(gains) / np.log(2)
        clear &= ~slow | (gains > _SLOW_SHARE * np.sum(np.abs(record.fit(shapes)[1]) ** 2))
        if not clear.any():
            break
        wanders, best = divmod(int(np.argmax(gains * clear)), len(beats))
        finer = beats[best] + np.linspace(-1, 1, 33) / _PADDING
        tones = record.tones(finer, wanders=bool(wanders))
        best = int(np.argmax(record.gains(shapes, tones)[0]))
        shapes, found = np.column_stack([shapes, tones[:, best]]), [*found, float(finer[best])]
    return shapes, found


def _over_slow_speeds(record: _Record, others: Complexes, variance: float) -> tuple[complex, float]:
    """Return the rotor's own vector and its error, over all that the slowest one may be."""
    drift = record.shares - record.shares.mean()
    kinds = [record.tones(_SLOWEST_BEATS, wanders=wanders) for wanders in (False, True)]
    tones = np.column_stack([*kinds, drift / drift.std()])
    gains, sizes, own = record.gains(others, tones)
    weights = np.exp((gains - gains.max()) / (2 * variance or 1e-300))
    drift_share = abs(sizes[-1]) / drift.std() / (abs(record.vectors.mean()) or 1e-300)
    weights[-1] *= len(weights) / (1 + min(drift_share / _USUAL_DRIFT, 1e6) ** 2) ** 2
    weights /= weights.sum()
    # Each tone moves the mean by its size, times the part of it that the other shapes take for that.
    inverse = np.linalg.pinv(record.held(others))[0]
    taken = inverse[:-1] @ tones
    means = inverse[:-1] @ record.vectors - sizes * taken
    mean = complex(weights @ means)
    within = variance * (np.sum(np.abs(inverse) ** 2) + np.abs(taken) ** 2 / own)
    # In a very clean record, the step between the speeds that are tried is the greater doubt.
    steps = np.abs(np.diff(means[:-1]))
    within[1:-2] += np.minimum(steps[1:], steps[:-1]) ** 2 / 12
    sigma = math.sqrt(weights @ (within + np.abs(means - mean) ** 2 / 2))
    return mean, sigma
