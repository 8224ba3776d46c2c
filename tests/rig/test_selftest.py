"""`check` and `ports`, on simulated stands and on pseudo-terminals of our own."""

import errno
import json
import math
import os
import random
import sys
from types import SimpleNamespace

import pytest
import serial

from rig.link.wire import Wire
from rig.listen.listener import Listener
from rig.listen.settings import Listening, remember
from rig.selftest import check_stand
from rig.simulator.options import Options
from rig.simulator.physics import Machine
from tests.firmware.board import Board, on_terminal
from tests.rig.listen.test_listen import Tape
from tests.support import SimProcess

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def statuses(outcome):
    return {test["test"].split()[0]: test["status"] for test in json.loads(outcome.out)["tests"]}


def test_a_sound_stand_passes_and_is_never_told_to_spin(cli, tmp_path):
    log = tmp_path / "traffic.log"
    outcome = cli("check", "--port", "sim://?speed=0", "--json", "--log", log)
    assert outcome.json["ok"]
    assert statuses(outcome) == dict.fromkeys(
        ("link", "rate", "noise", "clipping", "guard"), "ok"
    ) | {"tachometer": "warning"}
    assert "STREAM 1" in log.read_text()
    assert "SPIN" not in log.read_text()


def test_the_firmware_shows_its_open_guard(cli):
    machine = Machine(Options())
    board = Board(machine)
    board.guard_open = True
    with on_terminal(board, machine) as (port, _):
        found = statuses(cli("check", "--port", port, "--seconds", 2, "--json"))
    assert [found[test] for test in ("link", "noise", "guard")] == ["ok", "ok", "warning"]


@pytest.mark.parametrize(
    ("faults", "test", "status"),
    [
        ("", "tachometer", "ok"),
        ("flip,lose", "link", "failed"),
        ("clip", "clipping", "failed"),
        ("false-pulses", "tachometer", "warning"),
        ("missing-pulses", "tachometer", "warning"),
    ],
)
def test_an_injected_fault_is_found(cli, faults, test, status):
    port = f"sim://?speed=0&drive=0&seed={2 if faults == 'clip' else 3}&faults={faults}"
    outcome = cli("check", "--port", port, "--seconds", 25, "--json")
    assert (statuses(outcome)[test], outcome.status) == (status, 3 * (status == "failed"))


@pytest.mark.parametrize(
    ("line", "rate_hz", "test", "words"),
    [
        (lambda n, noise: "512,0", 1000, "noise v", "never changes"),
        (lambda n, noise: f"{noise + 40 * math.sin(0.1 * math.pi * n):.1f},0", 1000, "noise v", "50 Hz"),
        (lambda n, noise: f"{noise:.2f},{n % 10 < 5:d}", 1000, "tachometer", "lamp"),
        (lambda n, noise: f"{noise:.2f},0", 640, "rate", "640 lines"),
    ],
)  # fmt: skip
def test_bad_wiring_is_named(line, rate_hz, test, words):
    draw = random.Random(1)
    tape = Tape([line(n, draw.gauss(0, 1)) + "\n" for n in range(5000)], rate_hz)
    stand = Listener(Wire(tape), Listening(port="tape", rate_hz=1000, columns=("v", "tach")))
    (finding,) = [finding for finding in check_stand(stand, 3) if finding.test == test]
    assert finding.status != "ok"
    assert words in finding.message


@posix
def test_a_forbidden_port_names_its_group(cli, monkeypatch, tmp_path):
    import grp

    def refuse(*_, **__):
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    (port := tmp_path / "tty").touch()
    outcome = cli("check", "--port", port)
    assert outcome.status == 3
    assert f"join the group `{grp.getgrgid(port.stat().st_gid).gr_name}`" in outcome.err


@posix
def test_ports_finds_the_stand_and_leaves_other_ports_alone(cli, monkeypatch):
    pairs = [os.openpty() for _ in range(2)]
    built_in, listened = (os.ttyname(theirs) for _, theirs in pairs)
    remember(listened, Listening(port=listened, rate_hz=100, columns=("v",)))
    with SimProcess() as sim:
        ports = [
            SimpleNamespace(device=device, vid=vid, description="n/a")
            for device, vid in ((built_in, None), (listened, 0x1234), (sim.port, 0x2341))
        ]
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
        monkeypatch.setattr("rig.discovery.sound_inputs", list)
        listed, probed = cli("ports", "--json").json, cli("ports", "--probe", "--json").json
    assert [port["port"] for port in listed] == [sim.port, listened, built_in, "sim://"]
    assert [port["stand"] for port in listed] == [None] * 4
    assert [port["stand"] for port in probed] == ["simulator", None, None, None]
    for ours, theirs in pairs:
        os.set_blocking(ours, False)
        with pytest.raises(BlockingIOError):
            os.read(ours, 100)
        os.close(ours)
        os.close(theirs)
