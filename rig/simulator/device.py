"""The simulated stand's controller: the firmware's side of the protocol."""

import math

import numpy as np
from numpy.typing import NDArray

from rig import protocol
from rig.protocol import Greeting, LineSplitter, StandSensor
from rig.run.duty_ceiling import Motors
from rig.simulator.faults import Faults
from rig.simulator.governor import Governor
from rig.simulator.operator import Operator
from rig.simulator.options import Options
from rig.simulator.physics import MAX_RPM, RATE_HZ, Machine
from rig.simulator.sensor_watch import SensorWatch
from rig.turns import ChatterFilter

BLOCK_SAMPLES = 20
BLOCK_S = BLOCK_SAMPLES / RATE_HZ
KEEP_ALIVE_S = 0.4

_BITS = 12
_FIRMWARE_BITS = 10
_MAX_SWING = 0.9
_COMMANDS = ("HELLO", "PING", "STOP", "RELEASE", "GUARD", "DUTY", "STREAM", "LIMIT", "SPIN")
# Harmless commands may be typed into a serial monitor without their checksum.
_TYPED = (b"HELLO", b"STOP", b"RELEASE", b"STREAM 0", b"STREAM 1")


class Device:
    def __init__(
        self, machine: Machine, options: Options, faults: Faults, keep_alive_s: float
    ) -> None:
        self._machine, self._faults, self._keep_alive_s = machine, faults, keep_alive_s
        sensor = StandSensor(machine.pickup, machine.unit, machine.full_scale / 2 ** (_BITS - 1))
        self._greeting = Greeting(
            name=protocol.SIMULATOR,
            rate_hz=RATE_HZ,
            bits=_BITS,
            max_rpm=MAX_RPM,
            tach=options.tach,
            drive=options.drive and not options.lines,
            sensors=(sensor,) * machine.channels,
            duty_cap=options.duty_cap_percent / 100,
            takes_limit=True,
        )
        self.guard_open = False
        self.now_s = 0.0
        self._operator = Operator(machine)
        self._output = bytearray()
        self._sample = self._edges = 0
        self._permitted_s, self._edge_s = 0.0, -math.inf
        self._senses_supply = options.supply_sense
        self._motors = Motors(MAX_RPM, self._greeting.duty_cap)
        self._turns, self._governor = ChatterFilter(), Governor(self._motors, options.tach, None)
        self._watches: list[SensorWatch] = []
        self.reset()

    def reset(self) -> None:
        self._lines = LineSplitter()
        self._state, self._streaming = "fault:reset", False
        self._limit_rpm: float | None = None
        self._output += protocol.frame("BOOT")

    @property
    def motor_on(self) -> bool:
        return self._state == "drive"

    def take_output(self) -> bytes:
        output, self._output = bytes(self._output), bytearray()
        return output

    def receive(self, data: bytes) -> None:
        for line in self._lines.feed(data):
            text = line.decode() if line in _TYPED else protocol.unframe(line)
            self._output += (
                self._obey(text.split(" ")) if text else protocol.frame("ERR ? checksum")
            )

    def advance(self) -> None:
        """Let one block's time pass."""
        faults, greeting, start_s = self._faults, self._greeting, self.now_s
        duty = self._duty() if greeting.drive else self._operator.duty(start_s)
        values, edges = self._machine.advance(BLOCK_SAMPLES, duty)
        self.now_s += BLOCK_S
        if duty is not None or faults.time_s:
            faults.time_s += BLOCK_S
        values = faults.clip(values, self._machine.full_scale)
        edges_s = [start_s + edge / RATE_HZ for edge in edges if greeting.tach]
        edges_s = faults.pulses(edges_s, self.now_s)
        for time_s in filter(self._turns.begins, edges_s):
            if self.motor_on:
                self._governor.on_turn(max(time_s - self._edge_s, 1e-6))
            self._edge_s = time_s
        counts = np.rint(values / greeting.sensors[0].per_count) + greeting.zero
        if self.motor_on:
            coarse = counts.T / 2 ** (_BITS - _FIRMWARE_BITS)
            for watch, channel in zip(self._watches, coarse.tolist(), strict=True):
                watch.add(channel, turning=self._governor.is_turning)
        after_us = [max(0, round(1e6 * (time_s - start_s))) for time_s in edges_s]
        self._stream(np.clip(counts, 0, 2**_BITS - 1).astype(int), after_us)
        if faults.strikes("reset"):
            self.reset()
        if self.motor_on and (fault := self._danger(float(np.abs(values).max()))):
            self._state = f"fault:{fault}"
            self._output += protocol.frame(f"FAULT {fault}")

    def _stream(self, counts: NDArray[np.int_], edges_us: list[int]) -> None:
        if not self._streaming:
            return
        for edge_us in edges_us:
            sample, after_us = divmod(edge_us, 1_000_000 // RATE_HZ)
            self._output += protocol.frame(f"T {self._edges} {self._sample + sample} {after_us}")
            self._edges += 1
        self._output += protocol.frame_block(
            self._sample, counts.ravel().tolist(), self._greeting.digits
        )
        self._sample += BLOCK_SAMPLES

    @property
    def _guard_open(self) -> bool:
        return self.guard_open or self._faults.lasting("guard")

    @property
    def _supply_off(self) -> bool:
        return self._senses_supply and not self._machine.supply_on

    def _danger(self, swing: float) -> str | None:
        dangers = {
            "guard": self._guard_open,
            "power": self._supply_off,
            "keepalive": self.now_s - self._permitted_s > self._keep_alive_s,
            "swing": swing > _MAX_SWING * self._machine.full_scale,
            **self._governor.dangers,
            "clipped": any(watch.clipped for watch in self._watches),
            "sensor": any(watch.dead for watch in self._watches),
        }
        return next((code for code, present in dangers.items() if present), None)

    def _duty(self) -> float | None:
        return self._governor.duty(BLOCK_S) if self.motor_on else None

    def _refusal(self, command: str, rpm: int) -> str | None:
        """Return why SPIN or LIMIT cannot be obeyed."""
        if not self._greeting.drive:
            return "nodrive"
        if command == "LIMIT":
            return None if 0 < rpm <= MAX_RPM else "limit"
        if not 0 < rpm <= (self._limit_rpm or MAX_RPM):
            return "limit"
        if self._state.startswith("fault:"):
            return self._state.removeprefix("fault:")
        return "guard" if self._guard_open else "power" if self._supply_off else None

    def _spin(self, rpm: int) -> None:
        if not self.motor_on:
            self._machine.warm_up()
            self._governor = Governor(self._motors, self._greeting.tach, self._limit_rpm)
            self._watches = [SensorWatch() for _ in self._greeting.sensors]
        self._state, self._governor.demand_rpm, self._permitted_s = "drive", rpm, self.now_s

    def _obey(self, words: list[str]) -> bytes:
        faulted = self._state.startswith("fault:")
        match words:
            case ["HELLO"]:
                return protocol.frame_greeting(self._greeting)
            case ["PING"]:
                self._permitted_s = self.now_s
            case ["GUARD"]:
                return protocol.frame(f"OK GUARD {'open' if self._guard_open else 'closed'}")
            case ["DUTY"]:
                return protocol.frame(
                    f"OK DUTY {round(1000 * self._governor.mean_duty * self.motor_on)}"
                )
            case ["STOP"]:
                self._state, self._limit_rpm = "idle", None
            case ["RELEASE"]:
                self._state = self._state if faulted else "coast"
            case ["STREAM", "0" | "1" as switch]:
                if not self._streaming:
                    self._sample = self._edges = 0
                self._streaming = switch == "1"
            case ["SPIN" | "LIMIT" as name, rpm] if rpm.isdigit():
                if reason := self._refusal(name, int(rpm)):
                    return protocol.frame(f"ERR {name} {reason}")
                if name == "SPIN":
                    self._spin(int(rpm))
                else:
                    self._limit_rpm = self._governor.limit_rpm = int(rpm)
                    self._governor.demand_rpm = min(self._governor.demand_rpm, int(rpm))
            case [name, *_] if name in _COMMANDS:
                return protocol.frame(f"ERR {name} syntax")
            case _:
                return protocol.frame("ERR ? unknown")
        return protocol.frame(f"OK {words[0]} {self._state}")


class Printer(Device):
    """A home-built logger: a banner, then the converter's counts and the tachometer's level."""

    def reset(self) -> None:
        self._state, self._high = "idle", 0
        self._quiet_until_s = self.now_s + 1
        self._output += b"48,0\r\nBalancer 1.0 ready\r\n"

    def receive(self, data: bytes) -> None:
        """It never reads."""

    def _stream(self, counts: NDArray[np.int_], edges_us: list[int]) -> None:
        if self.now_s < self._quiet_until_s:
            return
        rises = {min(edge_us * RATE_HZ // 1_000_000, BLOCK_SAMPLES - 1) for edge_us in edges_us}
        for index, row in enumerate(counts.tolist()):
            level = [int(self._high > 0)] if self._greeting.tach else []
            self._output += ",".join(map(str, row + level)).encode() + b"\r\n"
            self._high = 3 if index in rises else self._high - 1
