"""What the rotor did in a record with no tachometer: held its speed, for all or part of it, or swept."""

from itertools import pairwise

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.signals.recording import HINT_REACH, Recording, hint_hz
from analysis.signals.speed import chirps
from analysis.signals.speed.chirps import FRAMES_PER_LENGTH, Even
from analysis.signals.speed.family import Family, Speeds, explained, family_of, sharpened
from analysis.signals.speed.hum import is_hum
from analysis.signals.speed.path import Course, likeliest, main_span
from analysis.vectors import Floats

# Frames are tried at these shares of the record, until one leaves little to explain.
_FRAME_SHARES, _WELL_EXPLAINED = (1 / 10, 1 / 30, 1 / 90), 0.85
_FEWEST_IN_FRAME = 48
# Lines that move count if they have this share of the power of those that stand still.
_MOVING = 0.15
# A held speed stays within this share, and its vibration within this factor.
_HELD, _LEVEL = 0.04, 1.6
# Anything holds still for less than this share of a record.
_SHORTEST_HELD = 0.07
# Two stretches are one run if their usual levels differ by less.
_SAME_LEVEL = 1.4
# A record is of held speeds if they fill this share of it, or the second if the hint names one.
_MOSTLY_HELD, _HELD_AS_HINTED = 0.85, 0.5
# Under this ratio of speeds it is no sweep.
LEAST_SWEEP = 1.1
# A course is in doubt if the greatest line is off its orders in this share of the frames.
_ASTRAY = 0.15
# A line rings if it comes back to within this share, and is loud if it is this share of the family.
_RINGING, _LOUD = 0.03, 0.25
# So near a standing line, the first order cannot be told from it.
_BESIDE = 0.01
# Resonances that could bend the speed by this share bend it by over 2% now and then, and by up
# to so many times as much.
_BENT, _BENT_AT_MOST = 0.009, 3
# A drive's or a controller's figure is off by slip or by its scale, by up to this share.
_COLUMN_REACH = 0.06


class Held(Struct, frozen=True):
    start_s: float
    end_s: float
    hz: float
    level: float


class Sweep(Struct, frozen=True, eq=False):
    speeds: Speeds
    orders: list[int]
    doubt: str = ""
    from_column: bool = False
    bent: float = 0.0
    """The share by which a resonance, or too few turns, may have bent the speed, if that is worth saying."""


Motion = list[Held] | Sweep
"""No stretches at all stand for a record that is alike throughout."""


class _Try(Struct, frozen=True, eq=False):
    course: Course
    family: Family
    bent: float
    speeds: Speeds
    explained: float


def motion_of(recording: Recording) -> Motion:
    hint = hint_hz(recording)
    signal = chirps.even(recording, hint)
    if sweep := _by_column(recording, signal):
        return sweep
    lengths_s = [
        share * signal.length_s
        for share in _FRAME_SHARES
        if share * signal.values.shape[1] >= _FEWEST_IN_FRAME
    ]
    if not lengths_s:
        return []
    standing = chirps.standing_lines(signal, lengths_s[0])
    lines_hz, powers, moving = standing.hz, standing.power, standing.moving_power
    width_hz = 2 / lengths_s[0]
    other = ~is_hum(lines_hz, recording.rate_hz, width_hz)
    # With the rough speed given, a line that stands far from it is another machine's.
    rotors = other & (np.abs(lines_hz / hint - 1) < HINT_REACH) if hint else other
    if moving <= _MOVING * (powers[other].sum() if rotors.any() else 0.01 * powers.sum()):
        return []
    signal = chirps.without_lines(signal, lines_hz, width_hz)
    tries: list[_Try] = []
    for length_s in lengths_s:
        tries += filter(None, [_follow(signal, length_s, hint)])
        if tries and tries[-1].explained > _WELL_EXPLAINED:
            break
    # Longer frames hear more, so shorter ones must do clearly better.
    best = next((t for t in tries if t.explained >= 0.9 * max(t.explained for t in tries)), None)
    return [] if best is None or not best.family.sure else _judged(best, hint, lines_hz)


def _follow(signal: Even, length_s: float, hint: float | None) -> _Try | None:
    course = likeliest(chirps.frames_of(signal, length_s))
    if not course.seen.any() or np.ptp(main_span(course)) < FRAMES_PER_LENGTH:
        return None
    followed = _smooth(course, signal)
    if (family := family_of(signal, followed, hint)) is None:
        return None
    speeds = Speeds(followed.time_s, followed.hz * family.scale)
    sharper, bent = sharpened(signal, speeds, family.orders, course.length_s / FRAMES_PER_LENGTH)
    before, after = (explained(signal, each, family.orders) for each in (speeds, sharper))
    return _Try(
        course, family, bent, *((sharper, after) if after > 0.9 * before else (speeds, before))
    )


def _smooth(course: Course, signal: Even) -> Speeds:
    """Through the main stretch, and on to the record's end where it reaches that."""
    from scipy.signal import savgol_filter

    first, last = main_span(course)
    cuts = [first, *(row for row in np.flatnonzero(course.leaps) if first < row <= last), last + 1]
    parts = [course.hz[start:end] for start, end in pairwise(cuts)]
    hz = np.concatenate([savgol_filter(part, 5, 2) if len(part) >= 5 else part for part in parts])
    time_s = course.time_s[first : last + 1]
    start_s = signal.start_s if first == 0 else time_s[0] - 1e-6
    end_s = signal.start_s + signal.length_s if last == len(course.hz) - 1 else time_s[-1] + 1e-6
    ends_hz = [
        max(np.polyval(np.polyfit(time_s[rows], hz[rows], 1), at_s), hz[rows].min() / 2)
        for rows, at_s in ((slice(3), start_s), (slice(-3, None), end_s))
    ]
    return Speeds(np.array([start_s, *time_s, end_s]), np.array([ends_hz[0], *hz, ends_hz[1]]))


def _held(course: Course, scale: float) -> tuple[list[Held], float]:
    """The stretches of one speed and level, and the share of the frames that see them."""
    from scipy.ndimage import median_filter

    hz, size = (median_filter(each, 5, mode="mirror") for each in (course.hz, course.size))
    found, covered, start = list[Held](), np.zeros(len(hz), bool), 0
    fewest = max(FRAMES_PER_LENGTH + 2, _SHORTEST_HELD * len(hz))
    while start < len(hz):
        end = start + 1
        while end < len(hz) and course.seen[start] and course.seen[end]:
            speeds, levels = hz[start : end + 1], size[start : end + 1]
            if speeds.max() > (1 + _HELD) * speeds.min() or levels.max() > _LEVEL * levels.min():
                break
            end += 1
        if end - start < fewest or _drifts(hz[start:end], size[start:end]):
            start += 1
            continue
        # A frame that reaches over a change is as likely to be in as out, so it is left out.
        first_s, last_s = course.time_s[[start + 1, end - 2]]
        first_s = first_s if start else course.time_s[0] - course.length_s / 3
        last_s = last_s if end < len(hz) else course.time_s[-1] + course.length_s / 3
        level, held_hz = float(np.median(size[start:end])), scale * float(np.median(hz[start:end]))
        stretch = Held(float(first_s), float(last_s), held_hz, level)
        if found and covered[start] and _alike(found[-1], stretch):
            stretch = replace(stretch, start_s=found.pop().start_s)
        found.append(stretch)
        covered[max(0, start - 2) : end + 2], start = True, end
    return found, float(covered[course.seen].mean())


def _alike(one: Held, other: Held) -> bool:
    """Within one run, a jolt or a beat may end a stretch."""
    levels = sorted((one.level, other.level))
    return abs(one.hz / other.hz - 1) < _HELD / 2 and levels[1] < _SAME_LEVEL * levels[0]


def _drifts(hz: Floats, size: Floats) -> bool:
    """A slow sweep, or a mode that rings out, stays within any band for a while, but crosses all of it."""
    changes = (
        np.log(np.median(thirds[2]) / np.median(thirds[0])) for thirds in map(_thirds, (hz, size))
    )
    return any(
        abs(change) > 0.45 * np.log(band)
        for change, band in zip(changes, (1 + _HELD, _LEVEL), strict=True)
    )


def _thirds(values: Floats) -> list[Floats]:
    return np.array_split(values, 3)


def _judged(found: _Try, hint: float | None, standing_hz: Floats) -> Motion:
    course, family = found.course, found.family
    held, share = _held(course, family.scale)
    hinted = hint and any(abs(stretch.hz / hint - 1) < HINT_REACH for stretch in held)
    if share >= (_HELD_AS_HINTED if hinted else _MOSTLY_HELD):
        return held
    hz = course.hz[course.seen]
    if hz.max() < LEAST_SWEEP * hz.min():
        return []
    return Sweep(
        found.speeds,
        family.orders,
        _doubt(found, hint, standing_hz),
        bent=_BENT_AT_MOST * found.bent * (found.bent > _BENT),
    )


def _doubt(found: _Try, hint: float | None, standing_hz: Floats) -> str:
    course, family = found.course, found.family
    first, last = main_span(course)
    orders = course.strongest_hz / (course.hz * family.scale)
    astray = np.abs(orders - orders.round()) > np.minimum(0.25, 0.05 * orders)
    # A mode that rings on, weakly and at one frequency, says nothing against the course.
    astray = (astray | ~course.seen) & (course.strongest_hz > 0)
    lines_hz = course.strongest_hz
    stays = (
        np.sum(np.abs(lines_hz[:, None] - lines_hz[astray]) < _RINGING * lines_hz[:, None], axis=1)
        > 2
    )
    astray &= ~stays | (course.strongest_size > _LOUD * course.size.max())
    outside = np.delete(course.size * course.seen, slice(first, last + 1)).max(initial=0)
    loudest_hz = family.scale * course.hz[course.size.argmax()]
    if not family.covers_hint:
        return "no family of harmonics passes the speed that was given."
    if course.leaps[first + 1 : last + 1].any():
        return "the speed leaps, so it may have been lost, or the log may be several joined."
    if astray.mean() > _ASTRAY or outside > _LOUD * course.size.max():
        return "for part of the record, the vibration does not follow the speed that was found."
    beside = np.abs(family.scale * course.hz[:, None] / standing_hz - 1) < _BESIDE
    if beside.any(axis=1).mean() > 1.5 * _ASTRAY:
        return "the speed stays long beside hum or another steady tone, which may have pulled it."
    if family.rivals:
        return f"the speeds could be {family.rivals[0] / family.scale:.2g} times those given here."
    if 1 not in family.orders:
        return "only higher orders show, and nothing at the speed itself."
    if len(family.orders) == 1 and hint and abs(loudest_hz / hint - 1) > HINT_REACH:
        return "only one line shows, and it may be a harmonic."
    return ""


def _by_column(recording: Recording, signal: Even) -> Sweep | None:
    """A column gives the course. The vibration, if it shows the first order near it, gives the scale."""
    if recording.speed_rpm is None:
        return None
    known = np.flatnonzero(np.abs(recording.speed_rpm) > 0)
    known = known[:: max(1, len(known) // 5000)]
    hz = np.abs(recording.speed_rpm[known]) / 60
    if len(hz) < 3 or np.percentile(hz, 97) < (1 + HINT_REACH) * np.percentile(hz, 3):
        return None
    # A reading that is held until the next one stands for the middle of that time.
    changes = np.flatnonzero(np.diff(hz, prepend=np.nan))
    starts_s, ends_s = (
        recording.time_s[known[changes]],
        recording.time_s[known[np.append(changes[1:] - 1, -1)]],
    )
    middles_s = np.concatenate([starts_s[:1] - 1e-9, (starts_s + ends_s) / 2, ends_s[-1:] + 1e-9])
    long = ends_s - starts_s > 4 * np.median(ends_s - starts_s)
    time_s = np.sort(np.concatenate([middles_s, starts_s[long], ends_s[long]]))
    speeds = Speeds(
        time_s, hz[np.searchsorted(recording.time_s[known], time_s).clip(0, len(hz) - 1)]
    )
    family = family_of(signal, speeds, None)
    if family is None:
        return Sweep(speeds, [], from_column=True)
    # The family may lack its first order, or have a half one.
    near = [
        s
        for k in range(1, 9)
        for s in (family.scale / k, family.scale * k)
        if abs(s - 1) < _COLUMN_REACH
    ]
    if not near:
        doubt = f"the vibration is at {family.scale:.3g} times the column's speed."
        return Sweep(speeds, [], doubt, from_column=True)
    scale = near[0] if abs(near[0] - 1) > chirps.STEP else 1.0
    return Sweep(Speeds(speeds.time_s, speeds.hz * scale), family.orders, from_column=True)
