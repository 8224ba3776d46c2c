"""The compiled firmware on an emulated Arduino, wired to a model of the machine."""

import contextlib
import ctypes
import os
import select
import threading
import time

import numpy as np

from rig.simulator.hands import Hands
from tests.firmware.emulator import MOST_OUTPUT_BYTES, image, library
from tests.firmware.parts import Bus, Esc, fit_accelerometers, part

STEP_MS = 20

_BYTES_PER_STEP = 10 * STEP_MS
_GUARD, _NO_TACH, _NO_DRIVE, _TWO_SENSORS = (1 << pin for pin in (2, 5, 6, 7))


class Wired:
    """A board on a machine. It answers to the same calls as the simulator's Device."""

    def __init__(self, machine):
        self._machine = machine
        self._input, self._duty, self._late_ms = b"", None, []
        self._last_mv = np.full((1, 2), 2500.0)
        self.now_s = 0.0

    def receive(self, data):
        self._input += data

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
        self._run(millivolts.ctypes, edges.ctypes, len(edges), sent, len(sent))
        self.now_s += STEP_MS / 1000


class Board(Wired):
    def __init__(self, machine, *, tach=True, drive=True, config="", sensors=(), esc=None):
        super().__init__(machine)
        self._c = library("board.c")
        self._c.board_open.restype = self._c.board_chip.restype = ctypes.c_void_p
        self._c.board_run.restype = self._c.chip_duty.restype = ctypes.c_double
        self._board = ctypes.c_void_p(self._c.board_open(image(config)))
        self._chip = ctypes.c_void_p(self._c.board_chip(self._board))
        self.bus = part(self._c.board_bus, Bus, self._board)
        self.sensors = fit_accelerometers(self._c, self.bus, sensors)
        self.esc = part(self._c.chip_esc, Esc, self._chip, **esc or {})
        self._jumpers = _NO_TACH * (not tach) | _NO_DRIVE * (not drive)
        self._jumpers |= _TWO_SENSORS * (machine.channels == 2)
        self.guard_open = False

    def close(self):
        self._c.board_close(self._board)

    def reset(self):
        self._c.board_reset(self._board)

    def power(self, *, on):
        self._c.chip_power(self._chip, on)

    def stop_timer(self):
        self._c.board_stop_timer(self._board)

    @property
    def motor_on(self):
        pins = self._c.chip_engaged(self._chip) or self.pwm_duty
        return bool(pins or self.esc.throttle)

    @property
    def pwm_duty(self):
        return self._c.chip_duty(self._chip)

    def move_tachometer_to_d2(self):
        """The sketch for any board needs a pin that has an interrupt."""
        self._c.board_tach_on_d2(self._board)

    @property
    def ram_bytes(self):
        """The most that variables and the stack have taken so far."""
        return self._c.chip_ram_bytes(self._chip)

    @property
    def losses(self):
        """How often a real chip would have lost a byte or an interrupt."""
        return self._c.chip_losses(self._chip)

    def take_output(self):
        output = ctypes.create_string_buffer(MOST_OUTPUT_BYTES)
        length = self._c.chip_take(self._chip, output)
        return ctypes.string_at(output, length)

    def _run(self, *inputs):
        grounded = self._jumpers | _GUARD * (not self.guard_open)
        self._c.board_wire(self._board, grounded, self._machine.supply_on)
        duty = self._c.board_run(self._board, STEP_MS, *inputs)
        if self._c.chip_engaged(self._chip) and self._duty is None:
            self._machine.warm_up()
        self._duty = duty if self._c.chip_engaged(self._chip) else None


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
