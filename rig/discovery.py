"""Which of the machine's ports has the stand."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

from msgspec import Struct
from msgspec.structs import replace

from analysis import InputError
from rig.audio.inputs import sound_inputs
from rig.driver import Driver
from rig.errors import StandError
from rig.link.port import AUDIO, why_forbidden
from rig.listen.settings import all_remembered

# Makers of the boards, and of the USB chips on their copies.
_LIKELY = {
    0x2341: "Arduino",
    0x2A03: "Arduino",
    0x1A86: "CH340, as on many Arduino copies",
    0x0403: "FTDI, as on the Arduino Nano",
    0x10C4: "CP210x, as on many ESP32 boards",
}


class PortInfo(Struct, frozen=True):
    port: str
    description: str
    usb: bool = False
    note: str = ""
    stand: str | None = None
    """The name of the stand that answered, if the port was asked."""


def list_ports() -> list[PortInfo]:
    """Likely ports first, then the sound inputs, and the simulated stand last. Uses none of them."""
    from serial.tools.list_ports import comports

    try:
        listened = {known.port for known in all_remembered()}
    except InputError:
        # Whatever uses the settings reports that they are damaged.
        listened = set()
    ports = []
    for found in sorted(comports(), key=lambda p: (p.vid not in _LIKELY, p.vid is None, p.device)):
        note = _LIKELY.get(found.vid or 0, "")
        if sys.platform != "win32" and not os.access(found.device, os.R_OK | os.W_OK):
            note = f"It {why_forbidden(found.device)}."
        elif found.device in listened:
            note = "Set up for listening."
        description = found.description.replace("n/a", "")
        ports.append(PortInfo(found.device, description, found.vid is not None, note))
    return [*ports, *_sound_ports(), PortInfo("sim://", "Simulated stand")]


def _sound_ports() -> list[PortInfo]:
    try:
        inputs = sound_inputs()
    except StandError as error:
        return [PortInfo(AUDIO, "Sound card, not available", note=str(error))]
    ports = []
    for each in inputs:
        port = AUDIO if each.is_default else f"{AUDIO}{each.number}"
        if each.channels > 1:
            ports.append(PortInfo(port, f"Sound input: {each.label}"))
        else:
            note = "It has one channel only, so it cannot take a tachometer."
            ports.append(PortInfo(f"{port}?tach=none", f"Sound input: {each.label}", note=note))
    return ports


def probe(ports: list[PortInfo], baud: int) -> list[PortInfo]:
    """Greet the USB ports, but none that is set up for listening."""
    listened = {known.port for known in all_remembered()}

    def ask(info: PortInfo) -> PortInfo:
        if not info.usb or info.port in listened:
            return info
        try:
            with Driver.open(info.port, baud) as stand:
                greeting = stand.greeting
        except (StandError, InputError) as error:
            return replace(info, note=str(error))
        return replace(info, stand=greeting.name, note=f"Found {greeting.description}.")

    with ThreadPoolExecutor(len(ports)) as pool:
        return list(pool.map(ask, ports))
