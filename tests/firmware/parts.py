"""The accelerometers and the ESC that a test fits to a bench. The models are in C."""

import ctypes

MPU6050 = {"kind": 1, "identity": 0x68, "noise_g": 0.005}
ADXL345 = {"kind": 2, "identity": 0xE5, "noise_g": 0.008}
CHIPS = {"mpu6050": MPU6050, "adxl345": ADXL345}
ADDRESSES = {"mpu6050": (0x68, 0x69), "adxl345": (0x53, 0x1D)}
FULL_G = 4
"""What an accelerometer feels where an analogue sensor would give 5 V."""

_ANY_ESC = {
    "least_throttle": 0.05,  # it does not start under this
    "start_s": 0.3,  # how long it takes to find a standing motor
    "arm_s": 2,  # how long it must hear a low throttle, with its tune
    "run_on_s": 1,  # how long it keeps its throttle with no signal
    "brakes": 0,  # 1 if "brake on stop" is set
    "supplied": 1,
}
ESCS = {
    "SimonK": _ANY_ESC | {"zero_us": 1060, "full_us": 1860, "run_on_s": 0.5},
    "BLHeli_S": _ANY_ESC | {"zero_us": 1148, "full_us": 1832, "least_throttle": 0.03},
    "calibrated": _ANY_ESC | {"zero_us": 1020, "full_us": 2000, "least_throttle": 0.07},
}


def doubles(names):
    """Return the start of a struct in C, which has these fields first."""
    fields = [(name, ctypes.c_double) for name in names.split()]
    return type("Part", (ctypes.Structure,), {"_fields_": fields})


Bus = doubles("hung owed_clocks")
Accelerometer = doubles("kind address identity axis clock noise_g powered overflowed was_powered")
Esc = doubles(
    "zero_us full_us least_throttle start_s arm_s run_on_s brakes supplied speed throttle braking "
    "armed recalibrated pulse_us longest_us pulses odd_pulses"
)


def part(function, kind, /, *arguments, **values):
    """Return the struct that this function in C points to, with these values set."""
    function.restype = ctypes.POINTER(kind)
    found = function(*arguments).contents
    for name, value in values.items():
        assert hasattr(found, name), name
        setattr(found, name, value)
    return found


def accelerometers(name, *clocks, **values):
    """Return the values for one sensor for each clock, which is its true rate over its nominal one."""
    return [
        CHIPS[name] | {"address": address, "clock": clock, "powered": 1} | values
        for address, clock in zip(ADDRESSES[name], clocks, strict=False)
    ]


def fit_accelerometers(library, bus, fitted):
    return [
        part(library.bus_chip, Accelerometer, ctypes.byref(bus), index, **values)
        for index, values in enumerate(fitted)
    ]
