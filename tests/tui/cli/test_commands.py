import os
import subprocess
import sys

import pytest

from analysis.files import read_recording
from rig.link.port import open_port
from tests.support import FIXTURES
from tui.cli.entry import COMMANDS

TRIAL = ("--trial-g", 10, "--radius-mm", 80)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def test_three_run_shows_both_sides_and_no_place_to_drill(cli):
    text = cli("three-run", "0,3", 0.5, 0.4, *TRIAL).out
    assert "add 8.8 g at 103° OR at 257°" in text
    assert "remove" not in text


def test_three_run_json(cli):
    answer = cli("three-run", 3, 5, 4, *TRIAL, "--json").json
    assert answer["corrections"][0]["mirror_angle_deg"] == pytest.approx(257.22, abs=0.01)
    assert answer["warnings"][0]["code"] == "mirror-ambiguous"
    assert answer["trim"][0].keys() == answer["corrections"][0].keys()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("three-run", -3, 5, 4, *TRIAL), 2, "A1 must be zero or more"),
        (("three-run", 3, "nan", 4, *TRIAL), 2, "not a number"),
        (("three-run", 3, 5, 4, "--trial-g", 10, "--radius-mm", 0), 2, "radius_mm"),
        (("three-run", 3, 5, *TRIAL), 2, "Missing argument"),
        (("solve", "nowhere.toml"), 2, "no such file"),
        (("slove",), 2, "Did you mean `solve`"),
        (("--port", "sim://"), 2, "needs a terminal"),
        (("measure", "--port", "sim://?sed=1", "--out", "r.csv"), 2, "the options are seed"),
        (("measure", "--port", "sim://", "--out", "no/such/r.csv"), 2, "cannot be written"),
        (("measure", "--port", "no-such-port", "--out", "r.csv"), 3, "does not exist"),
    ],
)
def test_one_message_and_the_right_status(cli, monkeypatch, tmp_path, arguments, status, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert words in outcome.err


@posix
def test_silent_and_busy_ports(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("rig.driver.START_UP_S", 1.0)
    ours, theirs = os.openpty()
    measure = ("measure", "--port", os.ttyname(theirs), "--out", tmp_path / "r.csv")
    silent = cli(*measure)
    with open_port(os.ttyname(theirs)):
        busy = cli(*measure)
    os.close(ours)
    os.close(theirs)
    assert (silent.status, busy.status) == (3, 3)
    assert "is silent" in silent.err
    assert "is busy" in busy.err


def test_measure_records_a_resonance_and_never_overwrites(cli, tmp_path):
    measure = ("measure", "--port", "sim://?speed=0&channels=2", "--out", tmp_path / "r.csv")
    answer = cli(*measure, "--json").json
    assert 360 < answer["resonance_rpm"] < 740
    assert answer["warnings"] == []
    assert len(read_recording(tmp_path / "r.csv").channels) == 2
    assert "exists already" in cli(*measure).err


def test_ports_ends_with_the_simulator(cli, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    assert "No USB serial port" in cli("ports").out
    assert cli("ports", "--json").json[-1]["port"] == "sim://"


@pytest.mark.parametrize("command", COMMANDS)
def test_help(cli, command):
    assert f"Usage: rotorbal {command}" in cli(command, "--help").out


def test_a_typed_job_loads_no_heavy_library():
    job = FIXTURES / "job-1"
    script = (
        f"import sys; from tui.cli.entry import run; assert run(['solve', {str(job)!r}]) == 0;"
        "assert not {'scipy', 'matplotlib', 'textual', 'rich', 'serial'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
