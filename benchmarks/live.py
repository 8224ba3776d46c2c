"""The UI on a stand behind a pseudo-terminal, in real time.

Usage: python benchmarks/live.py [frames | stop | kill | idle]...
"""

import contextlib
import os
import random
import re
import select
import statistics
import sys
import tempfile
import threading
import time
import tty
from pathlib import Path

from rig.simulator.cable import Cable
from rig.simulator.device import BLOCK_S
from rig.simulator.options import Options
from tests.tui.program import Program, mounted_job

# Frames on the terminal would flatter: Textual may paint the same curve twice.
MARK_EACH_CURVE = """
import os
from tui.widgets.resonance_curve import ResonanceCurve
paint, seen = ResonanceCurve.render_lines, set()
def marked(curve, crop):
    if curve._drawn not in seen:
        seen.add(curve._drawn)
        os.write(1, b"\\0")
    return paint(curve, crop)
ResonanceCurve.render_lines = marked
"""


class LiveStand(threading.Thread):
    """Notes when its motor goes off."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(self._ours, False)
        self.port, self.device = os.ttyname(theirs), Cable(Options()).device
        self.on, self.off, self.off_at = threading.Event(), threading.Event(), 0.0
        self.start()

    def run(self) -> None:
        due = time.monotonic()
        while True:
            if select.select([self._ours], [], [], max(0, due - time.monotonic()))[0]:
                self.device.receive(os.read(self._ours, 4096))
            else:
                self.device.advance()
                due += BLOCK_S
            if self.device.motor_on:
                self.off.clear()
                self.on.set()
            elif self.on.is_set():
                self.off_at = time.monotonic()
                self.on.clear()
                self.off.set()
            with contextlib.suppress(BlockingIOError):
                os.write(self._ours, self.device.take_output())


def cpu_s(ui: Program) -> float:
    user, system = Path(f"/proc/{ui.process.pid}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def frames(stand: LiveStand, job: Path) -> None:
    for size in ((80, 24), (160, 48)):
        with Program(job, size=size, before=MARK_EACH_CURVE) as ui:
            ui.start_run()
            time.sleep(4)
            ui.shown.clear()
            began_s = cpu_s(ui)
            time.sleep(20)
            drawn, share = ui.shown.count(b"\0"), (cpu_s(ui) - began_s) / 20
        print(
            f"{size[0]}x{size[1]}: {drawn / 20:.1f} new curves a second, on {share:.0%} of a core"
        )


def stop(stand: LiveStand, job: Path) -> None:
    draw, delays_ms = random.Random(1), []
    with Program(job, size=(160, 48)) as ui:
        for _ in range(10):
            # The UI takes nobody's word that the rotor stands while the tachometer shows a speed.
            ui.expect(b"Yes, it has stopped")
            while b"start the motor" not in ui.shown:
                ui.press(b"y")
                time.sleep(0.3)
            ui.shown.clear()
            ui.press(b"s")
            assert stand.on.wait(10)
            time.sleep(draw.uniform(1.5, 2))
            assert stand.on.is_set()
            pressed = time.monotonic()
            ui.press(b" ")
            assert stand.off.wait(10)
            delays_ms.append(1000 * (stand.off_at - pressed))
            print(f"{delays_ms[-1]:.1f} ms", flush=True)
    median = statistics.median(delays_ms)
    print(f"stop key to the stand: median {median:.1f} ms, worst of 10 {max(delays_ms):.1f} ms")


def kill(stand: LiveStand, job: Path) -> None:
    delays_s = []
    for number in range(5):
        with Program(job) as ui:
            ui.start_run()
            assert stand.on.wait(10)
            time.sleep(1 + number / 50)
            killed = time.monotonic()
        assert stand.off.wait(10)
        delays_s.append(stand.off_at - killed)
    print(f"SIGKILL to the motor's cut: worst of 5 {max(delays_s):.2f} s")


def idle(stand: LiveStand, job: Path) -> None:
    with Program(job) as ui:
        ui.expect(b"Yes, it has stopped")
        ui.press(b"y")
        for minute in range(11):
            time.sleep(60 if minute else 20)
            # The gauge is still alive.
            ui.expect(b"mm peak", 2)
            status = Path(f"/proc/{ui.process.pid}/status").read_text()
            resident_kb = int(re.search(r"VmRSS:\s*(\d+)", status)[1])
            print(f"minute {minute}: {resident_kb / 1024:.1f} MB resident", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ("frames", "stop", "kill", "idle"):
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["ROTORBAL_HOME"] = scratch
            stand = LiveStand()
            part = {"frames": frames, "stop": stop, "kill": kill, "idle": idle}[name]
            part(stand, mounted_job(Path(scratch) / "job", stand.port))
