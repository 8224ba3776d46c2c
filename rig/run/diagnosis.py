"""Why a run's motor was cut or fell short: what was seen, and the causes that this tells apart.

More power is suggested only when two witnesses agree that the rotor is slow.
"""

from typing import NamedTuple

from analysis.signals.speed.hum import hum_at
from rig.errors import cause

BY_THE_TACHOMETER = ("tach", "overspeed", "pulses")
"""The stand's fault codes that the vibration can say more about."""

_HAND_TEST = (
    "Switch the motor's supply off, and turn the rotor ten times by hand during `rotorbal check`."
)
_TEN_PULSES = f"{_HAND_TEST} There must be ten pulses."
_DRIVE_PARTS = "the motor's supply and the belt, and that nothing rubs"
_JUMP_CAUSES = (
    "A sound drive does not change the speed so much in one turn, so the rotor's speed is not "
    f"known. Pulses may be missing or false, or the belt may slip and grip. {_TEN_PULSES} "
    "If they are missed only at speed, make the mark wider."
)
_HARD_START = (
    " A very heavy rotor may need a longer START_WAIT_MS in the firmware. A speed limit far under "
    "the stand's top speed may allow too little duty to overcome the friction."
)
# Lamps flicker at twice the mains' frequency, and a wire picks up the mains' own.
_NEAR_MAINS = 0.02
# A drive that suddenly grows stronger is cut before this many times the limit.
_SURGE = 1.5


class Observed(NamedTuple):
    limit_rpm: float
    tach_rpm: float | None
    """The tachometer's latest speed."""
    believed_rpm: float | None
    doubted_rpm: float | None
    """The latest turn that a rotor could have made, and the latest that it could not."""
    vibration_rpm: float | None
    """The rotor's speed by the vibration alone, if that shows it now."""
    confirmed: bool


def cut(code: str, seen: Observed) -> str:
    """Return the message for a cut with this fault code, whether the stand or the host made it."""
    match code:
        case "tach":
            return f"The motor was cut: the tachometer gave no pulse in time. {_silence(seen)}"
        case "overspeed" if rpm := max(
            seen.tach_rpm or 0, seen.doubted_rpm or 0, seen.believed_rpm or 0
        ):
            return (
                f"The motor was cut: the tachometer showed {rpm:.0f} rpm, over the limit of "
                f"{seen.limit_rpm:.0f}. {_too_fast(rpm, seen)}"
            )
        case "pulses" if seen.believed_rpm and seen.doubted_rpm:
            jump = f"between {seen.believed_rpm:.0f} and {seen.doubted_rpm:.0f} rpm"
            return f"The motor was cut: the tachometer's speed jumped {jump}. {_JUMP_CAUSES}"
    return f"The motor was cut: {cause(code)}."


def _silence(seen: Observed) -> str:
    if seen.vibration_rpm:
        return (
            f"The vibration shows that the rotor turned at about {seen.vibration_rpm:.0f} rpm, so "
            "the drive works. Check the tachometer's mark, its distance from it and its wires."
        )
    last = f"Its last speed was {seen.believed_rpm:.0f} rpm. " if seen.believed_rpm else ""
    start = "" if last else _HARD_START
    return (
        f"{last}The vibration shows no speed, so it is not known whether the rotor or the "
        f"tachometer failed. {_HAND_TEST} If the rotor turns freely and there are ten pulses, "
        f"check the emergency stop, the motor's supply and the belt.{start}"
    )


def _too_fast(rpm: float, seen: Observed) -> str:
    if hum_at(rpm / 60, reach_hz=_NEAR_MAINS * rpm / 60) and rpm > 2 * seen.limit_rpm:
        return (
            "That is the rate of the mains or of a lamp. Shade the tachometer, and check its wires."
        )
    # A short surge is over before the vibration can show it.
    if (seen.vibration_rpm or 0) > seen.limit_rpm or (
        seen.confirmed and rpm < _SURGE * seen.limit_rpm
    ):
        return (
            "The vibration had agreed with it. Check that the motor's supply is steady, that the belt "
            "does not slip and then grip, and that the MOSFET switches off."
        )
    return (
        "The vibration does not show that speed, so the pulses may be false. "
        f"{_TEN_PULSES} If there are, check the belt and the MOSFET."
    )


def disagreement(tach_rpm: float, ratio: float) -> str:
    """Return the message for a line that moves with the tachometer, at `ratio` times its speed."""
    seen = (
        f"The motor was cut: the tachometer showed {tach_rpm:.0f} rpm, and the vibration "
        f"{ratio * tach_rpm:.0f} rpm."
    )
    if ratio < 1:
        return (
            f"{seen} The tachometer seems to fire {1 / ratio:.0f} times a turn. Cover every shiny "
            f"part but the mark, and keep the mark under a fifth of a turn. {_TEN_PULSES}"
        )
    return (
        f"{seen} Either the tachometer misses pulses, or the rotor is too well balanced to show "
        f"beside a harmonic or a faster motor. {_TEN_PULSES} If there are, make a run with a trial "
        "weight first."
    )


def too_much_duty(tach_rpm: float, excess: float) -> str:
    return (
        f"The motor was cut: at {tach_rpm:.0f} rpm by the tachometer it needed {excess - 1:.0%} more "
        "duty than in an earlier run, and the vibration did not show that speed. The tachometer may "
        f"miss pulses, so the rotor may have been faster. {_TEN_PULSES} If there are, check "
        f"{_DRIVE_PARTS}."
    )


def unconfirmed(other_ratio: float | None) -> str:
    other = f" It showed {other_ratio:.2g} times that speed." if other_ratio else ""
    return (
        f"The vibration never showed the tachometer's speed, so nothing confirms it.{other} This is "
        "usual for a very well balanced rotor. Otherwise check that there is one pulse a turn."
    )


def half_speed_line() -> str:
    return (
        "A line in the vibration kept to half the tachometer's speed. Either the tachometer fires "
        f"twice a turn, or a belt or a motor turns half as fast as the rotor. {_TEN_PULSES}"
    )


def fell_short(rpm: float, wanted_rpm: float, *, tach: bool, confirmed: bool) -> str:
    """Return the message for a rotor that gains no more speed."""
    speeds = f"only {rpm:.0f} of {wanted_rpm:.0f} rpm"
    if tach and confirmed:
        return (
            f"The drive reached {speeds}, by both the tachometer and the vibration. Check "
            f"{_DRIVE_PARTS}. If they are sound, measure the duty cap again in the first run."
        )
    if tach:
        return (
            f"The tachometer showed {speeds}, and the vibration did not confirm that. The rotor may "
            f"have been faster, so do not give it more power. {_TEN_PULSES}"
        )
    if not rpm:
        return (
            "The vibration never showed the rotor's speed. Watch whether the rotor turns. If it "
            f"does, fit a trial weight or a tachometer. If it does not, check {_DRIVE_PARTS}."
        )
    return (
        f"The vibration showed {speeds}, and there is no tachometer to confirm that. Fit one "
        "before you change the drive. Until then, check that the rotor turns freely."
    )
