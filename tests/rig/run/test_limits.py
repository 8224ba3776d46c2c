"""The rules that limit a drive, fed with speeds by hand."""

import numpy as np
import pytest

from rig.errors import DriveError
from rig.run.drive_watch import DriveWatch
from rig.run.duty_ceiling import DutyCeiling, Motors

TOP_RPM, LIMIT_RPM = 1500, 600
MOTORS = Motors(TOP_RPM, cap=1)
# From 25% duty at standstill to the cap at the top speed.
SLUGGISH_RPM = TOP_RPM * (0.25 + 0.75 * LIMIT_RPM / TOP_RPM)
TIMES_S = np.arange(0, 12, 0.08)


def steepest_rpm(demand_rpm):
    """The motor of docs/motor.md: 71% of full speed at 40% duty."""
    duty = demand_rpm / TOP_RPM
    return TOP_RPM * duty**2 * 1.085 / (duty**2 + 0.085)


def ceiling_after(speeds, demand=lambda _: 200, seconds=4):
    ceiling = DutyCeiling(LIMIT_RPM, MOTORS, None)
    for time_s in TIMES_S[seconds > TIMES_S]:
        ceiling.see(time_s, demand(time_s), speeds(time_s))
    return ceiling.ceiling_rpm


FIRST_RPM = DutyCeiling(LIMIT_RPM, MOTORS, None).ceiling_rpm


def test_at_the_first_ceiling_the_steepest_motor_makes_a_tenth_over_the_limit():
    assert steepest_rpm(FIRST_RPM) == pytest.approx(1.1 * LIMIT_RPM)
    assert DutyCeiling(1500, MOTORS, None).ceiling_rpm == TOP_RPM
    assert [DutyCeiling(600, MOTORS, safe).ceiling_rpm for safe in (500, 2000)] == pytest.approx(
        [500, SLUGGISH_RPM]
    )


def test_the_demand_falls_at_once_and_takes_five_seconds_to_the_ceiling():
    ceiling = DutyCeiling(LIMIT_RPM, MOTORS, 500)
    steps = [(1000, 0, 2), (1000, 450, 2), (100, 450, 0)]
    assert [ceiling.toward(*step) for step in steps] == [200, 500, 100]


def test_a_steady_speed_earns_what_the_steepest_motor_would_need_from_there():
    # A motor that needs 300 for what the steepest makes of 200.
    assert ceiling_after(lambda _: steepest_rpm(200), lambda _: 300) == pytest.approx(
        FIRST_RPM + 100
    )


def test_a_speed_is_owed_to_the_least_demand_of_the_last_two_seconds():
    def ceiling_rpm(shows_s):
        speeds = lambda time_s: steepest_rpm(200) if time_s > shows_s else None  # noqa: E731
        return ceiling_after(speeds, lambda time_s: 300 if time_s < 2 else 350, 6)

    assert [ceiling_rpm(2.7) - FIRST_RPM, ceiling_rpm(3.1) - FIRST_RPM] == pytest.approx([100, 150])


@pytest.mark.parametrize(
    "speeds",
    [lambda _: None, lambda t: 200 if t < 0.9 else None, lambda t: 200 if t % 1 < 0.8 else None],
)
def test_a_speed_that_has_not_shown_for_a_whole_second_earns_nothing(speeds):
    assert ceiling_after(speeds, lambda _: 350) == FIRST_RPM


def test_a_line_that_stands_still_earns_nothing_with_more_demand():
    more = ceiling_after(lambda _: steepest_rpm(200), lambda time_s: 300 + 50 * time_s)
    assert more == pytest.approx(FIRST_RPM + 100)


def test_a_rotor_that_gains_speed_is_taken_to_gain_for_two_seconds_more():
    heading_rpm, last_s = steepest_rpm(250), 1.04
    found = ceiling_after(
        lambda t: heading_rpm + 100 * (t - last_s - 2 * 0.96), lambda _: 300, 1.05
    )
    assert found == pytest.approx(FIRST_RPM + 50)


def cut_at_s(speeds, demand=lambda _: 600):
    watch = DriveWatch()
    for time_s in TIMES_S:
        watch.see(time_s, demand(time_s), speeds(time_s))
        try:
            watch.raise_if_losing_speed()
        except DriveError:
            return time_s
    return None


@pytest.mark.parametrize(
    ("speeds", "expected_s"),
    [
        (lambda t: 500 * (1 - 0.053 * t / 3.4), 3.4),
        (lambda t: 500 * (1 - 0.04 / 3.4) ** t, None),
        (lambda t: 500 - 30 * max(t - 5, 0), 7.2),
        (lambda t: 500 if t < 2 else 250, None),
        (lambda t: 500 - 30 * t + 40 * (t // 3), None),
        (lambda t: 500 - 30 * t + 15 * (t > 2), 5.8),
        (lambda t: None if 3 < t < 3.5 else 500 - 30 * t, 3.5 + 3.4),
    ],
    ids=["coasts", "sags", "coasts later", "a missed pulse", "recovers", "gains once", "unseen"],
)
def test_only_a_long_and_steady_loss_of_a_twentieth_is_a_lost_supply(speeds, expected_s):
    assert cut_at_s(speeds) == (expected_s and pytest.approx(expected_s, abs=0.1))


def test_a_rotor_may_slow_while_its_demand_falls():
    assert cut_at_s(lambda t: 500 - 30 * t, lambda t: 600 - t // 3) is None
