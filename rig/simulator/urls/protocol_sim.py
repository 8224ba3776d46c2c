"""The port `sim://`. pyserial finds this module and its class by their names."""

import threading
import time
from typing import TYPE_CHECKING

from serial import PortNotOpenError, SerialBase, SerialException

from rig.simulator.builder import BuilderHands
from rig.simulator.cable import Cable
from rig.simulator.device import BLOCK_S
from rig.simulator.hands import Hands
from rig.simulator.options import Options

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# Far enough inside the keep-alive time that a host which answers each read is never late.
_BLOCKS_PER_READ = 5


class Serial(SerialBase):
    """The stand's time passes while the host reads, so no thread is needed."""

    def open(self) -> None:
        options = Options.from_url(self.port or "")
        self._cable = Cable(options)
        self._lock = threading.RLock()
        self._device, self._speed = self._cable.device, options.speed
        # Out of real time the host's timeouts go by the stand's clock, whatever the load.
        self.clock = time.monotonic if options.speed == 1 else lambda: self._device.now_s
        self._unread = b""
        self._caught_up_at = time.monotonic()
        self.hands = Hands(self._cable.machine, self._lock, options)
        self.builder = BuilderHands(self._cable.machine, self._device, self._cable.pull)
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
            self._cable.send(bytes(data))
        return len(bytes(data))

    def read(self, size: int = 1, /) -> bytes:
        deadline = time.monotonic() + (float("inf") if self.timeout is None else self.timeout)
        while len(self._unread) < size:
            self._catch_up()
            hurried = self._speed != 1 and (self._unread or (not self._speed and self.timeout))
            if hurried or time.monotonic() >= deadline:
                break
            time.sleep(BLOCK_S / 4)
        with self._lock:
            data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def _require_open(self) -> None:
        if not self.is_open:
            raise PortNotOpenError
        if self._cable.unplugged:
            raise SerialException("device disconnected")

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
                self._cable.advance()
            self._unread += self._cable.take()
