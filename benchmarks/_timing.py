"""Time whole processes against each other in one run."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROTORBAL = str(Path(sys.executable).with_name("rotorbal"))
EXAMPLES = Path(__file__).parents[1] / "examples"


def median_seconds(commands: dict[str, list[str]], repeats: int = 15) -> dict[str, float]:
    """Commands take turns, so that a busy moment hits them all. The first round only warms up."""
    # The same for every command: rotorbal would set it, and it shortens numpy's import.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    # An installed package has its bytecode, as the rivals do; a checkout must be let write it.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(repeats + 1):
        for name, command in commands.items():
            start = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment)
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(taken[1:]) for name, taken in times.items()}
