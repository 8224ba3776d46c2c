"""Faults of the stand or the link."""

MAY_BE_RUNNING = "The stop was not acknowledged: the motor may still be running. Cut its power."

_CAUSES = {
    "keepalive": "it heard nothing from this program for too long. Check the cable",
    "overspeed": "the rotor went over the speed limit. Check the drive and the tachometer",
    "swing": "the frame swung too far. Check that nothing is loose, and use a lighter weight",
    "tach": "the tachometer gave no pulses under power. Check its mark and that the rotor is free",
    "guard": "the guard is open or the stop button is down. Close or release it",
    "reset": "it has restarted. Check its power supply and wiring",
    "limit": "the speed asked for is over its limit. Ask for less",
    "nodrive": "it has no drive. Spin the rotor by hand",
}


class StandError(Exception):
    """The stand or the link to it failed. The message says what to do."""


class Halted(Exception):
    """The operator pressed stop."""


class Finished(Exception):
    """The operator says that a run by hand is complete."""


def cause(code: str) -> str:
    """Why the stand cut its motor or refused a command, and the way out."""
    return _CAUSES.get(code, f"it reports {code!r}. See the stand's own manual")
