"""Time and memory of `rotorbal solve` as a job's recorded runs grow, up to the limit of 500.

Usage: python benchmarks/many_runs.py [STAND ...]
"""

import sys
import tempfile

from _timing import measured_run

from tests.models import workshop

COUNTS = (5, 50, 500)
MOST_GROWTH, MOST_MEGABYTES = 12, 4000


def solved(name: str, count: int) -> tuple[float, float]:
    stand = workshop.STANDS[name](1, exact=True)
    for number in range(count):
        plane = 0 if name == "frame" else number % 2
        weights = (workshop.Weight(plane, stand.trial_g, 37 * number % 360),) * (number > 0)
        stand.run(weights)
    if name == "frame":
        for angle_deg in (None, 0, 180):
            stand.run((workshop.Weight(1, stand.trial_g, angle_deg),) * (angle_deg is not None), 1)
    with tempfile.TemporaryDirectory() as folder:
        workshop.save(stand, folder)
        return measured_run("-m", "tui", "solve", "--json", folder)[:2]


passed = True
for name in sys.argv[1:] or ("frame", "soft"):
    earlier_s = None
    for count in COUNTS:
        # A frame's second plane takes three of the runs that a job may have.
        seconds, megabytes = solved(name, min(count, 497) if name == "frame" else count)
        growth = seconds / earlier_s if earlier_s else 1
        print(f"{name:6}{count:4} runs {seconds:7.1f} s {growth:5.1f}× {megabytes:6.0f} MB")
        passed &= growth <= MOST_GROWTH and megabytes <= MOST_MEGABYTES
        earlier_s = seconds
sys.exit(not passed)
