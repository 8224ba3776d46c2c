"""What goes wrong on purpose: in the sensors, and in the cable between stand and host."""

import math
import random

import numpy as np

from analysis.vectors import Floats
from rig.simulator.options import Options

_NO_LINE_END = bytes(byte for byte in range(256) if byte not in b"\r\n")


class Faults:
    """Each fault's time and strength follow from the seed."""

    def __init__(self, options: Options) -> None:
        self._kinds = options.fault_kinds
        self._random = random.Random(f"faults {options.seed} {options.fault_seed} {options.faults}")
        self._starts_s = {kind: self._random.uniform(0.2, 25) for kind in self._kinds}
        self._length_s = self._spread(0.05, 6)
        self._per_byte = self._spread(1e-5, 5e-3)
        self._per_turn = self._spread(0.005, 0.7)
        self._glint = self._random.choice([None, self._random.uniform(0.1, 0.9)])
        self._ceiling = self._spread(0.02, 0.2)
        self._last_edge_s = 0.0
        self._false_s: list[float] = []
        self.time_s = 0.0
        """Since the rotor was first driven."""

    def _spread(self, least: float, most: float) -> float:
        return math.exp(self._random.uniform(math.log(least), math.log(most)))

    def begun(self, kind: str) -> bool:
        return self.time_s >= self._starts_s.get(kind, math.inf)

    def lasting(self, kind: str) -> bool:
        return self.begun(kind) and self.time_s < self._starts_s[kind] + self._length_s

    def strikes(self, kind: str) -> bool:
        """True once."""
        return self.begun(kind) and bool(self._starts_s.pop(kind))

    def clip(self, values: Floats, full_scale: float) -> Floats:
        """An amplifier that saturates before the converter does."""
        ceiling = self._ceiling * full_scale
        return np.clip(values, -ceiling, ceiling) if "clip" in self._kinds else values

    def pulses(self, edges_s: list[float], until_s: float) -> list[float]:
        """A dirty mark goes unseen; a shiny spot, or interference, passes for one."""
        chance, seen = self._random.random, []
        for edge_s in edges_s:
            period_s, self._last_edge_s = edge_s - self._last_edge_s, edge_s
            if "false-pulses" in self._kinds and period_s < 1 and chance() < self._per_turn:
                self._false_s.append(edge_s + (self._glint or chance()) * period_s)
            if "missing-pulses" not in self._kinds or chance() >= self._per_turn:
                seen.append(edge_s)
        seen += [time_s for time_s in self._false_s if time_s < until_s]
        self._false_s = [time_s for time_s in self._false_s if time_s >= until_s]
        return sorted(seen)

    def damage(self, data: bytes) -> bytes:
        """What arrives of these bytes."""
        draw, damaged = self._random, bytearray(data)
        for kind in ("flip", "lose", "repeat"):
            at = 0
            while kind in self._kinds:
                at += int(draw.expovariate(self._per_byte))
                if at >= len(damaged):
                    break
                span = slice(at, at + draw.choice([1, 1, 1, draw.randint(2, 200)]))
                if kind == "flip":
                    damaged[at] ^= 1 << draw.randrange(8)
                else:
                    damaged[span] = damaged[span] * (2 if kind == "repeat" else 0)
                at = span.stop
        if self.lasting("noise"):
            return bytes(draw.choices(_NO_LINE_END, k=len(data)))
        return bytes(damaged)
