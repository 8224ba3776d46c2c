"""Take a shaft's runout out of a recording."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.signals.columns import option
from analysis.signals.quality import clipping
from analysis.signals.recording import MARKS_ALIKE, Recording
from analysis.signals.steady.vector_fit import fit_steady, is_steady, whole_turns
from analysis.signals.tach.shaft_angle import ShaftAngle, track_shaft


def _shaft(recording: Recording) -> ShaftAngle:
    shaft = track_shaft(recording.edges_s)
    if shaft is None or recording.parameters.get(MARKS_ALIKE):
        raise InputError(
            f"{option('slow_roll')} needs phase. Name a once-per-turn tachometer with {option('tach')}."
        )
    return shaft


def runout(recording: Recording, under_rpm: float | None = None) -> list[complex]:
    """Each channel's 1X over a slow record, or over the turns of a sweep under `under_rpm`."""
    shaft = _shaft(recording)
    turns = whole_turns(recording, shaft)
    if under_rpm is None:
        if not is_steady(shaft, recording.rate_hz):
            raise InputError(
                f"Its speed is not steady. Give {option('slow_roll')} a steady, slow log."
            )
        return [fit_steady(turns, channel).vector for channel in recording.channels]
    slow = np.flatnonzero(60 * turns.spans / (turns.end_s - turns.start_s) < under_rpm)
    if len(slow) < 2:
        raise InputError(f"It has no turns under {under_rpm:g} rpm. Raise {option('slow_roll')}.")
    fits = (turns.fit(turns.centred(c.values), slow, slow + 1)[0] for c in recording.channels)
    return [complex(vectors.mean()) for vectors in fits]


def without_runout(recording: Recording, vectors: Sequence[complex]) -> Recording:
    if len(vectors) != len(recording.channels):
        raise InputError(
            f"{option('slow_roll')} has {len(vectors)} readings for {len(recording.channels)} channels. "
            "Give one for each."
        )
    shaft = _shaft(recording)
    angle = shaft.angle_rad(recording.time_s)
    channels = tuple(
        replace(c, values=c.values - abs(v) * np.cos(angle - np.angle(v)), full_scale=None)
        for c, v in zip(recording.channels, vectors, strict=True)
    )
    # Cut-off crests cannot be seen afterwards.
    warnings = (*recording.warnings, *clipping(recording))
    return replace(recording, channels=channels, warnings=warnings)
