"""Look at one recording: speed, 1X, harmonics and resonances."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.arguments import checked
from analysis.errors import InputError, Notice
from analysis.signals.columns import option
from analysis.signals.decay import Mode, free_decay
from analysis.signals.inspection import bode
from analysis.signals.inspection.bode import BodeCurve
from analysis.signals.inspection.bump import near_resonance
from analysis.signals.inspection.rating import rated
from analysis.signals.inspection.result import (
    ChannelResult,
    Harmonic,
    Inspection,
    Resonance,
    SpeedFrom,
)
from analysis.signals.inspection.witness import not_in_the_vibration
from analysis.signals.quality import faults
from analysis.signals.recording import MARKS_ALIKE, Channel, Recording, hint_hz
from analysis.signals.speed.finder import AtOneSpeed, find_speed
from analysis.signals.speed.findings import sweep_notices
from analysis.signals.speed.lines import SpectralLines
from analysis.signals.spikes import without_spikes
from analysis.signals.steady import vector_fit
from analysis.signals.steady.diagnosis.causes import Cause
from analysis.signals.steady.diagnosis.levels import Rotation
from analysis.signals.steady.diagnosis.verdict import diagnose
from analysis.signals.steady.diagnosis.zones import MachineClass
from analysis.signals.steady.dropouts import dropouts
from analysis.signals.steady.order_tracking import WholeTurns
from analysis.signals.steady.rounded_edges import phase_sigma_rad
from analysis.signals.tach.marks import against_hint, several_marks
from analysis.signals.tach.reference import reference_doubts
from analysis.signals.tach.shaft_angle import ShaftAngle, track_shaft
from analysis.units import TO_PEAK, UNITS, Amplitudes, conversion, require_unit
from analysis.vectors import Complexes, Floats, angle_of

_HIGHEST_ORDER = 5


class Survey(Struct, frozen=True, eq=False):
    """An inspection with what its plots need."""

    recording: Recording
    shaft: ShaftAngle | None
    result: Inspection
    curves: list[BodeCurve]
    """One for each channel of a sweep, in the result's units."""
    trend: Callable[[], list[BodeCurve]]
    """The same for a steady record with a tachometer. Only plots need it."""


@checked
def inspect_recording(
    recording: Recording,
    *,
    to: str | None = None,
    amplitude: Amplitudes = "peak",
    machine_class: MachineClass | None = None,
) -> Inspection:
    """Return the speed, 1X, resonances and what balancing can do, or the modes of a bump test.

    `to` is a unit such as "mm/s" for the amplitudes. `machine_class` asks for the zones of ISO 20816.
    """
    return rated(survey(recording, to=to, amplitude=amplitude).result, machine_class)


def survey(
    recording: Recording, *, to: str | None = None, amplitude: Amplitudes = "peak"
) -> Survey:
    return _Inspector(recording, to and require_unit(to), amplitude).run()


class _Inspector:
    def __init__(self, recording: Recording, to: str | None, kind: Amplitudes) -> None:
        for channel in recording.channels:
            if to and channel.unit not in UNITS:
                raise InputError(
                    f"{channel.name} cannot be converted to {to}, because its unit is "
                    f"{channel.unit or 'unknown'}. "
                    f"Give it with {option('unit')}, and {option('scale')} if need be."
                )
        self._recording, self._to, self._kind = recording, to, kind
        self._shaft = track_shaft(recording.edges_s)
        (doubt,) = reference_doubts([recording], [self._shaft], alone=True)
        self._phased = not (self._shaft is None or doubt or recording.parameters.get(MARKS_ALIKE))
        self._warnings = (
            faults(recording, self._shaft) + doubt + against_hint(recording, self._shaft)
        )
        self._channels = [
            ChannelResult(
                name=c.name, unit=to or c.unit, overall_rms=_rms(c.values), overall_unit=c.unit
            )
            for c in recording.channels
        ]
        self._resonances: list[Resonance] = []
        self._curves: list[BodeCurve] = []
        self._rpm: float | None = None
        self._speed_from: SpeedFrom = "vibration" if self._shaft is None else "tachometer"
        self._range_rpm: tuple[float, float] | tuple[None, None] = (None, None)
        self._suspects: list[Cause] = []
        self._modes: list[Mode] = []
        self._running_rpm: float | None = None

    def run(self) -> Survey:
        recording, shaft = self._recording, self._shaft
        if shaft is None and (modes := free_decay(recording)):
            self._bumped(modes)
        elif shaft is None:
            self._untracked()
        elif vector_fit.is_steady(shaft, recording.rate_hz):
            self._steady(shaft)
        else:
            turns = vector_fit.whole_turns(recording, shaft)
            curves = [bode.tracked_curve(turns, channel.values) for channel in recording.channels]
            self._sweep(curves)
            self._warnings += dropouts(recording, turns)
            self._warnings += bode.several_marks_in_sweep(recording, shaft, curves)
        result = Inspection(
            rate_hz=recording.rate_hz,
            samples=len(recording.time_s),
            duration_s=float(recording.time_s[-1] - recording.time_s[0]),
            motion="sweep" if self._curves else "steady" if self._rpm else "unknown",
            speed_from=self._speed_from,
            rpm=self._rpm,
            min_rpm=self._range_rpm[0],
            max_rpm=self._range_rpm[1],
            amplitude_kind=self._kind,
            channels=self._channels,
            resonances=self._resonances,
            warnings=self._warnings,
            suspects=self._suspects,
            modes=self._modes,
            running_rpm=self._running_rpm,
        )
        return Survey(recording, shaft, result, self._curves, cache(self._trend))

    def _gain(self, channel: Channel, hz: Floats) -> Complexes:
        gain = conversion(channel.unit, self._to, hz) if self._to else np.ones(len(hz), complex)
        return np.asarray(gain / TO_PEAK[self._kind], complex)

    def _shown(self, curve: BodeCurve, channel: Channel) -> BodeCurve:
        return replace(curve, vectors=curve.vectors * self._gain(channel, curve.rpm / 60))

    def _trend(self) -> list[BodeCurve]:
        if self._shaft is None:
            return []
        turns = vector_fit.whole_turns(self._recording, self._shaft)
        return [
            self._shown(bode.tracked_curve(turns, c.values), c) for c in self._recording.channels
        ]

    def _phase(self, vector: complex) -> float | None:
        return angle_of(vector) if self._phased else None

    def _set(
        self, sensor: int, rpm: float, orders: list[complex], sigma: float, edges_rad: float = 0.0
    ) -> None:
        """`orders` are the lag vectors from 1X up, in the sensor's unit."""
        hz = rpm / 60 * np.arange(1.0, len(orders) + 1)
        gains = self._gain(self._recording.channels[sensor], hz)
        first, *higher = (gains * orders).tolist()
        phase_sigma = math.degrees(math.hypot(math.atan2(sigma, abs(orders[0])), edges_rad))
        self._channels[sensor] = replace(
            self._channels[sensor],
            amplitude=abs(first),
            phase_deg=self._phase(first),
            rpm=rpm,
            amplitude_sigma=float(sigma * abs(gains[0])),
            phase_sigma_deg=phase_sigma if self._phased else None,
            harmonics=[Harmonic(k, abs(v), self._phase(v)) for k, v in enumerate(higher, 2)],
        )

    def _steady(self, shaft: ShaftAngle) -> None:
        recording = self._recording
        turns = vector_fit.whole_turns(recording, shaft)
        slow_hz, fast_hz = vector_fit.speed_range_hz(shaft, recording.rate_hz)
        self._rpm, self._range_rpm = turns.rpm, (60 * slow_hz, 60 * fast_hz)
        self._warnings += dropouts(recording, turns) + vector_fit.wandering(
            shaft, recording.rate_hz
        )
        fits = [
            vector_fit.fit_steady(turns, channel, _HIGHEST_ORDER) for channel in recording.channels
        ]
        edges_rad = phase_sigma_rad(recording, shaft)
        for sensor, fit in enumerate(fits):
            self._set(sensor, turns.rpm, [fit.vector, *fit.harmonics], fit.sigma, edges_rad)
            self._warnings += fit.warnings
        sizes = [abs(fit.vector) for fit in fits]
        levels_rms = [channel.overall_rms for channel in self._channels]
        # Where 1X is most of the vibration, the pulses do come once a turn.
        if all(size < level for size, level in zip(sizes, levels_rms, strict=True)):
            marks = several_marks(recording, turns.rpm / 60, sizes)
            doubt = [] if marks else not_in_the_vibration(recording, turns.rpm, fits, levels_rms)
            self._warnings += marks + doubt
            if doubt:
                return
        self._diagnose(recording, Rotation(turns.rpm / 60, fast_hz - slow_hz, sizes))

    def _diagnose(
        self, recording: Recording, rotation: Rotation, lines: SpectralLines | None = None
    ) -> None:
        found = diagnose(recording, rotation, self._warnings, lines)
        for sensor, levels in enumerate(found.levels):
            self._channels[sensor] = replace(self._channels[sensor], levels=levels)
        self._suspects = found.causes
        self._warnings += found.warnings

    def _bumped(self, modes: list[Mode]) -> None:
        running_hz = hint_hz(self._recording)
        self._modes, self._running_rpm = modes, running_hz and 60 * running_hz
        # A rotor that stands still gives its tachometer no pulses, and that is no fault.
        self._warnings = [notice for notice in self._warnings if notice.code != "tach-glitch"]
        self._warnings += near_resonance(self._running_rpm, modes)

    def _sweep(self, curves: list[BodeCurve]) -> None:
        for sensor, curve in enumerate(curves):
            channel = self._recording.channels[sensor]
            shown = self._shown(curve, channel)
            self._curves.append(shown)
            top = int(np.abs(curve.vectors).argmax())
            self._set(sensor, float(curve.rpm[top]), [complex(curve.vectors[top])], curve.noise)
            peaks, crowded = curve.resonances()
            if crowded:
                message = (
                    f"{channel.name} has more peaks than a machine has resonances, so only the "
                    "greatest are listed. Look at the plot before you trust any."
                )
                self._warnings.append(Notice("many-peaks", message))
            self._resonances += [
                Resonance(
                    channel=channel.name,
                    rpm=float(curve.rpm[point]),
                    amplitude=float(abs(shown.vectors[point])),
                    phase_deg=self._phase(shown.vectors[point]),
                    direction=way,
                    time_s=float(curve.time_s[point]),
                )
                for way, point in peaks
            ]
        rpm = curves[0].rpm
        self._rpm = float(rpm[np.sum([np.abs(c.vectors) ** 2 for c in curves], axis=0).argmax()])
        self._range_rpm = (float(rpm.min()), float(rpm.max()))

    def _untracked(self) -> None:
        (recording,) = without_spikes([self._recording])
        self._warnings += recording.warnings[len(self._recording.warnings) :]
        found = find_speed(recording)
        if isinstance(found, AtOneSpeed):
            self._held(found)
            return
        sweep, turns = found.sweep, WholeTurns(recording.time_s, found.shaft)
        self._sweep([bode.tracked_curve(turns, c.values) for c in recording.channels])
        self._range_rpm = 60 * float(sweep.speeds.hz.min()), 60 * float(sweep.speeds.hz.max())
        self._speed_from = "column" if sweep.from_column else "vibration"
        self._warnings += sweep_notices(sweep, recording)

    def _held(self, found: AtOneSpeed) -> None:
        recording, lines, speed = found.part, found.lines, found.speed
        self._warnings += found.warnings
        if speed.hz is None:
            return
        self._rpm = 60 * speed.hz
        highest = int(np.clip(0.48 * recording.rate_hz / speed.hz, 1, _HIGHEST_ORDER))
        for sensor in range(len(recording.channels)):
            sizes = [lines.amplitude(sensor, k * speed.hz) for k in range(1, highest + 1)]
            self._set(sensor, self._rpm, [complex(size) for size, _ in sizes], sizes[0][1])
        self._diagnose(recording, Rotation(speed.hz), lines)


def _rms(values: Floats) -> float:
    """About the mean. In pieces that stay in the processor's cache."""
    mean = values.mean()
    pieces = (values[start : start + 32768] - mean for start in range(0, len(values), 32768))
    return math.sqrt(sum(float(piece @ piece) for piece in pieces) / len(values))
