import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from textual.widgets import Input

from analysis.files import load_job, load_recordings
from analysis.rotor import solve
from tests.models.logs import assert_steady, steady, sweep, write_csv
from tests.support import ROTORBAL, in_event_loop, polar, screen_text, until
from tui.app import RotorbalApp

# 10 g at 80 mm and 0° moves the reading by 0.4 at 160°, so 0.5 at 70° needs 12.5 g at 90°.
TRIAL = polar(0.5, 70) + polar(0.4, 160)
JOB = "format = 1\n[[plane]]\nname = 'I'\nradius_mm = 80\n"


def write_runs(folder):
    """As a serial logger leaves them: no header and no time."""
    for name, vector in (("bare.txt", polar(0.5, 70)), ("trial.txt", TRIAL)):
        _, wave, tach = steady(amplitude=abs(vector), lag_deg=np.angle(vector, deg=True))
        write_csv(folder / name, wave, 1 - tach, header="")


def test_the_summary_names_columns_and_figures(cli, tmp_path):
    out = cli("inspect", write_csv(tmp_path / "a.csv", *steady())).out
    for words in (
        "3 tach          tachometer, rising edge",
        "1423.",
        "0.500 mm at",
        "zero to peak",
    ):
        assert words in out


def test_many_files_one_table_and_a_bad_one(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_csv(Path("=cmd.csv"), *steady(), header="time_s,@SUM(A1),tach")
    write_csv(Path("good.csv"), *steady())
    Path("bad.csv").write_text("nothing here")
    outcome = cli("inspect", "=cmd.csv", "bad.csv", "g*.csv", "--json", "--csv", "all.out")
    first, bad, last = json.loads(outcome.out)
    assert_steady(first)
    assert_steady(last)
    assert (outcome.status, outcome.err) == (2, f"Error: {bad['error']}\n")
    rows = list(csv.DictReader(Path("all.out").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["file"] for row in rows] == ["'=cmd.csv", "bad.csv", "good.csv"]
    assert (rows[0]["channel"], rows[1]["error"]) == ("'@SUM(A1)", bad["error"])
    assert float(rows[2]["amplitude"]) == pytest.approx(0.5, rel=0.01)
    assert cli("inspect", "good.csv", "--csv", "all.out").status == 0
    assert "another name" in cli("inspect", "good.csv", "--csv", "=cmd.csv").err


def test_processes_keep_the_order_of_the_files(tmp_path):
    speeds = range(900, 1540, 20)
    files = [write_csv(tmp_path / f"{rpm}.csv", *steady(0.8, rpm=rpm)) for rpm in speeds]
    done = subprocess.run([*ROTORBAL, "inspect", *files, "--json"], capture_output=True, check=True)
    assert [r["rpm"] for r in json.loads(done.stdout)] == pytest.approx(list(speeds), abs=4)


def test_a_text_log_loads_no_heavy_library(tmp_path):
    command = [sys.executable, "-X", "importtime", *ROTORBAL[1:], "inspect"]
    done = subprocess.run([*command, write_csv(tmp_path / "a.csv", *steady())], capture_output=True)
    assert b"1423." in done.stdout
    assert not [name for name in (b"scipy", b"matplotlib", b"textual") if name in done.stderr]


def test_plots(cli, tmp_path):
    from matplotlib import rc_context

    time_s, wave, turns = sweep(np.linspace(16, 5, 8000))
    write_csv(tmp_path / "down.csv", time_s, wave, turns % 1 < 0.2, header="time_s,_$\\a{$,tach")
    with rc_context({"svg.fonttype": "none"}):
        assert cli("inspect", tmp_path / "down.csv", "--plot", tmp_path / "p.svg").status == 0
    picture = (tmp_path / "p.svg").read_text(encoding="utf-8")
    for words in ("Waveform", "Spectrum", "Bode plot", "and phase lag", "_$\\a{$"):
        assert words in picture
    assert ".png" in cli("inspect", tmp_path / "down.csv", "--plot", tmp_path / "p.doc").err


def test_a_job_reads_logs_as_inspect_does(cli, tmp_path):
    write_runs(tmp_path)
    runs = (
        "[[run]]\nrecording = 'bare.txt'\n[[run]]\nrecording = 'trial.txt'\n"
        "weights = [{ plane = 'I', mass_g = 10, angle_deg = 0 }]\n"
    )
    (tmp_path / "job.toml").write_text(JOB + runs)
    assert "[recordings] rate_hz" in cli("solve", tmp_path).err
    (tmp_path / "job.toml").write_text(JOB + runs + "[recordings]\nrate_hz = 1000\n")
    result = cli("solve", tmp_path, "--json").json
    (found,) = result["corrections"]
    assert abs(polar(found["mass_g"], found["angle_deg"]) - polar(12.5, 90)) < 0.2
    assert not result["warnings"]


@pytest.mark.slow
@in_event_loop
async def test_open_see_and_attach(tmp_path, monkeypatch):
    write_runs(tmp_path)
    job = tmp_path / "job" / "job.toml"
    job.parent.mkdir()
    # The table is for logs that the job names itself, not for those attached.
    job.write_text(JOB + "[recordings]\nchannels = ['other']\nscale = 3\n")
    monkeypatch.chdir(tmp_path)
    app = RotorbalApp()
    async with app.run_test(size=(80, 24)) as pilot:

        async def answer(question, text, field="Input"):
            await until(lambda: question in screen_text(app), 20)
            await pilot.pause()
            box = app.screen.query(field).first(Input)
            box.value = text
            box.focus()
            await pilot.press("enter")

        await pilot.press("l")
        await answer("Logs in", "bare.txt")
        await until(lambda: "Columns > Sample rate" in screen_text(app), 20)
        await pilot.press("c")
        await answer("How to read", "1000", "#rate_hz Input")
        await until(lambda: "0.500 at" in screen_text(app), 20)
        await pilot.press("v")
        await until(lambda: "spectrum" in str(app.screen.query_one("LogPlot").border_title), 20)
        await pilot.press("a")
        await answer("Attach to which", str(job))
        await answer("Run 1", "")
        assert "Type none" in screen_text(app)
        await answer("Run 1", "none")
        await until(lambda: "How does the dial" in screen_text(app), 20)
        await pilot.press("u")
        await until(lambda: load_job(job).planes[0].angles, 20)
        await pilot.press("o")
        await answer("Logs in", "trial.txt")
        await until(lambda: "trial.txt: 1500 samples" in screen_text(app), 20)
        await pilot.press("a")
        await answer("Attach to which", str(job))
        await answer("Run 2", "10,0 g @ 0°")
        await until(lambda: len(load_job(job).runs) == 2, 20)
    loaded = load_job(job)
    (found,) = solve(loaded, load_recordings(loaded, job)).corrections
    assert abs(polar(found.mass_g, found.angle_deg) - polar(12.5, 90)) < 0.2
