"""Logs as workshops have them, against the figures from which each one was made."""

import numpy as np
import pytest
from pytest import approx

from analysis.vectors import degrees_apart
from tests.models.logs import warned
from tests.support import ROOT

LOGS = ROOT / "tests" / "fixtures" / "workshop" / "logs"


@pytest.fixture
def inspect(cli):
    def call(words):
        name, *flags = words.split()
        if library := {"tdms": "nptdms", "uff": "pyuff"}.get(name.rpartition(".")[2]):
            pytest.importorskip(library)
        return cli("inspect", LOGS / name, *flags, "--json").json

    return call


@pytest.mark.parametrize(
    ("words", "rpm", "amplitude", "lag_deg"),
    [
        ("encoder-bare.csv --rate 80", 123, 210, 60),
        ("encoder-bare.csv --rate 80 --tach angle", 123, 210, 60),
        ("since-mark.csv", 1463, 0.4, 70),
        ("scope-over-range.csv", 1501, 1.0, 90),
        ("start-time.tdms", 1500, 0.4, 60),
        ("start.uff", 1500, 0.4, 60),
        ("ms.tdms", 1500, 0.4, 60),
        ("simulink.mat", 1500, 0.4, 60),
    ],
)
def test_logs_with_a_phase(inspect, words, rpm, amplitude, lag_deg):
    result = inspect(words)
    (channel,) = result["channels"]
    assert (result["rpm"], channel["amplitude"]) == (
        approx(rpm, rel=0.002),
        approx(amplitude, rel=0.01),
    )
    assert degrees_apart(channel["phase_deg"], lag_deg) < 1
    assert warned(result) == []


@pytest.mark.parametrize(
    ("words", "rpm", "amplitude"),
    [
        ("pickup-bare.csv", 720, 0.3),
        ("pickup-noisy.csv --tach coil", 540, 0.1),
        ("pickup-ripple.csv --tach coil", 540, 0.1),
    ],
)
def test_a_magnetic_pickup_is_the_tachometer(inspect, words, rpm, amplitude):
    result = inspect(words)
    (channel,) = result["channels"]
    assert (result["rpm"], channel["amplitude"]) == (
        approx(rpm, rel=0.002),
        approx(amplitude, rel=0.02),
    )
    assert (channel["phase_deg"] is not None, warned(result)) == (True, [])


@pytest.mark.parametrize(
    ("name", "mass_g", "angle_deg"), [("pickup-job.toml", 6, 90), ("encoder-job.toml", 25, 240)]
)
def test_jobs(cli, name, mass_g, angle_deg):
    result = cli("solve", LOGS / name, "--json").json
    (found,) = result["corrections"]
    assert (found["mass_g"], found["angle_deg"]) == (
        approx(mass_g, rel=0.01),
        approx(angle_deg, abs=1),
    )
    assert warned(result) == []


def test_a_job_of_five_pulses_a_run(cli, tmp_path):
    for name in ("pickup-job.toml", "pickup-bare.csv", "pickup-trial.csv"):
        lines = (LOGS / name).read_text(encoding="utf-8").splitlines(keepends=True)
        (tmp_path / name).write_text("".join(lines[:860]), encoding="utf-8")
    (found,) = cli("solve", tmp_path / "pickup-job.toml", "--json").json["corrections"]
    assert (found["mass_g"], found["angle_deg"]) == (approx(6, rel=0.02), approx(90, abs=1.5))


@pytest.mark.parametrize(
    ("name", "rate_hz", "rpm", "amplitudes", "unit"),
    [
        ("scope-extra-cell.csv", 2000, 600, [1.0, 0.5], "Volt"),
        ("indexed-names.csv", 1000, 4862, [40, 20], ""),
        ("exact-repeat.csv", 1000, 4800, [40, 20], ""),
        ("one-line.json", 100, 720, [1000, 1000, 100], ""),
        ("x-of-t.csv", 1000, 1200, [5], ""),
    ],
)
def test_logs_with_no_phase(inspect, name, rate_hz, rpm, amplitudes, unit):
    result = inspect(name)
    assert (result["rate_hz"], result["rpm"]) == approx((rate_hz, rpm), rel=0.001)
    assert [c["amplitude"] for c in result["channels"]] == approx(amplitudes, rel=0.01)
    # At 100 samples a second, 5280 rpm would look the same as 720.
    doubts = ["speed-doubtful"] * (rate_hz == 100)
    assert ({c["unit"] for c in result["channels"]}, warned(result)) == ({unit}, doubts)


@pytest.mark.parametrize("flags", ["", "--time-unit ms"])
def test_a_packed_clock_has_no_gap(inspect, flags):
    result = inspect(f"packed-clock.csv {flags}")
    assert (result["rpm"], result["duration_s"]) == approx((2700, 13.5), rel=0.003)
    # The spectrum draws straight lines between uneven samples, which cuts the crests a little.
    assert (result["channels"][0]["amplitude"], warned(result)) == (approx(0.4, rel=0.01), [])


def test_joined_blocks_are_no_dirty_mark(inspect):
    result = inspect("joined-blocks.mat")
    (channel,), (warning,) = result["channels"], result["warnings"]
    assert (result["rate_hz"], result["rpm"]) == approx((2500, 1200), rel=0.001)
    assert (channel["amplitude"], channel["phase_deg"]) == (
        approx(0.25, rel=0.02),
        approx(300, abs=1.5),
    )
    assert (warning["code"], "one place" in warning["message"]) == ("joined-blocks", True)


@pytest.mark.parametrize(("one_g", "digits"), [(1, 4), (256, 0)], ids=["in g", "in counts"])
def test_gravity_is_not_offered_as_the_time_between_samples(cli, tmp_path, one_g, digits):
    axes = np.random.default_rng(1).normal([0, 0, 0.98], [0.03, 0.02, 0.005], (500, 3))
    np.savetxt(path := tmp_path / "log.csv", np.round(one_g * axes, digits) + 0.0, "%g", ",")
    error = cli("inspect", path).err
    assert ("--rate" in error, "--interval" in error) == (True, False)


def test_a_timer_is_offered_as_the_time_between_samples(cli, tmp_path):
    random = np.random.default_rng(1)
    columns = [*random.normal(512, 30, (2, 500)), 4 * random.integers(158, 163, 500)]
    np.savetxt(path := tmp_path / "log.csv", np.transpose(columns), "%.0f", ",")
    assert "--interval 3" in cli("inspect", path).err


def test_a_samples_number_is_not_offered_as_milliseconds(cli, tmp_path):
    text = (LOGS / "scope-extra-cell.csv").read_text(encoding="utf-8")
    (path := tmp_path / "log.csv").write_text(text.replace("5.0e-04", ""), encoding="utf-8")
    error = cli("inspect", path).err
    assert ("--rate" in error, "--time" in error) == (True, False)
