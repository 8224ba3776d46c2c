"""The simulated stand's controller: the firmware's side of the protocol."""

import numpy as np

from rig._protocol import (
    SIMULATOR,
    Greeting,
    Lines,
    Sensor,
    frame,
    frame_block,
    frame_greeting,
    unframe,
)
from rig.simulator._options import Options
from rig.simulator._physics import MAX_RPM, RATE_HZ, Machine

BLOCK_SAMPLES = 20
BLOCK_S = BLOCK_SAMPLES / RATE_HZ
KEEP_ALIVE_S = 0.4

_BITS = 12
_MAX_SWING = 0.9
_TACH_TIMEOUT_S = 3.0
# Harmless commands may be typed into a serial monitor without their checksum.
_TYPED = (b"HELLO", b"STOP", b"RELEASE", b"STREAM 0", b"STREAM 1")


class Device:
    def __init__(
        self, machine: Machine, options: Options, keep_alive_s: float = KEEP_ALIVE_S
    ) -> None:
        self._machine, self._keep_alive_s = machine, keep_alive_s
        sensor = Sensor(machine.pickup, machine.unit, machine.full_scale / 2 ** (_BITS - 1))
        self._greeting = Greeting(
            name=SIMULATOR,
            rate_hz=RATE_HZ,
            bits=_BITS,
            max_rpm=MAX_RPM,
            tach=options.tach,
            drive=True,
            sensors=(sensor,) * machine.channels,
        )
        self._lines = Lines()
        self._output = bytearray(frame("BOOT"))
        self._state = "idle"
        self._streaming = False
        self._sample = self._edges = 0
        self._now_s = self._permitted_s = self._driven_s = self._edge_s = 0.0
        self._demand_rpm = self._rpm = self._extra_duty = 0.0

    @property
    def motor_on(self) -> bool:
        return self._state == "drive"

    def take_output(self) -> bytes:
        output, self._output = bytes(self._output), bytearray()
        return output

    def receive(self, data: bytes) -> None:
        for line in self._lines.feed(data):
            text = line.decode() if line in _TYPED else unframe(line)
            self._output += self._obey(text.split(" ")) if text else frame("ERR ? checksum")

    def advance(self) -> None:
        """Let one block's time pass."""
        values, edges = self._machine.advance(BLOCK_SAMPLES, self._duty())
        for edge in edges if self._greeting.tach else ():
            time_s = self._now_s + edge / RATE_HZ
            self._rpm, self._edge_s = 60 / (time_s - self._edge_s), time_s
            if self._streaming:
                sample, after_us = divmod(round(edge * 1e6 / RATE_HZ), 1_000_000 // RATE_HZ)
                self._output += frame(f"T {self._edges} {self._sample + sample} {after_us}")
                self._edges += 1
        self._now_s += BLOCK_S
        if self._streaming:
            counts = np.rint(values / self._greeting.sensors[0].per_count) + 2 ** (_BITS - 1)
            clipped = np.clip(counts, 0, 2**_BITS - 1).astype(int).ravel().tolist()
            self._output += frame_block(self._sample, clipped, self._greeting.digits)
            self._sample += BLOCK_SAMPLES
        if self.motor_on and (fault := self._danger(float(np.abs(values).max()))):
            self._state = f"fault:{fault}"
            self._output += frame(f"FAULT {fault}")

    def _danger(self, swing: float) -> str | None:
        silent_s = self._now_s - max(self._edge_s, self._driven_s)
        dangers = {
            "keepalive": self._now_s - self._permitted_s > self._keep_alive_s,
            "overspeed": self._rpm > 1.1 * MAX_RPM,
            "swing": swing > _MAX_SWING * self._machine.full_scale,
            "tach": self._greeting.tach and silent_s > _TACH_TIMEOUT_S,
        }
        return next((code for code, present in dangers.items() if present), None)

    def _duty(self) -> float | None:
        if not self.motor_on:
            return None
        # The open-loop duty cannot pass the demand; with a tachometer, make up what drag takes.
        shortfall = (self._demand_rpm - self._rpm) / MAX_RPM
        if self._greeting.tach and shortfall < 0.15 * self._demand_rpm / MAX_RPM:
            self._extra_duty = max(0.0, self._extra_duty + 0.25 * shortfall * BLOCK_S)
        return min(1.0, self._demand_rpm / MAX_RPM + self._extra_duty)

    def _obey(self, words: list[str]) -> bytes:
        faulted = self._state.startswith("fault:")
        match words:
            case ["HELLO"]:
                return frame_greeting(self._greeting)
            case ["PING"]:
                self._permitted_s = self._now_s
            case ["STOP"]:
                self._state = "idle"
            case ["RELEASE"]:
                self._state = self._state if faulted else "coast"
            case ["STREAM", "0" | "1" as switch]:
                if not self._streaming:
                    self._sample = self._edges = 0
                self._streaming = switch == "1"
            case ["SPIN", rpm] if rpm.isdigit():
                if faulted:
                    return frame(f"ERR SPIN {self._state.removeprefix('fault:')}")
                if not 0 < int(rpm) <= MAX_RPM:
                    return frame("ERR SPIN limit")
                if not self.motor_on:
                    self._machine.warm_up()
                    self._driven_s, self._extra_duty, self._rpm = self._now_s, 0.0, 0.0
                self._state, self._demand_rpm, self._permitted_s = "drive", int(rpm), self._now_s
            case ["HELLO" | "PING" | "STOP" | "RELEASE" | "STREAM" | "SPIN" as name, *_]:
                return frame(f"ERR {name} syntax")
            case _:
                return frame("ERR ? unknown")
        return frame(f"OK {words[0]} {self._state}")
