import numpy as np
import pytest

from analysis import InputError
from analysis.files import read_recording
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
