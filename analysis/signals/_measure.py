"""Turn the recordings of one set-up into readings that can be compared."""

from collections.abc import Sequence

from analysis._errors import InputError
from analysis.signals._coast_runs import coasting
from analysis.signals._reading import Measured
from analysis.signals._shaft import track_shaft
from analysis.signals._steady import is_steady
from analysis.signals._steady_runs import at_steady_speed
from analysis.signals._take import Take, faults


def measure(takes: Sequence[Take], *, peak_only: bool = False) -> Measured:
    sensors = [(channel.kind, channel.unit) for channel in takes[0].recording.channels]
    for take in takes:
        if [(channel.kind, channel.unit) for channel in take.recording.channels] != sensors:
            raise InputError(
                f"{take.label} has other sensors or units than {takes[0].label}. "
                "Name the same columns for all runs with `channels` under [recordings]."
            )
    shafts = [track_shaft(take.recording.edges_s) for take in takes]
    warnings = [
        notice for take, shaft in zip(takes, shafts, strict=True) for notice in faults(take, shaft)
    ]
    steady = [shaft for shaft in shafts if shaft is not None and is_steady(shaft)]
    if len(steady) == len(takes):
        return at_steady_speed(takes, steady, warnings)
    return coasting(takes, shafts, warnings, peak_only=peak_only)
