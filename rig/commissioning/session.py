"""The stand and its builder during commissioning. It outlasts a reset and a pulled cable."""

import contextlib
import threading
from collections.abc import Callable
from typing import Protocol

from rig.commissioning.checklist import Checklist, Prompt, StepResult
from rig.commissioning.levels import Levels
from rig.driver import Driver
from rig.errors import Halted, StandError
from rig.protocol import Block, Edge
from rig.run.meter import LiveReading
from rig.run.witnesses import Witnesses

_GUARD_EVERY_S = 0.2
_RECONNECT_EVERY_S = 0.3


class Builder(Protocol):
    def tell(self, prompt: Prompt) -> None: ...
    def answer(self) -> bool | None:
        """To the latest prompt. None while there is none."""


class Failed(Exception):
    """Ends a step early."""

    def __init__(self, result: StepResult) -> None:
        self.result = result


class Session:
    def __init__(
        self,
        open_stand: Callable[[], Driver],
        builder: Builder,
        closed: Callable[[], None] = lambda: None,
    ) -> None:
        """`closed` is called whenever a stand has been given up."""
        self._open_stand, self.builder, self._closed = open_stand, builder, closed
        self.connected: Driver | None = None
        self.guard_open: bool | None = None
        self.vibration_rpm: float | None = None
        """While a step follows the rotor with no tachometer."""
        self.haltable = False
        """Whether a halt of the stand ends what is being done."""
        self.given_up = threading.Event()
        """Any thread may set this. It ends a step whose stand is gone, and cannot be halted."""
        self._guard_due_s = 0.0
        self.levels = self.connect()
        self.checklist = Checklist(self.stand.greeting)

    @property
    def stand(self) -> Driver:
        if self.connected is None:
            raise StandError("The stand is not connected. Plug it in.")
        return self.connected

    def connect(self) -> Levels:
        """Opening a stand stops its motor."""
        self.disconnect()
        self.connected = self._open_stand()
        try:
            self.stand.start_stream()
        except StandError:
            self.disconnect()
            raise
        return self.count_afresh()

    def count_afresh(self) -> Levels:
        """For a stream that starts again from its first sample."""
        greeting = self.stand.greeting
        self.levels, self._guard_due_s = Levels(greeting), 0.0
        self.witnesses = Witnesses(greeting, greeting.max_rpm)
        return self.levels

    def start_motor(self, rpm: float) -> None:
        """Start from a stop, under the same watch as a run."""
        stand = self.stand
        stand.stop()
        self.witnesses = Witnesses(stand.greeting, stand.greeting.max_rpm)
        stand.state_limit(stand.greeting.max_rpm)
        stand.spin(rpm)

    def disconnect(self) -> None:
        if (stand := self.connected) is not None:
            with contextlib.suppress(StandError):
                stand.close()
            self.connected = self.guard_open = None
            self._closed()

    def reconnect(self) -> None:
        """Try until the stand is back, or the builder gives up."""
        while True:
            with contextlib.suppress(StandError):
                self.connect()
                return
            if self.given_up.wait(_RECONNECT_EVERY_S):
                raise Halted

    def arm(self, halts: int) -> None:
        """A step has been asked for by someone who knew of this many halts of the stand."""
        self.given_up.clear()
        self.stand.arm(halts)

    def poll(self, *, keep_alive: bool = True) -> list[LiveReading]:
        stand = self.stand
        readings = self.take(stand.poll(keep_alive=keep_alive))
        due = self.levels.time_s >= self._guard_due_s
        if due and stand.greeting.drive and not stand.may_be_running:
            self.guard_open = stand.command("GUARD") == "open"
            self._guard_due_s = self.levels.time_s + _GUARD_EVERY_S
        return readings

    def take(self, items: list[Block | Edge]) -> list[LiveReading]:
        readings = [live for item in items if (live := self.levels.add(item))]
        if self.haltable and self.stand.halted:
            raise Halted
        self.witnesses.hear(items, readings, driven=self.stand.may_be_running)
        limit = self.checklist.figure("swing", "max_swing")
        swing = max((sensor.swing for sensor in self.levels.sensors), default=0)
        # The firmware does not have this limit yet.
        if limit and swing > limit and self.stand.may_be_running:
            raise Failed(StepResult("failed", "swung-too-far", {"max_swing": limit}))
        return readings

    def wait(self, seconds: float) -> list[LiveReading]:
        until_s, readings = self.levels.time_s + seconds, []
        while self.levels.time_s < until_s:
            readings += self.poll()
        return readings

    def ask(self, prompt: Prompt) -> bool:
        self.builder.tell(prompt)
        while (answer := self.builder.answer()) is None:
            self.poll()
        return answer

    def sees(self, prompt: Prompt, done: Callable[[], bool]) -> bool:
        """False if the builder has done as asked, and the stand has not noticed."""
        self.builder.tell(prompt)
        while not done():
            if self.builder.answer() is False:
                return False
            self.poll()
        return True
