"""What a profile asks of the runs, and what it says when they differ from its own."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.rotor import Run, solve
from analysis.rotor.grouping import read_setup
from analysis.rotor.methods.known_response import profile_findings
from analysis.rotor.profile import Profile, ProfileSetup
from analysis.rotor.readings import read_runs, require_own_recordings
from analysis.signals.reading import Frame
from analysis.signals.recording import Channel, Recording
from tests.support import codes, one_plane

STORED = ProfileSetup(
    planes=("I",),
    angles="against-rotation",
    estimator="typed",
    influence=(("0.01@0",),),
    uncertainty_percent=1,
    speed_rpm=1000,
    resonance_rpm=500,
)
FRAME = Frame(natural_hz=8, damping_ratio=0.02)
PROFILE = Profile(name="p", date="2026-01-01", setups=(STORED,))


@pytest.mark.parametrize(
    ("rpm", "warned"), [(970, True), (990, False), (1010, False), (1030, True)]
)
def test_a_run_at_another_speed_than_the_profiles_is_named(rpm, warned):
    job = one_plane(Run(readings=("8@50",), rpm=rpm), profile=PROFILE)
    assert codes(solve(job)) == ["speed-mismatch"] * warned


@pytest.mark.parametrize(("rpm", "shifts"), [(None, []), (501, []), (550, [10]), (450, [-10])])
def test_a_resonance_that_has_moved_is_named_with_its_shift(rpm, shifts):
    job = one_plane(Run(readings=("8@50",)), profile=PROFILE)
    setup = read_setup(job, job.planes, [1], {})
    moved = replace(setup, measured=replace(setup.measured, resonance_rpm=rpm))
    assert [w.figures["shift_percent"] for w in profile_findings(moved)] == approx(shifts)


def recorded(*values):
    channel = Channel(name="x", values=np.tile(values, 500).astype(float))
    return Recording(time_s=np.arange(1000) / 100, channels=(channel,))


@pytest.mark.parametrize(
    ("own", "stored", "peak_only"),
    [
        ("whole-record", None, False),
        ("peak", None, True),
        ("whole-record", "peak", True),
        ("whole-record", "whole-record", False),
    ],
)
def test_records_are_read_as_the_job_or_its_profile_says(monkeypatch, own, stored, peak_only):
    monkeypatch.setattr("analysis.signals.measure.measure", lambda *given: given)
    runs = [(1, Run(recording="a")), (2, Run(recording="a", role="check"))]
    profile = stored and replace(STORED, estimator=stored, frame=FRAME)
    job = one_plane(estimator=own)
    records, mounting = read_runs(job, runs, {"a": recorded(1, 2)}, profile, "Plane I")
    assert (mounting.peak_only, mounting.frame) == (peak_only, stored and FRAME)
    assert [record.quiet for record in records] == [False, True]
    with pytest.raises(InputError, match="was not given"):
        read_runs(job, runs, {}, profile, "Plane I")


def test_a_copied_recording_is_found_among_any_runs_but_blames_only_its_own_set_up():
    recordings = {
        "a": recorded(1, 2),
        "b": recorded(1, 3),
        "c": recorded(1, 4),
        "d": recorded(1, 4),
    }
    job = one_plane(*(Run(recording=name) for name in "abcde"))
    assert require_own_recordings(job, [1, 2], recordings) is None
    for number in (3, 4):
        with pytest.raises(InputError, match="Runs 3 and 4 have the same samples"):
            require_own_recordings(job, [number], recordings)
