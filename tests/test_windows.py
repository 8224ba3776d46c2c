"""Windows' documented behaviour, imitated. None of this has run on Windows itself."""

import os
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial
from msgspec.structs import replace

from analysis import InputError
from analysis.files import disk, windows_names
from analysis.files.disk import write_atomic
from calibration import load_profile, profile_names, save_profile
from rig import StandError
from rig.link.port import open_port
from tests.support import EXAMPLES, ROOT, ROTORBAL

PROFILE = ROOT / "tests" / "fixtures" / "profile-1.toml"


@pytest.fixture
def windows(monkeypatch, tmp_path):
    monkeypatch.setattr(windows_names, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", "is busy"),
        ("PermissionError(13, 'Ein Gerät funktioniert nicht.', None, 31)", "CH340"),
        ("FileNotFoundError(2, 'The system cannot find the file.', None, 2)", "does not exist"),
        ("PermissionError(13, 'The device is not ready.', None, 21)", "cannot be opened"),
        ("OSError(22, 'The network name is gone.', None, 55)", "cannot be opened"),
    ],
)
def test_only_error_5_is_a_busy_port(monkeypatch, cause, words):
    def refuse(*_, **__):
        raise serial.SerialException(f"could not open port 'COM5': {cause}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(StandError, match=words):
        open_port("COM5")


def hold(monkeypatch, for_s, winerror):
    """Another program has every file open, until that long has been slept."""
    slept, move = [], Path.replace

    def replace_unless_held(draft, path):
        if sum(slept) < for_s:
            error = PermissionError(13, "Access is denied")
            error.winerror = winerror
            raise error
        return move(draft, path)

    monkeypatch.setattr(Path, "replace", replace_unless_held)
    monkeypatch.setattr(disk, "time", SimpleNamespace(sleep=slept.append))
    return slept


@pytest.mark.parametrize("winerror", [5, 32])
def test_a_save_outwaits_a_virus_scanner(monkeypatch, tmp_path, winerror):
    (file := tmp_path / "job.toml").write_text("old")
    hold(monkeypatch, 1.5, winerror)
    write_atomic(file, "new")
    assert file.read_text() == "new"


@pytest.mark.parametrize(
    ("winerror", "words", "waited_s"), [(5, "Close it", 2), (None, "check the folder", 0)]
)
def test_a_file_that_stays_held_stays_whole(monkeypatch, tmp_path, winerror, words, waited_s):
    (file := tmp_path / "results.csv").write_text("old")
    slept = hold(monkeypatch, 60, winerror)
    with pytest.raises(InputError, match=words):
        write_atomic(file, "new")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")
    assert sum(slept) == pytest.approx(waited_s)


@pytest.mark.parametrize(
    "command",
    [
        "measure --port sim://?speed=0 --out COM4",
        "measure --port sim://?speed=0 --out 12:30.csv",
        "check --port sim://?speed=0 --log com4.log",
        "demo --out aux",
        "firmware nul/stand",
        "inspect log.csv --plot Con.png",
    ],
)
def test_no_command_writes_to_a_device(cli, windows, tmp_path, command):
    shutil.copy(EXAMPLES / "fan-log.csv", "log.csv")
    outcome = cli(*command.split())
    assert (outcome.status, "Windows" in outcome.err) == (2, True), outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


@pytest.mark.parametrize("name", ["auxiliary.csv", "COM10", "my.aux", "con-1.csv"])
def test_names_that_only_resemble_a_device(windows, name):
    write_atomic(Path(name), "kept")
    assert Path(name).read_text() == "kept"


@pytest.mark.parametrize("name", ["COM4", "aux", "nul.v2", "lpt1 .a"])
def test_a_profile_may_be_named_after_its_port(windows, name):
    profile = replace(load_profile(str(PROFILE)), name=name)
    save_profile(profile)
    assert save_profile(profile, replace=True).name == f"+{name}.toml"
    assert (profile_names(), load_profile(name)) == ([name], profile)


def test_a_profile_stored_under_a_devices_name_is_found_and_replaced(windows, tmp_path):
    (folder := tmp_path / "home" / "profiles").mkdir(parents=True)
    shutil.copy(PROFILE, folder / "aux.toml")
    profile = replace(load_profile("aux"), name="aux")
    with pytest.raises(InputError, match="exists already"):
        save_profile(profile)
    save_profile(profile, replace=True)
    assert (profile_names(), load_profile("aux")) == (["aux"], profile)


def test_redirected_output_keeps_its_symbols(tmp_path):
    # As Python sets up a pipe on a Western Windows.
    ansi = os.environ | {"PYTHONIOENCODING": "cp1252"}
    ran = subprocess.run([*ROTORBAL, "solve", "Ø→α"], env=ansi, capture_output=True)
    assert "Ø→α" in ran.stderr.decode()
    ran = subprocess.run([*ROTORBAL, "firmware", tmp_path / "Ø→α/a"], env=ansi, capture_output=True)
    assert "Ø→α" in ran.stdout.decode()
