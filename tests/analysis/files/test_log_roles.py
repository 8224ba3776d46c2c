"""Columns that are no samples: the sensor's id, and the speed."""

import numpy as np
import pytest

from analysis import InputError
from analysis.files import read_recording

N = np.arange(600)
WAVE = np.round(np.sin(0.1 * N), 3)


def table(header, *columns):
    return "".join(
        ",".join(map(str, row)) + "\n" for row in [[header], *zip(*columns, strict=True)]
    )


def roles(log):
    return [column.role for column in log.columns]


def codes(log):
    return [warning.code for warning in log.recording.warnings]


@pytest.mark.parametrize(
    ("name", "ids", "turn"),
    [
        ("sensor_id", [3, 7, 9], N % 3),
        ("Channel", [1, 2], N % 2),
        ("k", [0, 1], N % 2),
        ("where", ["left", "right"], N % 2),
        ("addr", ["0x68", "0x69"], N % 2),
        ("node", ["A", "B"], np.random.default_rng(1).integers(2, size=600)),
        ("sensor", [0, 1], N // 20 % 2),
        ("device", [11, 12], N // 300),
    ],
)
def test_each_sensor_is_a_record(logs_of, name, ids, turn):
    values = np.round(WAVE + 5 * turn, 3)
    logs = logs_of(table(f"t_ms,{name},a", N, [ids[k] for k in turn], values))
    assert [log.part for log in logs] == [f"{name}={id_}" for id_ in ids]
    for k, log in enumerate(logs):
        assert roles(log) == ["time", "unused", "vibration"]
        assert log.recording.channels[0].values.tolist() == values[turn == k].tolist()
        assert log.recording.time_s == pytest.approx(N[turn == k] / 1000)
        assert not codes(log)


def test_sensors_that_share_their_stamps_and_a_garbled_id(logs_of):
    ids = np.array(["B", "A"])[N % 2].tolist()
    ids[100] = "Q"
    a, b = logs_of(table("id,t_ms,a", ids, N // 2, WAVE))
    assert a.recording.channels[0].values.tolist() == WAVE[1::2].tolist()
    assert (len(b.recording.time_s), codes(b)) == (299, ["skipped-lines"])


def test_intervals_count_the_other_sensors_rows(logs_of):
    for log in logs_of(table("dt_us,ch,a", 400 + 200 * (N % 2), N % 2, WAVE)):
        assert log.recording.rate_hz == pytest.approx(1000, rel=0.002)


def test_one_sensor_is_chosen_by_its_id(tmp_path):
    (path := tmp_path / "log.csv").write_text(table("t_ms,side,a", N, "LR" * 300, WAVE))
    with pytest.raises(InputError, match="1 side=L, 2 side=R"):
        read_recording(path)
    assert read_recording(path, part="R").channels[0].values.tolist() == WAVE[1::2].tolist()


def test_a_doubtful_id_is_named_and_can_be_settled(logs_of, log_of):
    text = table("t_ms,k,a", N, N % 2, WAVE)
    (warning,) = log_of(text).recording.warnings
    assert (warning.code, "--sensor-id 2" in warning.message) == ("sensors-in-turn", True)
    assert len(logs_of(text, sensor_id="k")) == 2
    assert not codes(log_of(text, sensor_id="none"))
    with pytest.raises(InputError, match="a does not tell sensors apart"):
        logs_of(text, sensor_id="a")


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("sensor", (N % 40 < 20).astype(int), "tachometer"),
        ("state", np.where(N % 200 < 100, "on", "off"), "unused"),
        ("sensor_id", N * 0 + 4, "unused"),
        ("id", N, "unused"),
        ("sensor", np.random.default_rng(1).integers(510, 514, 600), "vibration"),
    ],
)
def test_pulses_states_and_samples_are_no_ids(log_of, name, values, role):
    assert roles(log_of(table(f"t_ms,{name},a", N, values, WAVE)))[1] == role


def test_a_packet_number_is_no_id(logs_of):
    assert len(logs_of(table("t_ms,id,a", N, N % 16, WAVE))) == 1


def test_labelled_lines_in_turn_are_refused(logs_of):
    lines = (f'{{"probe": "{"AB"[n % 2]}", "t_ms": {n}, "a": {v}}}\n' for n, v in enumerate(WAVE))
    with pytest.raises(InputError, match="take turns by 'probe'"):
        logs_of("".join(lines))


def test_two_sensors_from_the_field(logs_of, field):
    path = field / "two-sensors-in-turn.csv"
    time_s, ids, values = np.loadtxt(path, delimiter=",", skiprows=1).T
    for id_, log in zip((0, 1), logs_of(path), strict=True):
        assert log.part == f"sensor_id={id_}"
        assert log.recording.channels[0].values.tolist() == values[ids == id_].tolist()
        assert log.recording.time_s == pytest.approx(time_s[ids == id_])


RAMP = 900.0 + N


@pytest.mark.parametrize(
    ("name", "rpm_per_unit"),
    [
        ("RPM", 1),
        ("speed", 1),
        ("motorSpeed", 1),
        ("rpm (filtered)", 1),
        ("Drehzahl [1/min]", 1),
        ("n (U/min)", 1),
        ("Tacho (rpm)", 1),
        ("Обороты", 1),
        ("speed_hz", 60),
        ("Rotation (Hz)", 60),
        ("speed_rad_s", 60 / (2 * np.pi)),
        ("omega [rad/s]", 60 / (2 * np.pi)),
    ],
)
def test_a_speed_arrives_in_rpm(log_of, name, rpm_per_unit):
    log = log_of(table(f"{name},a", RAMP / rpm_per_unit, WAVE), rate_hz=1000)
    assert roles(log) == ["speed", "vibration"]
    assert log.recording.speed_rpm == pytest.approx(RAMP)


@pytest.mark.parametrize(
    ("written", "rpm"),
    [
        (N * 0 + 1480, N * 0 + 1480),
        (-RAMP, RAMP),
        (np.where(N < 9, -1, RAMP), np.where(N < 9, np.nan, RAMP)),
        (np.where(N % 50, "", RAMP.astype(str)), np.where(N % 50, np.nan, RAMP)),
    ],
    ids=["constant", "backwards", "late", "sparse"],
)
def test_a_speed_for_each_sample_that_is_kept(log_of, written, rpm):
    values = np.where(N == 77, np.nan, WAVE)
    recording = log_of(table("t_ms,a,rpm", N, values, written)).recording
    assert recording.speed_rpm == pytest.approx(np.delete(rpm, 77), nan_ok=True)
    assert recording.edges_s is None


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("Speed (mm/s)", 40 * WAVE, "vibration"),
        ("speed", 40 * WAVE, "unused"),
        ("speed (%)", N * 0 + 60, "unused"),
        ("set_rpm", N * 0 + 1500, "unused"),
        ("rpm", N * 0, "unused"),
        ("rpm", 1023 * (N % 40 < 5), "tachometer"),
    ],
)
def test_what_is_only_called_so_is_no_speed(log_of, name, values, role):
    log = log_of(table(f"t_ms,{name},a", N, values, WAVE))
    assert (roles(log)[1], log.recording.speed_rpm) == (role, None)


def test_the_speed_can_be_named_or_turned_off(cli, log_of, tmp_path):
    text = table("t_ms,motor_rpm,fan_rpm,f (Hz),u (V),a", N, 2 * RAMP, RAMP, RAMP, RAMP, WAVE)
    log = log_of(text)
    assert (log.recording.speed_rpm, "--speed" in log.columns[1].detail) == (None, True)
    assert log_of(text, speed="fan_rpm").recording.speed_rpm == pytest.approx(RAMP)
    assert log_of(text, speed=4).recording.speed_rpm == pytest.approx(60 * RAMP)
    with pytest.raises(InputError, match="is in V"):
        log_of(text, speed="u")
    (path := tmp_path / "a.csv").write_text(table("t_ms,rpm,a", N, N * 0 + 955, WAVE))
    assert read_recording(path, speed="none").speed_rpm is None
    for flag, role in (("2", "speed"), ("none", "unused")):
        assert cli("inspect", path, "--json", "--speed", flag).json["columns"][1]["role"] == role


def test_a_speed_column_from_the_field(log_of, field):
    log = log_of(field / "run-up-speed-column.csv")
    assert roles(log) == ["time", "speed", "vibration"]
    assert log.recording.speed_rpm == pytest.approx(np.linspace(500, 2500, 5000), abs=1)
