"""One run's recording, and what is wrong with it."""

import math
from collections.abc import Iterable

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.quantities import figure
from analysis.signals.reading import Background, Frame, OncePerTurn
from analysis.signals.recording import CLIPPED, INPUT_FAULTS, Recording, gap_starts_s
from analysis.signals.tach.shaft_angle import ShaftAngle

# Enough for a median within a few percent.
_SAMPLES_FOR_NOISE = 4096
# A tachometer keeps the phase across a gap. Losing less than both of these then changes no reading.
_HARMLESS_S, _HARMLESS_SHARE = 0.05, 0.005


class RecordedRun(Struct, frozen=True):
    """A recording, with what messages call it."""

    label: str
    recording: Recording
    quiet: bool = False
    """The rotor is meant to be balanced, so a missing resonance is no fault."""
    number: int | None = None
    """Of the run in its job."""
    bare: bool = False
    """The rotor carries no weight, and the run is no check of any kind."""

    def about(self, notices: Iterable[Notice]) -> list[Notice]:
        run = {} if self.number is None else {"run": self.number}
        return [
            replace(n, message=f"{self.label}: {n.message}", figures=n.figures | run)
            for n in notices
        ]


class Mounting(Struct, frozen=True, kw_only=True):
    """What a job knows about the set-up in which its recordings were made."""

    title: str = "The set-up"
    peak_only: bool = False
    frame: Frame | None = None
    """From a profile."""
    usual_swing: float | None = None
    """The greatest in the runs that made the profile."""
    speed_rpm: float | None = None
    """Of the steady runs that made the profile."""
    profiled: bool = False
    """Whether phases are compared with those of other days."""
    always_fit: bool = False
    """However badly the model fits, since the readings are to show that."""
    once_per_turn: OncePerTurn | None = None


def faults(recording: Recording, shaft: ShaftAngle | None) -> list[Notice]:
    """What is wrong with a recording, whatever is read from it."""
    found = list(recording.warnings)
    starts_s = gap_starts_s(recording)
    if len(starts_s):
        gaps = "a gap" if len(starts_s) == 1 else f"{len(starts_s)} gaps, the first"
        message = (
            f"{figure(1000 * recording.lost_s())} ms of samples are missing in {gaps} at "
            f"{starts_s[0]:.3f} s. Check the cable and repeat it."
        )
        found.append(Notice("gap", message, figures={"lost_s": recording.lost_s()}))
    found += _input_faults(recording)
    if CLIPPED not in recording.parameters:
        found += clipping(recording)
    for channel in recording.channels:
        if np.all(channel.values[:64] == channel.values[0]) and not np.ptp(channel.values):
            message = f"{channel.name} never changes. Check the sensor and its cable."
            found.append(Notice("flat", message))
    if recording.edges_s is not None and (message := _tach_fault(recording, shaft)):
        found.append(Notice("tach-glitch", message))
    return found


def _input_faults(recording: Recording) -> list[Notice]:
    """Return the warnings that a sound card has left with the recording, to follow its label."""
    left = {code: str(text) for code, text in recording.parameters.items() if code in INPUT_FAULTS}
    return [Notice(code, text[:1].lower() + text[1:]) for code, text in left.items()]


def faults_that_matter(recording: Recording, shaft: ShaftAngle | None) -> list[Notice]:
    """Return the faults that can change a reading."""
    length_s = float(recording.time_s[-1] - recording.time_s[0])
    bridged = shaft is not None and recording.lost_s() < min(
        _HARMLESS_S, _HARMLESS_SHARE * length_s
    )
    return [fault for fault in faults(recording, shaft) if not (bridged and fault.code == "gap")]


def backgrounds(recording: Recording) -> list[Background]:
    found = []
    for channel in recording.channels:
        part = channel.values[:_SAMPLES_FOR_NOISE] - channel.values[:_SAMPLES_FOR_NOISE].mean()
        window = np.hanning(len(part))
        median = float(np.median(np.abs(np.fft.rfft(part * window))))
        # The sizes in the spectrum of white noise follow a Rayleigh distribution.
        noise = median / math.sqrt(math.log(2) * float(np.sum(window**2)))
        found.append(Background(float(channel.values.std()), noise))
    return found


def clipping(recording: Recording) -> list[Notice]:
    return [
        Notice(
            CLIPPED,
            f"{channel.name} reaches the end of its range, so its peaks are cut off. "
            "Lower the sensor's gain or use a lighter trial weight.",
        )
        for channel in recording.channels
        if channel.clipped().any()
    ]


def _tach_fault(recording: Recording, shaft: ShaftAngle | None) -> str:
    if shaft is None:
        return "the tachometer gave no usable pulses, so there is no phase. Check its mark."
    edges_s = shaft.edges_s
    if shaft.unplaced > 5 or _falls_silent(shaft, recording):
        return (
            f"the tachometer could be followed only from {edges_s[0]:.1f} to {edges_s[-1]:.1f} s. "
            "Check its mark and its cable."
        )
    # Pulses that fell into a gap are not the tachometer's fault.
    holes = np.flatnonzero(np.diff(shaft.turns) > 1)
    starts_s = gap_starts_s(recording)
    in_gap = np.searchsorted(starts_s, edges_s[holes + 1]) > np.searchsorted(
        starts_s, edges_s[holes] - 1 / recording.rate_hz
    )
    bridged = int(np.sum(np.diff(shaft.turns)[holes[~in_gap]] - 1))
    if shaft.dropped + bridged:
        return (
            f"{shaft.dropped} false tachometer pulses were dropped and {bridged} missing "
            "ones bridged. Clean the mark and cover shiny parts."
        )
    return ""


def _falls_silent(shaft: ShaftAngle, recording: Recording) -> bool:
    """Whether the pulses begin or end at a speed from which no rotor stops at once."""
    if len(shaft.turns) < 17:
        return False
    ends = (
        ([0, 8, 16], shaft.edges_s[0] - recording.time_s[0]),
        ([-1, -9, -17], recording.time_s[-1] - shaft.edges_s[-1]),
    )
    for rows, silent_s in ends:
        outer_s, inner_s = np.diff(shaft.edges_s[rows]) / np.diff(shaft.turns[rows])
        if silent_s > 12 * outer_s and outer_s < 1.12 * inner_s:
            return True
    return False
