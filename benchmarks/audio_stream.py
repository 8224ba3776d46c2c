"""The share of one core that a run on a sound card takes, and how well it reads.

The real PortAudio reads a minute of 48 kHz stereo from a file, through ALSA. That needs Linux.
"""

import cmath
import math
import os
import tempfile
import time
from pathlib import Path

# As the command sets it. More threads would only spin, and count as work.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun
from rig import RunPlan
from rig.audio.sound_card import SoundCard
from rig.run.record import record_run
from tests.models.sound_card import alsa_config, coupling_at, play, steady

SECONDS, VECTOR = 60, cmath.rect(0.3, 1.2)

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["ALSA_CONFIG_PATH"] = str(alsa_config(Path(scratch)))
        for rpm in (1483, 11_987):
            play(Path(scratch), steady(rpm, VECTOR, SECONDS + 1))
            with SoundCard.at("audio://") as card:
                began_s = time.process_time()
                result = record_run(card, RunPlan(seconds=SECONDS))
                share = (time.process_time() - began_s) / SECONDS
            reading = measure([RecordedRun("run", result.recording)]).gauge[0][0]
            off_deg = math.degrees(cmath.phase(reading.vector / (VECTOR * coupling_at(rpm))))
            print(
                f"{rpm:6} rpm: {share:.1%} of a core, speed off by {reading.rpm / rpm - 1:.5%}, "
                f"phase off by {off_deg:.3f}°, warnings {[w.code for w in result.warnings]}"
            )
