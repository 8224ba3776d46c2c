"""Time and memory of solving three records at 48 kHz, against their length.

Usage: sound_card.py [wav|csv]. The CSV files take a gigabyte of disk.
"""

import cmath
import json
import math
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from _timing import measured_run

from tests.models import stands

RATE_HZ, LENGTHS_S = 48_000, (60, 120, 240)


def write(folder: Path, seconds: int, ending: str) -> complex:
    """A loudspeaker on one channel and a tachometer on the other. Gives the unbalance."""
    from scipy.io import wavfile
    from scipy.signal import resample_poly

    # A flywheel that coasts so long has the inertia to match.
    stand = replace(
        stands.STANDS["speaker-soundcard"], coast_s=1.2 * seconds, f0_hz=12, inertia_kgm2=0.01
    )
    (job,) = stands.make_jobs(stand, 1, seed=3)
    file = stands.write_job(replace(job, runs=[tuple(a[:16] for a in r) for r in job.runs]), folder)
    file.write_text(file.read_text().replace(".csv", f".{ending}"))
    factor, top = round(RATE_HZ / stand.rate_hz), max(np.abs(run[1]).max() for run in job.runs)
    for index, (_, values, pulses) in enumerate(job.runs[:3]):
        both = np.column_stack([resample_poly(values / top, factor, 1), pulses.repeat(factor)])
        samples = np.random.default_rng(index).normal(25_000 * both[: seconds * RATE_HZ], 30)
        path = folder / f"run{index}.{ending}"
        if ending == "wav":
            wavfile.write(path, RATE_HZ, samples.astype(np.int16))
        else:
            table = np.column_stack([np.arange(len(samples)) / RATE_HZ, samples])
            np.savetxt(path, table, "%.7f,%d,%d", header="time_s,vibration,tach", comments="")
    return job.unbalance_gmm


if __name__ == "__main__":
    first_s = 0.0
    for length_s in LENGTHS_S:
        # Written by another process, whose memory the measured one does not inherit.
        with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(1) as pool:
            truth_gmm = pool.submit(write, Path(scratch), length_s, [*sys.argv, "wav"][1]).result()
            taken_s, megabytes, output = measured_run("-m", "tui", "solve", scratch, "--json")
        first_s, answer = first_s or taken_s, json.loads(output)
        (c,), codes = answer["corrections"], {warning["code"] for warning in answer["warnings"]}
        left = abs(cmath.rect(c["unbalance_gmm"], math.radians(c["angle_deg"])) / truth_gmm + 1)
        print(
            f"{length_s:3} s: {taken_s / first_s:.2f}× the first's time ({taken_s:.1f} s), "
            f"{megabytes:.0f} MB, {left:.2%} left, warnings {sorted(codes)}"
        )
