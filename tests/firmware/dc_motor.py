"""The compiled firmware as a port, with a DC motor's circuit and a frame behind it."""

import ctypes
import math

from tests.firmware.emulator import MOST_OUTPUT_BYTES, image, library
from tests.firmware.parts import Bus, Esc, fit_accelerometers, part

STEP_S = 0.02
NO_TACH = 1 << 5

# In the order of plant_t in dc_motor.c. Full duty gives about 1500 rpm.
USUAL = {
    "free_rpm": 1565,  # with full duty and no load
    "tau": 1.5,  # the mechanical time constant in s, which grows with the rotor's inertia
    "tau_e": 0.5e-3,  # L / R
    "coulomb": 0.02,
    "viscous": 0.02,
    "stiction": 0.05,
    "supply": 1,
    "locked": 0,
    "grip": 0,  # the most torque that a belt passes; 0 is no belt
    "tau_motor": 0.05,
    "res_rpm": 400,
    "zeta": 0.04,
    "ecc": 6,  # the amplitude far above the resonance, in counts
    "harmonic": 0,  # the same for a force at twice the speed
    "other": 0,  # a neighbouring machine, in counts
    "other_rpm": 0,
    "noise": 0.7,
    "rest": 512,
    "air": 0,  # a propeller's drag at the no-load speed
    "damped": 0,  # 1 for an ESC that brakes while its throttle falls
    "mark": 0.05,  # its share of a turn
    "marks": 1,
    "skip_above_rpm": 0,  # from here on, every other pulse is missed
    "far_chatter": 0,
    "flicker": 0,  # 1: a lamp swamps the sensor. 2: only the mark reflects the lamp.
    "min_pulse_ms": 0,
    "guard_open": 0,
    "jumpers": 0,
    "t": 0,
    "v": 0,
    "vm": 0,
    "angle": 0.5,
} | dict.fromkeys(["x", "xd", "duty", "peak_rpm", "peak_duty", "last_on_s", "starts"], 0)


class Plant(ctypes.Structure):
    _fields_ = [(name, ctypes.c_double) for name in USUAL]

    @property
    def rpm(self):
        return self.v * self.free_rpm


def mean_current(plant, duty, emf):
    """Return the current as a share of the stall current, as dc_motor.c finds it."""
    period_s, diode, tau_e = 128e-6, 0.04, plant["tau_e"]
    if plant["damped"]:
        return duty - emf
    top = (1 - emf) * (1 - math.exp(-duty * period_s / tau_e))
    dying_s = tau_e * math.log(1 + top / (emf + diode))
    if dying_s >= (1 - duty) * period_s:
        return duty - (1 - duty) * diode - emf
    return (1 - emf) * duty - (emf + diode) * dying_s / period_s


def measured_cap_percent(plant, top_rpm=1500):
    """Return the duty at which this motor makes the top speed, as the first run would find it."""
    plant = USUAL | plant
    emf = top_rpm / plant["free_rpm"]
    friction = plant["coulomb"] + plant["viscous"] * emf
    return max(
        percent for percent in range(1, 101) if mean_current(plant, percent / 100, emf) <= friction
    )


class MotorPort:
    """Time passes while the host reads. There is one plant in a process, so a new port ends the last."""

    port, baudrate = "dc-motor", 115200

    def __init__(self, config="", script=None, stall=None, seed=1, sensors=(), esc=None, **plant):
        """`script(plant)` runs before each step. `stall` is when the USB link hangs, from and to."""
        self._c = library("dc_motor.c")
        self._c.plant.restype = ctypes.POINTER(Plant)
        self.plant = self._c.plant().contents
        for name, value in (USUAL | plant).items():
            setattr(self.plant, name, value)
        self._c.boot(image(config), seed)
        self._c.plant_chip.restype = ctypes.c_void_p
        chip = ctypes.c_void_p(self._c.plant_chip())
        fit_accelerometers(self._c, part(self._c.chip_bus, Bus, chip), sensors)
        self.esc = part(self._c.chip_esc, Esc, chip, **esc or {})
        self._script, self._stall = script, stall or (0, 0)
        self._to_host = self._to_stand = b""
        self._output = ctypes.create_string_buffer(MOST_OUTPUT_BYTES)
        self.speeds_rpm = []

    def clock(self):
        return self.plant.t

    def write(self, data):
        self._to_stand += data

    def close(self):
        pass

    def read(self, _=0):
        if self._script:
            self._script(self.plant)
        stalled = self._stall[0] <= self.plant.t < self._stall[1]
        if not stalled:
            self._c.feed(self._to_stand, len(self._to_stand))
            self._to_stand = b""
        length = self._c.run(round(1000 * STEP_S), self._output)
        self._to_host += ctypes.string_at(self._output, length)
        self.speeds_rpm.append(self.plant.rpm)
        if stalled:
            return b""
        data, self._to_host = self._to_host, b""
        return data
