"""Opening serial ports."""

import contextlib
import errno
import hashlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import serial

from analysis import InputError
from analysis.files.disk import data_folder
from rig.errors import StandError
from rig.protocol import BAUD

# Named as text only: the measuring path imports nothing of the simulator.
serial.protocol_handler_packages.append("rig.simulator.urls")

AUDIO = "audio://"
_READ_TIMEOUT_S = 0.02
_BUSY = "is busy. Close the serial monitor or the other rotorbal that holds it"
# pyserial gives Windows' error only as text, in the user's language: `OSError(13, '…', None, 31)`.
# Python calls both 5 and 31 a PermissionError, so only the last number tells them apart.
_WINDOWS_ERROR = re.compile(r", None, (\d+)\)")
_ACCESS_DENIED, _DEVICE_NOT_FUNCTIONING = 5, 31

PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
if sys.platform != "win32":
    import fcntl
    import termios

    # pyserial lets this one through when the device has gone, and it is no OSError.
    PORT_ERRORS += (termios.error,)


def is_sound_card(port: str) -> bool:
    return port.lower().startswith(AUDIO)


@contextlib.contextmanager
def claim(port: str) -> Iterator[None]:
    """Hold a network port against another rotorbal. The system does that for a device."""
    if not port.startswith(("socket://", "rfc2217://")):
        yield
        return
    from filelock import FileLock, Timeout

    address = port.partition("://")[2].partition("?")[0].lower()
    name = hashlib.sha256(address.encode(errors="replace")).hexdigest()[:16]
    lock = FileLock(data_folder() / "ports" / f"{name}.lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise StandError(f"Port {port} {_BUSY}.") from None
    except OSError as error:
        raise InputError(f"{lock.lock_file}: cannot be made ({error.strerror}).") from None
    try:
        yield
    finally:
        lock.release()


def open_port(port: str, baud: int = BAUD) -> serial.Serial:
    if is_sound_card(port):
        raise InputError(
            f"{port} is a sound card, and not a serial port. It needs no listening: give it as "
            "the --port of `rotorbal`, `rotorbal measure` or `rotorbal check`."
        )
    try:
        link: serial.Serial = serial.serial_for_url(
            port,
            baudrate=baud,
            timeout=_READ_TIMEOUT_S,
            write_timeout=None if port.startswith("rfc2217://") else 0.5,
            exclusive=True,
        )
    except (ValueError, OverflowError) as error:
        raise InputError(f"Port {port}: {error}. `rotorbal ports` lists the ports.") from None
    except PORT_ERRORS as error:
        raise StandError(f"Port {port} {_why_closed(port, error)}.") from None
    _shut_others_out(link)
    return link


def _shut_others_out(link: serial.Serial) -> None:
    """pyserial's lock is advisory, so a serial monitor could still take half of the bytes."""
    if sys.platform == "linux" and type(link) is serial.Serial:
        with contextlib.suppress(OSError):
            # On a pseudo-terminal the ban would outlive a killed program.
            if not os.ttyname(link.fileno()).startswith("/dev/pts/"):
                fcntl.ioctl(link.fileno(), termios.TIOCEXCL)


def _why_closed(port: str, error: Exception) -> str:
    text, number = str(error), getattr(error, "errno", None)
    windows_error = int(found[1]) if (found := _WINDOWS_ERROR.search(text)) else None
    if number == errno.ENOENT or "FileNotFoundError" in text:
        return "does not exist. Plug the stand in; `rotorbal ports` lists the ports"
    if number in (errno.EBUSY, errno.EAGAIN) or windows_error == _ACCESS_DENIED:
        return _BUSY
    if windows_error == _DEVICE_NOT_FUNCTIONING:
        return (
            "has a driver fault (Windows error 31). Plug the board in again. If it has a CH340 "
            "chip, go back to version 3.5 of that driver in the Device Manager"
        )
    if number == errno.EACCES:
        return why_forbidden(port)
    return f"cannot be opened ({text}). `rotorbal ports` lists the ports"


def why_forbidden(port: str) -> str:
    group = "dialout"
    if sys.platform != "win32":
        import grp

        with contextlib.suppress(OSError, KeyError):
            group = grp.getgrgid(Path(port).stat().st_gid).gr_name
    return f"may not be opened by you. On Linux, join the group `{group}` and log in again"
