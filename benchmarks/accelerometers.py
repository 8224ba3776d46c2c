"""The compiled firmware with digital accelerometers whose clocks are off.

Usage: python benchmarks/accelerometers.py [JOBS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.firmware.parts import CHIPS
from tests.firmware.test_accelerometers import bench_with, left_by_a_job, streamed, vectors_of

JOBS = int(sys.argv[1]) if sys.argv[1:] else 4
CLOCKS = ((1.03,), (0.97,), (1.00002,), (1.03, 0.97), (0.99, 1.001))

for chip in CHIPS:
    for board in ("firmware", "portable"):
        moved_deg = []
        for clocks in CLOCKS:
            vectors = vectors_of(streamed(bench_with(chip, *clocks, board=board), 30))
            moved_deg.append(np.ptp(np.degrees(np.angle(vectors / vectors[0])), axis=0).max())
        print(f"{chip}, {board}: the phase moves by {max(moved_deg):.2f}° at most in 30 s")
    shares = []
    for seed, clock in enumerate(np.linspace(0.97, 1.03, JOBS), 1):
        with tempfile.TemporaryDirectory() as folder:
            shares.append(left_by_a_job(Path(folder), chip, clock, seed)[0])
    print(f"{chip}: a job leaves {np.median(shares):.2%} (median), and {max(shares):.2%} at worst")
