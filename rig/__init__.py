"""The stand: wire protocol, serial link, driver and run procedure."""

from rig.errors import StandError
from rig.run.controller import RunPlan
from rig.run.record import RunResult
from rig.stand import Stand, record_coast_down

__all__ = ["RunPlan", "RunResult", "Stand", "StandError", "record_coast_down"]
