"""Each screen as it is seen with no colour. `SNAPSHOTS=write pytest` renews them: look at the diff."""

import asyncio
import contextlib
import os
import re
from pathlib import Path

import pytest
from textual.containers import VerticalScroll
from textual.screen import Screen

from analysis.rotor.instruct.table import LABELS
from tests.support import ROOT, in_event_loop, until
from tests.tui.pictures import visible_text
from tests.tui.scenes import SCENES, scene
from tui.text.help import HELP, STEPS

FOLDER = Path(__file__).with_name("snapshots")
SETTINGS = [
    ((80, 24), "metric"),
    ((80, 24), "imperial"),
    ((140, 42), "metric"),
    ((140, 42), "imperial"),
]
# These are for reading, and may be longer than the screen.
LONG = ("help", "working")


@pytest.mark.parametrize(
    ("size", "units"),
    [SETTINGS[0], *(pytest.param(*each, marks=pytest.mark.slow) for each in SETTINGS[1:])],
)
@pytest.mark.parametrize("name", SCENES)
@in_event_loop
async def test_a_screen_is_as_it_was_and_nothing_on_it_is_cut_off(name, size, units, monkeypatch):
    if units == "imperial":
        monkeypatch.setenv("NO_COLOR", "1")
    file = FOLDER / f"{name}-{size[0]}-{units}.txt"
    async with scene(name, size, units) as app:
        if os.environ.get("SNAPSHOTS") == "write":
            await asyncio.sleep(0.7)
            file.write_text(visible_text(app), "utf-8")
        # A busy computer may need a moment to lay the screen out.
        with contextlib.suppress(AssertionError):
            await until(lambda: visible_text(app) == file.read_text("utf-8"), 10)
        assert visible_text(app) == file.read_text("utf-8")
        parts = [part for part in app.screen.query(VerticalScroll) if part.region]
        assert name in LONG or [part for part in parts if part.max_scroll_y] == []


@pytest.mark.parametrize("units", ["metric", "imperial"])
def test_the_smallest_screen_has_every_hole_to_drill(units):
    lines = (FOLDER / f"drill-80-{units}.txt").read_text("utf-8").splitlines()
    left = " ".join(" ".join(line[1:39] for line in lines).split())
    assert re.search(r"drill 3 holes of ⌀[\d.]+ \w+ at \d+°, \d+° and \d+°, [\d.]+ \w+ deep", left)
    assert "✗ OVER TOLERANCE" in left


@pytest.mark.parametrize("name", LONG)
@in_event_loop
async def test_a_long_page_scrolls(name):
    async with scene(name) as app:
        (part,) = [p for p in app.screen.query(VerticalScroll) if p.region and p.max_scroll_y]
        for key, arrived in (
            ("pagedown", lambda: part.scroll_y > 0),
            ("home", lambda: part.scroll_y == 0),
            ("end", lambda: part.scroll_y == part.max_scroll_y),
        ):
            app.simulate_key(key)
            await until(arrived, 10)


def test_every_screen_and_every_step_has_its_help():
    for file in (ROOT / "tui" / "screens").rglob("*.py"):
        __import__(".".join(file.relative_to(ROOT).with_suffix("").parts))

    def leaves(kind):
        return {leaf for sub in kind.__subclasses__() for leaf in leaves(sub)} or {kind}

    names = {kind.__name__ for kind in leaves(Screen) if kind.__module__.startswith("tui.")}
    assert (names - {"HelpDialog"}, STEPS.keys()) == (HELP.keys(), LABELS.keys())
