"""Draw docs/sound_card_wiring.png. Run it from the checkout: python -m docs.sound_card_wiring"""

from pathlib import Path

import schemdraw.elements as elm

from docs.wiring import GROUND, GROUND_COLOUR, box, dot, drawing, ground_symbol, part, text, wire

# The heights of the two signals, and where the sensors end and the plug begins.
VIBRATION_Y, TACH_Y, SENSOR_X, PLUG_X = 10.0, 3.0, 0.0, 16.0


def down_to_ground(element, x, top, bottom):
    part(element, (x, top), (x, bottom))
    dot(x, top)
    ground_symbol(x, bottom)


def vibration():
    y, bottom = VIBRATION_Y, VIBRATION_Y - 3
    box(SENSOR_X - 5, y - 1, SENSOR_X, y + 1, "Small loudspeaker\nor geophone")
    ground_symbol(SENSOR_X - 2.5, y - 1)
    part(elm.Resistor().label("1 kΩ"), (SENSOR_X, y), (5, y))
    down_to_ground(elm.Diode(), 6, y, bottom)
    down_to_ground(elm.Diode().reverse(), 8, y, bottom)
    text((8.7, y - 1.5), "2 × 1N4148", "left")
    wire((5, y), (11, y))
    part(elm.Capacitor().label("10 µF, bipolar"), (11, y), (PLUG_X, y))


def tachometer():
    y = TACH_Y
    box(SENSOR_X - 5, y - 1, SENSOR_X, y + 1, "Tachometer,\nswitching output")
    wire((SENSOR_X - 2.5, y + 1), (SENSOR_X - 2.5, y + 2))
    text((SENSOR_X - 2.5, y + 2.4), "5 V, from a battery or USB")
    wire((SENSOR_X - 2.5, y - 1), (SENSOR_X - 2.5, GROUND))
    part(elm.Resistor().label("22 kΩ"), (SENSOR_X, y), (5, y))
    part(elm.Resistor().label("1 kΩ", loc="bottom"), (6, y), (6, GROUND))
    dot(6, y)
    dot(6, GROUND)
    text((8.3, y + 0.5), "0.2 V pulses")
    wire((5, y), (11, y))
    part(elm.Capacitor().label("10 µF, bipolar"), (11, y), (PLUG_X, y))


def plug():
    box(PLUG_X, GROUND - 1, PLUG_X + 5, VIBRATION_Y + 1, "3.5 mm stereo plug,\ninto LINE IN")
    for name, y in (("Tip: left", VIBRATION_Y), ("Ring: right", TACH_Y), ("Sleeve", GROUND)):
        text((PLUG_X + 0.3, y), name, "left")
    wire((SENSOR_X - 2.5, GROUND), (PLUG_X, GROUND), colour=GROUND_COLOUR)
    ground_symbol(2, GROUND)
    words = "All grounds meet at the sleeve. Join nothing here to the motor's circuit."
    text((6, GROUND - 1.6), words, colour=GROUND_COLOUR)


if __name__ == "__main__":
    for draw in (vibration, tachometer, plug):
        draw()
    drawing.save(str(Path(__file__).with_suffix(".png")), transparent=False, dpi=100)
