"""What is wrong with a sound input. It is judged at the full rate, before any filter hides it."""

from collections import deque
from typing import NamedTuple

import numpy as np

from analysis import Notice
from analysis.signals.recording import CLIPPED, LOST_SAMPLES, MONO, SILENT
from analysis.vectors import Floats
from rig.audio import lost_samples
from rig.audio.address import SIDES, Address
from rig.audio.capture import Arrival
from rig.turns import ChatterFilter

# A card's own digital filter leaves a clipped crest a little under the full scale.
_CLIPPING_SHARE = 0.98
# Two converters that get one signal differ by less than this share of it.
_SAME_SHARE = 0.05
# A signal over this share of the full scale never rests on exactly zero for this long.
_ALIVE_SHARE, _HOLE_S = 0.001, 0.002
# A new stream that is all zeros, or the same on both sides, for this long will not get better.
_HOPELESS_S = 3.0
# Two witnesses of one loss name times that lie closer together than this.
_SAME_LOSS_S = 0.5
# More than the longest run holds. A screen that is left open must not fill the memory.
_KEPT_BLOCKS, _KEPT_EDGES = 25_000, 350_000


class _Seen(NamedTuple):
    """One block of samples."""

    end_s: float
    arrival_s: float
    lost: bool
    clipped: bool
    vibration_power: float
    tach_power: float
    difference_power: float


class FaultWatch:
    """Watches one stream. Its times count as the recording's do."""

    def __init__(self, address: Address, rate_hz: int) -> None:
        self._address, self._rate_hz = address, rate_hz
        self._blocks: deque[_Seen] = deque(maxlen=_KEPT_BLOCKS)
        self._edges_s: deque[float] = deque(maxlen=_KEPT_EDGES)
        self._chatter = ChatterFilter()
        self._was_alive = self._has_differed = False

    def see(self, frames: Floats, end_s: float, arrival: Arrival, edges_s: list[float]) -> None:
        """`frames` has a row for each sample, and a column for each channel."""
        vibration = frames[:, self._address.vibration]
        has_tach = self._address.tach is not None
        tach = frames[:, self._address.tach] if has_tach else np.zeros_like(vibration)
        peak = float(np.abs(vibration).max())
        lost = arrival.flagged or (self._was_alive and self._has_hole(frames))
        powers = (float(np.mean(part**2)) for part in (vibration, tach, vibration - tach))
        self._blocks.append(_Seen(end_s, arrival.time_s, lost, peak >= _CLIPPING_SHARE, *powers))
        self._edges_s.extend(filter(self._chatter.begins, edges_s))
        self._was_alive = peak > _ALIVE_SHARE
        self._has_differed |= self._blocks[-1].difference_power > 0

    def _has_hole(self, frames: Floats) -> bool:
        """Return whether the system has filled a part of this block with zeros."""
        sounding = np.flatnonzero(frames.any(axis=1))
        longest = np.diff(sounding, prepend=-1, append=len(frames)).max()
        return bool(longest > _HOLE_S * self._rate_hz)

    @property
    def hopeless(self) -> bool:
        """Whether the stream is silent or mono for certain, whatever the rotor may yet do."""
        long_enough = bool(self._blocks) and self._blocks[-1].end_s > _HOPELESS_S
        return long_enough and not self._has_differed

    def warnings(self, from_s: float, until_s: float) -> list[Notice]:
        """Return what is wrong with this part of the stream."""
        blocks = [block for block in self._blocks if block.end_s > from_s]
        # The block that holds the part's end belongs to it.
        blocks = blocks[: 1 + sum(block.end_s < until_s for block in blocks)]
        if not blocks:
            return []
        found = self._wiring(blocks), self._clipping(blocks), self._losses(blocks, from_s, until_s)
        return [notice for notice in found if notice is not None]

    def _wiring(self, blocks: list[_Seen]) -> Notice | None:
        vibration = sum(block.vibration_power for block in blocks)
        tach = sum(block.tach_power for block in blocks)
        difference = sum(block.difference_power for block in blocks)
        if not vibration and not tach:
            return Notice(
                SILENT,
                "The sound input gives only zeros. Check that it is not muted, and that this "
                "terminal may use the microphone. On macOS that is under Privacy & Security.",
            )
        if self._address.tach is None:
            return None
        way_out = "Use a stereo line input, or do without the tachometer: audio://?tach=none."
        if not vibration or not tach:
            side = SIDES[self._address.tach if vibration else self._address.vibration]
            problem = f"The {side} channel gives only zeros, so the jack or its plug is mono."
            return Notice(MONO, f"{problem} {way_out}")
        if difference < _SAME_SHARE**2 * vibration:
            problem = "Both channels carry the same signal, so the jack or its plug is mono."
            return Notice(MONO, f"{problem} {way_out}")
        return None

    def _clipping(self, blocks: list[_Seen]) -> Notice | None:
        """The tachometer's channel may clip, because that does not move its jumps."""
        if not any(block.clipped for block in blocks):
            return None
        return Notice(
            CLIPPED,
            "The vibration reaches the end of the sound input's range, so its peaks are cut off. "
            "Lower the input's volume, and then repeat all runs of the job.",
        )

    def _losses(self, blocks: list[_Seen], from_s: float, until_s: float) -> Notice | None:
        ends_s, arrivals_s = np.array([(b.end_s, b.arrival_s) for b in self._blocks]).T
        inferred_s = lost_samples.by_tachometer(np.array(self._edges_s), self._rate_hz, ends_s[-1])
        inferred_s += lost_samples.by_clock(ends_s, arrivals_s)
        times_s = sorted(
            [block.end_s for block in blocks if block.lost]
            + [time_s for time_s in inferred_s if from_s <= time_s < until_s]
        )
        if not times_s:
            return None
        places = 1 + int(np.sum(np.diff(times_s) > _SAME_LOSS_S))
        where = "at" if places == 1 else f"in {places} places, first at"
        message = (
            f"The sound input lost samples {where} {times_s[0]:.1f} s, so the angle and the speed "
            "may be wrong. Close other programs, and repeat the run."
        )
        if self._address.tach is not None:
            message += " If it happens again, check that the tachometer sees one sharp mark."
        return Notice(LOST_SAMPLES, message, figures={"places": places, "first_s": times_s[0]})
