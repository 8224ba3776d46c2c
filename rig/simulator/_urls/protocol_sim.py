"""The port `sim://`. pyserial finds this module and its class by their names."""

import threading
import time
from typing import TYPE_CHECKING

from serial import PortNotOpenError, SerialBase

from rig.simulator._device import BLOCK_S, Device
from rig.simulator._hands import Hands
from rig.simulator._options import Options
from rig.simulator._physics import Machine

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# Far enough inside the keep-alive time that a host which answers each read is never late.
_BLOCKS_PER_READ = 5


class Serial(SerialBase):
    """The stand's time passes while the host reads, so no thread is needed."""

    def open(self) -> None:
        options = Options.from_url(self.port or "")
        machine = Machine(options)
        self._lock = threading.RLock()
        self._device, self._speed = Device(machine, options), options.speed
        self._unread = b""
        self._caught_up_at = time.monotonic()
        self.hands = Hands(machine, self._lock)
        self.is_open = True

    def close(self) -> None:
        self.is_open = False

    def _reconfigure_port(self) -> None:
        pass

    @property
    def in_waiting(self) -> int:
        self._catch_up()
        return len(self._unread)

    def reset_input_buffer(self) -> None:
        self._catch_up()
        self._unread = b""

    def reset_output_buffer(self) -> None:
        pass

    def write(self, data: "ReadableBuffer", /) -> int:
        self._require_open()
        with self._lock:
            if self._speed == 1:
                self._catch_up()
            self._device.receive(bytes(data))
        return len(bytes(data))

    def read(self, size: int = 1, /) -> bytes:
        deadline = time.monotonic() + (float("inf") if self.timeout is None else self.timeout)
        while len(self._unread) < size:
            self._catch_up()
            if (self._unread and self._speed != 1) or time.monotonic() >= deadline:
                break
            time.sleep(BLOCK_S / 4)
        with self._lock:
            data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def _require_open(self) -> None:
        if not self.is_open:
            raise PortNotOpenError

    def _catch_up(self) -> None:
        self._require_open()
        with self._lock:
            now = time.monotonic()
            due = int((now - self._caught_up_at) * self._speed / BLOCK_S)
            # Only in real time does the stand run on without a host that has fallen behind.
            if self._speed == 0 or (self._speed != 1 and due > _BLOCKS_PER_READ):
                due, self._caught_up_at = _BLOCKS_PER_READ, now
            else:
                self._caught_up_at += due * BLOCK_S / self._speed
            for _ in range(due):
                self._device.advance()
            self._unread += self._device.take_output()
