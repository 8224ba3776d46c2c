"""`rotorbal solve` on a typed job, against importing numpy."""

import sys

from _timing import EXAMPLES, ROTORBAL, median_seconds

seconds = median_seconds(
    {
        "import numpy": [sys.executable, "-c", "import numpy"],
        "rotorbal solve": [ROTORBAL, "solve", str(EXAMPLES / "three-run.toml")],
    },
    repeats=30,
)
for name, taken in seconds.items():
    print(f"{name:<16}{1000 * taken:5.0f} ms  {taken / seconds['import numpy']:.2f}×")
