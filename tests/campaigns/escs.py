"""The host and the compiled firmware against ESCs and brushless motors, sound and faulty."""

import random

from tests.campaigns.dc_motors import JUMPED, TWICE, Between, Case, supply_off
from tests.firmware.dc_motor import NO_TACH, USUAL, mean_current
from tests.firmware.parts import ESCS, accelerometers

DEFAULT_ZERO_US, FULL_US = 1040, 1750

# A motor of 1000 rpm a volt on three cells, with a small propeller, on a soft mount.
PROPELLER = {
    "free_rpm": 12000,
    "tau": 0.25,
    "tau_e": 0.3e-3,
    "coulomb": 0.01,
    "viscous": 0.005,
    "stiction": 0.015,
    "air": 0.25,
    "res_rpm": 1200,
    "zeta": 0.1,
    "ecc": 15,
}


def flags(plant, top_rpm, zero_us=DEFAULT_ZERO_US):
    """Return the firmware's settings, with the cap that the first run would measure."""
    plant, esc = USUAL | plant, plant["esc"]
    speed = top_rpm / plant["free_rpm"]
    drag = plant["coulomb"] + (plant["viscous"] + plant["air"] * speed) * speed

    def too_slow(percent):
        pulse_us = zero_us + percent / 100 * (FULL_US - zero_us)
        throttle = (pulse_us - esc["zero_us"]) / (esc["full_us"] - esc["zero_us"])
        return throttle <= 0 or mean_current(plant, throttle, speed) <= drag

    cap = max(filter(too_slow, range(1, 101)))
    return f"MOTOR=esc -DMAX_RPM={top_rpm} -DDUTY_CAP_PERCENT={cap} -DESC_ZERO_US={zero_us}"


def case(name, plan, plant, says=None, top_rpm=6000, zero_us=DEFAULT_ZERO_US, more=""):
    return Case(
        name, {"max_rpm": top_rpm} | plan, plant, says, flags(plant, top_rpm, zero_us) + more
    )


def propeller(kind="BLHeli_S", **changes):
    return PROPELLER | {"esc": ESCS[kind], "damped": kind == "BLHeli_S"} | changes


def sound(seed):
    """A propeller at a steady speed, or a belt-driven rotor that coasts. Only the cap is set."""
    draw = random.Random(seed)

    def spread(least, most):
        return round(least * (most / least) ** draw.random(), 5)

    kind, drag = draw.choice(list(ESCS)), spread(0.005, 0.02)
    plant = propeller(kind, seed=seed, angle=draw.random(), tau_e=spread(0.2e-3, 1e-3))
    plant |= {"coulomb": drag, "stiction": 1.5 * drag}
    if seed % 2:
        plant |= {"free_rpm": spread(9000, 16000), "tau": spread(0.1, 1), "air": spread(0.1, 0.5)}
        return case(
            f"{kind}, propeller, seed {seed}", {"steady_rpm": draw.randint(3500, 5500)}, plant
        )
    plant |= {"free_rpm": spread(1200, 2500), "tau": spread(0.7, 6), "air": 0, "viscous": drag}
    plant |= {name: USUAL[name] for name in ("res_rpm", "zeta", "ecc")}
    return case(f"{kind}, frame, seed {seed}", {}, plant, top_rpm=900)


def faults():
    steady = {"steady_rpm": 5000}
    for kind in ESCS:
        yield case(f"{kind}, sound", steady, propeller(kind))
        low, zero_us = {"max_rpm": 3000, "steady_rpm": 2800}, ESCS[kind]["zero_us"]
        yield case(f"{kind}, a low limit", low, propeller(kind), zero_us=zero_us)
        yield case(f"{kind}, a low limit and no zero set", low, propeller(kind), "")
        yield case(
            f"{kind}, a limit under its slowest speed", {"max_rpm": 400}, propeller(kind), ""
        )
        bare = propeller(kind, air=0, tau=0.05)
        lost = Case(
            f"{kind}, no propeller",
            steady | {"max_rpm": 6000},
            bare,
            "",
            flags(propeller(kind), 6000),
        )
        yield lost
        blind = propeller(kind, min_pulse_ms=1e9)
        yield case(f"{kind}, no pulse at all", steady, blind, "gave no pulse")
        yield case(
            f"{kind}, no pulse and a low limit", low, blind, "gave no pulse", zero_us=zero_us
        )
        yield case(f"{kind}, both blades seen", steady, propeller(kind, marks=2), TWICE)
        yield case(f"{kind}, pulses missed", steady, propeller(kind, skip_above_rpm=3500), JUMPED)
        missing = propeller(kind, skip_above_rpm=1)
        yield case(f"{kind}, pulses missed from the start", steady, missing, "ten pulses")
        yield case(
            f"{kind}, battery lost", steady, propeller(kind) | supply_off(14, 14.5), "lost speed"
        )
        yield case(
            f"{kind}, battery plugged in late",
            steady,
            propeller(kind) | supply_off(0, 5),
            "gave no pulse",
        )
        jammed = propeller(kind, script=Between(0, 99, {"locked": 1}))
        yield case(f"{kind}, jammed", steady, jammed, "gave no pulse")
    strong = propeller("SimonK", free_rpm=14000, damped=1, air=0.1, min_pulse_ms=1e9)
    plan, unmeasured = {"max_rpm": 3000, "steady_rpm": 2400}, "MOTOR=esc -DMAX_RPM=3000"
    yield Case("no pulse, and the cap not measured", plan, strong, "gave no pulse", unmeasured)
    yield case("no tachometer", {}, propeller(jumpers=NO_TACH), "needs a tachometer")
    for chip in ("mpu6050", "adxl345"):
        digital = propeller(sensors=accelerometers(chip, 1.03))
        yield case(f"with an {chip}", steady, digital, more=f" SENSOR={chip}")
