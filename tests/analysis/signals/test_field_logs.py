"""Small logs that fail as real ones did, against the values given with them."""

import pytest
from pytest import approx

from tests.models.logs import warned


@pytest.fixture
def logs(shared):
    return shared / "cases" / "field" / "logs"


@pytest.mark.parametrize(
    ("words", "rpm", "amplitude", "codes"),
    [
        ("flickering-nut.csv", 2300, 0.40, ["tach-glitch"]),
        ("switched-on.csv --rpm 3150", 3150, 12.4, ["part-steady"]),
        ("scope-3-turns.csv", 1482, 1.0, []),
        ("weak-1x.mat --rate 2500 --rpm 1797", 1795, 0.001, []),
        ("two-pole-motor.csv", 2995, 2.8, ["speed-doubtful"]),
        ("notach-gap.csv", 1481, 4.18, ["gap"]),
        ("notach-lost-point.csv", 1481, 4.18, ["spikes"]),
    ],
)
def test_steady_logs(cli, logs, words, rpm, amplitude, codes):
    name, *flags = words.split()
    result = cli("inspect", logs / name, *flags, "--json").json
    assert (result["motion"], result["rpm"], result["resonances"]) == (
        "steady",
        approx(rpm, rel=0.002),
        [],
    )
    assert (result["channels"][0]["amplitude"], warned(result)) == (
        approx(amplitude, rel=0.03),
        codes,
    )


@pytest.mark.parametrize("words", ["run-up-harmonics.csv --rpm 1300", "run-up-speed-column.csv"])
def test_run_ups(cli, logs, words):
    name, *flags = words.split()
    result = cli("inspect", logs / name, *flags, "--json").json
    assert (result["min_rpm"], result["max_rpm"]) == approx((500, 2500), rel=0.02)
    (peak,) = result["resonances"]
    assert (peak["rpm"], peak["amplitude"]) == (approx(1303, rel=0.02), approx(2.0, rel=0.06))
    assert result["speed_from"] == ("vibration" if flags else "column")


@pytest.mark.parametrize(
    ("name", "code"), [("shiny-nut", "tach-glitch"), ("phase-drift", "unsteady-phase")]
)
def test_jobs(cli, logs, name, code):
    result = cli("solve", logs / f"{name}.toml", "--json").json
    (found,) = result["corrections"]
    assert (found["mass_g"], found["angle_deg"], warned(result)) == (
        approx(10, rel=0.02),
        approx(230, abs=1.5),
        [code],
    )


def test_cut_crests(cli, logs):
    assert warned(cli("inspect", logs / "cut-crests.csv", "--json").json) == ["clipped"]


def test_a_real_sweep_without_its_tachometer(cli, shared):
    flags = (
        shared / "recordings/rotor-kit/awt_UE1_Zusatz1.mat",
        "--interval",
        4,
        "--time-unit",
        "us",
        "--json",
    )
    tach = cli("inspect", *flags).json
    own = cli("inspect", *flags, "--tach", "none", "--channel", 1, "--channel", 2).json
    assert own["max_rpm"] == approx(tach["max_rpm"], rel=0.02)
    assert [(r["direction"], r["amplitude"]) for r in own["resonances"]] == [
        (r["direction"], approx(r["amplitude"], rel=0.15)) for r in tach["resonances"]
    ]
