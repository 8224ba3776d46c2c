"""The tachometer against the vibration, fed with speeds and lines by hand."""

import contextlib

import numpy as np
import pytest

from rig.errors import DriveError
from rig.protocol import Edge
from rig.run import diagnosis
from rig.run.meter import LiveReading
from rig.run.witnesses import Witnesses
from rig.turns import TurnWatch
from tests.rig.script import connected

GREETING = connected()[0].greeting
RAMP_RPM = np.concatenate([np.linspace(100, 600, 80), np.full(60, 600)])


def heard(lines, limit_rpm=700, speeds_rpm=RAMP_RPM, confirmed=False, duty_rpm=1500):
    """Return the speed at the cut, or else the codes of the warnings.

    The motor is linear, and in an earlier run full duty gave 1500 rpm.
    """
    witnesses = Witnesses(GREETING, limit_rpm, *[600, 0.4] * confirmed)
    for step, rpm in enumerate(speeds_rpm):
        witnesses.duty = rpm / duty_rpm
        found = tuple(lines(rpm))
        live = LiveReading(step * 0.08, 1.0, next(iter(found), None), rpm, found, rpm)
        try:
            witnesses.hear([], [live], driven=True)
        except DriveError:
            return rpm
    return [warning.code for warning in witnesses.warnings()]


@pytest.mark.parametrize(
    "lines",
    [
        lambda rpm: [rpm],
        lambda rpm: [2 * rpm, rpm],
        lambda rpm: [300, rpm],
        lambda rpm: [3 * rpm] if rpm < 180 else [3 * rpm, rpm],
        lambda rpm: [0.37 * rpm, rpm] if rpm < 130 else [rpm],
    ],
    ids=["alone", "a stronger harmonic", "ringing at half", "the motor shows first", "a belt"],
)
def test_a_line_that_moves_with_the_tachometer_confirms_it(lines):
    assert heard(lines) == []


@pytest.mark.parametrize("lines", [[], [300], [400], [300, 1050], [250, 330, 450]])
def test_lines_that_stand_still_neither_confirm_nor_cut(lines):
    assert heard(lambda _: lines) == ["speed-unconfirmed"]
    assert heard(lambda _: lines, confirmed=True) == []


@pytest.mark.parametrize("confirmed", [False, True])
def test_a_weaker_line_at_half_the_speed_leaves_the_speed_in_doubt(confirmed):
    assert heard(lambda rpm: [rpm, rpm / 2], confirmed=confirmed) == ["speed-unconfirmed"]


@pytest.mark.parametrize("confirmed", [False, True])
@pytest.mark.parametrize("marks", [2, 3, 4])
def test_several_marks_cut_the_motor_even_if_a_harmonic_agrees(marks, confirmed):
    assert heard(lambda rpm: [rpm / marks, rpm], confirmed=confirmed, duty_rpm=1500 * marks) < 160


def test_a_line_at_a_third_of_the_speed_does_not_cut_a_rotor_that_needs_its_earlier_duty():
    assert heard(lambda rpm: [rpm / 3], confirmed=True) == []


def test_supports_that_ring_over_a_band_are_not_taken_for_several_marks():
    def ringing(rpm):
        return [min(max(rpm / 3, 130), 180)]

    assert heard(ringing, confirmed=True) == []


def test_a_line_at_twice_the_speed_cuts_the_motor_before_it_reaches_the_limit():
    assert 2 * heard(lambda rpm: [2 * rpm]) == pytest.approx(0.85 * 700, rel=0.04)
    assert heard(lambda rpm: [2 * rpm], limit_rpm=3000) == ["speed-unconfirmed"]


@pytest.mark.parametrize("ratio", [1.15, 3, 6])
def test_any_other_faster_line_is_no_sign_of_missed_pulses(ratio):
    assert heard(lambda rpm: [ratio * rpm]) == ["speed-unconfirmed"]


@pytest.mark.parametrize(
    ("limit_rpm", "duty_rpm", "expected"),
    [
        (700, 1500, []),
        (700, 750, 350),
        (3000, 1500, []),
        (3000, 750, ["speed-unconfirmed"]),
        (700, 3000, ["speed-unconfirmed"]),
    ],
)
@pytest.mark.parametrize("lines", [lambda rpm: [2 * rpm], lambda _: []], ids=["harmonic", "silent"])
def test_after_a_confirmed_run_the_duty_decides(lines, limit_rpm, duty_rpm, expected):
    speeds_rpm = np.concatenate([np.linspace(100, 350, 40), np.full(60, 350)])
    assert heard(lines, limit_rpm, speeds_rpm, True, duty_rpm) == expected


def test_a_confirmation_at_a_crawl_does_not_outlast_the_tachometer():
    assert heard(lambda rpm: [rpm if rpm < 170 else 2 * rpm]) < 320


@pytest.mark.parametrize(
    ("at_rest", "lines", "allowed_rpm"),
    [([], [], 600), ([], [700], None), ([700], [700], 600), ([], [700, 350], 600)],
    ids=["silent", "twice the speed", "another machine", "a harmonic"],
)
def test_an_unconfirmed_rotor_pauses_at_half_its_limit(at_rest, lines, allowed_rpm):
    witnesses, allowed = Witnesses(GREETING, 700), []
    witnesses.hear([], [LiveReading(0, 1.0, None, None, tuple(at_rest))], driven=True)
    with contextlib.suppress(DriveError):
        for time_s in np.arange(1, 4.2, 0.08):
            allowed.append(witnesses.allowed_rpm(600))
            witnesses.hear(
                [], [LiveReading(time_s, 1.0, None, 350, tuple(lines), 350)], driven=True
            )
    assert allowed[:2] == [600, 350]
    assert (allowed[-1] if len(allowed) > 38 else None) == allowed_rpm


def test_a_slow_roll_needs_no_confirmation():
    assert heard(lambda _: [], speeds_rpm=np.full(60, 100)) == []


@pytest.mark.parametrize(
    ("before_rpm", "rpm", "believed"),
    [(600, 480, True), (600, 460, False), (600, 790, True), (600, 810, False), (200, 100, False)],
)
def test_a_rotor_may_change_its_speed_by_a_quarter_and_a_little_more(before_rpm, rpm, believed):
    watch = TurnWatch()
    assert [watch.believes(speed) for speed in (before_rpm, rpm)] == [True, believed]


@pytest.mark.parametrize("numbered", [1, 2], ids=["by the tachometer", "by the link"])
def test_only_pulses_that_the_tachometer_missed_count_against_it(numbered):
    witnesses = Witnesses(GREETING, 700)
    edges = [Edge(number, 100 * number, 0) for number in range(10)]
    edges += [Edge(9 + numbered * step, 900 + 200 * step, 0) for step in range(1, 5)]
    witnesses.hear(edges[:-1], [], driven=True)
    if numbered == 1:
        with pytest.raises(DriveError, match="jumped between 600 and 300 rpm"):
            witnesses.hear(edges[-1:], [], driven=True)
    else:
        witnesses.hear(edges[-1:], [], driven=True)
        assert witnesses.observed.believed_rpm == pytest.approx(600)


@pytest.mark.parametrize(
    ("tach", "confirmed", "invites"),
    [(True, True, True), (True, False, False), (False, False, False)],
)
def test_more_power_is_suggested_only_on_the_word_of_two_witnesses(tach, confirmed, invites):
    message = diagnosis.fell_short(400, 600, tach=tach, confirmed=confirmed)
    assert "400 of 600 rpm" in message
    assert ("duty cap" in message) == invites
