"""Single samples that no rotor could have made, such as one that has lost its decimal point."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.quantities import figure
from analysis.signals.recording import Recording
from analysis.vectors import Floats

# A block holds a whole cycle of the slowest frame, and enough samples for a percentile.
_BLOCK_S, _FEWEST_IN_BLOCK = 0.5, 64
# A few spikes cannot raise this percentile, and it lies at the crest of a sine.
_CREST_PERCENTILE = 95
# Times the greatest crest. Noise never gets there, and a lower sample does a reading no harm.
_TALL = 4.0
# The jolt of a release can reach that in an accelerometer, and is no fault. This is.
_NOTABLE = 8.0


def without_spikes(recordings: Sequence[Recording]) -> list[Recording]:
    """The runs of one set-up, with each spike replaced from its neighbours.

    Only a spike that is tall beside every run is warned of: in a quiet one, a release is a spike.
    """
    crests = np.array([[_crest(c.values, r.rate_hz) for c in r.channels] for r in recordings])
    return [_mended(r, own, crests.max(axis=0)) for r, own in zip(recordings, crests, strict=True)]


def _crest(values: Floats, rate_hz: float) -> float:
    width = min(max(_FEWEST_IN_BLOCK, round(_BLOCK_S * rate_hz)), len(values))
    blocks = values[: len(values) // width * width].reshape(-1, width)
    low, high = np.percentile(blocks, [100 - _CREST_PERCENTILE, _CREST_PERCENTILE], axis=1)
    # Measured from the record's middle, so that a drifting offset is no spike.
    return float(np.abs(np.array([low, high]) - np.median(values)).max())


def _mended(recording: Recording, crests: Floats, greatest: Floats) -> Recording:
    channels, warnings, time_s = [], list(recording.warnings), recording.time_s
    for channel, crest, notable in zip(
        recording.channels, crests, _NOTABLE * greatest, strict=True
    ):
        values, heights = channel.values, np.abs(channel.values - np.median(channel.values))
        spikes, tallest = heights > (_TALL * crest or np.inf), int(heights.argmax())
        if spikes.any():
            values = values.copy()
            values[spikes] = np.interp(time_s[spikes], time_s[~spikes], values[~spikes])
        if spikes.any() and heights[tallest] > notable:
            message = (
                f"{channel.name} jumps to {figure(channel.values[tallest])} at {time_s[tallest]:.3f} s, "
                f"far outside its swing. Samples left out: {spikes.sum()}. Look for a lost decimal "
                "point, a knock or a loose cable."
            )
            warnings.append(Notice("spikes", message))
        channels.append(replace(channel, values=values))
    return replace(recording, channels=tuple(channels), warnings=tuple(warnings))
