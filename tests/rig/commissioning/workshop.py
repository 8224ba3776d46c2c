"""A scripted builder, who goes through the checklist at a simulated or an emulated stand."""

import math

from rig import StandError
from rig.commissioning.checklist import AWAITED, QUESTIONS, TASKS
from rig.commissioning.session import Session
from rig.commissioning.trials import carry_out
from rig.driver import Driver
from rig.link.wire import Wire
from rig.simulator.builder import BuilderHands
from rig.simulator.device import KEEP_ALIVE_S, Device
from rig.simulator.faults import Faults
from rig.simulator.options import Options
from rig.simulator.physics import Machine
from tests.firmware.board import Board

PATIENCE_S = 8


class Workshop:
    """The port, the stand behind it, and the builder. Time passes only while the host reads."""

    port, baudrate = "workshop", 115200

    def __init__(self, kind="simulator", config="", **fitted):
        options = Options(**fitted)
        self.machine = Machine(options)
        if kind == "firmware":
            self.board = Board(self.machine, tach=options.tach, drive=options.drive, config=config)
        else:
            self.board = Device(self.machine, options, Faults(options), KEEP_ALIVE_S)
        self.hands = BuilderHands(self.machine, self.board, self._unplug)
        self.instead = {}
        """What happens at a prompt, in place of what should."""
        self.says, self.plugged, self.sent = True, True, []
        self.fastest_rpm, self.stiff = 0.0, False
        self.session = Session(self._open, self)

    def clock(self):
        return self.board.now_s

    def read(self, _):
        self._require_plugged()
        self.board.advance()
        self.fastest_rpm = max(self.fastest_rpm, self.rpm)
        return self.board.take_output()

    def write(self, data):
        self._require_plugged()
        self.sent.append(data.split(b"*")[0].split()[0].decode())
        self.board.receive(data)

    def close(self):
        pass

    @property
    def rpm(self):
        return self.machine.speed_rad_s * 30 / math.pi

    def _require_plugged(self):
        if not self.plugged:
            raise OSError("device disconnected")

    def _unplug(self):
        self.plugged = False

    def _open(self):
        if not self.plugged:
            # The board takes its power from the cable.
            self.plugged = True
            self.board.reset()
            raise StandError("Port workshop does not exist.")
        stand = Driver(Wire(self))
        stand.stop()
        return stand

    def tell(self, prompt):
        self.prompt, self._told_s = prompt, self.clock()
        if prompt in self.instead:
            self.instead[prompt]()
        elif prompt == "press-space":
            self.session.stand.halt()
        else:
            self.hands.obey(prompt)

    def answer(self):
        if self.prompt == "crawled":
            return self.fastest_rpm < 300
        if self.prompt == "stiff":
            return self.stiff
        if self.prompt in QUESTIONS:
            return self.says if self.clock() > self._told_s + 1 else None
        if self.clock() > self._told_s + PATIENCE_S and self.prompt in TASKS + AWAITED:
            return self.prompt in TASKS
        return None

    def do(self, step):
        self.fastest_rpm = 0.0
        if step == "duty-cap":
            self.machine.come_to_rest()
        self.session.arm(self.session.stand.halts)
        result = carry_out(self.session, step)
        assert not self.board.motor_on
        return result

    def do_until(self, last=None):
        """Every step before this one, each of which must pass."""
        while (step := self.session.checklist.next_step) != last:
            result = self.do(step)
            assert result.status == "ok", (step, result)
        return self.session.checklist
