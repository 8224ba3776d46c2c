"""rotorbal in a terminal of its own, worked as a person would."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import termios
import threading
import time
from pathlib import Path

from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane
from analysis.rotor.job import StandInfo

# As a shell does: the terminal becomes the program's own, so that Ctrl-C and a hang-up reach it.
_LOGIN = (
    "import fcntl, signal, termios; fcntl.ioctl(0, termios.TIOCSCTTY);"
    "signal.signal(signal.SIGINT, signal.default_int_handler); from tui.cli import main; main()"
)


class Program:
    def __init__(
        self, *arguments: object, size: tuple[int, int] = (80, 24), before: str = ""
    ) -> None:
        """`before` is Python that runs first."""
        self._terminal, theirs = os.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        self.process = subprocess.Popen(
            [sys.executable, "-c", before + _LOGIN, *map(str, arguments)],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
            env=os.environ | {"TERM": "xterm-256color"},
        )
        os.close(theirs)
        self.shown = bytearray()
        self._closed = threading.Event()
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        self.close_terminal()

    def close_terminal(self) -> None:
        if not self._closed.is_set():
            self._closed.set()
            self._reader.join()
            os.close(self._terminal)

    def press(self, keys: bytes) -> None:
        os.write(self._terminal, keys)

    def expect(self, words: bytes, seconds: float = 90) -> None:
        deadline = time.monotonic() + seconds
        while words not in self.shown:
            assert time.monotonic() < deadline, f"{words} never came: {self.shown[-600:]}"
            time.sleep(0.01)
        self.shown.clear()

    def start_run(self) -> None:
        self.expect(b"Yes, it has stopped")
        self.press(b"y")
        self.expect(b"start the motor")
        self.press(b"s")

    def _read(self) -> None:
        while not self._closed.is_set():
            if select.select([self._terminal], [], [], 0.02)[0]:
                try:
                    data = os.read(self._terminal, 65536)
                except OSError:
                    return
                self.shown += data


def mounted_job(folder: Path, port: str) -> Path:
    """A job whose next step is its first run."""
    plane = Plane(name="I", radius_mm=80, trial_mass_g=10, angles="against-rotation")
    job = Job(planes=(plane,), stand=StandInfo(port=port, simulated=True))
    with JobFolder.create(folder, job) as created:
        return created.file
