"""What the sensors and the tachometer show, in the counts that the firmware's settings use."""

from collections import deque

import numpy as np
from msgspec import Struct

from analysis.vectors import Floats
from rig.protocol import Block, Edge, Greeting
from rig.run.meter import LiveReading, Meter
from rig.turns import ChatterFilter

FULL_COUNTS = 1024
# Time enough to walk to the stand, pluck its frame and come back.
_KEPT_S = 60.0
_KEPT_TURNS = 200
# A whole cycle of the slowest frame.
_LATELY_S = 0.5


class Level(Struct, frozen=True):
    middle: float
    swing: float
    """Zero to peak."""


class Levels:
    """One thread adds to it. Any may read `sensors`, `pulses` and `live`."""

    def __init__(self, greeting: Greeting) -> None:
        self._greeting, self._meter = greeting, Meter(greeting, greeting.max_rpm)
        self._blocks: deque[tuple[float, Floats]] = deque()
        self._turns = ChatterFilter()
        self._turns_s: deque[float] = deque(maxlen=_KEPT_TURNS)
        self.time_s, self.pulses = 0.0, 0
        self.turns = 0
        """The pulses that are not chatter."""
        self.live: LiveReading | None = None
        self.sensors: tuple[Level, ...] = ()

    def add(self, item: Block | Edge) -> LiveReading | None:
        if isinstance(item, Edge):
            self.pulses += 1
            if self._turns.begins(edge_s := self._greeting.time_s(item)):
                self.turns += 1
                self._turns_s.append(edge_s)
        else:
            self._keep(item)
        if live := self._meter.add(item):
            lately = self.counts_since(self.time_s - _LATELY_S)
            ends = zip(lately.min(axis=0).tolist(), lately.max(axis=0).tolist(), strict=True)
            self.sensors = tuple(Level((low + high) / 2, (high - low) / 2) for low, high in ends)
            self.live = live
        return live

    def turns_between(self, from_s: float, to_s: float) -> float:
        """Return how far the rotor has turned lately, by the tachometer."""
        if not self._turns_s:
            return 0.0
        before, after = np.interp([from_s, to_s], self._turns_s, range(len(self._turns_s)))
        return float(after - before)

    def counts_since(self, time_s: float) -> Floats:
        """A row for each sample, and a column for each sensor."""
        found = []
        for end_s, counts in reversed(self._blocks):
            found.append(counts)
            if end_s <= time_s:
                break
        return np.vstack(found[::-1])

    def _keep(self, block: Block) -> None:
        greeting = self._greeting
        counts = np.reshape(block.counts, (-1, len(greeting.sensors)))
        self.time_s = (block.first + len(counts)) / greeting.rate_hz
        self._blocks.append((self.time_s, counts * FULL_COUNTS / 2**greeting.bits))
        while self._blocks[0][0] < self.time_s - _KEPT_S:
            self._blocks.popleft()
