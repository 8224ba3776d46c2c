"""The live line of `measure`, from a thread of its own: a blocked terminal must not hold up a run."""

import contextlib
import os
import sys
import threading
from typing import Self

from rig import RunPlan
from rig.driver import Driver
from rig.run.controller import Stage
from rig.run.meter import LiveReading
from tui.text.by_hand import task_text


class Progress:
    def __init__(self, stand: Driver, plan: RunPlan) -> None:
        self._stand, self._plan = stand, plan
        self._line = ""
        self._over = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._painter.is_alive():
            self._painter.join(0.5)

    def watch(self, stage: Stage, live: LiveReading) -> None:
        speed = f"{live.rpm:5.0f}" if live.rpm else "    ?"
        self._line = f"\r{stage:<12}{speed} rpm  swing {live.amplitude:<10.3g}"

    def _paint(self) -> None:
        with contextlib.suppress(OSError):
            if not self._stand.greeting.drive:
                task = task_text(self._plan)
                if sys.stdin.isatty():
                    task += " Enter ends the recording."
                    threading.Thread(target=self._await_enter, daemon=True).start()
                os.write(2, f"{task}\n".encode())
            while not self._over.wait(0.1):
                os.write(2, self._line.encode())
            os.write(2, b"\n")

    def _await_enter(self) -> None:
        with contextlib.suppress(OSError):
            # Reading would suspend a background job.
            in_front = sys.platform == "win32" or os.tcgetpgrp(0) == os.getpgrp()
            if in_front and os.read(0, 1024):
                self._stand.finish()
