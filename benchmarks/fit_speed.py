"""Solving 24 s records at 1 kHz as a whole process, against importing scipy."""

import sys
import tempfile
from pathlib import Path

from _timing import ROTORBAL, median_seconds

from analysis.files import write_recording
from analysis.files.job_folder import JobFolder
from tests.models.frames import draw_cases

with tempfile.TemporaryDirectory() as scratch:
    (case,) = draw_cases(1, seed=1)
    commands = {"import scipy": [sys.executable, "-c", "import scipy.signal, scipy.optimize"]}
    for name, tach in (("three runs, tachometer", True), ("four runs, none", False)):
        job, recordings = case.job(tach=tach)
        with JobFolder.create(Path(scratch, str(tach)), job) as folder:
            for file, recording in recordings.items():
                write_recording(folder.file.with_name(file), recording)
        commands[name] = [ROTORBAL, "solve", str(folder.file)]
    seconds = median_seconds(commands, repeats=9)
for name, taken in seconds.items():
    print(f"{name:<24}{taken:5.2f} s  {taken / seconds['import scipy']:.2f}×")
