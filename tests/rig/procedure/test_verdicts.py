"""The procedure trims until the verdict is a pass."""

from functools import partial

import pytest
from msgspec.structs import replace

from analysis.rotor import Accuracy, Rotor, Sensor
from analysis.rotor.grouping import read_setup
from analysis.rotor.job import StandInfo
from analysis.rotor.solver import run_stages
from tests.analysis.rotor.jobs import STANDARD, two_planes


def step_after_a_check(left_gmm, places_mm=(100, 300), **keys):
    loads = [*STANDARD, (left_gmm[0] - 600, left_gmm[1] - 500j)]
    keys |= {"stand": StandInfo(steady_rpm=900), "accuracy": Accuracy(repeatability_percent=0.1)}
    job = two_planes([600, 500j], loads, places_mm=places_mm, **keys)
    job = replace(job, runs=(*job.runs[:3], replace(job.runs[3], role="check")))
    return run_stages(job, partial(read_setup, recordings={})).plan.step.kind


@pytest.mark.parametrize(("limit", "kind"), [(0.2, "trim"), (0.3, "done")])
def test_a_vibration_limit_decides(limit, kind):
    # 5 g·mm in the first plane show as 0.25 at the first sensor.
    assert step_after_a_check((5, 0), sensors=(Sensor(limit=limit), Sensor())) == kind


@pytest.mark.parametrize(("left_gmm", "kind"), [((30, -30), "trim"), ((30, 30), "done")])
def test_the_bearings_decide(left_gmm, kind):
    # 50 g·mm are permissible at each bearing, and a couple reaches them 2.5 times as large.
    rotor = Rotor(mass_kg=5, grade=6.3, service_rpm=3000, centre_mm=200, bearings_mm=(0, 400))
    assert step_after_a_check(left_gmm, (-300, 700), rotor=rotor) == kind
