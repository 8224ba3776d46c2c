"""The simulated stand as the host meets it: at the far end of a cable that may be faulty."""

from rig.simulator.device import KEEP_ALIVE_S, Device, Printer
from rig.simulator.faults import Faults
from rig.simulator.options import Options
from rig.simulator.physics import Machine


class Cable:
    def __init__(self, options: Options, keep_alive_s: float = KEEP_ALIVE_S) -> None:
        self.machine, self._faults = Machine(options), Faults(options)
        kind = Printer if options.lines else Device
        self.device = kind(self.machine, options, self._faults, keep_alive_s)
        self._to_stand = self._to_host = b""
        self._pulled = False

    def pull(self) -> None:
        self._pulled = True

    @property
    def unplugged(self) -> bool:
        return self._pulled or self._faults.begun("unplug")

    def send(self, data: bytes) -> None:
        self._to_stand += self._faults.damage(data)
        if not self._faults.lasting("stall") and not self.unplugged:
            self.device.receive(self._to_stand)
            self._to_stand = b""

    def advance(self) -> None:
        self.send(b"")
        self.device.advance()
        self._to_host += self._faults.damage(self.device.take_output())

    def take(self) -> bytes:
        """A stalled cable holds its bytes back, and delivers them late."""
        if self._faults.lasting("stall"):
            return b""
        data = self._to_host + self._faults.damage(self.device.take_output())
        self._to_host = b""
        return data
