"""The link under faults, and its traffic log."""

import contextlib
import errno
import os
import socket
import sys
import threading
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
import serial
import serial.rfc2217
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from rig import RunPlan, StandError
from rig.driver import Driver
from rig.errors import MAY_BE_RUNNING
from rig.link.line_parser import LineParser
from rig.link.port import open_port
from rig.link.wire import Wire
from rig.listen.listener import Listener
from rig.listen.settings import Listening
from rig.protocol import Block, Decoder, Garbled, frame, frame_block
from rig.run.record import record_run
from rig.run.replay import replay
from rig.simulator.cable import Cable
from rig.simulator.options import FAULTS, Options
from tests.campaigns import faults
from tests.rig.test_protocol import GREETING
from tests.support import FIXTURES

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
WORDS = ["D", "T", "OK", "ERR", "FAULT", "ROTORBAL", "1", "-1", "9" * 30, "FFF", "", "rate=nan"]
SOUND_NONSENSE = st.lists(st.sampled_from(WORDS), max_size=5).map(" ".join).map(frame)


@given(st.lists(st.binary(max_size=700) | SOUND_NONSENSE, max_size=8), st.randoms())
def test_any_bytes_in_any_pieces_decode_alike_and_spoil_no_later_line(parts, draw):
    stream = GREETING + b"".join(parts) + b"\n" + frame_block(7, [1, 2], 3)
    cuts = sorted(draw.randrange(len(stream)) for _ in range(draw.randrange(30)))
    decoder = Decoder()
    pieces = [stream[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    events = [event for piece in pieces for event in decoder.feed(piece)]
    assert events == Decoder().feed(stream)
    assert events[-1] == Block(7, (1, 2))


def test_no_flipped_bit_passes():
    line = frame_block(40, range(2000, 2020), 3)
    for bit in range(8 * (len(line) - 1)):
        damaged = bytearray(line)
        damaged[bit // 8] ^= 1 << bit % 8
        assert {type(event) for event in Decoder().feed(GREETING + damaged)[1:]} == {Garbled}


@pytest.mark.parametrize("reader", [Decoder, LineParser])
def test_endless_noise_takes_bounded_memory(reader):
    feed, noise = reader().feed, np.random.default_rng(1).bytes(4096).replace(b"\r", b"x")
    tracemalloc.start()
    for _ in range(1000):
        feed(noise.replace(b"\n", b"x"))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100_000


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(FAULTS)), ids=FAULTS)
def test_a_faulty_run_ends_safely(seed):
    assert faults.verdict(seed) in faults.SAFE


def fail_with(fault):
    with Driver.open(f"sim://?speed=0&faults={fault}") as stand:
        device = stand.link._device
        # Early, while the motor is on.
        device._faults._starts_s[fault], device._faults._length_s = 2.0, 3.0
        result = record_run(stand)
        stand.may_be_running = False
    assert result.outcome == "failed"
    assert result.recording.time_s[-1] > 1.8
    return result.message


@pytest.mark.parametrize(
    ("fault", "words"),
    [("reset", "restarted"), ("guard", "guard is open"), ("unplug", MAY_BE_RUNNING)],
)
def test_a_fault_under_power_is_named_and_its_samples_are_kept(fault, words):
    assert words in fail_with(fault)


def test_a_lost_command_or_answer_does_not_end_the_run():
    with Driver.open("sim://?speed=0") as stand:
        cable, lost = stand.link._cable, []
        send = cable.send

        def lossy(data):
            # Three in a row outlast the keep-alive.
            if b"SPIN" in data and cable.device.now_s > 2 and len(lost) < 3:
                lost.append(data)
            else:
                send(data)

        cable.send = lossy
        assert record_run(stand).outcome == "finished"
    assert len(lost) == 3


def test_the_rotors_own_limit_holds_against_a_runaway_drive():
    with Driver.open("sim://?speed=0") as stand:
        device = stand.link._device
        device._duty = lambda: 0.9 if device.motor_on else None
        result = record_run(stand, RunPlan(max_rpm=700))
        assert not device.motor_on
    assert "over the limit of 700" in result.message


@posix
def test_an_unplugged_terminal_is_a_stand_error():
    ours, theirs = os.openpty()
    wire = Wire.open(os.ttyname(theirs), 115200)
    os.close(ours)
    os.close(theirs)
    for use in (wire.read, lambda: wire.write(b"x")):
        with pytest.raises(StandError, match="is lost"):
            use()
    wire.close()


def test_a_network_port_is_read_whole_and_held_by_one_program(monkeypatch):
    monkeypatch.setattr("rig.listen.listener.OPENING_S", 0)
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        listening = Listening(port=port, rate_hz=1000, columns=("v",))
        with Listener.listen(listening) as stand, server.accept()[0] as device:
            with pytest.raises(StandError, match="is busy"):
                Listener.listen(listening)
            device.sendall(b"".join(b"%d\n" % n for n in range(1200)))
            recording = record_run(stand, RunPlan(seconds=1)).recording
        Listener.listen(listening).close()
    assert recording.channels[0].values.tolist() == list(range(1, 1001))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_stand_behind_an_rfc_2217_server():
    def serve(server):
        with server.accept()[0] as host, serial.serial_for_url("loop://") as settings:
            telnet = serial.rfc2217.PortManager(settings, SimpleNamespace(write=host.sendall))
            while data := host.recv(4096):
                device.receive(b"".join(telnet.filter(data)))
                with contextlib.suppress(OSError):
                    host.sendall(device.take_output())

    device = Cable(Options()).device
    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, args=(server,), daemon=True).start()
        with Driver.open(f"rfc2217://127.0.0.1:{server.getsockname()[1]}") as stand:
            stand.spin(300)
            assert device.motor_on
    assert not device.motor_on


@pytest.mark.skipif(sys.platform != "linux", reason="reads a flag of Linux terminals")
def test_a_device_is_shut_even_to_programs_that_ignore_the_lock(monkeypatch):
    import fcntl

    ours, theirs = os.openpty()
    port = os.ttyname(theirs)
    for name, shut in ((port, False), ("a device", True)):
        monkeypatch.setattr(os, "ttyname", lambda _, name=name: name)
        with open_port(port):
            # TIOCGEXCL
            assert any(fcntl.ioctl(theirs, 0x80045440, bytes(4))) == shut
    os.close(ours)
    os.close(theirs)


def test_a_log_replays_each_of_its_runs_exactly(tmp_path):
    log, made = tmp_path / "traffic.log", []
    with Driver.open("sim://?speed=0&faults=flip,lose,repeat", log=log) as stand:
        made.append(record_run(stand, watch=lambda _, s: s.time_s > 3 and stand.halt()))
        made.append(record_run(stand, RunPlan(steady_rpm=300)))
    listening = Listening(port="sim://?speed=0&lines=1", rate_hz=900, columns=("v", "tach"))
    with Listener.listen(listening, log) as stand:
        made.append(record_run(stand, watch=lambda _, s: s.time_s > 5 and stand.finish()))
    assert [result.outcome for result in made] == ["aborted", "finished", "finished"]
    for number, result in enumerate(made, 1):
        again = replay(log, number)
        assert (again.outcome, again.message) == (result.outcome, result.message)
        assert np.array_equal(again.recording.time_s, result.recording.time_s)
        assert np.array_equal(again.recording.edges_s, result.recording.edges_s)
        assert np.array_equal(*(r.recording.channels[0].values for r in (again, result)))
    with pytest.raises(InputError, match="holds 3 run"):
        replay(log, 4)


def test_a_stored_log_keeps_replaying(cli, tmp_path):
    log = FIXTURES / "traffic-1.log"
    told = cli("measure", "--replay", log, "--out", tmp_path / "r.csv", "--json").json
    # It holds 3 cos(θ - 90°) at 10 Hz.
    assert told["channels"][0]["amplitude"] == pytest.approx(3, rel=0.01)


def test_a_log_never_spoils_another_file(cli, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("mine")
    assert "not a traffic log" in cli("check", "--port", "sim://", "--log", notes).err
    assert notes.read_text() == "mine"


def test_a_full_disk_ends_the_log_and_not_the_run(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with Driver.open("sim://?speed=0", log=tmp_path / "traffic.log") as stand:
        monkeypatch.setattr(stand.wire._log._file, "write", full)
        assert record_run(stand, RunPlan(steady_rpm=300)).outcome == "finished"
