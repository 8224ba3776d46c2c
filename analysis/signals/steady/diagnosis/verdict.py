"""Whether balancing can help a machine much."""

import math

from msgspec import Struct

from analysis.errors import Notice
from analysis.signals.recording import CLIPPED, Recording, hint_hz
from analysis.signals.spectrum import spectrum
from analysis.signals.speed.lines import SpectralLines
from analysis.signals.steady.diagnosis.causes import Cause, suspects_of
from analysis.signals.steady.diagnosis.levels import VELOCITY_UNIT, Levels, Rotation, levels_of
from analysis.signals.steady.diagnosis.tones import Tone, tones_of
from analysis.signals.steady.diagnosis.words import not_unbalance
from analysis.signals.steady.diagnosis.zones import LIMITS_MM_S

# With fewer turns in its window, a spectrum cannot part 1X from the lines beside it.
_FEWEST_TURNS = 8
# Under this level, a machine of any class is as quiet as a new one.
_QUIET_MM_S = min(limits[0] for limits in LIMITS_MM_S.values())
# With no unit, lines count as loud if they are this share of what stays. They then outweigh the noise.
_OVER_THE_NOISE = 0.7


class Diagnosis(Struct, frozen=True):
    levels: list[Levels] = []
    """One for each sensor, or none if the record is too short."""
    causes: list[Cause] = []
    warnings: list[Notice] = []


def diagnose(
    recording: Recording,
    rotation: Rotation,
    faults: list[Notice],
    found: SpectralLines | None = None,
) -> Diagnosis:
    """Return what balancing can do for a steady record, which has raised the warnings `faults`.

    Balancing cannot help much if the machine's other steady lines are together greater than 1X, and
    are not quiet. It would then leave over 71% of the level. As in ISO 20816, the sensor that shows
    most counts: the greatest other lines of any sensor are compared with the greatest 1X of any.
    """
    sensors = range(len(recording.channels))
    parts = found.spectra if found else [spectrum(recording, sensor) for sensor in sensors]
    spectrum_hz = parts[0].hz
    if not _FEWEST_TURNS * spectrum_hz[1] <= rotation.hz < spectrum_hz[-1]:
        return Diagnosis()
    levels = [levels_of(recording, sensor, parts[sensor], rotation) for sensor in sensors]
    # A sensor that is overdriven makes orders of its own.
    if any(fault.code == CLIPPED for fault in faults):
        return Diagnosis(levels)
    units = [own.unit for own in levels]
    unit = VELOCITY_UNIT if VELOCITY_UNIT in units else units[0]
    alike = {sensor: own for sensor, own in enumerate(levels) if own.unit == unit}
    once_rms = max(own.once_per_turn_rms for own in alike.values())
    for sensor in sorted(alike, key=lambda sensor: -levels[sensor].balanced_rms):
        own = levels[sensor]
        # The lines are a part of what stays, so most records need no search for them.
        if own.balanced_rms <= once_rms:
            break
        found = found or SpectralLines(recording)
        tones = tones_of(recording, found, sensor, rotation, own)
        rival = _rival(recording, tones, faults)
        if _are_loud(tones, own) and _outweigh(tones, own, once_rms, rival):
            suspects = suspects_of(tones)
            warning = not_unbalance(recording.channels[sensor].name, own, suspects)
            return Diagnosis(levels, [suspect.cause for suspect in suspects], [warning])
    return Diagnosis(levels)


def _are_loud(tones: list[Tone], levels: Levels) -> bool:
    rms = math.hypot(*(tone.rms for tone in tones))
    if levels.unit == VELOCITY_UNIT:
        return rms > _QUIET_MM_S
    return rms > _OVER_THE_NOISE * levels.balanced_rms


def _rival(recording: Recording, tones: list[Tone], faults: list[Notice]) -> Tone | None:
    """Return the greatest line that could be the true 1X, if the speed is in doubt."""
    for fault in faults:
        if fault.code == "several-marks":
            return next((t for t in tones if t.multiple_of(1 / fault.figures["marks"]) == 1), None)
        if fault.code == "speed-doubtful" and hint_hz(recording) is None:
            return next((tone for tone in tones if not tone.multiple_of(1)), None)
    return None


def _outweigh(tones: list[Tone], levels: Levels, once_rms: float, rival: Tone | None) -> bool:
    """Return whether the lines are greater than 1X, however the record's doubts are settled."""
    # A sensor of unknown kind may be an accelerometer, which shows order n at n times its velocity.
    sizes = [
        t.rms / (1 if levels.as_velocity else max(1, t.order)) for t in tones if t is not rival
    ]
    return math.hypot(*sizes) > max(once_rms, rival.rms if rival else 0.0)
