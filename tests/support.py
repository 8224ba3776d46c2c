"""Builders that several test files share."""

import asyncio
import cmath
import functools
import json
import math
import subprocess
import sys
import time
from pathlib import Path

from analysis.rotor import Job, Plane, Run, Weight

ROOT = Path(__file__).parents[1]
EXAMPLES, FIXTURES = ROOT / "examples", ROOT / "tests" / "fixtures"
ROTORBAL = [sys.executable, "-m", "tui"]


def polar(size, angle_deg):
    return cmath.rect(size, math.radians(angle_deg))


def typed(value):
    return f"{abs(value)!r}@{math.degrees(cmath.phase(value))!r}"


def run_with(mass_g, angle_deg, *readings, plane="I", **keys):
    weights = (Weight(plane=plane, mass_g=mass_g, angle_deg=angle_deg),) if mass_g else ()
    return Run(weights=weights, readings=readings, **keys)


def one_plane(*runs, radius_mm=80, **keys):
    return Job(planes=(Plane(name="I", radius_mm=radius_mm),), runs=runs, **keys)


def codes(solution):
    return [warning.code for warning in solution.warnings]


class SimProcess:
    """`rotorbal sim` on a pseudo-terminal, with hands that work through its standard input."""

    def __init__(self, *options):
        self.process = subprocess.Popen(
            [*ROTORBAL, "sim", "--json", *map(str, options)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.motor = []
        self.port = self.expect("port")["port"]
        self._angles = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate()

    def expect(self, key):
        while True:
            event = json.loads(self.process.stdout.readline())
            assert "error" not in event
            if "motor" in event:
                self.motor.append(event["motor"])
            if key in event:
                return event

    def order(self, text, answer="done"):
        print(text, file=self.process.stdin, flush=True)
        return self.expect(answer)

    def prepare(self, job, plane, weights, role=None):
        self._angles = self.order(f"mount {plane}")["angles"]
        self.order("clear")
        for w in weights:
            self.order(f"add {w.plane} {w.mass_g} {job.plane(w.plane).radius_mm} {w.angle_deg}")

    def watch_dial(self):
        return self._angles


def in_event_loop(test):
    """Let pytest call an async test."""

    @functools.wraps(test)
    def call(*arguments, **keywords):
        asyncio.run(test(*arguments, **keywords))

    return call


async def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the UI never got there"
        await asyncio.sleep(0.05)


async def reach(controller, screen):
    await until(
        lambda: isinstance(controller.app.screen, screen) and controller.app.screen.is_mounted
    )
    await controller.pause()


def screen_text(app):
    """Everything that the screen's text widgets hold, scrolled out of sight or not."""
    return "\n".join(
        str(widget.render()) for widget in app.screen.query("Static") if widget.display
    )
