"""Which order a followed line is. Against its own angle, the rest of its family stands still."""

import math

import numpy as np
from msgspec import Struct

from analysis.signals.recording import HINT_REACH
from analysis.signals.speed.chirps import Even
from analysis.signals.speed.peaks import tops_of
from analysis.vectors import Complexes, Floats

# A frame of so many turns tells a fifth of the line's frequency from a quarter.
_TURNS, _SAMPLES_PER_TURN, _MOST_FRAMES = 32, 32, 60
_HIGHEST_ORDER = 8
# A line stands so far above the mean spectrum beside it, and is this share of the greatest.
_PROMINENCE, _FAINTEST = 1.8, 0.01
# Fainter lines cannot choose the speed. But noise seldom puts them just where a half or a third of it
# has its own orders, so if there they stand so high together, they cast doubt.
_HINT_OF_A_LINE, _TOGETHER = 1.15, 1.5
# A speed explains the family as well as any if it leaves out less than this share of it.
_SPARED = 0.12
# Over two turns the eighth order shows an error of 3%. An order counts where its steps mostly agree.
_SHARPENING_TURNS, _COHERENT, _CLEAR_ENOUGH = 2, 0.8, 20
# The frames are never further off, so a greater creep is some other line's.
_MOST_CREEP = 0.03
# A line weighs 0.25 to 3 by its prominence. A low order that fails to show counts against a speed,
# and a family must weigh as much as one line that stands three times as high as the noise.
_MISSING, _LOW_ORDERS, _SURE = 0.3, 6, 0.75


class Speeds(Struct, frozen=True, eq=False):
    """A speed through part of a record."""

    time_s: Floats
    hz: Floats

    def turns(self, time_s: Floats) -> Floats:
        hz = np.interp(time_s, self.time_s, self.hz)
        return np.asarray(np.append(0, np.cumsum((hz[1:] + hz[:-1]) / 2 * np.diff(time_s))))


class Family(Struct, frozen=True):
    scale: float
    """The rotor's speed over the frequency followed."""
    orders: list[int]
    """Those that were seen."""
    rivals: list[float]
    """Other scales that fit as well."""
    covers_hint: bool
    sure: bool
    """Whether its lines are more than noise could make."""


def _lines(signal: Even, speeds: Speeds) -> dict[float, float]:
    """The orders that stand out at all, each with its prominence."""
    time_s = signal.start_s + np.arange(signal.values.shape[1]) / signal.rate_hz
    inside = (time_s >= speeds.time_s[0]) & (time_s <= speeds.time_s[-1])
    turns = speeds.turns(time_s[inside])
    length = min(_TURNS, turns[-1] / 4)
    per_turn = max(
        _SAMPLES_PER_TURN, min(8 * _SAMPLES_PER_TURN, signal.rate_hz / np.median(speeds.hz))
    )
    if length < 3:
        return {}
    starts = np.linspace(0, turns[-1] - length, min(_MOST_FRAMES, int(3 * turns[-1] / length)))
    angles = starts[:, None] + np.arange(int(length * per_turn)) / per_turn
    power = np.zeros(1)
    for values in signal.values:
        frames = np.interp(angles, turns, values[inside])
        frames = (frames - frames.mean(axis=1, keepdims=True)) * np.hanning(angles.shape[1])
        each = np.abs(np.fft.rfft(frames, 2 * angles.shape[1])) ** 2
        # As a mean of logarithms, since an order is there all the time and a ringing mode is not.
        shares = each / (each.sum(axis=1, keepdims=True) + 1e-300)
        power = power + np.exp(np.mean(np.log(shares + 1e-9), axis=0))
    sizes, orders = np.sqrt(power), np.arange(len(power)) / 2 / length
    found = {}
    for top in np.sort(tops_of(sizes)):
        near = max(4, round(0.012 * top))
        reach = 3 * near
        if top < 2 * near or orders[top] > 1.5 * _HIGHEST_ORDER or top + reach >= len(sizes):
            continue
        beside = max(
            np.median(sizes[max(0, top - reach) : top - near + 1]),
            np.median(sizes[top + near : top + reach]),
        )
        alone = sizes[top] >= sizes[top - near : top + near + 1].max()
        if alone and sizes[top] > max(_HINT_OF_A_LINE * beside, _FAINTEST * sizes.max()):
            around = slice(top - 2, top + 3)
            order = float(power[around] @ orders[around] / power[around].sum())
            found[order] = float(min(sizes[top] / beside, 30))
    return found


def family_of(signal: Even, speeds: Speeds, hint_hz: float | None) -> Family | None:
    """The greatest speed of which the lines are whole orders, among those that pass the hint."""
    faint = _lines(signal, speeds)
    lines = {line: math.log(each / 1.4) for line, each in faint.items() if each > _PROMINENCE}
    if not lines:
        return None

    def members(scale: float) -> dict[float, int]:
        return {
            line: round(line / scale)
            for line in lines
            if 0 < round(line / scale) <= 2 * _HIGHEST_ORDER
            and abs(line / scale - round(line / scale)) < min(0.1, 0.02 * line / scale)
        }

    def weight(scale: float) -> float:
        found = members(scale)
        missing = set(range(1, min(max(found.values()), _LOW_ORDERS))) - set(found.values())
        return sum(lines[line] for line in found) - _MISSING * len(missing)

    def covers(scale: float) -> bool:
        low, high = scale * speeds.hz.min(), scale * speeds.hz.max()
        return not hint_hz or low * (1 - HINT_REACH) <= hint_hz <= high * (1 + HINT_REACH)

    strong = sorted(lines, key=lines.__getitem__, reverse=True)[:4]
    weights = {
        line / order: weight(line / order)
        for line in strong
        for order in range(1, _HIGHEST_ORDER + 1)
    }
    hinted = {scale: each for scale, each in weights.items() if covers(scale)} or weights
    best = max(hinted.values())
    scale = max(scale for scale, each in hinted.items() if each >= best - _SPARED * abs(best))
    # Three lines that share a factor outweigh a rough speed.
    scale *= math.gcd(*members(scale).values()) if len(members(scale)) > 2 else 1
    own = members(scale)
    scale = sum(lines[line] * line for line in own) / sum(lines[line] * own[line] for line in own)
    # A line that is left out is a rival if it would be the first order of the rest.
    rivals = [
        line
        for line in lines
        if line < 0.9 * scale and covers(line) and members(line).keys() >= own.keys()
    ]
    rivals += [scale / n for n in (2, 3) if covers(scale / n) and _between(faint, scale, n)]
    return Family(
        scale,
        sorted(set(own.values())),
        rivals,
        covers(scale),
        sum(lines[line] for line in own) >= _SURE,
    )


def _between(lines: dict[float, float], scale: float, times: int) -> bool:
    """Whether a speed so many times slower shows low orders that this one has not."""
    own = [order * scale / times for order in range(1, _LOW_ORDERS) if order % times]
    there = [each for line, each in lines.items() if any(abs(line / o - 1) < 0.01 for o in own)]
    return math.prod(there) > _TOGETHER


def _by_stretch(
    signal: Even, speeds: Speeds, orders: list[int], turns_each: int
) -> tuple[Floats, Floats, Complexes]:
    """Each stretch's middle and its samples; and its sums by order, channel and stretch."""
    time_s = signal.start_s + np.arange(signal.values.shape[1]) / signal.rate_hz
    inside = (time_s >= speeds.time_s[0]) & (time_s <= speeds.time_s[-1])
    turns = speeds.turns(time_s[inside])
    starts = np.flatnonzero(np.diff(turns // turns_each, prepend=-1))
    counts = np.diff(starts, append=len(turns))
    sums = [
        np.add.reduceat(
            signal.values[:, inside] * np.exp(-2j * np.pi * order * turns), starts, axis=1
        )
        for order in orders
    ]
    return time_s[inside][starts + counts // 2], counts.astype(float), np.array(sums)


def explained(signal: Even, speeds: Speeds, orders: list[int]) -> float:
    """The share of the signal's power that lies in these orders, over stretches of six turns."""
    _, counts, sums = _by_stretch(signal, speeds, orders, 6)
    return float(np.sum(2 * np.abs(sums) ** 2 / counts)) / (float(np.sum(signal.values**2)) or 1.0)


def sharpened(
    signal: Even, speeds: Speeds, orders: list[int], over_s: float
) -> tuple[Speeds, float]:
    """Where the speed is a little off, each order's phase creeps by that much times its number.

    Also gives the share by which resonances or pauses may still bend the speed.
    """
    from scipy.ndimage import gaussian_filter1d

    time_s, counts, sums = _by_stretch(signal, speeds, orders, _SHARPENING_TURNS)
    if len(time_s) < 8:
        return speeds, 0.0
    # The last stretch is cut short.
    time_s, vectors = (time_s[1:-1] + time_s[:-2]) / 2, (sums / counts)[..., :-1]
    steps = np.sum(vectors[..., 1:] * vectors[..., :-1].conj(), axis=1)
    reach = max(1.0, over_s / 2 / float(np.median(np.diff(time_s))))
    mean, size = (
        gaussian_filter1d(each, reach, axis=1, mode="nearest") for each in (steps, np.abs(steps))
    )
    numbers = np.array(orders)[:, None]
    agreement = np.abs(mean) / (size + 1e-300)
    # An order's own phase turns as it passes a resonance, where it also stands out. So beyond a
    # point it counts no more for being clear, and less for being louder than it usually is.
    clear = np.minimum(1 / (1 - agreement**2 + 1e-9), _CLEAR_ENOUGH) * (agreement > _COHERENT)
    shares = size / (np.prod(size ** (1 / len(orders)), axis=0) + 1e-300)
    weights = (
        numbers**2 * clear / np.maximum(shares / (np.median(shares, axis=1)[:, None] + 1e-300), 1)
    )
    creeps = np.angle(mean) / (2 * np.pi * numbers * _SHARPENING_TURNS)
    weights *= np.abs(creeps) < _MOST_CREEP
    off = gaussian_filter1d(
        np.sum(weights * creeps, axis=0) / (weights.sum(axis=0) + 1e-300), 1, mode="nearest"
    )
    every_s = np.union1d(time_s, speeds.time_s)
    hz = np.interp(every_s, speeds.time_s, speeds.hz) * (1 + np.interp(every_s, time_s, off))
    # Through a resonance, an order's phase turns up to twice as fast as the logarithm of its size.
    swelling = np.abs(np.gradient(np.log(size + 1e-300) / 2, axis=1))
    bent = np.sum(weights * 2 * swelling / (2 * np.pi * numbers * _SHARPENING_TURNS), axis=0)
    # Where the creep is great, as after a logger's pause, the course that it mends was unsure too.
    unsure = np.maximum(bent / (weights.sum(axis=0) + 1e-300), np.abs(off))
    return Speeds(every_s, hz), float(np.percentile(unsure, 95))
