"""Faults of the stand or the link."""

MAY_BE_RUNNING = "The stop was not acknowledged: the motor may still be running. Cut its power."
WEAK_DRIVE = "Check the motor's supply, the belt and DUTY_CAP_PERCENT in the firmware, and that nothing rubs."

_CAUSES = {
    "keepalive": "it heard nothing from this program for too long. Check the cable",
    "overspeed": "the rotor went over the speed limit. Check the drive and the tachometer",
    "swing": "the frame swung too far. Check that nothing is loose, and use a lighter weight",
    "tach": (
        "the tachometer gave no pulses under power. If the rotor did not turn, check the motor's "
        "supply, the emergency stop and that the rotor is free, or raise START_DUTY_PERCENT in "
        "the firmware. If it did, check the tachometer's mark"
    ),
    "supply": (
        "the rotor lost speed under power. Check the emergency stop, the motor's supply and the "
        "belt, and that nothing rubs"
    ),
    "clipped": (
        "a sensor is at the end of its range, so the swing is unknown. Check that nothing is "
        "loose, and use a lighter weight or a less sensitive sensor"
    ),
    "sensor": "a sensor's signal did not change under power. Check its supply and its wires",
    "guard": "the guard is open or the stop button is down. Close or release it",
    "reset": "it has restarted. Check its power supply and wiring",
    "limit": "the speed asked for is over its limit. Ask for less",
    "nodrive": "it has no drive. Spin the rotor by hand",
}


class StandError(Exception):
    """The stand or the link to it failed. The message says what to do."""


class DriveError(StandError):
    """The rotor does not obey its drive, by this release's rules. The traffic log notes it."""


class CutOut(StandError):
    """The stand has cut its motor by itself."""

    def __init__(self, code: str) -> None:
        restarted = "The stand has restarted. Check its power supply and wiring."
        super().__init__(
            restarted if code == "reset" else f"The stand cut its motor: {cause(code)}."
        )
        self.code = code


class Halted(Exception):
    """The operator pressed stop."""


class Finished(Exception):
    """The operator says that a run by hand is complete."""


def cause(code: str) -> str:
    """Why the stand cut its motor or refused a command, and the way out."""
    return _CAUSES.get(code, f"it reports {code!r}. See the stand's own manual")
