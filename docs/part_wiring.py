"""Draw one more wiring diagram: python -m docs.part_wiring accelerometer|esc|board"""

import sys
from pathlib import Path

import schemdraw.elements as elm

from docs.wiring import (
    GROUND_COLOUR,
    STOP_COLOUR,
    box,
    dot,
    drawing,
    ground_symbol,
    part,
    text,
    wire,
)


def pins(x, align, **heights):
    for name, y in heights.items():
        text((x + (0.2 if align == "left" else -0.2), y), name.replace("V33", "3.3 V"), align)


def module(left, name, address_pin):
    """Draw an accelerometer that hangs under the bus, whose lines lie at the heights 8 and 7."""
    box(left, 1, left + 6, 5, f"{name}\n{address_pin}")
    for x, line_y, pin in ((left + 2, 8, "SDA"), (left + 4, 7, "SCL")):
        wire((x, line_y), (x, 5))
        dot(x, line_y)
        text((x, 4.5), pin)
    ground_symbol(left + 3, 1)


def accelerometer():
    box(0, 1, 4, 11, "Arduino\nUno or Nano")
    pins(4, "right", **{"5 V": 10.3, "V33": 9.3, "A4": 8, "A5": 7, "D7": 2.5})
    ground_symbol(2, 1)
    wire((4, 2.5), (5.5, 2.5))
    ground_symbol(5.5, 2.5)
    text((6.2, 2.6), "Only with a\nsecond sensor", "left")
    box(7, 6, 12, 11, "Level\nshifter")
    pins(7, "left", HV=10.3, LV=9.3, HV1=8, HV2=7)
    pins(12, "right", LV1=8, LV2=7)
    ground_symbol(9.5, 6)
    for y in (10.3, 9.3, 8, 7):
        wire((4, y), (7, y))
    wire((12, 8), (22.5, 8))
    wire((12, 7), (24.5, 7))
    module(13, "Sensor 1", "AD0 or SDO to ground")
    module(20.5, "Sensor 2, optional", "AD0 or SDO to 3.3 V")
    text((19.5, 10), "Each module also takes its supply on VCC.\nOn an ADXL345, join CS to 3.3 V.")
    text((13, -1), "All grounds are joined.", colour=GROUND_COLOUR)


def esc():
    box(0, 0, 4, 11, "Arduino\nUno or Nano\n\npowered\nover USB")
    pins(4, "right", D2=10, D10=3.5, GND=0.7)
    pins(0, "left", D8=3.5)
    box(-5.5, 2.5, -1.5, 4.5, "Tachometer\n5 V at most")
    wire((-1.5, 3.5), (0, 3.5))
    ground_symbol(-3.5, 2.5)
    part(elm.Switch(nc=True).label("Guard,\ncontact 2", ofst=0.4), (4, 10), (8, 10))
    stop = elm.Switch(nc=True).label("Emergency stop,\ncontact 2", ofst=0.4).color(STOP_COLOUR)
    part(stop, (8, 10), (13, 10))
    ground_symbol(13, 10)
    box(10, 0, 15, 7, "")
    text((13, 5), "ESC")
    pins(10, "left", Signal=3.5, **{"Red: open": 2.1, "Ground": 0.7})
    pins(15, "right", **{"+": 6.3, "−": 0.7})
    wire((4, 3.5), (10, 3.5))
    wire((4, 0.7), (10, 0.7), colour=GROUND_COLOUR)
    part(elm.Resistor().label("10 kΩ", loc="bottom"), (6, 3.5), (6, 0.7))
    dot(6, 3.5)
    dot(6, 0.7)
    for y in (2.9, 3.5, 4.1):
        wire((15, y), (17, y))
    box(17, 2.3, 20.5, 4.7, "Brushless\nmotor")
    part(elm.Switch(nc=True).label("Guard,\ncontact 1", ofst=0.4), (15, 6.3), (19, 6.3))
    stop = elm.Switch(nc=True).label("Emergency stop,\ncontact 1", ofst=0.4).color(STOP_COLOUR)
    part(stop, (19, 6.3), (24, 6.3))
    part(elm.Fuse().label("Fuse", loc="bottom"), (24, 3.7), (24, 6.3))
    part(elm.SourceV().label("Battery", loc="bottom"), (24, 0.7), (24, 3.7))
    wire((15, 0.7), (24, 0.7))
    ground_symbol(2, 0)
    text((14, -1.2), "The sensors are wired as for any other stand.")


def board():
    box(0, 1, 5, 10, "ESP32, RP2040,\nSTM32 or\nUno R4")
    pins(5, "right", SDA=8, SCL=7)
    pins(0, "left", A0=8.5, **{"Pin 2": 2.5})
    ground_symbol(2.5, 1)
    wire((5, 8), (9, 8))
    wire((5, 7), (11, 7))
    module(7, "Either: a digital\naccelerometer", "")
    box(-11, 7.5, -6.5, 9.5, "Or: an analogue\nsensor")
    ground_symbol(-8.75, 7.5)
    part(elm.Resistor().label("4.7 kΩ"), (-6.5, 8.5), (-2.5, 8.5))
    wire((-2.5, 8.5), (0, 8.5))
    dot(-2.5, 8.5)
    part(elm.Capacitor().label("220 nF"), (-2.5, 8.5), (-2.5, 6.5))
    ground_symbol(-2.5, 6.5)
    box(-11, 1.5, -6.5, 3.5, "Tachometer")
    ground_symbol(-8.75, 1.5)
    wire((-6.5, 2.5), (0, 2.5))
    words = "As drawn, for a 3.3 V board. On an Uno R4, put a level shifter into SDA and SCL."
    text((1, -1), words, colour=STOP_COLOUR)


if __name__ == "__main__":
    {"accelerometer": accelerometer, "esc": esc, "board": board}[sys.argv[1]]()
    out = Path(__file__).with_name(f"{sys.argv[1]}_wiring.png")
    drawing.save(str(out), transparent=False, dpi=100)
