"""Listing many typed jobs, against solving one; and how soon the UI shows and obeys with 3,000."""

import os
import tempfile
import time
from pathlib import Path

from _timing import EXAMPLES, ROTORBAL, median_seconds

from tests.tui.program import Program


def write_jobs(folder: Path, count: int) -> None:
    text = (EXAMPLES / "two-plane.toml").read_text("utf-8")
    for number in range(count):
        (job := folder / f"job-{number}").mkdir(parents=True)
        own = text.replace("[rotor]", f'[rotor]\nserial = "S-{number}"')
        (job / "job.toml").write_text(own, "utf-8")


with tempfile.TemporaryDirectory() as scratch:
    write_jobs(Path(scratch), 1000)
    listing = [ROTORBAL, "jobs", "--folder", scratch]
    commands = {
        "solve one": [ROTORBAL, "solve", f"{scratch}/job-0"],
        "list 1,000": listing,
        "search 1,000": [*listing, "S-777"],
    }
    seconds = median_seconds(commands, repeats=7)
for name, taken in seconds.items():
    print(f"{name:<14}{taken:5.2f} s  {taken / seconds['solve one']:.1f}×")

with tempfile.TemporaryDirectory() as scratch:
    os.environ["ROTORBAL_HOME"] = scratch
    write_jobs(Path(scratch, "jobs"), 3000)
    for visit in ("never listed", "listed before"):
        with Program() as ui:
            ui.expect(b"Balance a rotor")
            began = time.monotonic()
            ui.press(b"j")
            ui.expect(b"S-29")
            first_s, pressed = time.monotonic() - began, time.monotonic()
            ui.press(b"S-2999")
            ui.expect(b"1 of 3000")
            obeyed_s = time.monotonic() - pressed
            ui.press(b"\x7f" * 6)
            ui.expect(b"3000 of 3000", 600)
            print(
                f"3,000 jobs, {visit}: first rows after {first_s:.2f} s, a search of six keys in "
                f"{obeyed_s:.2f} s, all rows after {time.monotonic() - began:.1f} s"
            )
