"""Separate random streams, so that no draw changes the rotor or the frame of a seed."""

from enum import IntEnum

import numpy as np

from rig.simulator.options import Options


class Stream(IntEnum):
    """Children of the seed. `Machine` spawns 0 to 2 for the ideal stand."""

    STAND = 3
    ROTOR = 4
    RUNS = 5
    FLOOR = 6
    HANDS = 7
    MOTOR = 8
    DRILL = 9


def stream(options: Options, which: Stream) -> np.random.Generator:
    # Another rotor goes onto the same stand.
    rotor = 0 if which in (Stream.STAND, Stream.MOTOR) else options.rotor
    return np.random.default_rng(np.random.SeedSequence([options.seed, rotor], spawn_key=[which]))
