"""One run's recording, and what is wrong with it."""

from msgspec import Struct

from analysis._errors import Notice
from analysis.signals._recording import Recording
from analysis.signals._shaft import Shaft


class Take(Struct, frozen=True):
    """A recording, with what messages call it."""

    label: str
    recording: Recording
    quiet: bool = False
    """The rotor is meant to be balanced, so a missing resonance is no fault."""


def faults(take: Take, shaft: Shaft | None) -> list[Notice]:
    found = []
    recording = take.recording
    if lost_s := recording.lost_s():
        message = f"{1000 * lost_s:.0f} ms of samples are missing. Check the cable and repeat it."
        found.append(("gap", message))
    for channel in recording.channels:
        if channel.clipped().any():
            message = (
                f"{channel.name} reaches the end of its range, so its peaks are cut off. "
                "Lower the sensor's gain or use a lighter trial weight."
            )
            found.append(("clipped", message))
    if shaft is None and recording.edges_s is not None:
        message = "the tachometer gave no usable pulses, so there is no phase. Check its mark."
        found.append(("tach-glitch", message))
    elif shaft is not None and shaft.dropped + shaft.bridged:
        message = (
            f"{shaft.dropped} false tachometer pulses were dropped and {shaft.bridged} missing "
            "ones bridged. Clean the mark and cover shiny parts."
        )
        found.append(("tach-glitch", message))
    return [Notice(code, f"{take.label}: {message}") for code, message in found]
