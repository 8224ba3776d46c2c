"""The driver: commands with their acknowledgements, the keep-alive, and the stop."""

import contextlib
import threading
from pathlib import Path
from typing import Self

from analysis import Notice
from analysis.errors import named
from rig import protocol
from rig.errors import MAY_BE_RUNNING, CutOut, Halted, StandError, cause
from rig.link.start_up import START_UP_S, StartUp
from rig.link.wire import Port, Wire
from rig.protocol import (
    Block,
    Boot,
    Decoder,
    Edge,
    Event,
    Fault,
    Garbled,
    Greeting,
    OtherVersion,
    Reply,
)

STALL_S = 2.0

_KEEP_ALIVE_S = 0.09
_REPLY_S = 0.2
_TRIES = 6
# A device that is plainly at work has had its boot loader's two seconds, twice over.
_GREETING_S = 4.0
# With no samples for this long we are driving blind, and let the stand cut out.
_NO_SAMPLES_S = 1.0
# One damaged line in 65,536 passes its checksum. A wild sample number must not end the stream.
_LONGEST_GAP_S = 60.0


class Driver:
    """A stand behind a serial link. One thread drives it; any thread may call `halt`.

    Keep-alives go out only while that thread reads, so they end with the loop that owns the run.
    """

    alarm = MAY_BE_RUNNING

    def __init__(self, wire: Wire, *, give_up: threading.Event | None = None) -> None:
        self.wire = wire
        self._decoder = Decoder()
        self._writing = threading.RLock()
        self.halts = self._halts_answered = 0
        """The stop is a latch: it holds while a halt has come that no start has answered."""
        self.finished = False
        self.may_be_running = self._streaming = False
        self._data: list[Block | Edge] = []
        self._fault: str | None = None
        self._pinged_s = self._heard_s = 0.0
        self.next_sample = self._pinged_sample = self.garbled = 0
        self.duty: float | None = None
        """The motor's latest duty, if the stand reports it. It is asked with each keep-alive."""
        self._give_up = give_up or threading.Event()
        """Ends the wait for a greeting."""
        self.greeting = self._greet()

    @classmethod
    def open(
        cls,
        port: str,
        baud: int = protocol.BAUD,
        *,
        log: str | Path | None = None,
        give_up: threading.Event | None = None,
    ) -> Self:
        """Connect, and make sure that the motor is off. `log` names a file for the raw traffic."""
        wire = Wire.open(port, baud, log)
        try:
            stand = cls(wire, give_up=give_up)
            stand.stop()
        except BaseException:
            wire.close()
            raise
        return stand

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the motor and free the port."""
        try:
            if self.may_be_running:
                self.stop()
            with contextlib.suppress(StandError):
                self._send("STOP")
                self._send("STREAM 0")
        finally:
            with self._writing:
                self.wire.close()

    def halt(self) -> None:
        """Put a stop on the wire at once, and abort the run that is under way, or else the next."""
        self.halts += 1
        with contextlib.suppress(StandError):
            self._send("STOP")

    def stop(self) -> None:
        """Cut the motor, and wait until the stand says that it has."""
        try:
            self.command("STOP")
        except StandError as error:
            if not self.may_be_running:
                raise
            raise StandError(f"{self.alarm} {error}") from None
        self.may_be_running, self._fault = False, None

    @property
    def link(self) -> Port:
        return self.wire.link

    def warnings(self) -> list[Notice]:
        """What is wrong with the stream and does not show in its samples."""
        return []

    @property
    def halted(self) -> bool:
        return self.halts > self._halts_answered

    def arm(self, halts: int) -> None:
        """Whoever asks for a run knew of this many halts. Any later one still holds."""
        self._halts_answered = max(self._halts_answered, halts)
        self.finished = False

    def finish(self) -> None:
        """The operator says that a run by hand is complete."""
        self.finished = not self.greeting.drive

    def raise_if_halted(self) -> None:
        if self.halted:
            raise Halted

    def state_limit(self, rpm: float) -> None:
        """Tell the stand what the rotor can bear, if it can guard that. It forgets at each stop."""
        if self.greeting.drive and self.greeting.tach and self.greeting.takes_limit:
            self.command(f"LIMIT {max(1, int(rpm))}")

    def spin(self, rpm: float) -> None:
        self.command(f"SPIN {int(rpm)}")

    def release(self) -> None:
        self.command("RELEASE")
        self.may_be_running = False

    def start_stream(self) -> None:
        """Stream afresh, from sample 0."""
        self.command("STREAM 0")
        self._data.clear()
        self.next_sample = self._pinged_sample = 0
        self.command("STREAM 1")
        self._streaming, self._heard_s = True, self.wire.waited_s

    def poll(self, *, keep_alive: bool = True) -> list[Block | Edge]:
        """Wait a moment for samples and edges. Raises if the stand has cut out or gone quiet."""
        self._read()
        self._raise_fault()
        if self._streaming and self.wire.waited_s - self._heard_s > STALL_S:
            raise StandError("The stand has stopped sending samples. Check its cable and power.")
        if keep_alive:
            self._keep_alive()
        data, self._data = self._data, []
        return data

    def _raise_fault(self) -> None:
        if self._fault is not None:
            fault, self._fault = self._fault, None
            raise CutOut(fault)

    def _keep_alive(self) -> None:
        now_s = self.wire.waited_s
        if not self.may_be_running or self.halted or now_s - self._heard_s > _NO_SAMPLES_S:
            return
        # By the stand's own clock too, which in the simulator runs faster than ours.
        stand_s = (self.next_sample - self._pinged_sample) / self.greeting.rate_hz
        if max(now_s - self._pinged_s, stand_s) >= _KEEP_ALIVE_S:
            self._send("PING")
            if self.greeting.takes_limit and self.greeting.tach:
                self._send("DUTY")
            self._pinged_s, self._pinged_sample = now_s, self.next_sample

    def _greet(self) -> Greeting:
        wire = self.wire
        start_up, began_s = StartUp(wire.waited_s), wire.waited_s
        while wire.waited_s - began_s < (_GREETING_S if start_up.at_work else START_UP_S):
            self._send("HELLO")
            again = wire.waited_s + _REPLY_S
            while wire.waited_s < again:
                data = wire.read()
                for event in self._decoder.feed(data):
                    if isinstance(event, Greeting):
                        return event
                    if isinstance(event, OtherVersion):
                        raise StandError(
                            f"The stand speaks protocol {event.version}, and this rotorbal speaks "
                            f"{protocol.VERSION}. Upgrade the older of the two."
                        )
                start_up.feed(data, wire.waited_s, wire.time_s)
            if self._give_up.is_set():
                break
        raise StandError(f"The device on {self.link.port} {self._why_no_greeting(start_up)}.")

    def _why_no_greeting(self, start_up: StartUp) -> str:
        baud = self.link.baudrate
        if not start_up.bytes_heard:
            return (
                "is silent. Check that it is the stand, that it has power and firmware that starts "
                f"within {START_UP_S:g} s, that its TX and RX wires are crossed, and that it runs "
                f"at {baud} baud"
            )
        if start_up.unreadable and not start_up.quiet:
            return f"sends nothing readable at {baud} baud. Set the baud rate that its firmware has"
        if self._decoder.sound:
            return "talks but does not greet. Check the wire to its RX pin"
        if start_up.quiet:
            # A stand at another baud rate may send no more than its BOOT line.
            other = f". If it starts sooner, check that it runs at {baud} baud"
            return start_up.why_quiet() + other * start_up.unreadable
        if start_up.rows.labels:
            return "prints lines of numbers and does not speak the rotorbal protocol. " + named(
                "listen", "Listen to it with --listen"
            )
        return "does not speak the rotorbal protocol. Check the port and the stand's firmware"

    def command(self, text: str) -> str:
        """Returns the last word of the acknowledgement."""
        name = text.split()[0]
        for _ in range(_TRIES):
            self._send(text)
            deadline = self.wire.waited_s + _REPLY_S
            while self.wire.waited_s < deadline:
                for event in self._read():
                    if isinstance(event, Reply) and event.command == name:
                        if event.accepted:
                            return event.detail
                        raise StandError(f"The stand refused {name}: {cause(event.detail)}.")
                if name in ("SPIN", "DUTY"):
                    # Never ask again for a motor that the stand has cut.
                    self._raise_fault()
                    self._keep_alive()
        raise StandError(f"The stand did not answer {name}. Check its cable and power.")

    def _read(self) -> list[Event]:
        events = self._decoder.feed(self.wire.read())
        greeting = self.greeting
        for event in events:
            match event:
                case Block(first, counts):
                    if 0 <= first - self.next_sample < _LONGEST_GAP_S * greeting.rate_hz:
                        self._data.append(event)
                        self._heard_s = self.wire.waited_s
                        self.next_sample = first + len(counts) // len(greeting.sensors)
                case Edge(_, sample, _):
                    if abs(sample - self.next_sample) < _LONGEST_GAP_S * greeting.rate_hz:
                        self._data.append(event)
                case Garbled():
                    self.garbled += 1
                case Boot() if self._streaming:
                    self._fault = "reset"
                case Fault(code):
                    self._fault = code
                case Reply("DUTY", True, thousandths) if thousandths.isdecimal():
                    self.duty = int(thousandths) / 1000
                case Reply("PING", True, state) if state.startswith("fault:"):
                    self._fault = state.removeprefix("fault:")
        return events

    def _send(self, text: str) -> None:
        with self._writing:
            if text.startswith("SPIN"):
                # Under the lock, so that no SPIN can follow the operator's STOP onto the wire.
                self.raise_if_halted()
                self.may_be_running = True
            # The line end in front cuts off any noise that the stand has gathered.
            self.wire.write(b"\n" + protocol.frame(text))
