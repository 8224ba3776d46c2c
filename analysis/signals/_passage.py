"""The stretch of a run in which the rotor coasts through resonance, and its angle there."""

import numpy as np
from msgspec import Struct
from numpy.polynomial import Chebyshev

from analysis._vectors import Complexes, Floats
from analysis.signals._peak import Peak
from analysis.signals._trace import Trace, moving_mean

# Speeds as multiples of the resonance. Outside these there is little but noise to fit.
_FASTEST, _SLOWEST = 1.7, 0.55
_BLIND_DEGREE = 5
_FEWEST_CYCLES = 12


class Passage(Struct, frozen=True, eq=False):
    start_s: float
    end_s: float
    angle_rad: Chebyshev
    """Against time. With no tachometer, a first guess that the fit improves."""
    blind: bool
    angle_sigma_rad: float = 0.0


def find_passage(trace: Trace, peak: Peak, near_hz: float) -> Passage | None:
    found = _from_swing(trace, peak, near_hz) if trace.shaft is None else _from_tach(trace, near_hz)
    if found is None or (found.end_s - found.start_s) * near_hz < _FEWEST_CYCLES:
        return None
    return found


def _earliest_s(trace: Trace) -> float:
    # The drive takes a moment to let go.
    return float(trace.time_s[0] if trace.released_s is None else trace.released_s + 0.3)


def _from_tach(trace: Trace, near_hz: float) -> Passage | None:
    assert trace.shaft is not None
    edges_s, turns = trace.shaft.edges_s, trace.shaft.turns
    ratio = trace.shaft.speed_hz(edges_s) / near_hz
    # Where the drive let go the speed has a kink, which no smooth curve follows.
    top_s = edges_s[ratio >= min(0.97 * ratio.max(), _FASTEST)][-1]
    inside = (edges_s >= max(top_s, _earliest_s(trace))) & (edges_s <= trace.time_s[-1])
    inside &= np.cumsum(inside & (ratio < _SLOWEST)) == 0
    if inside.sum() < _FEWEST_CYCLES or not ratio[inside].min() < 0.97 < 1.03 < ratio[inside].max():
        return None
    edges_s, angles = edges_s[inside], 2 * np.pi * turns[inside]
    count = len(edges_s)

    def information(curve: Chebyshev) -> float:
        squares = np.mean((curve(edges_s) - angles) ** 2)
        return float(count * np.log(squares + 1e-8) + 2 * np.log(count) * curve.degree())

    degrees = range(4, min(16, max(5, count // 5)))
    curve = min((Chebyshev.fit(edges_s, angles, degree) for degree in degrees), key=information)
    sigma_rad = float(np.std(curve(edges_s) - angles) * np.sqrt(curve.degree() / count))
    # Edges known only to the nearest sample have bounded errors, and the curve that keeps
    # the worst of them least lies several times nearer the truth.
    reach_rad = curve.deriv()(edges_s) / trace.rate_hz / 2
    if 0.5 < np.std((curve(edges_s) - angles) / reach_rad) < 0.64:
        tight = _least_worst(curve, edges_s, angles, reach_rad)
        if np.max(np.abs(tight(edges_s) - angles) / reach_rad) < 1.15:
            curve, sigma_rad = tight, sigma_rad / 4.5
    return Passage(float(edges_s[0]), float(edges_s[-1]), curve, False, sigma_rad)


def _least_worst(curve: Chebyshev, edges_s: Floats, angles: Floats, reach_rad: Floats) -> Chebyshev:
    """Newton's method on ever higher powers of the errors."""
    for power in (4, 4, 8, 8, 8, 16, 16, 16, 16, 24, 24, 24, 24):
        left = angles - curve(edges_s)
        weights = (np.abs(left / reach_rad) ** (power / 2 - 1) + 1e-3) / reach_rad
        curve = curve + Chebyshev.fit(edges_s, left, curve.degree(), w=weights) / (power - 1)
    return curve


def _from_swing(trace: Trace, peak: Peak, near_hz: float) -> Passage | None:
    """Undo the frame's response, which leaves the unbalance force: a tone that falls with speed."""
    if not peak.resonant:
        return None
    time_s, force = _force(trace, near_hz)
    step_s = time_s[1] - time_s[0]
    width = round(10 / near_hz / step_s)
    if len(force) < 2 * width:
        return None
    frames = np.lib.stride_tricks.sliding_window_view(force, width)[:: width // 5]
    frame_s = time_s[0] + step_s * (np.arange(len(frames)) * (width // 5) + (width - 1) / 2)
    sizes = np.abs(np.fft.fft(frames * np.hanning(width), 16 * width))
    per_bin = 1 / (16 * width * step_s * near_hz)
    ratio = _falling_line(sizes, frame_s, per_bin, peak.time_s, near_hz)
    start_s = max(_earliest_s(trace), _release_s(sizes, frame_s, per_bin, ratio))
    for reach in (0.3, 0.45):
        used = np.flatnonzero((frame_s >= start_s) & (np.abs(ratio - 1.05) < reach))
        used = used[np.abs(ratio[used] - 1) > 0.04]
        if len(used) < 5:
            return None
        ridge = [_ridge(sizes[frame], ratio[frame], per_bin, 0.06) for frame in used]
        weights = 1 / (np.abs(1 - ratio[used] ** -2) + 0.3)
        speed = Chebyshev.fit(frame_s[used], ridge, 2 if len(used) > 12 else 1, w=weights)
        ratio = np.clip(speed(frame_s), 0.1, 3)
    falling = speed.deriv()(time_s) < 0
    span = (
        (time_s >= start_s)
        & falling
        & (speed(time_s) > _SLOWEST + 0.05)
        & (speed(time_s) < _FASTEST)
    )
    if span.sum() < 2 * width:
        return None
    time_s, force = time_s[span], force[span]
    angle = (speed.integ() * (2 * np.pi * near_hz)).convert(domain=[time_s[0], time_s[-1]])
    weights = 1 / (np.abs(1 - speed(time_s) ** -2) + 0.3)
    for degree in (3, 4):
        slow = force * np.exp(-1j * angle(time_s))
        slow = moving_mean(slow.real, width) + 1j * moving_mean(slow.imag, width)
        angle = angle + Chebyshev.fit(time_s, np.unwrap(np.angle(slow)), degree, w=weights)
    padded = Chebyshev(np.pad(angle.coef, (0, _BLIND_DEGREE - angle.degree())), angle.domain)
    return Passage(float(time_s[0]), float(time_s[-1]), padded, blind=True)


def _force(trace: Trace, near_hz: float) -> tuple[Floats, Complexes]:
    """The analytic unbalance force over speed squared, thinned to four samples a cycle."""
    size = 1 << int(len(trace.values) + 10 * trace.rate_hz / near_hz).bit_length()
    kept = int(4 * near_hz / trace.rate_hz * size)
    ratio = np.arange(kept) * trace.rate_hz / size / near_hz
    spectrum = np.zeros(kept, dtype=complex)
    spectrum[: size // 2 + 1] = np.fft.rfft(trace.values, size)[:kept]
    gate = np.clip((ratio - 0.4) / 0.15, 0, 1) * np.clip((2.2 - ratio) / 0.3, 0, 1)
    undo = (1 - ratio**2 + 0.05j * ratio) / np.maximum(ratio, 0.4) ** (2 + trace.order)
    time_s = trace.time_s[0] + np.arange(kept) * size / kept / trace.rate_hz
    inside = time_s <= trace.time_s[-1]
    return time_s[inside], np.fft.ifft(spectrum * gate * undo)[inside]


def _falling_line(
    sizes: Floats, frame_s: Floats, per_bin: float, peak_s: float, near_hz: float
) -> Floats:
    """Of the even decays of speed that pass resonance just before the peak, the loudest."""
    best, best_score = np.ones(len(frame_s)), -1.0
    rows = np.arange(len(frame_s))
    for fall_per_s in np.geomspace(0.003, 0.5, 70):
        # The peak comes late by about the time that the frame takes to build up its swing.
        late_s = np.linspace(-0.1, 1.2, 9)[:, None] / np.sqrt(fall_per_s * near_hz)
        ratio = np.exp(np.clip(fall_per_s * (peak_s - late_s - frame_s), -2, 1))
        counted = (ratio > 0.75) & (ratio < 1.3) & (np.abs(ratio - 1) > 0.05)
        heard = sizes[rows, (ratio / per_bin).astype(int)] * counted
        scores = heard.sum(axis=1) / (counted.sum(axis=1) + 3)
        if scores.max() > best_score:
            best, best_score = ratio[scores.argmax()], scores.max()
    return best


def _ridge(sizes: Floats, ratio: float, per_bin: float, reach: float) -> float:
    low = max(0, int((ratio - reach) / per_bin))
    return (low + int(sizes[low : int((ratio + reach) / per_bin) + 2].argmax())) * per_bin


def _release_s(sizes: Floats, frame_s: Floats, per_bin: float, ratio: Floats) -> float:
    """Follow the tone back in time, to just after it stops rising."""
    first = int(np.argmin(np.abs(ratio - 1.12)))
    reach = 0.03 + 1.5 * abs(ratio[first] - ratio[min(first + 1, len(ratio) - 1)])
    ridge = [float(ratio[first])]
    for frame in range(first - 1, -1, -1):
        if ridge[-1] > 1.1 * _FASTEST or ridge[-1] < 0.9 * max(ridge):
            break
        ridge.append(_ridge(sizes[frame], ridge[-1] + reach / 3, per_bin, reach))
    smooth = moving_mean(np.array(ridge), 3)
    return float(frame_s[first - int(np.argmax(smooth >= 0.96 * smooth.max()))])
