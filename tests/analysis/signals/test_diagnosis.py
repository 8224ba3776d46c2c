"""Is this unbalance at all? And what a bump test shows."""

import numpy as np
import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.files import load_job, load_recordings, read_recording
from analysis.report.plots.log import log_figure
from analysis.rotor import solve
from analysis.signals import Channel, Recording, inspect_recording
from analysis.signals.decay import free_decay
from analysis.signals.inspection.inspect import survey
from tests.campaigns import bumps, machines
from tests.models.logs import edges_of, recording, warned, write_csv
from tests.support import FIXTURES
from tui.widgets.log_plot import plot_lines

LOGS = FIXTURES / "workshop" / "logs"
SPEED_HZ = 23.7
TIME = np.arange(8000) / 2000


def wave(orders, speed_hz=SPEED_HZ, power=0, seed=0):
    """Return lines of these peak velocities, differentiated `power` times, with a little noise."""
    lines = sum(
        (
            size * (2j * np.pi * k * speed_hz) ** power * np.exp(2j * np.pi * k * speed_hz * TIME)
        ).real
        for k, size in orders.items()
    )
    return lines + np.random.default_rng(seed).normal(0, 0.005 * np.std(lines), len(TIME))


def hum(hz, size):
    return size * np.sin(2 * np.pi * hz * TIME)


def looked_at(values, speed_hz=SPEED_HZ, unit="mm/s", **keywords):
    edges_s = edges_of(TIME, speed_hz * TIME)
    return inspect_recording(recording(TIME, values, edges_s, unit, "unknown"), **keywords)


def codes(result):
    return [warning.code for warning in result.warnings]


def plain(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("name", "cause", "words"),
    [
        ("misaligned", "misalignment", "only from 5.2 to 5.1 mm/s RMS"),
        ("misaligned", "misalignment", "twice the speed, as with misalignment"),
        ("loose", "looseness", "half orders, as with a loose part"),
        ("bearing-tone", "bearing", "3.57 times the speed, which is no whole order"),
    ],
)
def test_a_fault_is_warned_of_and_hinted_at(cli, name, cause, words):
    result = cli("inspect", LOGS / f"{name}.csv", "--json").json
    assert (warned(result), result["suspects"]) == (["not-unbalance"], [cause])
    assert words in result["warnings"][0]["message"]
    assert "is a hint" in result["warnings"][0]["message"]


def test_plain_unbalance_is_told_what_balancing_will_do(cli):
    text = plain(cli("inspect", LOGS / "plain-unbalance.csv", "--machine-class", "ii").out)
    assert "from 10 to 1000 Hz: vibration_mm_s Mostly once per turn: 1X has 99% of" in text
    assert "should fall from 5.7 to about 0.46 mm/s RMS. Now: zone C" in text
    assert "Balanced: zone A" in text
    assert "Warning" not in text


def test_a_fault_is_found_with_no_tachometer(cli):
    result = cli("inspect", LOGS / "misaligned.csv", "--json", "--tach", "none", "--rpm", "1500",
                 "--channel", "2").json  # fmt: skip
    assert result["suspects"] == ["misalignment"]


@pytest.mark.parametrize(
    ("unit", "power", "scale"), [("um", -1, 1000), ("in/s", 0, 1 / 25.4), ("g", 1, 1 / 9806.65)]
)
def test_every_kind_of_sensor_is_judged_in_velocity(unit, power, scale):
    result = looked_at(scale * wave({1: 4, 7: 3}, power=power), unit=unit)
    levels = result.channels[0].levels
    assert (levels.unit, levels.from_hz, levels.to_hz) == ("mm/s", 10, pytest.approx(1000))
    assert levels.overall_rms == pytest.approx(5 / 2**0.5, rel=0.03)
    assert levels.once_per_turn_rms == pytest.approx(4 / 2**0.5, rel=0.01)
    assert codes(result) == []


@pytest.mark.parametrize(("speed_hz", "from_hz", "left"), [(9.0, 2, 2**0.5), (11.0, 10, 0)])
def test_a_slow_rotor_is_judged_from_2_hz(speed_hz, from_hz, left):
    levels = looked_at(wave({1: 5, 0.4: 2}, speed_hz), speed_hz).channels[0].levels
    assert (levels.from_hz, levels.balanced_rms) == (from_hz, pytest.approx(left, abs=0.05))


def test_the_band_ends_where_the_log_does():
    made = recording(TIME[::8], wave({1: 5})[::8], unit="mm/s", kind="velocity")
    assert inspect_recording(made).channels[0].levels.to_hz == pytest.approx(125)


@pytest.mark.parametrize(
    ("orders", "suspects", "words"),
    [
        ({7: 4, 14: 5}, ["blades"], "at 7 times the speed"),
        ({3: 5, 2: 0.5}, ["blades"], "at 3 times the speed"),
        (dict.fromkeys(range(2, 9), 1.5), ["looseness"], "loose part"),
        ({0.6: 2, 1.2: 4, 1.8: 1}, ["belt"], "at 0.600 times the speed"),
        ({0.7: 4, 1.4: 2, 2.1: 1}, ["belt"], "worn belt"),
        ({100 / SPEED_HZ: 5}, ["mains"], "at 100 Hz"),
        ({1.37: 5}, ["other"], "another shaft or machine"),
        ({2: 4, 5.43: 3}, ["misalignment", "bearing"], "feet. There is vibration at 5.43"),
    ],
)
def test_the_pattern_gives_the_hint(orders, suspects, words):
    result = looked_at(wave({1: 2} | orders))
    assert result.suspects == suspects
    assert words in result.warnings[0].message


@pytest.mark.parametrize(("second", "expected"), [(3.7, []), (4.3, ["not-unbalance"])])
def test_the_warning_starts_where_the_other_lines_outweigh_1x(second, expected):
    # With the noise, what stays is greater than 1X in both cases.
    noise = np.random.default_rng(4).normal(0, 1.5, len(TIME))
    assert codes(looked_at(wave({1: 4, 2: second}) + noise)) == expected


@pytest.mark.parametrize(
    "disturbance",
    [
        np.random.default_rng(1).normal(0, 3, len(TIME)),
        hum(50, 5) + hum(100, 2) + hum(150, 3),
        hum(60, 5),
        3 * machines.trembling(np.random.default_rng(2), TIME, 14.0, 0.02),
    ],
    ids=["noise", "hum", "hum-60", "floor"],
)
def test_what_is_not_the_machine_raises_no_warning(disturbance):
    result = looked_at(wave({1: 1, 2: 0.1}) + disturbance)
    assert result.channels[0].levels.once_per_turn_share < 0.1
    assert "not-unbalance" not in codes(result)


def test_a_level_that_is_mostly_noise_is_said_to_be(cli, tmp_path):
    noisy = wave({1: 2}) + np.random.default_rng(3).normal(0, 3, len(TIME))
    log = write_csv(tmp_path / "log.csv", TIME, noisy, header="time_s,vibration_mm_s")
    assert "What stays is mostly noise" in cli("inspect", log).out
    assert "noise" not in cli("inspect", LOGS / "loose.csv").out


def test_at_1500_rpm_a_third_order_tells_misalignment_from_hum():
    assert looked_at(wave({1: 1, 2: 5, 3: 1}, 25), 25).suspects == ["misalignment"]
    assert looked_at(wave({1: 1}, 25) + hum(50, 5), 25).suspects == []


def test_a_quiet_machine_has_nothing_to_be_warned_of():
    assert codes(looked_at(wave({1: 0.1, 2: 0.8}))) == []
    louder = wave({1: 0.1, 2: 1.8})
    assert codes(looked_at(louder, machine_class="I")) == ["not-unbalance"]
    assert codes(looked_at(louder, machine_class="group-2-rigid")) == []


def test_a_sensor_of_unknown_kind_may_be_an_accelerometer():
    assert codes(looked_at(wave({1: 100, 7: 400}), unit="")) == []
    result = looked_at(wave({1: 100, 2: 400}), unit="", machine_class="I")
    assert codes(result) == ["not-unbalance", "no-zone"]
    assert "unit is not known" in result.warnings[0].message


def test_a_second_mark_is_not_taken_for_a_loose_part():
    assert codes(looked_at(wave({1: 8, 2: 0.5}), 2 * SPEED_HZ)) == ["several-marks"]


@pytest.mark.parametrize(("radial", "expected"), [(9, []), (2, ["misalignment"])])
def test_the_sensor_that_shows_most_counts(radial, expected):
    channels = tuple(
        Channel(name=name, values=wave(orders), unit="mm/s")
        for name, orders in (("radial", {1: radial}), ("axial", {1: 0.5, 2: 4}))
    )
    made = Recording(time_s=TIME, channels=channels, edges_s=edges_of(TIME, SPEED_HZ * TIME))
    assert inspect_recording(made).suspects == expected


@pytest.mark.parametrize(
    ("machine_class", "zones"),
    [
        ("group-1-rigid", "CB"), ("group-1-flexible", "BA"), ("group-2-rigid", "DB"),
        ("group-2-flexible", "CB"), ("I", "DC"), ("II", "CB"), ("III", "CB"), ("IV", "BA"),
    ],
)  # fmt: skip
def test_the_zones_of_5_and_of_2_5_mm_s(machine_class, zones):
    result = looked_at(2**0.5 * wave({1: 4.33, 2: 2.5}), machine_class=machine_class)
    levels = result.channels[0].levels
    assert levels.zone + levels.balanced_zone == zones


def test_an_unknown_class_is_refused():
    with pytest.raises(InputError, match="machine_class"):
        looked_at(wave({1: 1}), machine_class="V")


def test_seeded_machines_are_warned_of_when_balancing_cannot_help():
    outcomes = [machines.case(seed) for seed in range(30)]
    beyond = [each for each in outcomes if each.beyond_balancing and each.speed_right]
    assert sum(each.named_first for each in beyond) >= 0.85 * len(beyond) > 10
    assert not any(each.warned for each in outcomes if not each.beyond_balancing)


JOB = """format = 1
[[plane]]
name = "I"
radius_mm = 100
tolerance_gmm = 100
[[run]]
recording = "0.csv"
[[run]]
recording = "1.csv"
weights = [{ plane = "I", mass_g = 5, angle_deg = 0 }]
[[run]]
recording = "2.csv"
role = "check"
weights = [{ plane = "I", mass_g = 5, angle_deg = 180 }]
"""


def job_file(folder, first_orders, second, text=JOB):
    """Write runs with these amplitudes of 1X, on a machine whose 2X is always the same."""
    for number, first in enumerate(first_orders):
        values = wave({1: first, 2: second}, seed=number)
        tach = SPEED_HZ * TIME % 1 < 0.2
        write_csv(folder / f"{number}.csv", TIME, values, tach, header="time_s,v_mm_s,tach")
    (folder / "job.toml").write_text(text)
    return folder / "job.toml"


def solved(file):
    job = load_job(file)
    return solve(job, load_recordings(job, file))


def test_a_misaligned_machine_is_warned_of_in_a_job_and_may_still_pass(cli, tmp_path):
    file = job_file(tmp_path, (2, 4, 0.02), 6)
    solution = solved(file)
    (warning,) = (each for each in solution.warnings if each.code == "not-unbalance")
    assert warning.message.startswith("Run 1: most of the vibration is not unbalance.")
    assert solution.grade.verdict == "pass"
    cli("report", file, "--out", tmp_path / "report.html")
    assert "as with misalignment" in (tmp_path / "report.html").read_text("utf-8")


def test_a_bare_run_that_is_the_judged_one_may_pass_too(tmp_path):
    text = JOB[: JOB.index('[[run]]\nrecording = "1.csv"')].replace(
        "radius_mm = 100", 'radius_mm = 100\ninfluence = ["0.004@0"]'
    )
    solution = solved(job_file(tmp_path, [0.2], 6, text))
    assert (codes(solution), solution.grade.verdict) == (["not-unbalance"], "pass")


def test_a_check_run_is_not_judged(tmp_path):
    assert "not-unbalance" not in codes(solved(job_file(tmp_path, (8, 16, 0.05), 3)))


def test_a_bump_test_has_a_mode_and_no_speed(cli):
    result = cli("inspect", LOGS / "bump.csv", "--json").json
    (mode,) = result["modes"]
    assert (result["rpm"], result["channels"][0]["amplitude"], warned(result)) == (None, None, [])
    assert mode["natural_hz"] == pytest.approx(24, rel=0.002)
    assert mode["damping_ratio"] == pytest.approx(0.03, rel=0.03)


@pytest.mark.parametrize(
    ("rpm", "words", "near"),
    [
        (1600, "1600 rpm is 11% above the nearest natural frequency, which is too near", True),
        (1100, "1100 rpm is 24% below the nearest natural frequency, which is far enough", False),
    ],
)
def test_the_running_speed_is_compared_with_the_modes(cli, rpm, words, near):
    text = plain(cli("inspect", LOGS / "bump.csv", "--rpm", rpm).out)
    assert "Speed: none, because this is a bump test" in text
    assert "24.0 Hz (1441 rpm) with 3.0% damping" in text
    assert words in text
    assert ("Warning (near-resonance)" in text) == near


def test_seeded_bump_tests_give_their_modes():
    known, right = zip(*map(bumps.case, range(12)), strict=True)
    assert all(known)
    assert sum(right) >= 11


@pytest.mark.parametrize("kind", bumps.LOOKALIKES)
def test_a_machine_that_turns_is_no_bump_test(kind):
    assert [seed for seed in range(12) if free_decay(bumps.lookalike(kind, seed))] == []


def test_another_machine_at_nearly_the_speed_stays_after_balancing():
    levels = looked_at(wave({1: 4, 1.03: 3})).channels[0].levels
    assert levels.balanced_rms == pytest.approx(3 / 2**0.5, rel=0.15)


def test_a_wheel_that_slows_gently_is_no_bump_test():
    time_s = np.arange(800) / 80
    hz = 2.5 - time_s / 12
    assert free_decay(recording(time_s, hz**2 * np.cos(2 * np.pi * np.cumsum(hz) / 80))) == []


def test_a_hammer_may_have_a_channel_but_a_running_machine_may_not():
    ringing = Channel(name="frame", values=bumps.ringing(TIME, [(31, 0.02, 1)], [0.5, 2.3]))
    hammer = Channel(name="hammer", values=50.0 * np.isin(TIME, [0.5, 2.3]))
    (mode,) = free_decay(Recording(time_s=TIME, channels=(hammer, ringing)))
    assert (mode.channel, round(mode.natural_hz, 1)) == ("frame", 31)
    running = replace(hammer, values=wave({1: 2}))
    assert free_decay(Recording(time_s=TIME, channels=(running, ringing))) == []


@pytest.mark.parametrize(
    ("name", "labels", "marks_hz", "title"),
    [
        ("loose", [f"{k}X" for k in range(1, 11)], 24.6 * np.arange(1, 11), "marks 1X to 10X"),
        ("bump", ["24.0 Hz"], [24], "marks 24.0 Hz"),
    ],
)
def test_both_spectra_have_their_marks(name, labels, marks_hz, title):
    seen = survey(read_recording(LOGS / f"{name}.csv"))
    (above,) = next(
        a for a in log_figure(seen, name).axes if a.get_title() == "Spectrum"
    ).child_axes
    assert [label.get_text() for label in above.get_xticklabels()] == labels
    assert above.get_xticks() == pytest.approx(marks_hz, rel=0.002)
    heading, lines = plot_lines(seen, 0, "spectrum")
    assert heading.endswith(title)
    assert [x[0] for x, _, _ in lines[:-1]] == pytest.approx(marks_hz, rel=0.002)
