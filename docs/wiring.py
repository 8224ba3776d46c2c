"""Draw docs/wiring.png. Run it from the checkout: python docs/wiring.py"""

from pathlib import Path

import schemdraw
import schemdraw.elements as elm
from schemdraw.segments import Segment

# The board's two edges, and the heights of the rails.
LEFT, RIGHT, TOP, GROUND = 0.0, 4.0, 12.0, -1.0
MOTOR_X, SENSE_X, SUPPLY_X = 11.37, 16.0, 24.0
GROUND_COLOUR, STOP_COLOUR = "#0050b0", "#c00000"

drawing = schemdraw.Drawing(
    show=False, fontsize=12, bgcolor="white", inches_per_unit=0.45, margin=0.5
)


def wire(*points, colour="black"):
    element = elm.Element().at((0, 0)).theta(0).color(colour)
    element.segments.append(Segment(points))
    drawing.add(element)


def box(left, bottom, right, top, name):
    wire((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom))
    text(((left + right) / 2, (bottom + top) / 2), name)


def text(at, words, align="center", colour="black"):
    drawing.add(elm.Label().at(at).theta(0).label(words, halign=align, color=colour))


def part(element, start, end):
    return drawing.add(element.endpoints(start, end))


def dot(*at):
    drawing.add(elm.Dot().at(at))


def to_ground(x, y):
    wire((x, y), (x, GROUND))
    dot(x, GROUND)


def ground_symbol(x, y):
    drawing.add(elm.Ground().at((x, y)).theta(0).color(GROUND_COLOUR))


def board():
    box(LEFT, 0.5, RIGHT, TOP, "Arduino\nUno or Nano\n\npowered\nover USB")
    for name, y in (("5V", 11.3), ("A0", 9), ("D8", 3), ("D9", 1.2)):
        text((LEFT + 0.2, y), name, "left")
    for name, y in (("D2", 11), ("D3", 2.5)):
        text((RIGHT - 0.2, y), name, "right")
    text((2, 0.9), "GND")
    to_ground(2, 0.5)


def sensors():
    wire((LEFT, 11.3), (-10, 11.3), (-10, 3), (-9, 3))
    wire((-10, 9), (-9, 9))
    dot(-10, 9)
    box(-9, 8, -5.5, 10, "Linear Hall\nsensor")
    ground_symbol(-7.25, 8)
    part(elm.Resistor().label("4.7 kΩ"), (-5.5, 9), (-2, 9))
    wire((-2, 9), (LEFT, 9))
    dot(-2, 9)
    part(elm.Capacitor().label("220 nF"), (-2, 9), (-2, 7))
    ground_symbol(-2, 7)
    text((-5.5, 5.6), "An ADXL335 takes 3.3 V, and goes\nstraight to A0 without this filter.")
    box(-9, 2, -5.5, 4, "Tachometer\n5 V at most")
    wire((-5.5, 3), (LEFT, 3))
    to_ground(-7.25, 2)


def guard_loop():
    wire((RIGHT, 11), (5, 11))
    part(elm.Switch(nc=True).label("Guard,\ncontact 2", ofst=0.4), (5, 11), (8, 11))
    stop = elm.Switch(nc=True).label("Emergency stop,\ncontact 2", ofst=0.4).color(STOP_COLOUR)
    part(stop, (8, 11), (13, 11))
    ground_symbol(13, 11)


def drive():
    fet = drawing.add(elm.NFet(bulk=False).theta(0).reverse().anchor("gate").at((10, 2.5)))
    x = fet.drain.x
    text((x + 0.4, 2.5), "Logic-level\nMOSFET", "left")
    wire((RIGHT, 2.5), (5.5, 2.5))
    dot(5.5, 2.5)
    part(elm.Resistor().label("10 kΩ", loc="bottom"), (5.5, 2.5), (5.5, GROUND))
    dot(5.5, GROUND)
    part(elm.Resistor().label("220 Ω"), (5.5, 2.5), (10, 2.5))
    to_ground(x, fet.source.y)
    wire(tuple(fet.drain), (x, 4.2), (x - 2.5, 4.2))
    part(elm.Motor(), (x, 4.2), (x, 7.2))
    text((x + 0.8, 5.7), "DC motor", "left")
    part(elm.Schottky().label("Flyback\ndiode"), (x - 2.5, 4.2), (x - 2.5, 7.2))
    wire((x - 2.5, 7.2), (x, 7.2))
    dot(x, 4.2)
    dot(x, 7.2)


def supply():
    part(elm.Diode().label("Only with the\nsupply sense", ofst=0.3), (SENSE_X, 7.2), (MOTOR_X, 7.2))
    part(elm.Switch(nc=True).label("Guard,\ncontact 1", ofst=0.4), (SENSE_X, 7.2), (19.5, 7.2))
    stop = elm.Switch(nc=True).label("Emergency stop,\ncontact 1", ofst=0.4).color(STOP_COLOUR)
    part(stop, (19.5, 7.2), (SUPPLY_X, 7.2))
    part(elm.Fuse().label("Fuse", loc="bottom"), (SUPPLY_X, 4.2), (SUPPLY_X, 7.2))
    part(elm.SourceV().label("Motor\nsupply", loc="bottom"), (SUPPLY_X, GROUND), (SUPPLY_X, 4.2))
    dot(SUPPLY_X, GROUND)
    words = "The guard and the emergency stop\neach open two contacts."
    text((20, 11), words, colour=STOP_COLOUR)


def supply_sense():
    dot(SENSE_X, 7.2)
    part(elm.Resistor().label("2.2 kΩ", loc="bottom"), (SENSE_X, 7.2), (SENSE_X, 3.2))
    box(SENSE_X - 0.7, 0.6, SENSE_X + 3.7, 3.2, "Optocoupler,\noptional")
    for x, top, bottom in ((SENSE_X, "A", "K"), (SENSE_X + 3, "C", "E")):
        text((x, 2.8), top)
        text((x, 0.9), bottom)
        to_ground(x, 0.6)
    wire((SENSE_X + 3, 3.2), (SENSE_X + 3, 4))
    text((SENSE_X + 3, 4.4), "to D9")
    wire((LEFT, 1.2), (-1, 1.2))
    text((-1.2, 1.2), "from C", "right")


def common_ground():
    wire((-7.25, GROUND), (SUPPLY_X, GROUND), colour=GROUND_COLOUR)
    ground_symbol(2, GROUND)
    words = "Common ground: join the board's GND to the supply's minus, at the MOSFET's source."
    text((5.5, GROUND - 1.5), words, colour=GROUND_COLOUR)


if __name__ == "__main__":
    for draw in (board, sensors, guard_loop, drive, supply, supply_sense, common_ground):
        draw()
    drawing.save(str(Path(__file__).with_suffix(".png")), transparent=False, dpi=100)
