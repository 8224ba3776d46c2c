"""A driven rotor's speed from the vibration alone. Decides only; does no I/O.

The strongest line is not always the rotor's. The frame rings at its resonance, another machine may
start, and the rotor has harmonics. A wrong line that passes for a slow rotor would turn the drive up
and up. So each line is followed from reading to reading, and it counts only once it has risen.
"""

import math
from collections import deque
from dataclasses import dataclass

from rig.errors import DriveError, cause
from rig.run.meter import LiveReading
from rig.run.witnesses import OVERSPEED, OVERSPEED_READINGS

# The motor stays off for this long. Before the resonance is known, a line must be this many times
# as strong as anything that the floor did in that time.
REST_S, _OVER_REST = 1.6, 4.0
# Away from a known resonance, this many times is enough.
_OVER_NOISE = 2.0
# This far from every line that the floor made, its noise is taken to be so many times weaker.
_AWAY, _WEAKER_AWAY = 0.25, 2.5
# A line that has faded to this share, and has gained no speed since it was strongest, is ringing.
_FADED = 0.8
# The floor never rings the frame this many times as hard as in those moments.
_OVER_FLOOR = 12.0
# Under this share of the resonance a rotor shakes the frame little, so the stricter test holds.
_FAINT_RATIO = 0.5
# The frame rings within this share of its resonance.
_RINGING = 0.12
# A rotor held there keeps its amplitude to this share for so long. Ringing comes and goes.
_STEADY, _STEADY_S = 0.8, 4.0
_GAIN_S = 1.2

# A line is the same as one of the last reading if it is this near, and is forgotten after this long.
_SAME_LINE, _FORGOTTEN_S = 0.1, 1.0
# A new line wavers until it fills the gauge's window. It has risen when it is then this much higher.
_ONSET_S, _RISEN_SHARE, _RISEN_RPM = 0.5, 0.04, 18.0
# A rotor that has passed the resonance comes out of ringing that was this many times as strong.
_OUT_OF_RINGING = 3.0
# A line this near a multiple of a slower one is its harmonic.
_HARMONIC, _MOST_ORDER = 0.05, 4
# A line that falls by this share is a rotor that has lost its drive. Beats move a line by less.
# The pushes at a start are over after this time.
_LOST_SHARE, _PUSHED_S = 0.3, REST_S + 5.0
# A rotor that has shown while it rose by this factor shows at any higher speed too. So if nothing
# at all shows for this long, it has slowed.
_FAR, _SILENT_S = 1.5, 1.0


@dataclass
class _Line:
    rpm: float
    size: float
    born_s: float
    seen_s: float
    lowest_rpm: float = math.inf
    highest_rpm: float = 0.0
    """Since the pushes ended."""
    risen: bool = False
    strongest: tuple[float, float] = 0.0, 0.0
    """Its greatest size, and its speed then."""

    @property
    def dies_away(self) -> bool:
        size, rpm = self.strongest
        return self.size < _FADED * size and self.rpm < (1 + _RISEN_SHARE) * rpm

    def move(self, rpm: float, size: float, time_s: float) -> None:
        self.rpm, self.size, self.seen_s = rpm, size, time_s
        self.strongest = max(self.strongest, (size, rpm))
        if time_s > _PUSHED_S:
            self.highest_rpm = max(self.highest_rpm, rpm)
        if time_s - self.born_s > _ONSET_S:
            self.lowest_rpm = min(self.lowest_rpm, rpm)
            self.risen |= rpm - self.lowest_rpm > max(_RISEN_SHARE * rpm, _RISEN_RPM)

    def is_harmonic_of(self, other: "_Line") -> bool:
        order = round(self.rpm / other.rpm)
        return 2 <= order <= _MOST_ORDER and abs(self.rpm / other.rpm / order - 1) < _HARMONIC


class VibrationSpeed:
    def __init__(self, limit_rpm: float) -> None:
        self._limit_rpm = limit_rpm
        self.rpm: float | None = None
        self.fastest_rpm = self.fastest_s = self._at_rest = 0.0
        self._far, self._heard_s = False, 0.0
        self._rest_rpm: set[float] = set()
        self._first_line_rpm: float | None = None
        self._too_fast = self._at_limit = 0
        self._recent: deque[tuple[LiveReading, float | None]] = deque()
        """Each reading, and the rotor's speed in it."""
        self._lines: list[_Line] = []
        self._resonance_rpm: float | None = None
        self._steady = self._stuck = False
        """Whether the amplitude is steady, and whether the rotor has hung at the resonance."""

    @property
    def at_limit(self) -> bool:
        return self._at_limit >= OVERSPEED_READINGS and not self._too_fast

    @property
    def hidden_by_ringing(self) -> bool:
        """Whether the rotor has just passed the resonance, and will show again."""
        live = self._recent[-1][0]
        return self._rings(live.swing_rpm or 0) and live.amplitude > _OVER_FLOOR * self._at_rest

    @property
    def gain_rpm_s(self) -> float:
        """How fast the rotor has gained speed in the last second or so, or inf if that is unknown."""
        now_s = self._recent[-1][0].time_s
        live, rpm = next(pair for pair in self._recent if pair[0].time_s >= now_s - _GAIN_S)
        known = self.rpm and rpm and live.time_s < now_s
        return ((self.rpm or 0) - (rpm or 0)) / (now_s - live.time_s) if known else math.inf

    def greatest_amplitude(self, within_s: float) -> float:
        since_s = self._recent[-1][0].time_s - within_s
        return max(live.amplitude for live, _ in self._recent if live.time_s > since_s)

    def see(
        self, live: LiveReading, resonance_rpm: float | None, since_s: float, *, driven: bool = True
    ) -> None:
        """Raises DriveError if the rotor is too fast, or has lost much of its speed.

        `since_s` is when the run's present stage began.
        """
        self._resonance_rpm = resonance_rpm
        self._recent.append((live, None))
        while self._recent[0][0].time_s < live.time_s - _STEADY_S:
            self._recent.popleft()
        sizes = [seen.amplitude if seen.swing_rpm else 0.0 for seen, _ in self._recent]
        self._steady = live.time_s - since_s > _STEADY_S and min(sizes) > _STEADY * max(sizes)
        if live.time_s < REST_S:
            self._at_rest = max(self._at_rest, live.amplitude)
            self._rest_rpm.update(live.lines_rpm)
        lines = self._follow(live)
        rotor = self._rotor_among(lines)
        self.rpm = rotor.rpm if rotor else None
        self._recent[-1] = live, self.rpm
        if self.rpm and self.rpm > self.fastest_rpm:
            self.fastest_rpm, self.fastest_s = self.rpm, live.time_s
        self._at_limit = self._at_limit + 1 if (self.rpm or 0) > self._limit_rpm else 0
        self._trip_if_too_fast(live, rotor, lines)
        if driven:
            self._trip_if_lost(live, rotor, lines)

    def _trip_if_lost(self, live: LiveReading, rotor: _Line | None, lines: list[_Line]) -> None:
        fallen = any(line.rpm < (1 - _LOST_SHARE) * line.highest_rpm for line in lines)
        self._far |= bool(rotor and live.time_s > _PUSHED_S and rotor.rpm > _FAR * rotor.lowest_rpm)
        self._heard_s = live.time_s if lines else self._heard_s
        # Ringing can hide the fall of a light rotor, but not the silence after it.
        silent = self._far and live.time_s - self._heard_s > _SILENT_S
        if self.fastest_rpm and (fallen or silent):
            raise DriveError(f"The motor was cut: {cause('supply')}.")

    def _follow(self, live: LiveReading) -> list[_Line]:
        """Return this reading's lines, the strongest first, each with its history."""
        unseen = [line for line in self._lines if live.time_s - line.seen_s < _FORGOTTEN_S]
        loudest = max((seen for seen, _ in self._recent), key=lambda seen: seen.amplitude)
        rang = live.amplitude < loudest.amplitude > _OVER_FLOOR * self._at_rest
        found = []
        for rpm, size in zip(live.lines_rpm, live.line_sizes, strict=True):
            near = [line for line in unseen if abs(rpm / line.rpm - 1) < _SAME_LINE]
            if near:
                line = min(near, key=lambda line: abs(line.rpm - rpm))
                unseen.remove(line)
            else:
                line = _Line(rpm, size, live.time_s, live.time_s)
                beyond = rpm > (loudest.swing_rpm or math.inf)
                line.risen = rang and beyond and loudest.amplitude > _OUT_OF_RINGING * size
            line.move(rpm, size, live.time_s)
            found.append(line)
        self._lines = found + unseen
        return found

    def _rings(self, rpm: float) -> bool:
        resonance_rpm = self._resonance_rpm or 0.0
        return abs(rpm - resonance_rpm) < _RINGING * resonance_rpm

    def _is_ringing(self, line: _Line) -> bool:
        return self._rings(line.rpm) if self._resonance_rpm else line.dies_away

    def _rotor_among(self, lines: list[_Line]) -> _Line | None:
        clear = [line for line in lines if line.risen and self._is_clear(line)]
        rotor = next((line for line in clear if not self._is_ringing(line)), None)
        if rotor is None and lines and self._rings(lines[0].rpm):
            self._stuck |= self._steady
            return lines[0] if self._stuck else None
        slower = [line for line in clear if rotor and rotor.is_harmonic_of(line)]
        return min(slower, key=lambda line: line.rpm, default=rotor)

    def _is_clear(self, line: _Line) -> bool:
        faint = line.rpm < _FAINT_RATIO * (self._resonance_rpm or math.inf)
        away = self._rest_rpm and all(abs(line.rpm / rpm - 1) > _AWAY for rpm in self._rest_rpm)
        noise = self._at_rest / (_WEAKER_AWAY if away else 1)
        return line.size > (_OVER_REST if faint else _OVER_NOISE) * noise

    def _trip_if_too_fast(self, live: LiveReading, rotor: _Line | None, lines: list[_Line]) -> None:
        line_rpm = live.swing_rpm or 0.0
        if self._first_line_rpm is None:
            self._first_line_rpm = line_rpm
        # A drive that runs away at once gives its line no time to rise. Hum and other machines are
        # as steady as a rotor, but they were there from the start.
        new = abs(line_rpm - self._first_line_rpm) > _RINGING * line_rpm
        explained = bool(rotor and lines[0].is_harmonic_of(rotor))
        rpm = max(self.rpm or 0, line_rpm if new and self._steady and not explained else 0)
        self._too_fast = self._too_fast + 1 if rpm > OVERSPEED * self._limit_rpm else 0
        if self._too_fast >= OVERSPEED_READINGS:
            raise DriveError(
                f"The motor was cut: the frame shook at {rpm:.0f} rpm, over the limit of "
                f"{self._limit_rpm:.0f}. Another machine may run at that speed, or the belt may "
                "slip and grip. If neither does, measure the duty cap again in the first run, or "
                "fit a tachometer."
            )
