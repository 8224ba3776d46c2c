import numpy as np
import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.files import load_job, write_recording
from analysis.files.job_folder import JobFolder
from analysis.rotor import Accuracy, Job, Plane, Run, solve
from analysis.rotor.methods.known_response import known_response
from analysis.rotor.profile import ProfileSetup
from analysis.rotor.setup import Setup
from analysis.signals import Channel, Recording
from analysis.signals.reading import Frame, Measured, Reading
from calibration import (
    Profile,
    check_profile,
    load_profile,
    make_profile,
    save_profile,
    use_profile,
)
from tests.support import FIXTURES, codes, one_plane, polar, run_with, typed

WEIGHTS = [(0, 0), (5, 0), (10, 120), (20, 240)]


def known_weights(response=lambda load: typed(polar(0.004, 70) * load)):
    return one_plane(
        *(run_with(m, at, response(polar(600, 20) + polar(80 * m, at))) for m, at in WEIGHTS)
    )


def profile_of(job):
    return make_profile(job, solve(job), "fans", tach_mark="at the keyway")


def test_one_run_with_phase_gives_the_correction():
    job = use_profile(
        one_plane(run_with(0, 0, typed(polar(0.004, 70) * polar(900, 300)))),
        profile_of(known_weights()),
    )
    solution = solve(job)
    assert solution.corrections[0].vector_gmm == pytest.approx(polar(900, 120), rel=1e-5)
    assert codes(solution) == []


@pytest.mark.parametrize(("reading", "verdict"), [(0.2, "pass"), (0.9, "fail")])
def test_one_run_without_phase_gives_size_and_verdict_but_no_angle(reading, verdict):
    profile = profile_of(known_weights(lambda load: 0.004 * abs(load)))
    job = Job(
        planes=(Plane(name="I", radius_mm=80, tolerance_gmm=100),), runs=(run_with(0, 0, reading),)
    )
    solution = solve(use_profile(job, profile))
    assert (solution.corrections, solution.grade.verdict) == ([], verdict)
    assert solution.checks[0].residual_gmm == pytest.approx(reading / 0.004, rel=1e-4)


def test_a_stand_that_is_not_linear_gets_no_profile():
    job = known_weights(lambda load: typed(load * abs(load) ** 0.6))
    with pytest.raises(InputError, match=r"disagree|not linear"):
        profile_of(job)


def test_a_profile_is_refused_for_another_set_up():
    profile, job = profile_of(known_weights()), one_plane(run_with(0, 0, "1@0"))
    with pytest.raises(InputError, match="grows the other way"):
        solve(use_profile(replace(job, angles="with-rotation"), profile))
    with pytest.raises(InputError, match="simulated"):
        use_profile(job, replace(profile, simulated=True))


@pytest.mark.parametrize(
    ("gain", "drift_percent", "holds"),
    [(polar(0.004, 70), 0, True), (polar(0.005, 70), 25, False), (polar(0.004, 130), 100, False)],
)
def test_drift(gain, drift_percent, holds):
    today = known_weights(lambda load: typed(gain * load))
    (drift,) = check_profile(profile_of(known_weights()), solve(today))
    assert (drift.drift_percent, drift.holds) == (pytest.approx(drift_percent, abs=0.01), holds)


def test_replacing_keeps_the_old_file_and_names_cannot_leave_the_folder():
    profile = profile_of(known_weights())
    path = save_profile(profile)
    with pytest.raises(InputError, match="exists already"):
        save_profile(profile)
    save_profile(replace(profile, stand="new"), replace=True)
    assert (load_profile("fans").stand, len(list(path.parent.iterdir()))) == ("new", 2)
    with pytest.raises(InputError, match="A name has"):
        save_profile(replace(profile, name="../out"))


def test_format_1_profile_opens_whole():
    profile = load_profile(str(FIXTURES / "profile-1.toml"))
    (setup,) = profile.setups
    assert (profile.tach_mark, profile.sensors[0].scale, setup.pivot_mm) == (
        "at the keyway",
        0.5,
        240,
    )
    assert (setup.influence, setup.frame.damping_ratio) == ((("5.94e-05@278.7",),), 0.0353)


def test_format_1_sensor_scale_opens_whole(cli, tmp_path):
    (tmp_path / "home" / "sensors").mkdir(parents=True)
    (tmp_path / "home" / "sensors" / "probe.toml").write_bytes(
        (FIXTURES / "sensor-1.toml").read_bytes()
    )
    assert "0.0025000 mm" in cli("calibration", "list").out


def test_the_commands_and_the_jobs_own_copy(cli, tmp_path):
    for name, job in (("first", known_weights()), ("next", one_plane(run_with(0, 0, "2@70")))):
        JobFolder.create(tmp_path / name, job).close()
    assert cli("calibration", "save", "fans", tmp_path / "first", "--pivot-mm", 240).status == 0
    assert "240 mm from the pivot" in cli("calibration", "show", "fans").out
    assert cli("calibration", "list", "--json").json["profiles"] == ["fans"]
    assert cli("calibration", "check", "fans", tmp_path / "first", "--json").json["warnings"] == []
    assert (
        "no runs with a known weight" in cli("calibration", "check", "fans", tmp_path / "next").err
    )
    assert cli("calibration", "use", tmp_path / "next", "--profile", "fans").status == 0
    assert load_job(tmp_path / "next").profile == load_profile("fans")
    (tmp_path / "home" / "profiles" / "fans.toml").unlink()
    (c,) = cli("solve", tmp_path / "next", "--json").json["corrections"]
    assert (c["mass_g"], c["angle_deg"]) == pytest.approx((6.25, 180), abs=0.005)


def test_sensor_scale_from_logs(cli, tmp_path):
    time_s, rng = np.arange(3000) / 1000, np.random.default_rng(1)
    for name, signal in (
        ("low", 100),
        ("high", 300),
        ("shaker", 512 + 80 * np.sin(2 * np.pi * 79.6 * time_s)),
    ):
        channel = Channel(name="counts", values=signal + rng.normal(0, 1, len(time_s)))
        write_recording(tmp_path / f"{name}.csv", Recording(time_s=time_s, channels=(channel,)))
    step = cli(
        "calibration",
        "sensor",
        "a",
        tmp_path / "low.csv",
        tmp_path / "high.csv",
        "--known",
        0.5,
        "--unit",
        "mm",
        "--json",
    )
    level = cli(
        "calibration",
        "sensor",
        "b",
        tmp_path / "shaker.csv",
        "--known",
        10,
        "--unit",
        "m/s2",
        "--amplitudes",
        "rms",
        "--json",
    )
    assert (step.json["scale"], level.json["scale"]) == pytest.approx(
        (0.5 / 200, 10 * 2**0.5 / 80), rel=2e-3
    )
    assert (
        "not one steady tone"
        in cli("calibration", "sensor", "c", tmp_path / "low.csv", "--known", 1, "--unit", "g").err
    )


def test_a_profiles_uncertainty_enters_the_radius():
    setup = ProfileSetup(
        planes=("I",),
        angles="against-rotation",
        estimator="typed",
        influence=(("0.01@30",),),
        uncertainty_percent=5,
    )
    profile = Profile(name="p", date="", setups=(setup,))
    exact = Accuracy(repeatability_percent=0, resolution=1e-9)
    (correction,) = solve(
        one_plane(Run(readings=("8@80",)), profile=profile, accuracy=exact)
    ).corrections
    assert (correction.vector_gmm, correction.uncertainty_gmm) == pytest.approx(
        (polar(800, 230), 40)
    )


def test_the_error_that_a_fits_readings_share_counts_with_a_profile():
    stored = ProfileSetup(
        planes=("I",),
        angles="against-rotation",
        estimator="whole-record",
        influence=(("0.01@30",),),
        uncertainty_percent=0,
    )
    job = one_plane(Run(readings=(1,)), profile=Profile(name="p", date="", setups=(stored,)))
    rows = [[Reading(amplitude=8, phase_deg=80)]]
    frame = Frame(natural_hz=8, damping_ratio=0.02, gain_sigma=0.03)
    measured = Measured(estimator="whole-record", readings=rows, gauge=rows, frame=frame)
    assert known_response(Setup(job, job.planes, [1], list(job.runs), measured)).sigma == 0.03
