"""Gather blocks and edges into a Recording."""

import re
from array import array
from collections.abc import Sequence

import numpy as np

from analysis.signals import Channel, Recording
from analysis.vectors import Flags, Floats
from rig.protocol import Block, Edge, Greeting
from rig.run.controller import RunController


class Recorder:
    def __init__(self, greeting: Greeting) -> None:
        self._greeting = greeting
        self._numbers = array("q")
        self._counts = array("d")
        self._edges_s: list[float] = []

    @property
    def end_s(self) -> float:
        return (self._numbers[-1] + 1) / self._greeting.rate_hz if self._numbers else 0.0

    def add(self, item: Block | Edge) -> None:
        """A repeated edge is dropped; a lost block shows as a gap."""
        if isinstance(item, Edge):
            time_s = self._greeting.time_s(item)
            if not self._edges_s or time_s > self._edges_s[-1]:
                self._edges_s.append(time_s)
        else:
            samples = len(item.counts) // len(self._greeting.sensors)
            self._numbers.extend(range(item.first, item.first + samples))
            self._counts.extend(item.counts)

    def recording(
        self, controller: RunController, parameters: dict[str, str | float | bool]
    ) -> Recording | None:
        """None if too little came to be worth keeping."""
        greeting = self._greeting
        time_s, edges_s = np.array(self._numbers) / greeting.rate_hz, np.array(self._edges_s)
        values = greeting.in_units(self._counts)
        kept = (time_s >= controller.keep_from_s) & (time_s < controller.keep_until_s)
        if kept.sum() < max(16, greeting.rate_hz / 4):
            return None
        if not greeting.bits:
            kept &= ~_wild(values)
        channels = tuple(
            Channel(
                name=name,
                values=values[kept, index],
                kind=s.kind,
                unit=s.unit,
                full_scale=s.per_count * greeting.zero or None,
            )
            for index, (name, s) in enumerate(zip(_names(greeting), greeting.sensors, strict=True))
        )
        inside = (edges_s >= controller.keep_from_s) & (edges_s < controller.keep_until_s)
        return Recording(
            time_s=time_s[kept],
            channels=channels,
            edges_s=edges_s[inside] if greeting.tach else None,
            released_s=controller.released_s,
            parameters={"stand": greeting.name, "rate_hz": greeting.rate_hz, **parameters},
        )


def _names(greeting: Greeting) -> Sequence[str]:
    return greeting.names or [
        f"vibration{index + 1 if index else ''}_{re.sub(r'[^a-zA-Z0-9]', '_', s.unit)}"
        for index, s in enumerate(greeting.sensors)
    ]


def _wild(values: Floats) -> Flags:
    """Printed numbers have no checksum: a lost point or digit throws one far outside the rest."""
    spare = max(3, len(values) // 200)
    ordered = np.sort(values, axis=0)
    low, high = ordered[spare], ordered[-1 - spare]
    far = (high > low) & ((values < 3 * low - 2 * high) | (values > 3 * high - 2 * low))
    # A knock is far out too, but for several samples together.
    lone = far.copy()
    lone[1:] &= ~far[:-1]
    lone[:-1] &= ~far[1:]
    return np.asarray(lone.any(axis=1))
