"""Boards that restart when their port is opened, and boards that are slow to boot."""

import threading
import time

import pytest

from rig import RunPlan, StandError
from rig.driver import Driver
from rig.link.wire import Wire
from rig.listen.listener import Listener
from rig.listen.preview import Preview
from rig.listen.settings import Listening
from rig.protocol import frame
from rig.run.record import record_run
from rig.selftest import check_stand
from tests.rig.listen.test_listen import Tape, assert_right, printed, read, record
from tests.rig.test_protocol import GREETING

STALE = ("9.5,0\r\n" * 19)[-128:]
LISTENING = Listening(port="tape", rate_hz=1000, columns=("vibration", "tach"))


def pause(seconds):
    return [""] * round(1000 * seconds)


@pytest.mark.parametrize(
    "before",
    [
        [STALE, *pause(1.6), "Logger ready\r\n"],
        [STALE, *pause(1.6)],
        [STALE, *pause(0.3), "rst:0x1 (POWERON_RESET)\r\n"],
        [STALE[-40:], *pause(1.6)],
        [STALE, *pause(2), "Calibrating\r\n", *pause(8)],
        ["\xff", *pause(8)],
        [*["9.5,0\r\n"] * 2500, *pause(1.6), "Logger ready\r\n"],
        ["9.5,0,7\r\n" * 20, *pause(1.6)],
    ],
    ids=["banner", "no-banner", "quick", "few", "slow", "glitch", "late", "other-shape"],
)
def test_listening_begins_at_the_real_start(before):
    result = record(before + printed("{v:.3f},{t}\r\n"), "vibration,tach")
    reading, warnings = read(result)
    assert_right(reading)
    assert (warnings, len(result.recording.time_s)) == ([], 4000)
    assert result.recording.channels[0].values.max() < 2


@pytest.mark.parametrize("before", [STALE, "\xff", "Calibrating\r\n", "\x80\xf8\x00x\n" * 60])
def test_a_start_that_takes_too_long_is_named(before):
    result = record([before, *pause(20), *printed("{v:.3f},{t}\n")], "vibration,tach")
    assert "still be starting" in result.message
    assert "baud" not in result.message


def test_what_was_held_back_survives_a_pulled_cable():
    class Pulled(Tape):
        def read(self, size):
            if self.clock() >= 2:
                raise OSError("gone")
            return super().read(size)

    listener = Listener(Wire(Pulled(printed("{v:.3f},{t}\n"))), LISTENING)
    result = record_run(listener, RunPlan(seconds=4))
    assert "is lost" in result.message
    assert len(result.recording.time_s) > 1900


def test_a_device_that_prints_one_burst_is_recorded():
    result = record(printed("{v:.3f},{t}\n", 2500), "vibration,tach", seconds=2)
    assert_right(read(result)[0])


def test_a_short_check_still_times_the_lines():
    listener = Listener(Wire(Tape(printed("{v:.3f},{t}\n"))), LISTENING)
    assert {f.test: f.status for f in check_stand(listener, 2)}["rate"] == "ok"


def test_the_preview_shows_no_stale_lines_while_the_board_boots(monkeypatch):
    tape = Tape([STALE])
    monkeypatch.setattr(Wire, "open", lambda *_: Wire(tape))
    preview = Preview("tape", 115200)
    while tape.clock() < 8:
        time.sleep(0.01)
    preview.close()
    assert preview.ranges == []
    assert "still be starting" in preview.problem


class Booting(Tape):
    """Prints its lines, and answers once they are over."""

    def __init__(self, lines):
        super().__init__(lines)
        self._ready_s, self._answer = len(lines) / 1000, b""

    def write(self, data):
        self._answer = GREETING if self.clock() > self._ready_s else b""

    def read(self, size):
        answer, self._answer = self._answer, b""
        return super().read(size) + answer


@pytest.mark.parametrize(
    "boot",
    [
        pause(8),
        ["\xff", *pause(8)],
        [STALE, *[*pause(0.25), "."] * 32, "\n"],
        ["\x80\xf8\x00x\n" * 100, *pause(2), "Calibrating\r\n", *pause(8)],
    ],
    ids=["silent", "glitch", "dots", "boot-rom"],
)
def test_a_slow_stand_is_waited_for(boot):
    assert Driver(Wire(Booting(["\n", *boot, "\n"]))).greeting.drive


@pytest.mark.parametrize(
    ("lines", "words", "within_s"),
    [
        (pause(20), "is silent", 12.5),
        (["Calibrating\r\n", *pause(20)], "after 'Calibrating'. It may still be starting", 12.5),
        (["\xff", *pause(20)], "It may still be starting", 12.5),
        ([frame("BOOT").decode(), *pause(20)], "RX pin", 12.5),
        (["\x80\xf8\x00x"] * 20_000, "nothing readable at 115200 baud", 4.5),
        (["512,0\n"] * 20_000, "Listen to it", 4.5),
    ],
    ids=["silent", "banner", "glitch", "deaf", "baud", "printer"],
)
def test_no_greeting_names_its_cause_as_soon_as_it_is_plain(lines, words, within_s):
    device = Booting(lines)
    with pytest.raises(StandError, match=words):
        Driver(Wire(device))
    assert device.clock() < within_s


def test_leaving_ends_the_wait_for_a_greeting():
    device, leaving = Booting(pause(20)), threading.Event()
    leaving.set()
    with pytest.raises(StandError):
        Driver(Wire(device), give_up=leaving)
    assert device.clock() < 0.5
