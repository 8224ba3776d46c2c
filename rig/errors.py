"""Faults of the stand or the link."""

MAY_BE_RUNNING = "The stop was not acknowledged: the motor may still be running. Cut its power."

_CAUSES = {
    "keepalive": "it heard nothing from this program for too long. Check the cable",
    "overspeed": (
        "the tachometer showed a speed over the limit. Check that it gives one pulse a turn, and "
        "then the drive"
    ),
    "swing": (
        "the frame swung too far. Check that nothing is loose, and use a lighter weight. A digital "
        "accelerometer may need a greater --range-g"
    ),
    "tach": (
        "the tachometer gave no pulse in time. Watch whether the rotor turns. If it does, check the "
        "tachometer's mark. If it does not, check the emergency stop, the motor's supply and the belt"
    ),
    "pulses": (
        "the tachometer's speed jumped more than a rotor's can. Check that it gives one pulse a "
        "turn, and that the belt does not slip"
    ),
    "supply": (
        "the rotor lost speed under power, and more duty did not help. Check the emergency stop, "
        "the motor's supply and the belt, and that nothing rubs"
    ),
    "power": "the motor has no supply. Switch it on, release the emergency stop and check the fuse",
    "clipped": (
        "a sensor is at the end of its range, so the swing is unknown. Check that nothing is "
        "loose, and use a lighter weight or a less sensitive sensor"
    ),
    "sensor": (
        "a sensor's count did not change under power. Tap the frame during `rotorbal check`. If the "
        "count stays, check the sensor's supply and wires. If it moves, the sensor is only very "
        "quiet, and needs a longer DEAD_SENSOR_MS in the firmware"
    ),
    "guard": "the guard is open or the stop button is down. Close or release it",
    "reset": "it has restarted. Check its power supply and wiring",
    "limit": "the speed asked for is over its limit. Ask for less",
    "nodrive": "it has no drive. Spin the rotor by hand",
    "notach": "an ESC needs a tachometer. Fit one to D8, and take out the jumper at D5",
}
# The stand has no samples for these reasons. It says so with the motor off too.
_SILENCES = {
    "nosensor": (
        "no accelerometer answers as the first sensor. Check its supply, that SDA and SCL are not "
        "swapped, and that the firmware was written for this kind of chip"
    ),
    "nosensor2": (
        "the second accelerometer does not answer. Check its wires, and tie its pin AD0 or SDO to "
        "3.3 V. If there is only one, take out the jumper at D7, or set SENSORS to 1"
    ),
    "otherchip": (
        "a chip answers on the I²C bus, but it is not the accelerometer that the firmware was "
        "written for. Read the chip's marking, and take other modules off the bus"
    ),
    "bus": (
        "the I²C bus is stuck, or the accelerometer has stopped. Check its supply and the pull-up "
        "resistors. Keep its wires short, and away from the motor's"
    ),
    "busy": "the board is too busy to take its samples on time. Run no other code on it",
}


class StandError(Exception):
    """The stand or the link to it failed. The message says what to do."""


class DriveError(StandError):
    """The rotor does not obey its drive, by this release's rules. The traffic log notes it."""


class CutOut(StandError):
    """The stand has cut its motor by itself."""

    def __init__(self, code: str) -> None:
        if code == "reset":
            message = "The stand has restarted. Check its power supply and wiring."
        elif code in _SILENCES:
            message = f"The stand has no samples, so it drives no motor: {cause(code)}."
        else:
            message = f"The stand cut its motor: {cause(code)}."
        super().__init__(message)
        self.code = code


class Halted(Exception):
    """The operator pressed stop."""


class Finished(Exception):
    """The operator says that a run by hand is complete."""


def cause(code: str) -> str:
    """Why the stand cut its motor or refused a command, and the way out."""
    return (_CAUSES | _SILENCES).get(code, f"it reports {code!r}. See the stand's own manual")
