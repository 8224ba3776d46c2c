"""20,000 samples a second through a pseudo-terminal into a file: share of a core, and losses."""

import contextlib
import multiprocessing
import os
import select
import tempfile
import time
import tty
from pathlib import Path

import numpy as np

from analysis.files import read_recording, write_recording
from rig import RunPlan
from rig.driver import Driver
from rig.listen.listener import Listener
from rig.listen.settings import Listening
from rig.protocol import LineSplitter, frame, frame_block, unframe
from rig.run.record import record_run

RATE_HZ, SECONDS, BLOCK, TURN = 20_000, 20, 100, 800
GREETING = f"ROTORBAL 1 id=fast rate={RATE_HZ} bits=12 max_rpm=3000 tach=1 drive=0 ch1=unknown,V,1"


def counts(numbers: np.ndarray) -> np.ndarray:
    return 2048 + np.rint(900 * np.sin(2 * np.pi * numbers / TURN)).astype(int)


def block(first: int, printing: bool) -> bytes:
    values = counts(np.arange(first, first + BLOCK)).tolist()
    if printing:
        return b"".join(b"%d,%d\r\n" % (v, n % TURN < 40) for n, v in enumerate(values, first))
    edge = b"" if first % TURN else frame(f"T {first // TURN} {first} 0")
    return edge + frame_block(first, values, 3)


def device(ours: int, printing: bool) -> None:
    """Keeps its own time, and like a UART drops what the host has no room for."""
    blocks = [block(first, printing) for first in range(0, RATE_HZ * (SECONDS + 3), BLOCK)]
    lines, streaming = LineSplitter(), printing
    while not streaming:
        select.select([ours], [], [])
        for line in lines.feed(os.read(ours, 4096)):
            text = unframe(line) or ""
            os.write(ours, frame(GREETING if text == "HELLO" else f"OK {text.split()[0]} idle"))
            streaming = text == "STREAM 1"
    began = time.monotonic()
    for number, data in enumerate(blocks):
        time.sleep(max(0, began + number * BLOCK / RATE_HZ - time.monotonic()))
        with contextlib.suppress(BlockingIOError):
            os.write(ours, data)
            if b"STOP" in os.read(ours, 4096):
                os.write(ours, frame("OK STOP idle"))


def main() -> None:
    for printing in (False, True):
        ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        port = os.ttyname(theirs)
        sender = multiprocessing.get_context("fork").Process(target=device, args=(ours, printing))
        sender.start()
        listening = Listening(port=port, rate_hz=RATE_HZ, columns=("vibration", "tach"))
        with (
            tempfile.TemporaryDirectory() as scratch,
            Listener.listen(listening) if printing else Driver.open(port) as stand,
        ):
            began = time.process_time()
            result = record_run(stand, RunPlan(seconds=SECONDS))
            write_recording(Path(scratch) / "run.csv", result.recording)
            share = (time.process_time() - began) / SECONDS
            stored = read_recording(Path(scratch) / "run.csv").channels[0].values
        sender.join()
        # A listener leaves out the first line.
        sent = counts(np.arange(RATE_HZ * SECONDS) + printing) - (0 if printing else 2048)
        whole = np.array_equal(stored, sent)
        print(
            f"{'printed lines' if printing else 'protocol'}: {share:.1%} of a core; {len(stored)} "
            f"of {len(sent)} samples stored, {'all' if whole else 'NOT all'} equal to those sent"
        )


if __name__ == "__main__":
    main()
