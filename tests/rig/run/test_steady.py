import numpy as np
import pytest

from analysis import InputError
from analysis.files import read_recording
from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun
from rig import RunPlan, StandError
from rig.driver import Driver
from rig.run.meter import LiveReading
from rig.run.record import record_run
from rig.run.steady import SteadyRun


@pytest.mark.parametrize("rpm", [240, 1200])
def test_only_the_steady_part_is_recorded(cli, tmp_path, rpm):
    out = tmp_path / "run.csv"
    told = cli("measure", "--port", "sim://?speed=0", "--rpm", rpm, "--out", out, "--json").json
    recording = read_recording(out)
    assert 4000 <= len(recording.time_s) < 4300
    assert 60 / np.diff(recording.edges_s) == pytest.approx(rpm, rel=0.005)
    assert told["warnings"] == []


@pytest.mark.parametrize(
    ("query", "plan", "reason"),
    [
        ("tach=0", RunPlan(steady_rpm=600), "needs a tachometer"),
        ("tach=1", RunPlan(steady_rpm=600, max_rpm=500), "from 60 to 500 rpm"),
    ],
)
def test_a_steady_run_that_cannot_be_made_is_refused(query, plan, reason):
    with Driver.open(f"sim://?speed=0&{query}") as stand, pytest.raises(InputError, match=reason):
        record_run(stand, plan)


def test_a_hunting_drive_is_given_up():
    with Driver.open("sim://?speed=0") as stand:
        hold = SteadyRun(RunPlan(steady_rpm=600), stand.greeting)
    with pytest.raises(StandError, match="did not settle"):
        for time_s in np.arange(0, 100, 0.1):
            hold.see(LiveReading(time_s, 1.0, None, 600 + 40 * np.sin(4 * time_s)))
            assert hold.stage == "spinning up"


def recorded_s(noise, size=1.0, usual_amplitude=None):
    """Return how long a run records, if each part of its vector has this noise in one window."""
    plan = RunPlan(steady_rpm=600, seconds=36, enough_percent=0.3, usual_amplitude=usual_amplitude)
    with Driver.open("sim://?speed=0") as stand:
        hold = SteadyRun(plan, stand.greeting)
    for time_s in np.arange(0, 60, 0.08):
        vector = size + noise * np.sqrt(2) * np.exp(30j * time_s)
        hold.see(LiveReading(time_s, size, None, 600, vectors=(vector,)))
        if hold.stage == "done":
            return time_s - hold.keep_from_s
    return None


def test_a_steady_run_ends_as_soon_as_its_noise_is_small_enough():
    # A window is worth 0.53 s, so 1.8% of noise falls to 0.3% in 36 times that.
    lengths_s = [recorded_s(noise) for noise in (0.001, 0.018, 0.1)]
    assert lengths_s == pytest.approx([10, 19.2, 36], rel=0.02)


def test_a_balanced_rotor_is_measured_against_the_earlier_runs():
    lengths_s = [recorded_s(0.001, 0.001, usual) for usual in (None, 1.0)]
    assert lengths_s == pytest.approx([36, 10], abs=0.1)


def test_the_live_vector_is_the_one_that_the_analysis_finds():
    seen = []
    with Driver.open("sim://?speed=0&stand=two-support") as stand:
        result = record_run(stand, RunPlan(steady_rpm=1200), watch=lambda _, now: seen.append(now))
    (readings,) = measure([RecordedRun("run", result.recording)]).readings
    live = np.mean([now.vectors for now in seen[-40:]], axis=0)
    assert live == pytest.approx([reading.vector for reading in readings], rel=0.02)
