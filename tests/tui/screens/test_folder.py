"""A folder of logs becomes a job. The logs are those of a linear rotor, so the truth is known."""

import contextlib
import math
import re

import numpy as np
import pytest
from textual.containers import VerticalScroll
from textual.events import Key, Paste

from analysis.files import load_job
from analysis.vectors import degrees_apart
from analysis.workshop import OUNCE_G
from tests.models.logs import steady, write_csv
from tests.support import in_event_loop, polar, until
from tests.tui.pictures import visible_text
from tui.app import RotorbalApp
from tui.job_folders import recent_jobs

# The heavy spots, in grams at the planes' radii. The corrections lie opposite, at 40° and 115°.
HEAVY_G = np.array([polar(12.5, 220), polar(7, 295)])
RESPONSE = np.array([[polar(0.04, 160), polar(0.008, 100)], [polar(0.01, 120), polar(0.05, 105)]])
MOST_KEYS = 40
PATIENCE_S = 20


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (logs := tmp_path / "[b]fan").mkdir()
    monkeypatch.chdir(logs)
    return logs


def write_logs(folder, loads_g, *, counts_up=True, header=None):
    """Each log has a load for each plane. On a scale that counts down, a greater angle lags less."""
    for number, (name, load_g) in enumerate(loads_g.items()):
        count = len(load_g)
        total_g = HEAVY_G[:count] + load_g
        lags = RESPONSE[:count, :count] @ (total_g if counts_up else total_g.conj())
        made = [
            steady(amplitude=abs(lag), lag_deg=np.angle(lag, deg=True), seed=(number, sensor))
            for sensor, lag in enumerate(lags)
        ]
        (time_s, _, tach), waves = made[0], [wave for _, wave, _ in made]
        names = ",".join(["time_s", *["left_mm", "right_mm"][:count], "tach"])
        columns = [*waves, tach] if header else [time_s, *waves, tach]
        write_csv(folder / name, *columns, header=header or names)


class User:
    """Types without waiting for the screens, and counts every key."""

    def __init__(self, app):
        self.app, self.keys = app, 0

    def press(self, *keys):
        """A paste is far quicker than its keys. It cannot be counted."""
        for key in keys:
            if isinstance(key, Paste):
                self.keys = math.inf
                self.app.post_message(key)
                continue
            self.keys += 1
            letter = key if len(key) == 1 else None
            self.app.post_message(Key({"@": "at"}.get(key, key), letter))

    @property
    def text(self):
        return " ".join(visible_text(self.app).split())

    async def sees(self, pattern):
        with contextlib.suppress(AssertionError):
            await until(
                lambda: not self.app.keys.busy and re.search(pattern, self.text), PATIENCE_S
            )
        found = re.search(pattern, self.text)
        assert found, visible_text(self.app)
        return found

    async def sees_correction(self, plane, truth, unit="g"):
        found = await self.sees(rf"Plane {plane}: [^:]*?add ([\d.]+) {unit} at ([\d.]+)°")
        assert degrees_apart(float(found[2]), np.angle(truth, deg=True)) < 1.5
        assert float(found[1]) == pytest.approx(abs(truth), rel=0.03)

    def sees_it_all(self):
        parts = [part for part in self.app.screen.query(VerticalScroll) if part.region]
        assert [part for part in parts if part.max_scroll_y] == [], visible_text(self.app)

    async def saves(self):
        self.press("ctrl+s")
        await self.sees("result .*What to do.*Undo")
        return self.app.screen.solution


@contextlib.asynccontextmanager
async def at_home():
    app = RotorbalApp()
    async with app.run_test(size=(80, 24)):
        user = User(app)
        await user.sees("D Folder of logs")
        yield user


def assert_corrects(solution, heavy_g):
    found = [polar(c.mass_g, c.angle_deg) for c in solution.corrections]
    assert np.abs(found + heavy_g).max() < 0.2


@in_event_loop
async def test_three_logs_become_a_saved_correction_in_few_keys(folder):
    loads_g = {"run1.csv": [0], "run2.csv": [polar(10, 0)], "run10.csv": [polar(10, 120)]}
    write_logs(folder, loads_g, counts_up=False)
    before = {file: file.read_bytes() for file in folder.iterdir()}
    async with at_home() as user:
        user.press("d", "enter", *"80", "enter", "d", "enter", *"10@0", "enter", *"10@120")
        await user.sees_correction("I", -HEAVY_G[0])
        assert "run1.csv 1424 0.500 mm at" in user.text
        solution = await user.saves()
        assert user.keys == 19 <= MOST_KEYS
    assert_corrects(solution, HEAVY_G[:1])
    # With a third run the solver would find a wrong direction out by itself, and warn of it.
    assert solution.warnings == []
    assert load_job(recent_jobs()[0]).planes[0].radius_mm == 80
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


@pytest.mark.slow
@in_event_loop
async def test_there_is_no_answer_without_the_direction_and_the_job_is_an_ordinary_one(folder):
    write_logs(folder, {"a.csv": [0], "b.csv": [polar(10, 90)]}, counts_up=False)
    async with at_home() as user:
        user.press(
            "d", "enter", Paste("80"), "enter", "enter", "escape", "down", Paste("10@90"), "ctrl+s"
        )
        await user.sees("10 g at 90°.*Press F2, and give")
        assert recent_jobs() == []
        user.press("f2", "tab", "6", "enter", "d")
        await user.sees("two planes need two")
        user.press("f2", "tab", "backspace", "enter", "d")
        await user.sees_correction("I", -HEAVY_G[0])
        assert_corrects(await user.saves(), HEAVY_G[:1])
        (file,) = recent_jobs()
        user.press("l", "enter", Paste("20"), "enter")
        await until(lambda: load_job(file).runs[1].weights[0].mass_g == 20, PATIENCE_S)
        user.press("z", "enter")
        await until(lambda: load_job(file).runs[1].weights[0].mass_g == 10, PATIENCE_S)
        user.press("h")
        await until(file.with_name("report.html").exists, PATIENCE_S)


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "size_g"), [("g", 1), ("oz", OUNCE_G)])
@in_event_loop
async def test_two_planes_fit_on_the_smallest_screen(folder, unit, size_g, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    trial_g, typed = (10, "10") if unit == "g" else (OUNCE_G / 4, "1/4")
    loads_g = {"1.csv": [0, 0], "2.csv": [trial_g, 0], "p2_3,5g_45.csv": [0, polar(3.5, 45)]}
    write_logs(folder, loads_g)
    async with at_home() as user:
        user.press(
            "d", "enter", *["up", "right", "down"] * (unit == "oz"), "8", "tab", "6", "enter"
        )
        # The weight of plane II is typed into its field, or taken from the name.
        second = ["tab", Paste("3,5@45")] if unit == "g" else ["f3"]
        user.press("u", "down", Paste(f"{typed}@0"), "down", *second)
        for plane, heavy_g in zip(("I", "II"), HEAVY_G, strict=True):
            await user.sees_correction(plane, -heavy_g / size_g, unit)
        user.sees_it_all()
        assert "▸ p2_3,5g_45.csv" in user.text
        if unit == "g":
            user.press("f7")
            await user.sees(r"45\.csv: 1500 samples.*left_mm: waveform.*┫")
        if unit == "oz":
            solution = await user.saves()
            assert_corrects(solution, HEAVY_G)
            assert [c.radius_mm for c in solution.corrections] == pytest.approx([203.2, 152.4])


@pytest.mark.slow
@in_event_loop
async def test_names_are_offered_and_never_assumed(folder):
    loads_g = {
        "5g@180.csv": [polar(5, 180)],
        "[b]bare.csv": [0],
        "check_12,5g_40.csv": [-HEAVY_G[0]],
        "trial_10g_90deg.csv": [polar(10, 90)],
    }
    write_logs(folder, loads_g)
    async with at_home() as user:
        user.press("d", "enter", Paste("80"), "enter", "u", "f3", "f3", "f3")
        await user.sees(r"The name suggests 10 g at 90°.*90deg\.csv: its name speaks of a weight")
        assert "logs in [b]fan" in user.text and "[b]bare.csv" in user.text
        user.sees_it_all()
        user.press("f3")
        await user.sees("From 4 runs, 1 of them bare")
        # The check was made last, whatever its name.
        await user.sees(r"2 trial 5 g at 180°.*1 bare.*4 check 12\.5 g at 40°.*3 trial 10 g at 90°")


@pytest.mark.slow
@in_event_loop
async def test_bad_logs_wrong_weights_and_other_units(folder):
    loads_g = {"1.csv": [0], "2.csv": [10], "3.csv": [polar(30, 220)], "4.csv": [-HEAVY_G[0]]}
    write_logs(folder, loads_g, header="left_mm,tach")
    wave, tach = np.loadtxt(folder / "3.csv", delimiter=",", skiprows=1).T
    write_csv(folder / "3.csv", wave.clip(-1, 1), tach, header="left_mm,tach")
    (folder / "5.csv").write_text("")
    async with at_home() as user:
        user.press("d", "enter", Paste("80"), "enter", "u")
        await user.sees("1.csv left out ! It cannot be read: .*Columns > Sample rate")
        user.press("f6", *["tab"] * 7, Paste("1000"), "enter", "down", Paste("10"))
        await user.sees(r"3\.csv 1424 [^!]* ! clipped .*2\.csv: Type none, or mass@angle")
        user.press(Paste("@0"))
        # Two logs that were not bare count as bare so far, and no weight may be asked for.
        await user.sees("Plane I: (repeat|discard|look)")
        user.press("down", "f5", "down", "f5")
        await user.sees_correction("I", -HEAVY_G[0])
        user.press("f2", "up", "right", "enter", "u")
        await user.sees_correction("I", -HEAVY_G[0] / OUNCE_G, "oz")
        user.press("f5", "f4", Paste("12.5g@40"), "escape", "enter")
        await user.sees(r"3 check 0\.4409 oz at 40°.*From 3 runs")
        # Names that count the runs give their order, even if a trial run follows a check.
        user.press("f4", "up", "f5", "f4", Paste("30g@220"))
        await user.sees("3 check .* 4 trial")
