import shutil

import numpy as np
import pytest

from analysis import InputError
from analysis.files import load_job, read_recording, write_recording
from analysis.files.job_folder import JobFolder
from analysis.rotor import Plane, solve
from analysis.signals import Channel, Recording
from tests.support import FIXTURES, one_plane, run_with

FIXTURE = FIXTURES / "job-1"


def test_format_1_job_opens_whole():
    job = load_job(FIXTURE)
    assert (job.rotor.name, job.stand.port, job.planes[0].holes) == ("Вентилятор 12", "COM3", 12)
    assert job.runs[2].note == "The run was stopped."
    assert solve(job).corrections[0].mass_g == pytest.approx(8.847, abs=0.001)


def test_format_1_recording_opens_whole():
    recording = read_recording(FIXTURE / "run3.csv")
    (channel,) = recording.channels
    assert (channel.kind, channel.unit, channel.full_scale) == ("displacement", "mm", 5)
    assert recording.edges_s == pytest.approx(0.0125 + np.arange(10) / 10)
    wave = 0.5 * np.cos(2 * np.pi * 10 * (recording.time_s - 0.0125) - np.pi / 3)
    assert channel.values == pytest.approx(wave, abs=1e-4)
    assert (recording.released_s, recording.parameters) == (0.5, {"stand": "bench"})


def test_a_gap_survives_the_round_trip(tmp_path):
    time_s = np.delete(np.arange(1000) / 1000, range(300, 340))
    channel = Channel(name="vibration_mm", values=np.sin(50 * time_s))
    write_recording(tmp_path / "r.csv", Recording(time_s=time_s, channels=(channel,)))
    recording = read_recording(tmp_path / "r.csv")
    assert (recording.lost_s(), recording.rate_hz) == pytest.approx((0.04, 1000))
    assert recording.edges_s is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("radius_mm = 80", "radius_mm = 0", "plane 1: radius_mm must be greater than zero"),
        ("radius_mm = 80", "radius = 80", "unknown key `radius`. Did you mean `radius_mm`?"),
        ("radius_mm = 80", 'radius_mm = "wide"', "plane 1, radius_mm: 'wide' is not a number"),
        ("radius_mm = 80", "", "`radius_mm` is missing"),
        ("radius_mm = 80", "radius_mm = 80 80", "line 19"),
        ("[0.30]", "[-0.30]", "run 1: amplitude must be zero or more"),
        ("[0.30]", "[nan]", "finite"),
        ("[0.30]", '["a lot"]', "amplitude@phase"),
        ("[0.30]", '["1,234"]', "two ways"),
        ("[0.30]", "[0,30]", "0,30 would be read as two readings"),
        ("[0.30]", "[170 @ 112°]", "goes in quotes"),
        ("[0.30]", "[“0.30”]", "curly quotes"),
        ("radius_mm = 80", "radius_mm =\xa080", "no-break"),
        ("[0.30]", "[0, 30]", "one for each sensor"),
        ("mass_g = 10, angle_deg = 0", "mass_g = inf, angle_deg = 0", "run 2, weights 1: mass_g"),
        ('{ plane = "I"', '{ plane = "III"', "run 2: there is no plane 'III'"),
        ("readings = [0.40]", "readings = [0.4]\ndiscarded = true", "too few runs"),
        ("discarded = true", "", "one is typed and one recorded"),
        ('recording = "run3.csv"\ndiscarded = true', 'recording = "gone.csv"', "no such file"),
        ("format = 1", "format = 2", "Upgrade rotorbal"),
        ("format = 1", "", "format = 1"),
        ('phase = "lag"', 'phase = "late"', "lag, lead"),
    ],
)
def test_bad_job(tmp_path, cli, old, new, words):
    folder = shutil.copytree(FIXTURE, tmp_path / "job")
    text = (folder / "job.toml").read_text(encoding="utf-8")
    (folder / "job.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    outcome = cli("solve", folder, "--json")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err
    assert str(folder) in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_job_as_notepad_saves_it(tmp_path, encoding):
    text = (FIXTURE / "job.toml").read_text(encoding="utf-8").replace("[0.30]", '["0,30"]')
    (tmp_path / "job.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    job = load_job(tmp_path)
    assert job.rotor.name == "Вентилятор 12"
    assert solve(job).corrections[0].mass_g == pytest.approx(8.847, abs=0.001)


def test_saving_keeps_comments(tmp_path):
    with JobFolder(shutil.copytree(FIXTURE, tmp_path / "job")) as folder:
        folder.add_run(run_with(10, 90, 0.2))
    assert "# a comment that must survive" in folder.file.read_text(encoding="utf-8")
    assert load_job(folder.file).runs == (*load_job(FIXTURE).runs, run_with(10, 90, 0.2))


def test_a_new_job_never_overwrites_an_old_one(tmp_path):
    with JobFolder.create(tmp_path / "job", one_plane(run_with(0, 0, 1))) as first:
        pass
    with JobFolder.create(tmp_path / "job", one_plane()) as second:
        assert second.file.parent.name == "job-2"
    assert len(load_job(first.file).runs) == 1


def test_one_program_holds_a_job(tmp_path):
    with JobFolder.create(tmp_path, one_plane()), pytest.raises(InputError, match="another"):
        JobFolder(tmp_path)
    JobFolder(tmp_path).close()


def test_a_failed_write_leaves_the_job_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    with JobFolder.create(tmp_path, one_plane(run_with(0, 0, 1))) as folder:
        monkeypatch.setattr("os.fsync", full)
        with pytest.raises(InputError, match="No space"):
            folder.add_run(run_with(10, 0, 2))
        assert load_job(tmp_path) == folder.job == one_plane(run_with(0, 0, 1))
    assert not list(tmp_path.glob("*.part"))


def test_saving_can_take_tables_away(tmp_path):
    targets = tuple(Plane(name=name, radius_mm=10) for name in "ab")
    with JobFolder.create(tmp_path, one_plane(targets=targets)) as folder:
        folder.save(one_plane(targets=targets[:1], method="min-max"))
    assert load_job(tmp_path) == one_plane(targets=targets[:1], method="min-max")
