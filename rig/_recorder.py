"""Gather blocks and edges into a Recording."""

import re
from array import array
from collections.abc import Iterable

import numpy as np

from analysis._vectors import Floats
from analysis.signals import Channel, Recording
from rig._protocol import Block, Edge, Greeting


def in_units(counts: Iterable[int], greeting: Greeting) -> Floats:
    """Interleaved counts as a row for each sample and a column for each sensor."""
    raw = np.fromiter(counts, float).reshape(-1, len(greeting.sensors))
    scales = np.array([sensor.per_count for sensor in greeting.sensors])
    return np.asarray((raw - 2.0 ** (greeting.bits - 1)) * scales, dtype=float)


def edge_time_s(edge: Edge, greeting: Greeting) -> float:
    return edge.sample / greeting.rate_hz + edge.after_us * 1e-6


class Recorder:
    def __init__(self, greeting: Greeting) -> None:
        self._greeting = greeting
        self._numbers = array("q")
        self._counts = array("l")
        self._edges_s: list[float] = []

    def add(self, item: Block | Edge) -> None:
        """Keep what is new. A repeated line is dropped; a lost one shows as a gap."""
        if isinstance(item, Edge):
            time_s = edge_time_s(item, self._greeting)
            if not self._edges_s or time_s > self._edges_s[-1]:
                self._edges_s.append(time_s)
        elif not self._numbers or item.first > self._numbers[-1]:
            samples = len(item.counts) // len(self._greeting.sensors)
            self._numbers.extend(range(item.first, item.first + samples))
            self._counts.extend(item.counts)

    def recording(
        self, from_s: float, released_s: float | None, parameters: dict[str, str | float | bool]
    ) -> Recording | None:
        """None if too little came to be worth keeping."""
        greeting = self._greeting
        time_s, edges_s = np.array(self._numbers) / greeting.rate_hz, np.array(self._edges_s)
        kept = time_s >= from_s
        if kept.sum() < max(16, greeting.rate_hz / 4):
            return None
        values = in_units(self._counts, greeting)[kept]
        channels = tuple(
            Channel(
                name=f"vibration{index + 1 if index else ''}_{re.sub(r'[^a-zA-Z0-9]', '_', s.unit)}",
                values=values[:, index],
                kind=s.kind,
                unit=s.unit,
                full_scale=s.per_count * 2 ** (greeting.bits - 1),
            )
            for index, s in enumerate(greeting.sensors)
        )
        return Recording(
            time_s=time_s[kept],
            channels=channels,
            edges_s=edges_s[edges_s >= from_s] if greeting.tach else None,
            released_s=released_s,
            parameters={"stand": greeting.name, "rate_hz": greeting.rate_hz, **parameters},
        )
