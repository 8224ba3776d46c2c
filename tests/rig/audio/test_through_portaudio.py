"""Whole commands and jobs, through the real PortAudio."""

import cmath
import math
from types import SimpleNamespace

import numpy as np
import pytest

from analysis import InputError
from analysis.files import read_recording
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane
from analysis.rotor.job import StandInfo
from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun, faults
from rig.audio.sound_card import SoundCard
from rig.procedure.procedure import Procedure
from tests.models.sound_card import RATE_HZ, coast_down, coupling_at, steady
from tests.support import in_event_loop, polar, reach, screen_text, until
from tui.app import RotorbalApp
from tui.cli.commands.demo import operate
from tui.screens.first_run import FirstRunScreen

VECTOR = polar(0.3, 70)


@pytest.fixture
def record(cli, feed, tmp_path):
    def call(frames, port="audio://", how=("--seconds", 2), name="run.csv"):
        feed(frames)
        return cli("measure", "--port", port, "--out", tmp_path / name, "--json", *how)

    return call


def reading_of(path):
    return measure([RecordedRun("run", read_recording(path))]).gauge[0][0]


def assert_reads(path, rpm, lag_deg=0.0):
    """`lag_deg` is how far the edge that counts lies behind the mark's leading edge."""
    reading = reading_of(path)
    ratio = reading.vector / (VECTOR * coupling_at(rpm) * polar(1, -lag_deg))
    assert reading.rpm == pytest.approx(rpm, rel=1e-5)
    assert abs(math.degrees(cmath.phase(ratio))) < 0.2
    assert abs(ratio) == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("rpm", [437, 1483, 11_987])
def test_a_steady_run_gives_its_speed_and_phase(record, tmp_path, rpm):
    assert record(steady(rpm, VECTOR, 9), how=("--rpm", rpm)).json["warnings"] == []
    assert_reads(tmp_path / "run.csv", rpm)
    assert (tmp_path / "run.csv").stat().st_size < 300_000


@pytest.mark.parametrize(
    ("port", "rate_hz", "sides", "lag_deg"),
    [
        ("audio://ben?rate=44100&vibration=right", 44_100, [1, 0], 0),
        ("audio://0?rate=96000&edge=falling", 96_000, [0, 1], 36),
    ],
)
def test_the_address_sets_the_input_rate_sides_and_edge(
    record, tmp_path, port, rate_hz, sides, lag_deg
):
    assert record(steady(5113, VECTOR, 3, rate_hz=rate_hz)[:, sides], port).json["warnings"] == []
    assert_reads(tmp_path / "run.csv", 5113, lag_deg)
    assert read_recording(tmp_path / "run.csv").parameters["input"] == "bench (ALSA)"


def test_with_no_tachometer_the_left_channel_gives_the_amplitude(record):
    (channel,) = record(steady(1483, VECTOR, 3), "audio://?tach=none").json["channels"]
    assert channel["amplitude"] == pytest.approx(abs(VECTOR * coupling_at(1483)), rel=0.01)
    assert channel["phase_deg"] is None


def test_runs_from_opposite_edges_are_not_compared(record, tmp_path):
    runs = []
    for edge in ("rising", "falling"):
        record(steady(1483, VECTOR, 3), f"audio://?edge={edge}", name=f"{edge}.csv")
        runs.append(RecordedRun(edge, read_recording(tmp_path / f"{edge}.csv")))
    with pytest.raises(InputError, match="opposite tachometer edges"):
        measure(runs)


def spoilt(fault):
    frames = steady(1483, VECTOR, 4)
    match fault:
        case "muted":
            frames[:] = 0
        case "copied":
            frames[:] = frames.mean(axis=1, keepdims=True)
        case "joined":
            frames = np.random.default_rng(1).normal(frames.sum(axis=1)[:, None] * [1, 0.99], 2e-4)
        case "no left" | "no right":
            frames[:, int(fault == "no right")] = 0
        case "knocked":
            # So short that nothing of it reaches the range's end after the filter.
            frames[RATE_HZ : RATE_HZ + 3, 0] = 1
        case "cut":
            frames = np.delete(frames, slice(RATE_HZ, RATE_HZ + 64), axis=0)
        case "zero-filled":
            frames[RATE_HZ : RATE_HZ + 480] = 0
        case "loud tachometer":
            frames[:, 1] = (8 * frames[:, 1]).clip(-1, 1)
    return frames


FAULTS = [
    ("muted", "signal", "silent", "gives only zeros. Check that it is not muted"),
    ("copied", "stereo", "mono", "channels carry the same signal"),
    ("joined", "stereo", "mono", "channels carry the same signal"),
    ("no left", "stereo", "mono", "left channel gives only zeros"),
    ("no right", "stereo", "mono", "right channel gives only zeros"),
    ("knocked", "clipping vibration", "clipped", "Lower the input's volume"),
    ("cut", "link", "lost-samples", "lost samples at 0.7 s"),
    ("zero-filled", "link", "lost-samples", "lost samples at 0.7 s"),
]


@pytest.mark.parametrize(("fault", "test", "code", "words"), FAULTS)
def test_a_fault_is_named_by_the_check_the_run_and_its_file(
    cli, record, tmp_path, fault, test, code, words
):
    run = record(spoilt(fault))
    if code in ("silent", "mono"):
        assert run.status and words in " ".join(run.err.split())
    else:
        (warning,) = [warning for warning in run.json["warnings"] if warning["code"] == code]
        assert words in warning["message"]
    later = faults(read_recording(tmp_path / "run.csv"), None)
    assert [words in warning.message for warning in later if warning.code == code] == [True]
    check = cli("check", "--port", "audio://", "--seconds", 2)
    assert check.status and test in check.err and words in " ".join(check.out.split())


@pytest.mark.parametrize("fault", ["none", "loud tachometer"])
def test_a_good_input_passes(cli, record, tmp_path, fault):
    assert record(spoilt(fault)).json["warnings"] == []
    assert_reads(tmp_path / "run.csv", 1483)
    tests = cli("check", "--port", "audio://", "--seconds", 2, "--json").json["tests"]
    # A file gives its samples too fast to be timed.
    assert {test["status"] for test in tests if test["test"] != "rate"} == {"ok"}
    assert {"signal", "stereo", "link", "tachometer"} < {test["test"] for test in tests}


def test_a_silent_input_does_not_wait_for_a_coast_down(record, tmp_path):
    assert "only zeros" in record(spoilt("muted"), how=()).err
    assert read_recording(tmp_path / "run.csv").time_s[-1] < 4


def test_faults_before_the_kept_part_do_not_count(record):
    frames = np.vstack([spoilt("cut")[: RATE_HZ + 9000], steady(1483, VECTOR, 9)])
    frames[RATE_HZ, 0] = 1
    assert record(frames, how=("--rpm", 1483)).json["warnings"] == []


def test_ports_lists_the_inputs(cli, feed, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    listed = {port["port"]: port["description"] for port in cli("ports", "--json").json}
    assert listed["audio://"] == "Sound input: default (ALSA)"
    assert listed["audio://0"] == "Sound input: bench (ALSA)"


def test_a_job_asks_again_for_a_run_that_lost_samples(feed, tmp_path):
    feed(np.delete(steady(1483, VECTOR, 15), slice(4 * RATE_HZ, 4 * RATE_HZ + 480), axis=0))
    job = Job(planes=(Plane(name="I", radius_mm=50),), stand=StandInfo(steady_rpm=1483))
    with JobFolder.create(tmp_path / "job", job) as folder, SoundCard.at("audio://") as card:
        (procedure := Procedure(folder)).mount("against-rotation")
        procedure.start(card)
        procedure.measure(card)
    (run,) = folder.job.runs
    assert run.discarded and "lost samples" in run.note


HIDDEN_GMM, RADIUS_MM = polar(313.789, 205.437), 50


@pytest.mark.slow
@pytest.mark.parametrize("rpm", [None, 11_987])
def test_a_job_leaves_under_two_percent(feed, tmp_path, rpm):
    def left_gmm(weights):
        return HIDDEN_GMM + sum(polar(w.mass_g * RADIUS_MM, w.angle_deg) for w in weights)

    def prepare(job, plane, weights, role=None):
        size, seed = left_gmm(weights) / 1000, len(job.runs)
        feed(steady(rpm, 1j * size, 15, seed=seed) if rpm else coast_down(size, seed=seed))

    hands = SimpleNamespace(prepare=prepare, watch_dial=lambda: "against-rotation")
    plane = Plane(name="I", radius_mm=RADIUS_MM, trial_mass_g=4)
    job = Job(planes=(plane,), stand=StandInfo(steady_rpm=rpm))
    with JobFolder.create(tmp_path / "job", job) as folder, SoundCard.at("audio://") as card:
        operate(procedure := Procedure(folder), card, hands)
    # The first check run has the first answer on the rotor, with no trim.
    check = next(run for run in folder.job.runs if run.role == "check")
    assert abs(left_gmm(check.weights)) < 0.02 * abs(HIDDEN_GMM)
    assert procedure.solution.warnings == []
    assert folder.job.stand.port == "audio://"


@pytest.mark.slow
@in_event_loop
async def test_the_first_run_screen_names_a_mono_jack(feed):
    feed(spoilt("copied"))
    app = RotorbalApp(port="audio://")
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("f")
        await reach(pilot, FirstRunScreen)
        await until(lambda: app.screen.check_action("begin", ()))
        await pilot.press("enter")
        await until(lambda: "Both channels carry the same signal" in screen_text(app), 30)
