"""docs/protocol.md, held against the simulator and against the compiled firmware alike."""

import math
import random

import numpy as np
import pytest

from rig.protocol import Block, Boot, Decoder, Edge, Fault, Garbled, Greeting, Reply, frame
from rig.simulator.device import KEEP_ALIVE_S, Device
from rig.simulator.faults import Faults
from rig.simulator.options import Options
from tests.firmware.board import Board
from tests.firmware.portable import Portable


class Puppet:
    """A machine that turns and swings as the test says. Its crest lies 90° after the mark."""

    pickup, unit, full_scale = "displacement", "mm", 5.0
    # Never quite still, so that the simulator's own operator keeps away.
    speed_rad_s, supply_on = 1e-9, True

    def __init__(self, channels):
        self.channels, self.rpm, self.swing, self.marked = channels, 600, 1.0, True
        self.duty, self._turns = None, 0.497

    def warm_up(self):
        pass

    def advance(self, samples, duty):
        start, step = self._turns, self.rpm / 60_000
        self.duty, self._turns = duty, start + samples * step
        values = self.swing * np.sin(2 * np.pi * (start + step * np.arange(samples)))
        marks = range(math.floor(start) + 1, math.floor(self._turns) + 1) if self.marked else ()
        return values[:, None] * [1, -0.5][: self.channels], [(m - start) / step for m in marks]


class Bench:
    def __init__(self, kind, channels=1, machine=None, **fitted):
        self.machine = machine or Puppet(channels)
        if kind == "firmware":
            self.stand = Board(self.machine, **fitted)
        elif kind == "portable":
            self.stand = Portable(self.machine, **fitted)
        else:
            options = Options(**fitted)
            self.stand = Device(self.machine, options, Faults(options), KEEP_ALIVE_S)
        self.heard, self._decoder = [], Decoder()
        # A digital accelerometer must wake up first.
        self.wait(0.32 if "sensors" in fitted else 0.06)
        self.greeting = self.say("HELLO")

    def wait(self, seconds, *, ping=False):
        for step in range(round(seconds / 0.02)):
            if ping and step % 5 == 0:
                self.stand.receive(frame("PING"))
            self.stand.advance()
            self.heard += self._decoder.feed(self.stand.take_output())

    def say(self, line):
        """The last answer that comes within 60 ms. Bytes go as they are."""
        before = len(self.heard)
        self.stand.receive(frame(line) if isinstance(line, str) else line)
        self.wait(0.06)
        answer = [e for e in self.heard[before:] if isinstance(e, Reply | Greeting)][-1]
        if isinstance(answer, Greeting):
            return answer
        return f"{'OK' if answer.accepted else 'ERR'} {answer.command} {answer.detail}"

    def spin(self, rpm=600, limit_rpm=None):
        self.say("STOP")
        if limit_rpm:
            assert self.say(f"LIMIT {limit_rpm}") == "OK LIMIT idle"
        assert self.say(f"SPIN {rpm}") == "OK SPIN drive"
        assert self.stand.motor_on

    def seconds_to_cut(self, *, ping=True):
        began = self.stand.now_s
        while self.stand.motor_on and self.stand.now_s < began + 6:
            self.wait(0.02, ping=ping)
        return self.stand.now_s - began

    def all(self, kind):
        return [event for event in self.heard if isinstance(event, kind)]


@pytest.fixture(params=["simulator", "firmware"])
def build(request):
    benches = []

    def make(**fitted):
        benches.append(Bench(request.param, **fitted))
        return benches[-1]

    yield make
    for bench in benches:
        assert not bench.all(Garbled)
        if request.param == "firmware":
            assert bench.stand.losses == 0
            bench.stand.close()


@pytest.fixture
def bench(build):
    return build()


@pytest.mark.parametrize("fitted", [{}, {"tach": False}, {"drive": False}, {"channels": 2}])
def test_the_greeting_says_what_is_fitted(build, fitted):
    greeting = build(**fitted).greeting
    found = {"tach": greeting.tach, "drive": greeting.drive, "channels": len(greeting.sensors)}
    assert found == {"tach": True, "drive": True, "channels": 1} | fitted
    assert greeting.rate_hz >= 1000
    assert (greeting.takes_limit, greeting.duty_cap) == (True, 1)


def test_from_reset_it_is_off_and_quiet_until_stopped(bench):
    assert bench.heard[0] == Boot()
    assert bench.say("SPIN 600") == "ERR SPIN reset"
    assert not bench.stand.motor_on
    assert not bench.all(Block | Edge)


def test_a_reset_under_power_cuts_the_drive_for_good(bench):
    bench.spin()
    bench.stand.reset()
    assert not bench.stand.motor_on
    bench.wait(0.06)
    assert len(bench.all(Boot)) == 2
    assert [bench.say("PING"), bench.say("SPIN 600")] == ["OK PING fault:reset", "ERR SPIN reset"]


def test_commands_and_their_answers(bench):
    for line, answer, motor_on in [
        (b"STOP\r\n", "OK STOP idle", False),
        ("SPIN 0", "ERR SPIN limit", False),
        ("SPIN 1501", "ERR SPIN limit", False),
        (f"SPIN {2**16 + 600}", "ERR SPIN limit", False),
        (f"SPIN {2**32 + 600}", "ERR SPIN limit", False),
        ("SPIN -600", "ERR SPIN syntax", False),
        ("SPIN 600 1", "ERR SPIN syntax", False),
        ("SPIN", "ERR SPIN syntax", False),
        ("STREAM 2", "ERR STREAM syntax", False),
        ("SPINS 600", "ERR ? unknown", False),
        (b"SPIN 600\n", "ERR ? checksum", False),
        (b"PING\n", "ERR ? checksum", False),
        (frame("SPIN 600").replace(b"600", b"601"), "ERR ? checksum", False),
        ("GUARD", "OK GUARD closed", False),
        ("LIMIT 0", "ERR LIMIT limit", False),
        ("LIMIT 1501", "ERR LIMIT limit", False),
        ("LIMIT", "ERR LIMIT syntax", False),
        (b"LIMIT 900\n", "ERR ? checksum", False),
        ("LIMIT 900", "OK LIMIT idle", False),
        ("SPIN 901", "ERR SPIN limit", False),
        ("STOP", "OK STOP idle", False),
        ("SPIN 1500", "OK SPIN drive", True),
        ("SPIN 700", "OK SPIN drive", True),
        ("PING", "OK PING drive", True),
        (b"RELEASE\r", "OK RELEASE coast", False),
        ("PING", "OK PING coast", False),
        ("SPIN 600", "OK SPIN drive", True),
        ("STOP", "OK STOP idle", False),
    ]:
        assert (bench.say(line), bench.stand.motor_on) == (answer, motor_on), line


def test_the_stream_is_whole_and_its_edges_share_its_clock(build):
    bench = build(channels=2)
    bench.machine.rpm = 1433
    bench.spin(1400)
    bench.say("STREAM 1")
    bench.wait(2, ping=True)
    bench.say("STREAM 1")
    bench.wait(2, ping=True)
    blocks, edges, greeting = bench.all(Block), bench.all(Edge), bench.greeting
    sizes = [len(block.counts) // 2 for block in blocks]
    assert [block.first for block in blocks] == [0, *np.cumsum(sizes)[:-1]]
    assert sum(sizes) == pytest.approx(4120, abs=50)
    assert max(sizes) <= 50
    assert [edge.number for edge in edges] == list(range(len(edges)))
    edges_s = np.array([edge.sample / greeting.rate_hz + edge.after_us * 1e-6 for edge in edges])
    assert np.diff(edges_s) == pytest.approx(60 / 1433, abs=5e-6)
    counts = np.concatenate([block.counts for block in blocks]).reshape(-1, 2)
    angle = 2 * np.pi * 1433 / 60 * (np.arange(len(counts)) / greeting.rate_hz - edges_s[0])
    design = np.column_stack([np.cos(angle), np.sin(angle), np.ones_like(angle)])
    cosine, sine, _ = np.linalg.lstsq(design, (counts / greeting.zero - 1) * 5)[0]
    assert np.hypot(cosine, sine) == pytest.approx([1, 0.5], rel=0.01)
    assert np.degrees(np.arctan2(sine, cosine)) == pytest.approx([90, -90], abs=1.5)
    bench.say("STREAM 0")
    bench.heard.clear()
    bench.wait(0.1)
    assert bench.heard == []
    bench.say("STREAM 1")
    assert bench.all(Block)[0].first == 0


@pytest.mark.parametrize(
    ("code", "harm", "within_s"),
    [
        ("keepalive", {}, 0.5),
        ("overspeed", {"rpm": 1700}, 0.25),
        ("swing", {"swing": 4.8}, 0.1),
        ("tach", {"marked": False}, 0.5),
        ("pulses", {"rpm": 300}, 0.95),
        ("pulses", {"rpm": 1200}, 0.3),
        ("guard", {}, 0.02),
    ],
)
def test_it_cuts_the_drive_by_itself_and_stays_off(bench, code, harm, within_s):
    bench.spin()
    bench.wait(1, ping=True)
    bench.stand.receive(frame("PING"))
    assert bench.stand.motor_on
    healthy = dict(vars(bench.machine))
    vars(bench.machine).update(harm)
    bench.stand.guard_open = code == "guard"
    assert bench.seconds_to_cut(ping=code != "keepalive") <= within_s + 1e-9
    vars(bench.machine).update({name: healthy[name] for name in harm})
    bench.stand.guard_open = False
    bench.wait(0.5, ping=True)
    assert bench.all(Fault) == [Fault(code)]
    assert bench.say("RELEASE") == f"OK RELEASE fault:{code}"
    assert bench.say("SPIN 600") == f"ERR SPIN {code}"
    assert not bench.stand.motor_on
    bench.spin()


def test_just_inside_every_limit_it_drives_on(bench):
    bench.machine.rpm, bench.machine.swing = 1620, 4.2
    bench.spin(1500)
    for _ in range(5):
        bench.say("PING")
        bench.wait(0.26)
    assert bench.stand.motor_on


def test_only_a_sound_ping_or_spin_keeps_the_motor_on(bench):
    bench.spin()
    for line in (
        "HELLO",
        "STREAM 1",
        "GUARD",
        "DUTY",
        "STREAM 0",
        b"PING\n",
        "SPIN 9999",
        "PING 1",
    ):
        bench.say(line)
    assert not bench.stand.motor_on


@pytest.mark.parametrize(("limit_rpm", "wait_s"), [(None, 3), (700, 5)])
def test_a_rotor_that_never_turns_is_given_a_few_seconds(bench, limit_rpm, wait_s):
    bench.machine.rpm = 0
    bench.spin(limit_rpm=limit_rpm)
    assert wait_s - 0.1 < bench.seconds_to_cut() <= wait_s


@pytest.mark.parametrize(
    ("limit_rpm", "late_s", "pulses", "wait_s"),
    [(None, 0, 1, 2), (None, 0, 2, 2), (700, 0, 1, 4.87), (700, 4, 1, 3), (700, 0, 2, 2)],
)
def test_the_wait_after_the_first_pulses(bench, limit_rpm, late_s, pulses, wait_s):
    bench.machine.marked = False
    bench.wait(0.3)
    bench.spin(limit_rpm=limit_rpm)
    bench.wait(late_s, ping=True)
    # Ten turns a second, but the first after a standstill hides the next 0.2 s.
    for _ in range(pulses):
        bench.machine.marked = True
        bench.wait(0.1, ping=True)
        bench.machine.marked = False
        bench.wait(0.2 * (pulses > 1), ping=True)
    assert wait_s - 0.1 - 0.2 * (pulses > 1) <= bench.seconds_to_cut() <= wait_s + 1e-9


@pytest.mark.parametrize(("rpm", "faults"), [(650, []), (670, [Fault("overspeed")])])
def test_the_rotors_own_limit_cuts_at_a_tenth_over(bench, rpm, faults):
    bench.machine.rpm = rpm
    bench.spin(600, limit_rpm=600)
    bench.wait(0.4, ping=True)
    assert bench.all(Fault) == faults


@pytest.mark.parametrize(("every_s", "faults"), [(1.0, []), (0.3, [Fault("pulses")])])
def test_a_rare_missed_pulse_is_forgiven_and_a_frequent_one_is_not(bench, every_s, faults):
    bench.spin()
    for _ in range(10):
        bench.wait(every_s - 0.1, ping=True)
        bench.machine.marked = False
        bench.wait(0.1, ping=True)
        bench.machine.marked = True
    assert bench.all(Fault) == faults


def test_one_turn_that_is_too_fast_takes_the_duty_away(bench):
    bench.machine.rpm = 590
    bench.spin(600, limit_rpm=600)
    bench.wait(2, ping=True)
    before, bench.machine.rpm = bench.machine.duty, 630
    bench.wait(0.2, ping=True)
    assert (before > 0.1, bench.machine.duty, bench.stand.motor_on) == (True, 0, True)


def duties(bench, seconds):
    """The mean duty of each 20 ms."""
    found = []
    for _ in range(round(seconds / 0.02)):
        bench.wait(0.02, ping=True)
        found.append(bench.machine.duty)
    return np.array(found)


def test_before_a_speed_is_known_the_steepest_motor_keeps_to_the_limit(bench):
    bench.machine.rpm = 0
    bench.spin(600, limit_rpm=600)
    given = duties(bench, 4.8)
    # Each 0.4 s holds one whole push, wherever it begins.
    duty = np.convolve(given, np.ones(20) / 20, "valid").max()
    assert 1500 * duty**2 * 1.085 / (duty**2 + 0.085) == pytest.approx(1.1 * 600, rel=0.02)
    assert given.max() == pytest.approx(0.45, abs=0.01)


def test_with_no_tachometer_the_pushes_keep_the_mean_and_end_after_three_seconds(build):
    bench = build(tach=False)
    bench.spin(300)
    bench.wait(0.4, ping=True)
    early, late = duties(bench, 2.4), duties(bench, 1.5)[20:]
    assert (early.max(), early.mean()) == pytest.approx((0.45, 0.2), abs=0.005)
    assert late == pytest.approx(0.2, abs=0.005)


@pytest.mark.parametrize(
    ("kind", "fitted"),
    [("simulator", {"supply_sense": True}), ("firmware", {"config": "-DSUPPLY_SENSE=1"})],
)
def test_a_sensed_supply_cuts_the_drive_at_once_and_forbids_the_start(kind, fitted):
    bench = Bench(kind, **fitted)
    bench.spin()
    bench.machine.supply_on = False
    assert bench.seconds_to_cut() <= 0.02 + 1e-9
    bench.machine.supply_on = True
    bench.wait(0.2, ping=True)
    assert (bench.all(Fault), bench.stand.motor_on) == ([Fault("power")], False)
    bench.machine.supply_on = False
    assert [bench.say("STOP"), bench.say("SPIN 600")] == ["OK STOP idle", "ERR SPIN power"]


def test_an_open_guard_forbids_the_start(bench):
    bench.stand.guard_open = True
    bench.say("STOP")
    assert [bench.say("GUARD"), bench.say("SPIN 600")] == ["OK GUARD open", "ERR SPIN guard"]
    bench.stand.guard_open = False
    bench.wait(0.1, ping=True)
    assert not bench.stand.motor_on


def test_it_reports_the_duty_that_the_motor_gets(build):
    bench = build(tach=False)
    assert [bench.say("DUTY"), bench.say("DUTY 500")] == ["OK DUTY 0", "ERR DUTY syntax"]
    bench.spin(900)
    bench.wait(1.5, ping=True)
    assert bench.say("DUTY") == "OK DUTY 600"
    bench.say("RELEASE")
    assert bench.say("DUTY") == "OK DUTY 0"


def test_with_no_tachometer_the_duty_is_the_share_of_the_top_speed(build):
    bench = build(tach=False)
    bench.say("STREAM 1")
    bench.spin(500)
    bench.wait(3.5, ping=True)
    assert bench.machine.duty == pytest.approx(1 / 3, abs=0.003)
    assert not bench.all(Edge)


def test_with_no_drive_it_only_streams(build):
    bench = build(drive=False)
    bench.say("STREAM 1")
    bench.say("STOP")
    assert bench.say("SPIN 600") == "ERR SPIN nodrive"
    assert not bench.stand.motor_on
    assert bench.all(Block)
    assert bench.all(Edge)


def test_a_tachometer_that_reads_low_cannot_run_the_motor_away(bench):
    bench.machine.rpm = 560
    bench.spin(600)
    bench.wait(30, ping=True)
    assert 600 / 1500 < bench.machine.duty <= (1.3 * 600 + 75) / 1500


def test_noise_starts_nothing_and_holds_up_no_stop(bench):
    noise = random.Random(4)
    bench.say("STREAM 1")
    bench.say("STOP")
    bench.stand.receive(noise.randbytes(3000) + b"SPIN 600" * 200 + b"x\n" * 1000)
    for _ in range(40):
        bench.wait(0.02)
        assert not bench.stand.motor_on
    bench.spin()
    bench.stand.receive(b"x\n" * 150 + b"y" * 100 + b"\n" + frame("STOP"))
    assert bench.seconds_to_cut() < 0.07
    firsts = [block.first for block in bench.all(Block)]
    assert len(set(np.diff(firsts))) == 1
