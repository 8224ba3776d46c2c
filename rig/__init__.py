"""The stand: wire protocol, serial link, driver and run procedure."""

from rig._coast import RunResult, record_coast_down
from rig._errors import StandError
from rig._pilot import RunPlan
from rig._stand import Stand

__all__ = ["RunPlan", "RunResult", "Stand", "StandError", "record_coast_down"]
