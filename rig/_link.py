"""Finding and opening serial ports."""

import errno
from dataclasses import dataclass

import serial

from analysis import InputError
from rig._errors import StandError
from rig._protocol import BAUD

# Named as text only: the measuring path imports nothing of the simulator.
serial.protocol_handler_packages.append("rig.simulator._urls")

_READ_TIMEOUT_S = 0.02


@dataclass(frozen=True)
class PortInfo:
    port: str
    description: str


def list_ports() -> list[PortInfo]:
    """The machine's serial ports, USB ones first, and the simulated stand last."""
    from serial.tools.list_ports import comports

    found = sorted(comports(), key=lambda port: (port.vid is None, port.device))
    ports = [PortInfo(port.device, port.description.replace("n/a", "")) for port in found]
    return [*ports, PortInfo("sim://", "Simulated stand")]


def open_port(port: str, baud: int = BAUD) -> serial.Serial:
    try:
        link: serial.Serial = serial.serial_for_url(
            port,
            baudrate=baud,
            timeout=_READ_TIMEOUT_S,
            write_timeout=None if port.startswith("rfc2217://") else 0.5,
            exclusive=True,
        )
    except ValueError as error:
        raise InputError(f"Port {port}: {error}. `rotorbal ports` lists the ports.") from None
    except OSError as error:
        raise StandError(f"Port {port} {_why_closed(error)}.") from None
    return link


def _why_closed(error: OSError) -> str:
    # On Windows pyserial puts the cause into the text alone, and a busy port denies access.
    text = str(error)
    if error.errno == errno.ENOENT or "FileNotFoundError" in text:
        return "does not exist. Plug the stand in; `rotorbal ports` lists the ports"
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return "is busy. Close the serial monitor or the other rotorbal that holds it"
    if error.errno == errno.EACCES:
        return "may not be opened by you. On Linux, join the group `dialout` and log in again"
    return f"cannot be opened ({text}). `rotorbal ports` lists the ports"
