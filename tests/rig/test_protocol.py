import re

import serial

from rig.protocol import Block, Decoder, Edge, Garbled, Reply, frame, unframe
from tests.support import ROOT

GREETING = frame(
    "ROTORBAL 1 id=t rate=1000 bits=12 max_rpm=1500 tach=1 drive=1 ch1=displacement,mm,0.01"
)


def test_the_checksum_is_crc_16_ccitt_false():
    assert frame("123456789") == b"123456789*29B1\n"


def test_the_examples_in_the_docs_are_sound():
    text = (ROOT / "docs" / "protocol.md").read_text(encoding="utf-8")
    lines = re.findall(r"^[<>] (.*\*[0-9A-F]{4})$", text, re.MULTILINE)
    assert len(lines) > 8
    assert all(unframe(line.encode()) for line in lines)


def test_decoding_byte_by_byte():
    damaged = frame("D 2 800800").replace(b"800800", b"800801")
    stream = GREETING + frame("D 0 000FFF") + damaged + frame("NEW 1") + frame("T 0 1 250")
    stream += frame("ERR SPIN limit").replace(b"\n", b"\r\n")
    decoder = Decoder()
    events = [event for byte in stream for event in decoder.feed(bytes([byte]))]
    assert events[1:] == [
        Block(0, (0, 4095)),
        Garbled(damaged.strip()),
        Edge(0, 1, 250),
        Reply("SPIN", False, "limit"),
    ]


def test_the_simulator_cuts_its_motor_without_keep_alives():
    with serial.serial_for_url("sim://?speed=0", timeout=0) as port:
        port.write(frame("STOP") + frame("SPIN 600"))
        heard = b"".join(port.read(4096) for _ in range(5))
        port.write(frame("SPIN 600"))
        heard += port.read(4096)
    assert heard.endswith(frame("FAULT keepalive") + frame("ERR SPIN keepalive"))
