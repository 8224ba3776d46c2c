"""Devices that only print numbers, and stands with no drive."""

import math
import os
import random
import sys
import threading
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from analysis.files import read_recording
from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun
from rig import RunPlan, StandError
from rig.driver import Driver
from rig.link.line_parser import LineParser
from rig.link.wire import Wire
from rig.listen.listener import Listener
from rig.listen.settings import Listening, parse_columns, remember, remembered
from rig.run.record import record_run
from tests.support import FIXTURES


class Tape:
    """A device that prints its lines at a set rate of a clock of its own."""

    port, baudrate = "tape", 115200

    def __init__(self, lines, rate_hz=1000):
        self._lines, self._rate_hz, self._reads = lines, rate_hz, 0

    def clock(self):
        return self._reads * 0.02

    def read(self, _):
        start, end = (round(self._rate_hz * 0.02 * n) for n in (self._reads, self._reads + 1))
        self._reads += 1
        return "".join(self._lines[start:end]).encode("latin-1")

    def write(self, data):
        pytest.fail(f"{data} was sent to a device that only prints")

    def close(self):
        pass


def printed(pattern, samples=5000, low=0, high=1):
    """0.4 units at 23 Hz, peaking 70° after the tachometer's rising edge."""
    lines = []
    for n in range(samples):
        turn = 23 * n / 1000 % 1
        swing = 1.5 + 0.4 * math.cos(2 * math.pi * turn - math.radians(70))
        lines.append(pattern.format(v=swing, t=high if turn < 0.25 else low, ms=n))
    return lines


def record(lines, columns, seconds=4, rate_hz=1000, **settings):
    listening = Listening(port="tape", rate_hz=1000, columns=parse_columns(columns), **settings)
    return record_run(Listener(Wire(Tape(lines, rate_hz)), listening), RunPlan(seconds=seconds))


def read(result):
    assert result.outcome == "finished", result.message
    measured = measure([RecordedRun("run", result.recording)])
    return measured.gauge[0][0], [w.code for w in (*result.warnings, *measured.warnings)]


def assert_right(reading, phase_deg=70):
    assert reading.amplitude == pytest.approx(0.4, rel=0.01)
    assert reading.phase_deg == pytest.approx(phase_deg, abs=1)
    assert reading.rpm == pytest.approx(1380, rel=0.002)


@pytest.mark.parametrize(
    ("pattern", "columns"),
    [
        ("{v:.3f},{t}\r\n", "vibration,tach"),
        ("{v:.3f}\t{t}\n", "vibration,tach"),
        ("{v:8.3f} {t:3} \r", "vibration tach"),
        ("{t};{v:.3e};\n", "tach,vibration_g"),
        ("ch1:{v:.3f},ch2:{t}\r\n", "vibration,tach"),
        ("tach:{t} hum:3 ax:{v:.3f}\n", "ax,tach"),
        ("t={ms} X: {v:.3f} m/s^2, 21.5 C, hall: {t}\n", "time,x,-,tach"),
        ("{v:.3f},{t},7,8\n", "vibration,tach"),
    ],
)
def test_every_way_of_printing_gives_the_same_reading(pattern, columns):
    start = ["7,1\n", "\xf8\x00\xfe\n", "MPU6050 v1.2 at 1000 Hz\r\n", "1,2,3,4,5,6\n", "\r\n"]
    result = record(start + printed(pattern), columns)
    reading, warnings = read(result)
    assert_right(reading)
    assert (warnings, len(result.recording.time_s)) == ([], 4000)


def test_an_analogue_tachometer_and_its_falling_edge():
    noise = random.Random(1)
    lines = [
        f"{line.split()[0]},{int(line.split()[1]) + noise.randint(-25, 25)}\n"
        for line in printed("{v:.3f} {t}", low=210, high=830)
    ]
    reading, warnings = read(record(lines, "vibration,tach", edge="falling"))
    assert_right(reading, 340)
    assert warnings == []


@pytest.mark.parametrize("damage", ["1.5\n", "1.\xb50,0\n", "nan,0\n", "1500,0\n", "1e99,0\n"])
def test_a_damaged_line_is_a_gap(damage):
    lines = printed("{v:.3f},{t}\n")
    lines[2000] = damage
    result = record(lines, "vibration,tach")
    assert_right(read(result)[0])
    assert result.recording.lost_s() == pytest.approx(0.001)


def test_a_status_line_is_no_gap():
    lines = printed("{v:.3f},{t}\n")
    lines[2000] += "battery 3.9 V\n"
    assert record(lines, "vibration,tach").recording.lost_s() == 0


def test_a_time_column_shows_whole_lines_that_are_lost():
    lines = printed("{ms},{v:.3f},{t}\n")
    lines[1000:1013] = [""] * 13
    lines[2000:2300] = [""] * 300
    result = record(lines, "time,vibration,tach")
    assert result.recording.lost_s() == pytest.approx(0.313)
    assert "gap" in read(result)[1]


def test_another_rate_than_stated_is_a_warning():
    result = record(printed("{v:.3f},{t}\n"), "vibration,tach", rate_hz=900)
    assert read(result)[1] == ["rate-mismatch"]
    assert "900 lines" in result.message
    assert result.recording.parameters["rate-mismatch"] == result.message


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([], "is silent"),
        (["\x80\xf8\x00x\n"] * 13_000, "baud rate"),
        (["BOOT*312B\n"], "speaks the rotorbal protocol"),
        (["x: 1\n", "y: 2\n"] * 7000, "all values of one sample on each line"),
        (["1\n"] * 900, "stopped sending"),
        (["1\n"] * 3500, "stopped sending samples"),
        (["1\n"] * 3500 + [""] * 900 + ["Logger ready\n"] + ["1\n"] * 4000, "restarted"),
    ],
)
def test_each_failure_names_its_cause(lines, words):
    result = record(lines, "vibration")
    assert result.outcome == "failed"
    assert words in result.message


def test_a_names_ending_gives_its_unit():
    channels = record(printed("{v},{v},{v},{v}\n"), "x_mm,y_mm_s,z_m_s2,raw").recording.channels
    assert [(channel.kind, channel.unit) for channel in channels] == [
        ("displacement", "mm"),
        ("velocity", "mm/s"),
        ("acceleration", "m/s2"),
        ("unknown", ""),
    ]


def test_more_names_than_numbers():
    with pytest.raises(InputError, match="3 columns are named, but the device prints 2"):
        record(printed("{v:.3f},{t}\n"), "a,b,tach")


@given(st.lists(st.binary(max_size=900) | st.just(b"1,2\n" * 20), max_size=12))
def test_any_bytes_give_only_finite_rows_of_one_width(pieces):
    rows = LineParser()
    found = [row for piece in pieces for row in rows.feed(piece) if row]
    assert all(len(row) == len(rows.labels) and np.isfinite(row).all() for row in found)
    assert all(len(line) <= 401 for line in rows.recent)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "tach"), [(1, 1), (2, 0), (3, 0)])
def test_a_run_by_hand_ends_by_itself_and_reads_like_a_driven_one(seed, tach):
    port = f"sim://?speed=0&seed={seed}&tach={tach}"
    columns = ("vibration", "tach")[: 1 + tach]
    listening = Listening(port=f"{port}&lines=1", rate_hz=1000, columns=columns)
    with Driver.open(port) as driven, Driver.open(f"{port}&drive=0") as by_hand:
        expected, _ = read(record_run(driven))
        per_count = driven.greeting.sensors[0].per_count
        with Listener.listen(listening) as printer:
            for stand, scale in ((by_hand, 1), (printer, per_count)):
                result = record_run(stand)
                reading, warnings = read(result)
                assert reading.amplitude * scale == pytest.approx(expected.amplitude, rel=0.05)
                assert warnings == []
                # The three seconds in which the rotor stood still are left out.
                assert result.recording.time_s[0] > 0.5


def test_a_stand_with_no_drive_refuses_to_spin():
    with Driver.open("sim://?speed=0&drive=0") as stand, pytest.raises(StandError, match="by hand"):
        stand.spin(300)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_measure_listens_on_a_port_and_remembers_how(cli, tmp_path):
    ours, theirs = os.openpty()
    os.set_blocking(ours, False)
    done = threading.Event()

    def device():
        # 1000 lines hold a whole number of turns.
        text, at = "".join(printed("{v:.3f},{t}\r\n", 1000)).encode(), 0
        while not done.wait(0.01):
            try:
                at = (at + os.write(ours, text[at : at + 900])) % len(text)
            except BlockingIOError:
                continue

    listen = ("measure", "--port", os.ttyname(theirs), "--listen", "--seconds", 2, "--json")
    assert "Give --rate and --columns" in cli(*listen, "--out", tmp_path / "a.csv").err
    printer = threading.Thread(target=device)
    printer.start()
    try:
        settings = ("--rate", 1000, "--columns", "vibration,tach")
        first = cli(*listen, *settings, "--out", tmp_path / "a.csv").json
        again = cli(*listen, "--out", tmp_path / "b.csv").json
    finally:
        done.set()
        printer.join()
        os.close(ours)
        os.close(theirs)
    for told in (first, again):
        assert told["channels"][0]["amplitude"] == pytest.approx(0.4, rel=0.02)
    assert len(read_recording(tmp_path / "b.csv").time_s) == 2000


def test_stored_settings_keep_opening(tmp_path):
    fixture = (FIXTURES / "stands-1.toml").read_text()
    (file := tmp_path / "home" / "stands.toml").parent.mkdir()
    file.write_text(fixture)
    known = remembered("COM4")
    assert (known.rate_hz, known.columns, known.baud) == (500, ("time", "ax_g", "-", "tach"), 57600)
    remember("COM5", Listening(port="COM5", rate_hz=100, columns=("a",)))
    remember("COM5", None)
    assert tomllib.loads(file.read_text()) == tomllib.loads(fixture)
