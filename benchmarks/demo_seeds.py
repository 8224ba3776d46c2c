"""What `rotorbal demo` leaves, how long it records, and how near the three-run formulas come.

Usage: python benchmarks/demo_seeds.py [FIRST_SEED [COUNT]] [FLAGS OF THE COMMAND]
"""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from pathlib import Path

import numpy as np
from _timing import ROTORBAL

from analysis.files import load_job, load_recordings
from analysis.rotor import solve

NUMBERS = [int(word) for word in takewhile(str.isdigit, sys.argv[1:])]
FIRST_SEED, COUNT = NUMBERS + [1, 50][len(NUMBERS) :]


def figures(seed: int) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        command = [ROTORBAL, "demo", "--json", "--seed", str(seed), "--out", folder]
        planes = json.loads(subprocess.check_output(command + sys.argv[1 + len(NUMBERS) :]))
        job = load_job(file := Path(folder, "job.toml"))
        recordings = load_recordings(job, file)
    planes, times_s = planes["planes"], [each.time_s for each in recordings.values()]
    books = [setup.textbook for setup in solve(job, recordings).setups]
    return {
        "Unbalance left, %": [100 * p["residual_gmm"] / p["initial_gmm"] for p in planes],
        "Runs": [len(job.runs)],
        "Recorded, s": [sum(time_s[-1] - time_s[0] for time_s in times_s)],
        "Recorded with the spin-ups, s": [sum(time_s[-1] for time_s in times_s)],
        "Error of the formulas, %": [
            100 * abs(book.unbalance_gmm / plane["initial_gmm"] - 1)
            for book, plane in zip(books, planes, strict=False)
            if book
        ],
    }


with ThreadPoolExecutor(2) as pool:
    jobs = list(pool.map(figures, range(FIRST_SEED, FIRST_SEED + COUNT)))
for name in jobs[0]:
    if values := [value for job in jobs for value in job[name]]:
        usual, most = np.median(values), max(values)
        print(f"{name}: median {usual:.2f}, worst {most:.2f}, of {len(values)}")
