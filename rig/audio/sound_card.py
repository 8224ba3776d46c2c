"""A sound card, as a stand with no drive."""

import math
from pathlib import Path
from typing import Self

import numpy as np

from analysis import InputError, Notice
from analysis.signals.recording import TACH_EDGE
from analysis.vectors import Floats
from rig.audio.address import Address
from rig.audio.capture import SAMPLE_TYPE, Capture
from rig.audio.decimator import Decimator
from rig.audio.edges import JumpFinder
from rig.audio.faults import FaultWatch
from rig.driver import STALL_S, Driver
from rig.errors import StandError
from rig.link.wire import Wire
from rig.listen.timing import Arrivals
from rig.protocol import Block, Edge, Greeting, StandSensor

# The vibration is stated in counts of this many bits, with a fraction. The full scale reads 1.
_BITS = 16
# Six kept samples for each turn, and well within the flat part of the decimator's filter.
_TOP_RPM = 20_000.0
# An input that has just been opened thumps while its capacitors charge.
_SETTLE_S = 0.3


class SoundCard(Driver):
    """It shares the stop key's latch with every other stand. It sends nothing."""

    def __init__(self, address: Address, capture: Capture) -> None:
        self._address, self._capture = address, capture
        self._forget()
        super().__init__(Wire(capture))

    @classmethod
    def at(cls, url: str, log: str | Path | None = None) -> Self:
        """Find the input that `url` names. It records from `start_stream` on."""
        address = Address.parse(url)
        if log is not None:
            raise InputError(
                "--log keeps the traffic of a serial port, and a sound card has none. Leave it "
                "out. Each run's recording holds the samples and the warnings."
            )
        return cls(address, Capture(address))

    def _forget(self) -> None:
        rate_hz = self._capture.rate_hz
        self._decimator = Decimator(rate_hz)
        self._jumps = JumpFinder(rate_hz, rising=self._address.edge == "rising")
        self._faults = FaultWatch(self._address, rate_hz)
        self.arrivals = Arrivals()
        self.next_sample = self._frames = 0

    def _greet(self) -> Greeting:
        return Greeting(
            name="sound card",
            rate_hz=self._decimator.rate_hz,
            bits=_BITS,
            max_rpm=_TOP_RPM,
            tach=self._address.tach is not None,
            drive=False,
            sensors=(StandSensor("unknown", "", 2 / 2**_BITS),),
            names=("vibration",),
        )

    def stop(self) -> None:
        """The motor, if there is one, is the operator's."""

    def _send(self, text: str) -> None:
        """A sound input takes no commands."""

    @property
    def parameters(self) -> dict[str, str | float | bool]:
        """What a recording should keep. Runs from opposite edges are then never compared."""
        edge = {TACH_EDGE: self._address.edge} if self.greeting.tach else {}
        return {"input": self._capture.name, "input_rate_hz": self._capture.rate_hz, **edge}

    def warnings(self, from_s: float = 0.0, until_s: float = math.inf) -> list[Notice]:
        """Return what is wrong with the stream, or with the part of it that is kept."""
        return self._faults.warnings(from_s, until_s)

    def raise_if_hopeless(self) -> None:
        """Spare the operator from spinning the rotor for an input that is silent or mono."""
        if self._faults.hopeless:
            raise StandError(self.warnings()[0].message)

    def start_stream(self) -> None:
        self._forget()
        self._capture.start()
        self._heard_s, skipped = self.wire.waited_s, 0
        while skipped < _SETTLE_S * self._capture.rate_hz:
            skipped += len(self._read_frames())

    def _read_frames(self) -> Floats:
        """Return a row for each sample, and a column for each channel. There may be no rows."""
        if data := self.wire.read():
            self._heard_s = self.wire.waited_s
        elif self.wire.waited_s - self._heard_s > STALL_S:
            raise StandError(
                f"The sound input {self._capture.name} has stopped sending samples. If it was "
                "unplugged, plug it in and start rotorbal again."
            )
        frames = np.frombuffer(data, SAMPLE_TYPE).reshape(-1, self._capture.channels)
        # A software mixer can pass on any number. What is out of range then counts as clipped.
        return np.nan_to_num(frames, nan=1.0).clip(-1, 1).astype(float)

    def poll(self, *, keep_alive: bool = True) -> list[Block | Edge]:
        frames = self._read_frames()
        if not len(frames):
            return []
        tach, greeting = self._address.tach, self.greeting
        found = [] if tach is None else self._jumps.find(frames[:, tach])
        edges_s = [time_s for frame in found if (time_s := self._time_s(frame)) >= 0]
        self._frames += len(frames)
        self._faults.see(frames, self._time_s(self._frames), self._capture.arrival, edges_s)
        items: list[Block | Edge] = [self._edge(time_s) for time_s in edges_s]
        values = self._decimator.thin(frames[:, self._address.vibration])
        items.append(Block(self.next_sample, tuple((greeting.zero * (1 + values)).tolist())))
        self.next_sample += len(values)
        self.arrivals.add(self._capture.arrival.time_s, self.next_sample)
        return items

    def _time_s(self, frame: float) -> float:
        """Return when this input sample came, counted from the first thinned sample."""
        return (frame - self._decimator.delay) / self._capture.rate_hz

    def _edge(self, time_s: float) -> Edge:
        sample = int(time_s * self.greeting.rate_hz)
        return Edge(0, sample, round(1e6 * (time_s - sample / self.greeting.rate_hz)))
