"""The compiled firmware on an emulated Arduino, wired to a model of the machine."""

import contextlib
import ctypes
import functools
import os
import select
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from rig.simulator.hands import Hands
from tests.support import ROOT

FIRMWARE = ROOT / "firmware"
STEP_MS = 20
PACKAGES = "gcc make gcc-avr avr-libc simavr libsimavr-dev libelf-dev"

_BYTES_PER_STEP = 10 * STEP_MS
_GUARD, _NO_TACH, _NO_DRIVE, _TWO_SENSORS = (1 << pin for pin in (2, 5, 6, 7))
_HEADERS = Path("/usr/include/simavr")
_scratch = tempfile.TemporaryDirectory(prefix="rotorbal-board-")


def require_emulator():
    tools = all(shutil.which(tool) for tool in ("avr-gcc", "cc", "make"))
    headers = (_HEADERS / "sim_avr.h", _HEADERS.with_name("libelf.h"))
    if not (tools and all(header.exists() for header in headers)):
        give_up = pytest.fail if os.environ.get("ROTORBAL_REQUIRE_FIRMWARE") else pytest.skip
        give_up(f"the firmware tests need the Debian packages {PACKAGES}")


@functools.cache
def _image(config):
    """`config` is the flags for make, or the path of an image that is built already."""
    if isinstance(config, Path):
        return os.fsencode(config)
    build = tempfile.mkdtemp(dir=_scratch.name)
    subprocess.run(["make", "-sC", FIRMWARE, f"BUILD={build}", f"CONFIG={config}"], check=True)
    return os.fsencode(Path(build) / "rotorbal.elf")


@functools.cache
def _library():
    built, source = Path(_scratch.name) / "board.so", Path(__file__).with_suffix(".c")
    flags = ["-O2", "-shared", "-fPIC", f"-I{_HEADERS}"]
    subprocess.run(["cc", *flags, "-o", built, source, "-lsimavr", "-lelf"], check=True)
    library = ctypes.CDLL(str(built))
    library.board_open.restype = ctypes.c_void_p
    library.board_run.restype = library.board_duty.restype = ctypes.c_double
    return library


class Board:
    """Answers to the same calls as the simulator's Device."""

    def __init__(self, machine, *, tach=True, drive=True, config=""):
        require_emulator()
        self._machine, self._c = machine, _library()
        self._board = ctypes.c_void_p(self._c.board_open(_image(config)))
        self._jumpers = _NO_TACH * (not tach) | _NO_DRIVE * (not drive)
        self._jumpers |= _TWO_SENSORS * (machine.channels == 2)
        self._input, self._duty, self._late_ms = b"", None, []
        self._last_mv = np.full((1, 2), 2500.0)
        self.guard_open = False
        self.now_s = 0.0

    def close(self):
        self._c.board_close(self._board)

    def reset(self):
        self._c.board_reset(self._board)

    def stop_timer(self):
        self._c.board_stop_timer(self._board)

    @property
    def motor_on(self):
        return bool(self._c.board_engaged(self._board) or self._c.board_duty(self._board))

    def receive(self, data):
        self._input += data

    def take_output(self):
        output = ctypes.create_string_buffer(4096)
        length = self._c.board_take(self._board, output)
        return output.raw[:length]

    def advance(self):
        values, edges_ms = self._machine.advance(STEP_MS, self._duty)
        # The sensors span 0 to 5 V. All runs a millisecond late, to interpolate between samples.
        fresh = np.clip(2500 + 2500 * values / self._machine.full_scale, 0, 5000)
        millivolts = np.ascontiguousarray(np.vstack([self._last_mv, fresh[:, [0, -1]]]))
        self._last_mv = millivolts[-1:]
        due = [*self._late_ms, *(edge + 1 for edge in edges_ms)]
        self._late_ms = [edge - STEP_MS for edge in due if edge >= STEP_MS]
        edges = np.array([edge for edge in due if edge < STEP_MS], dtype=float)
        sent, self._input = self._input[:_BYTES_PER_STEP], self._input[_BYTES_PER_STEP:]
        self._c.board_ground(self._board, self._jumpers | _GUARD * (not self.guard_open))
        duty = self._c.board_run(
            self._board, STEP_MS, millivolts.ctypes, edges.ctypes, len(edges), sent, len(sent)
        )
        if self._c.board_engaged(self._board) and self._duty is None:
            self._machine.warm_up()
        self._duty = duty if self._c.board_engaged(self._board) else None
        self.now_s += STEP_MS / 1000


@contextlib.contextmanager
def on_terminal(board, machine):
    """Yields the board's port, and hands for its machine."""
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    lock, over = threading.RLock(), threading.Event()

    def live():
        while not over.is_set():
            began = time.monotonic()
            if select.select([ours], [], [], 0)[0]:
                board.receive(os.read(ours, 4096))
            # Time waits for a host that has not read, so a busy machine misses no keep-alive.
            if not select.select([theirs], [], [], 0)[0]:
                with lock:
                    board.advance()
                os.write(ours, board.take_output())
            # Eight times real time at most, since the host answers once in 20 ms.
            time.sleep(max(1e-4, STEP_MS / 8000 - (time.monotonic() - began)))

    thread = threading.Thread(target=live)
    thread.start()
    try:
        yield os.ttyname(theirs), Hands(machine, lock)
    finally:
        over.set()
        thread.join()
        board.close()
        os.close(ours)
        os.close(theirs)
