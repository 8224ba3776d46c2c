"""The wire protocol of docs/protocol.md: bytes in, events out, and no I/O."""

import re
from binascii import crc_hqx
from collections.abc import Sequence
from typing import cast

import numpy as np
from msgspec import Struct

from analysis.units import SensorKind
from analysis.vectors import Floats

VERSION = 1
BAUD = 115200
LONGEST_LINE = 400
FASTEST_HZ = 100_000
SIMULATOR = "simulator"
"""The identity by which a job is marked as simulated."""

_CHECKED = re.compile(rb"([ -)+-~]*)\*([0-9A-F]{4})")
_HEX = re.compile(r"[0-9A-F]+")


class StandSensor(Struct, frozen=True):
    kind: SensorKind
    unit: str
    per_count: float


class Greeting(Struct, frozen=True):
    name: str
    rate_hz: float
    bits: int
    """0 for a device that prints its values as they are."""
    max_rpm: float
    tach: bool
    drive: bool
    sensors: tuple[StandSensor, ...]
    names: tuple[str, ...] = ()
    """The sensors' names, where the user has given them."""
    duty_cap: float = 1.0
    """The duty at which the motor makes `max_rpm`. A stand that does not say may have any."""
    takes_limit: bool = False
    """Whether it knows the command LIMIT."""
    has_esc: bool = False
    """Whether its motor is a brushless one behind an ESC, which cannot run slowly."""

    @property
    def description(self) -> str:
        drive = "an ESC" if self.has_esc else "a drive"
        return (
            f"{repr(self.name) if self.bits else 'a printing device'} with {len(self.sensors)} "
            f"sensor(s), {'a' if self.tach else 'no'} tachometer and "
            + (f"{drive} up to {self.max_rpm:g} rpm" if self.drive else "no drive")
        )

    @property
    def zero(self) -> int:
        return (1 << self.bits) // 2

    @property
    def digits(self) -> int:
        return (self.bits + 3) // 4

    def in_units(self, counts: Sequence[float]) -> Floats:
        """Interleaved counts as a row for each sample and a column for each sensor."""
        raw = np.array(counts, dtype=float).reshape(-1, len(self.sensors))
        return np.asarray((raw - self.zero) * [sensor.per_count for sensor in self.sensors], float)

    def time_s(self, edge: "Edge") -> float:
        return edge.sample / self.rate_hz + edge.after_us * 1e-6


class OtherVersion(Struct, frozen=True):
    version: int


class Boot(Struct, frozen=True):
    pass


class Block(Struct, frozen=True):
    first: int
    counts: tuple[float, ...]
    """Channels interleaved."""


class Edge(Struct, frozen=True):
    number: int
    sample: int
    after_us: int


class Reply(Struct, frozen=True):
    command: str
    accepted: bool
    detail: str
    """The drive's state if accepted, and otherwise the reason."""


class Fault(Struct, frozen=True):
    code: str


class Garbled(Struct, frozen=True):
    line: bytes


Event = Greeting | OtherVersion | Boot | Block | Edge | Reply | Fault | Garbled


def frame(text: str) -> bytes:
    body = text.encode("ascii")
    return b"%s*%04X\n" % (body, crc_hqx(body, 0xFFFF))


def unframe(line: bytes) -> str | None:
    """The line's text, if its checksum holds."""
    found = _CHECKED.fullmatch(line)
    if found is None or crc_hqx(found[1], 0xFFFF) != int(found[2], 16):
        return None
    return found[1].decode("ascii")


def frame_greeting(greeting: Greeting) -> bytes:
    channels = " ".join(
        f"ch{number}={s.kind},{s.unit},{s.per_count:.9g}"
        for number, s in enumerate(greeting.sensors, 1)
    )
    return frame(
        f"ROTORBAL {VERSION} id={greeting.name} rate={greeting.rate_hz:g} bits={greeting.bits} "
        f"max_rpm={greeting.max_rpm:g} tach={greeting.tach:d} drive={greeting.drive:d} "
        f"limit={greeting.takes_limit:d} cap={100 * greeting.duty_cap:g} {channels}"
    )


def frame_block(first: int, counts: Sequence[int], digits: int) -> bytes:
    return frame(f"D {first} " + (f"%0{digits}X" * len(counts)) % tuple(counts))


class LineSplitter:
    """Cuts a byte stream into lines, holding at most one line's worth."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[bytes]:
        *lines, rest = (self._unfinished + data).replace(b"\r", b"\n").split(b"\n")
        # One byte over the cap is kept, so that the line is still too long when it ends.
        self._unfinished = rest[: LONGEST_LINE + 1]
        return [line[: LONGEST_LINE + 1] for line in lines if line]


class Decoder:
    """What the stand says."""

    def __init__(self) -> None:
        self._lines = LineSplitter()
        self._greeting: Greeting | None = None
        self.sound = False
        """Whether any line has passed its checksum."""

    def feed(self, data: bytes) -> list[Event]:
        events: list[Event] = []
        for line in self._lines.feed(data):
            text = unframe(line) if len(line) <= LONGEST_LINE else None
            self.sound |= text is not None
            try:
                event = Garbled(line) if text is None else self._parse(text.split(" "))
            except (ValueError, KeyError):
                event = Garbled(line)
            if isinstance(event, Greeting) and self._greeting is None:
                self._greeting = event
            if event is not None:
                events.append(event)
        return events

    def _parse(self, words: list[str]) -> Event | None:
        match words:
            case ["D", first, samples]:
                return self._block(_whole(first), samples)
            case ["T", number, sample, after_us]:
                return Edge(_whole(number), _whole(sample), _whole(after_us))
            case ["OK" | "ERR" as verdict, command, detail, *_]:
                return Reply(command, verdict == "OK", detail)
            case ["FAULT", code, *_]:
                return Fault(code)
            case ["BOOT", *_]:
                return Boot()
            case ["ROTORBAL", version, *pairs]:
                if _whole(version) != VERSION:
                    return OtherVersion(int(version))
                return _greeting(dict(pair.partition("=")[::2] for pair in pairs))
        # A sound line of an unknown type comes from a later firmware.
        return None

    def _block(self, first: int, samples: str) -> Block | None:
        if self._greeting is None:
            return None
        digits = self._greeting.digits
        if len(samples) % (digits * len(self._greeting.sensors)) or not _HEX.fullmatch(samples):
            raise ValueError(samples)
        starts = range(0, len(samples), digits)
        return Block(first, tuple([int(samples[at : at + digits], 16) for at in starts]))


def _whole(text: str) -> int:
    if not text.isdigit() or int(text) >= 1 << 32:
        raise ValueError(text)
    return int(text)


def _positive(text: str) -> float:
    if not 1e-12 < float(text) < 1e12:
        raise ValueError(text)
    return float(text)


def _duty_cap(percent: str) -> float:
    """Return the cap as a share. A cap of 1 gives the lowest ceiling, so it is safe for any."""
    known = re.fullmatch(r"\d+(\.\d+)?", percent) and 1 <= float(percent) <= 100
    return float(percent) / 100 if known else 1.0


def _greeting(fields: dict[str, str]) -> Greeting:
    sensors = []
    for key in ("ch1", "ch2") if "ch2" in fields else ("ch1",):
        kind, unit, per_count = fields[key].split(",")
        if kind not in ("displacement", "velocity", "acceleration"):
            kind = "unknown"
        sensors.append(StandSensor(cast(SensorKind, kind), unit, _positive(per_count)))
    if not 8 <= _whole(fields["bits"]) <= 24:
        raise ValueError(fields["bits"])
    if not 1 <= float(fields["rate"]) <= FASTEST_HZ:
        raise ValueError(fields["rate"])
    takes_limit = fields.get("limit") == "1"
    return Greeting(
        name=fields["id"],
        rate_hz=_positive(fields["rate"]),
        bits=int(fields["bits"]),
        max_rpm=_positive(fields["max_rpm"]),
        tach=fields["tach"] == "1",
        drive=fields["drive"] == "1",
        sensors=tuple(sensors),
        duty_cap=_duty_cap(fields.get("cap", "")) if takes_limit else 1.0,
        takes_limit=takes_limit,
        has_esc=fields.get("motor") == "esc",
    )
