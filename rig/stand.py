"""What other programs get of the driver. Whatever is added here stays for good."""

from pathlib import Path
from typing import Self

from analysis.arguments import checked
from rig.driver import Driver
from rig.protocol import BAUD
from rig.run.controller import RunPlan
from rig.run.record import RunResult, record_run


class Stand:
    """A stand behind a serial link. One thread drives it; any thread may call `halt`."""

    @checked
    def __init__(self, driver: Driver) -> None:
        self._driver = driver

    @classmethod
    @checked
    def open(cls, port: str, baud: int = BAUD, *, log: str | Path | None = None) -> Self:
        """Connect, and make sure that the motor is off. `log` names a file for the raw traffic."""
        return cls(Driver.open(port, baud, log=log))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the motor and free the port."""
        self._driver.close()

    def halt(self) -> None:
        """Put a stop on the wire at once, and abort the run that is under way, or else the next."""
        self._driver.halt()

    def stop(self) -> None:
        """Cut the motor, and wait until the stand says that it has."""
        self._driver.stop()


@checked
def record_coast_down(stand: Stand, plan: RunPlan | None = None) -> RunResult:
    """Start the motor and make one run. However it ends, the motor is told to stop."""
    return record_run(stand._driver, plan)
