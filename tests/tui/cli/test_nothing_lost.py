"""No output costs an input, and running out of anything is a message."""

import os
import shutil
import subprocess
import sys

import pytest

from analysis import InputError, linkage, machine
from analysis.files import load_job
from analysis.files.disk import write_atomic
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Mass, Plane, Run, Sensor, Weight
from tests.support import EXAMPLES, FIXTURES, ROTORBAL, one_plane, run_with

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs links, modes and /dev/full")
FOUR_BAR = EXAMPLES / "linkage" / "four-bar.toml"


@pytest.mark.parametrize("source", [EXAMPLES / "two-plane.toml", FIXTURES / "job-1" / "run3.csv"])
@pytest.mark.parametrize(
    ("command", "ending"),
    [
        (("linkage", FOUR_BAR, "--csv"), "csv"),
        (("linkage", FOUR_BAR, "--plot"), "png"),
        (("shaft", EXAMPLES / "shaft" / "beam.toml", "--plot"), "svg"),
        (("report", EXAMPLES / "min-max.toml", "--out"), "html"),
        (("jobs", "--csv"), "csv"),
    ],
)
def test_no_output_replaces_an_input(cli, tmp_path, source, command, ending):
    victim = shutil.copyfile(source, tmp_path / f"mine.{ending}")
    outcome = cli(*command, victim)
    assert (outcome.status, "Choose another name" in outcome.err) == (2, True)
    assert victim.read_bytes() == source.read_bytes()


def test_an_earlier_output_is_replaced(cli, tmp_path):
    for rows in (3, 5):
        assert (
            cli("linkage", FOUR_BAR, "--csv", tmp_path / "a.csv", "--positions", rows).status == 0
        )
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 6


def test_two_outputs_need_two_names(cli, tmp_path):
    out = tmp_path / "a.png"
    assert "name one file" in cli("linkage", FOUR_BAR, "--csv", out, "--plot", out).err
    assert "name one file" in cli("measure", "--port", "sim://", "--out", out, "--log", out).err


@posix
def test_a_save_keeps_the_permissions_and_follows_a_link(tmp_path):
    real = shutil.copyfile(EXAMPLES / "three-run.toml", tmp_path / "real.toml")
    real.chmod(0o640)
    (link := tmp_path / "link.toml").symlink_to(real)
    with JobFolder(link) as folder:
        folder.add_run(run_with(10, 90, 0.2))
        with pytest.raises(InputError, match="open in another"):
            JobFolder(real)
    assert (link.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o640)
    assert len(load_job(real).runs) == 4


@posix
def test_what_is_no_file_is_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(InputError, match="a folder or a device"):
        write_atomic(pipe, "text")
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("most", "make"),
    [
        (32, lambda n: Job(planes=[Plane(name=str(i), radius_mm=1) for i in range(n)])),
        (500, lambda n: one_plane(*[run_with(0, 0, 1)] * n)),
        (128, lambda n: one_plane(sensors=[Sensor()] * n)),
        (128, lambda n: Run(readings=[1] * n)),
        (5000, lambda n: one_plane(masses=[Mass(mass_g=1, radius_mm=1, angle_deg=0)] * n)),
        (1000, lambda n: Run(readings=[1], weights=[Weight(plane="I", mass_g=1, angle_deg=0)] * n)),
        (200, lambda n: machine.Shaft(length_mm=1, loads=[machine.Load(at_mm=0)] * n)),
        (10_000, lambda n: linkage.Load(link="a", position_mm=range(n))),
    ],
)
def test_the_stated_limits(most, make):
    make(most)
    with pytest.raises(InputError, match=f"there are {most + 1} .* up to {most}"):
        make(most + 1)


def test_a_huge_file_is_refused_unread(cli, tmp_path):
    (tmp_path / "job.toml").write_text("format = 1\n" + "[[run]]\nreadings = [1]\n" * 300_000)
    assert "up to 200000 values" in cli("solve", tmp_path).err


def test_no_memory_is_a_message(cli, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr("tui.cli.commands.solve.solve", exhausted)
    outcome = cli("solve", EXAMPLES / "three-run.toml")
    assert (outcome.status, "memory has run out" in outcome.err) == (2, True)


@posix
@pytest.mark.parametrize("words", ["No space left", "closed the pipe"])
def test_output_that_nothing_takes_is_a_message(words):
    reader, out = os.pipe()
    os.close(reader)
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        done = subprocess.run(
            [*ROTORBAL, "solve", EXAMPLES / "three-run.toml"],
            stdout=full if "space" in words else out,
            stderr=subprocess.PIPE,
            text=True,
        )
    os.close(out)
    assert (done.returncode, done.stderr.count("\n"), words in done.stderr) == (2, 1, True)


def test_a_librarys_warning_is_not_shown():
    script = (
        "import logging, warnings, tui.cli, tui.cli.commands.linkage as command;"
        "command.say = lambda *_: (warnings.warn('raw'), logging.getLogger('lib').warning('raw'));"
        "tui.cli.main()"
    )
    done = subprocess.run([sys.executable, "-c", script, "linkage", FOUR_BAR], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
