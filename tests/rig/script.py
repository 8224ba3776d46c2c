"""A stand that does as its script says, with a clock of its own."""

import math

from rig.driver import Driver
from rig.link.wire import Wire
from rig.protocol import frame, frame_block, unframe

STEP_S = 0.02


def greeting(tach=1, drive=1, sensors=1):
    channels = " ".join(f"ch{n + 1}=displacement,mm,0.01" for n in range(sensors))
    return (
        f"ROTORBAL 1 id=script rate=1000 bits=12 max_rpm=1500 tach={tach} drive={drive} {channels}"
    )


class Script:
    """It acknowledges every command, unless `replies` has another answer or None for it."""

    port, baudrate = "script", 115200

    def __init__(self, sensors=1, **replies):
        self.replies = {"HELLO": greeting(sensors=sensors)} | replies
        self.sent, self.sent_at_s, self.unread = [], [], b""
        self.now_s, self.sample, self.turns, self.sensors = 0.0, 0, 0.0, sensors
        self.streaming = self.closed = False
        self.rpm = lambda: 0
        self.each_read = lambda: None

    def clock(self):
        return self.now_s

    def write(self, data):
        text = unframe(data.strip())
        name = text.split()[0]
        self.sent.append(text)
        self.sent_at_s.append(self.now_s)
        if name == "STREAM":
            self.streaming, self.sample = text == "STREAM 1", 0
        if reply := self.replies.get(name, f"OK {name} idle"):
            self.say(reply)

    def say(self, text):
        self.unread += frame(text)

    def read(self, _):
        self.now_s += STEP_S
        self.each_read()
        if self.streaming:
            before, self.turns = self.turns, self.turns + self.rpm() / 60 * STEP_S
            if math.floor(self.turns) > before:
                after_us = round((math.floor(self.turns) - before) * 60e6 / self.rpm())
                self.say(f"T 0 {self.sample + after_us // 1000} {after_us % 1000}")
            self.unread += frame_block(self.sample, [2048] * 20 * self.sensors, 3)
            self.sample += 20
        data, self.unread = self.unread, b""
        return data

    def close(self):
        self.closed = True

    def times_s(self, name):
        return [
            t for t, text in zip(self.sent_at_s, self.sent, strict=True) if text.startswith(name)
        ]


def connected(**keys):
    script = Script(**keys)
    stand = Driver(Wire(script))
    script.sent.clear()
    script.sent_at_s.clear()
    return stand, script
