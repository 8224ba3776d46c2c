"""The screens beside balancing. Each loads only when it is opened."""

import importlib
from typing import Any, NamedTuple

from textual.screen import Screen


class Tool(NamedTuple):
    key: str
    label: str
    detail: str
    module: str
    screen: str

    def open(self) -> Screen[Any]:
        screen: Screen[Any] = getattr(importlib.import_module(self.module), self.screen)()
        return screen


TOOLS = (
    Tool(
        "l",
        "Look at a log",
        "see it, and attach it to a job",
        "tui.screens.logs.screen",
        "LogScreen",
    ),
    Tool(
        "c",
        "Calibration",
        "stand profiles and sensor scale",
        "tui.screens.calibration.screen",
        "CalibrationScreen",
    ),
    Tool("m", "Mechanism", "counterweights for a linkage", "tui.screens.linkage", "LinkageScreen"),
)
