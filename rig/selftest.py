"""Test a stand's link and sensors. Nothing here can start the motor."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.quantities import figure
from analysis.signals import Channel, Recording
from analysis.signals.recording import CLIPPED, LOST_SAMPLES, MONO, SILENT
from analysis.signals.speed.hum import MAINS_HZ, hum_at
from analysis.vectors import Floats
from rig.audio.sound_card import SoundCard
from rig.driver import Driver
from rig.errors import StandError
from rig.listen.listener import Listener, rate_warning
from rig.listen.timing import Arrivals
from rig.protocol import Block, Edge
from rig.run.by_hand import Timed
from rig.run.controller import RunPlan
from rig.run.recorder import Recorder

FindingStatus = Literal["ok", "warning", "failed", "absent"]

# Shares of the converter's range to one side of zero.
_NOISY, _OFF_CENTRE = 0.02, 0.6
# A tachometer that pulses within this share of the mains or of a lamp is not seeing the rotor.
_NEAR_HUM = 0.01
# Its bits and its rate, and that it does not know the command LIMIT.
_EARLIER_FIRMWARE = (10, 1000, False)
_TEST_OF_FAULT = {
    SILENT: "signal",
    MONO: "stereo",
    CLIPPED: "clipping vibration",
    LOST_SAMPLES: "link",
}


class Finding(Struct, frozen=True):
    test: str
    status: FindingStatus
    message: str


def check_stand(
    stand: Driver, seconds: float, watch: Callable[[list[Block | Edge]], object] | None = None
) -> list[Finding]:
    greeting = stand.greeting
    recorder, arrivals = Recorder(greeting), Arrivals()
    stand.start_stream()
    garbled, began_s = stand.garbled, stand.wire.time_s
    # A device far under its stated rate must not draw the check out.
    while recorder.end_s < seconds and stand.wire.time_s < began_s + 2 * seconds:
        items = stand.poll()
        for item in items:
            recorder.add(item)
        if watch is not None:
            watch(items)
        if items:
            arrivals.add(stand.wire.time_s, stand.next_sample)
    recording = recorder.recording(Timed(RunPlan(seconds=seconds), greeting), {})
    if recording is None:
        raise StandError("Hardly any samples came. Check the cable, the baud rate and the rate.")
    if isinstance(stand, Listener | SoundCard):
        # These may hand over many samples in one piece, but have timed them as they came.
        arrivals = stand.arrivals
    findings = [
        _link(recording, stand.garbled - garbled),
        _rate(greeting.rate_hz, arrivals.rate_hz, listening=not greeting.bits),
    ]
    for channel in recording.channels:
        findings += [_noise(channel, recording.time_s), _clipping(channel)]
    findings.append(_tachometer(recording.edges_s))
    if greeting.drive:
        findings.append(_guard(stand.command("GUARD")))
    if (greeting.bits, greeting.rate_hz, greeting.takes_limit) == _EARLIER_FIRMWARE:
        message = (
            "This looks like the firmware of rotorbal 0.1. On a real board it mixes up its samples, "
            "and it can drive a rotor past its limit. Upload the one that `rotorbal firmware` writes."
        )
        findings.append(Finding("firmware", "warning", message))
    if greeting.has_esc and greeting.duty_cap == 1:
        message = (
            "The duty cap has not been set, so a failed tachometer could let the motor pass its "
            "limit. Measure the cap in the first run, and upload the firmware again."
        )
        findings.append(Finding("duty cap", "warning", message))
    return _of_sound_card(stand, findings) if isinstance(stand, SoundCard) else findings


def _of_sound_card(card: SoundCard, of_any_stand: list[Finding]) -> list[Finding]:
    """Return the findings, with what only the card's full stream shows."""
    findings = [Finding("signal", "ok", f"{card.parameters['input']} is not silent.")]
    faults = {warning.code: warning.message for warning in card.warnings()}
    if card.greeting.tach and SILENT not in faults:
        findings.append(Finding("stereo", "ok", "Each channel has a signal of its own."))
    failed = {_TEST_OF_FAULT[code]: message for code, message in faults.items()}
    if any(finding.test == "rate" and finding.status == "failed" for finding in of_any_stand):
        share = (card.arrivals.rate_hz or 0) / card.greeting.rate_hz
        failed["rate"] = (
            f"The samples come at {share:.0%} of the stated rate, so every speed would be wrong. "
            "Try the card's own rate, as in audio://?rate=44100."
        )
    swapped = " If the plug's channels are swapped, use audio://?vibration=right."
    of_any_stand = [
        replace(each, message=each.message + swapped)
        if (each.test, each.status) == ("tachometer", "warning")
        else each
        for each in of_any_stand
    ]
    return [
        Finding(finding.test, "failed", failed[finding.test]) if finding.test in failed else finding
        for finding in findings + of_any_stand
    ]


def _link(recording: Recording, garbled: int) -> Finding:
    lost = round(recording.lost_s() * recording.rate_hz)
    if not lost and not garbled:
        return Finding("link", "ok", f"{len(recording.time_s)} samples, none lost.")
    return Finding(
        "link",
        "failed",
        f"{lost} samples were lost{f' and {garbled} lines damaged' if garbled else ''}. Use a short, "
        "shielded cable away from the motor, and a baud rate that can carry the samples. "
        "With a digital accelerometer, check its wires too.",
    )


def _rate(stated_hz: float, found_hz: float | None, *, listening: bool) -> Finding:
    if found_hz is None:
        return Finding(
            "rate", "warning", "The samples came too fast to be timed. Is the stated rate too low?"
        )
    if (warning := rate_warning(stated_hz, found_hz)) is None:
        return Finding("rate", "ok", f"{found_hz:.0f} samples a second, {stated_hz:g} stated.")
    wrong_clock = (
        f"{found_hz:.0f} samples arrive in a second, not the {stated_hz:g} stated. Check that the "
        "board's clock is the one that its firmware was built for."
    )
    return Finding("rate", "failed", warning.message if listening else wrong_clock)


def _noise(channel: Channel, time_s: Floats) -> Finding:
    test, values = f"noise {channel.name}", channel.values - channel.values.mean()
    if not np.ptp(values):
        message = "The value never changes. Tap the frame; if it stays, check the sensor's wiring."
        return Finding(test, "failed", message)
    # From the steps between samples, in which a rotor turned by hand hardly shows.
    noise = float(np.sqrt(np.mean(np.diff(values) ** 2) / 2))
    told = f"{figure(noise, 2)} {channel.unit}".strip() + " rms"
    for hz in MAINS_HZ:
        hum = 2 * abs(np.mean(values * np.exp(2j * np.pi * hz * time_s)))
        strong = hum > _NOISY * channel.full_scale if channel.full_scale else hum > values.std()
        if strong and hz < 0.45 / np.median(np.diff(time_s)):
            message = (
                f"{told}, and {hz:g} Hz hum of {figure(hum, 2)} peak. An open input picks that up: "
                "check the sensor's signal and ground wires, and shield them."
            )
            return Finding(test, "warning", message)
    if channel.full_scale is None:
        return Finding(test, "ok", f"{told}.")
    told += f", {noise / channel.full_scale:.2%} of the range."
    if noise > _NOISY * channel.full_scale:
        return Finding(test, "warning", f"{told} Check the sensor's ground wire and its supply.")
    return Finding(test, "ok", told)


def _clipping(channel: Channel) -> Finding:
    test, full_scale = f"clipping {channel.name}", channel.full_scale
    if (clipped := int(channel.clipped().sum())) and (full_scale or np.ptp(channel.values)):
        message = (
            f"{clipped} samples lie at the end of the range. Lower the sensor's gain, or widen its "
            "range, or check its wiring for a short."
        )
        return Finding(test, "failed", message)
    if full_scale is None:
        return Finding(test, "ok", "No peak is cut off.")
    if (offset := abs(float(channel.values.mean())) / full_scale) > _OFF_CENTRE:
        message = (
            f"It rests at {offset:.0%} of its range, which leaves little room. Centre the sensor."
        )
        return Finding(test, "warning", message)
    used = float(np.abs(channel.values).max()) / full_scale
    return Finding(test, "ok", f"It reaches {used:.0%} of its range.")


def _tachometer(edges_s: Floats | None) -> Finding:
    if edges_s is None:
        return Finding("tachometer", "absent", "There is none, so runs will have no phase.")
    if not len(edges_s):
        message = (
            "No pulse came. Turn the rotor by hand during the check. If you did, check the "
            "tachometer's wiring, its distance from the mark and its threshold."
        )
        return Finding("tachometer", "warning", message)
    periods_s = np.diff(edges_s)
    if len(periods_s) >= 4:
        hz = 1 / float(np.median(periods_s))
        if hum_at(hz, reach_hz=_NEAR_HUM * hz):
            message = (
                f"It pulses at {hz:.0f} Hz, as the mains or a lamp would make it. Shade it, and "
                "check its wiring."
            )
            return Finding("tachometer", "failed", message)
        # A hand changes the speed too, but not by half in one turn and back in the next.
        change = np.diff(np.log(periods_s))
        jumps = np.flatnonzero(np.abs(change) > 0.45)
        if np.any((np.diff(jumps) <= 2) & (change[jumps[1:]] * change[jumps[:-1]] < 0)):
            message = (
                f"{len(edges_s)} pulses came unevenly. If the rotor turned smoothly, clean the "
                "mark, cover shiny parts and set the tachometer's threshold."
            )
            return Finding("tachometer", "warning", message)
    return Finding("tachometer", "ok", f"{len(edges_s)} pulse(s). There must be one for each turn.")


def _guard(state: str) -> Finding:
    if state == "closed":
        return Finding("guard", "ok", "Closed.")
    message = "Open, so the motor will not start. If the guard is shut, check its switch's wiring."
    return Finding("guard", "warning", message)
