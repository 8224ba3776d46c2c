"""The warning that balancing cannot help much, and its hints."""

from analysis.errors import Notice
from analysis.quantities import figure
from analysis.signals.steady.diagnosis.causes import Cause, Suspect
from analysis.signals.steady.diagnosis.levels import VELOCITY_UNIT, Levels

NOT_UNBALANCE = "not-unbalance"

# What was seen, what it may be, and what to do about it.
_HINTS: dict[Cause, str] = {
    "misalignment": "There is much vibration at twice the speed, as with misalignment. "
    "Check the coupling and the machine's feet.",
    "looseness": "There are many orders of the speed, or half orders, as with a loose part. "
    "Check the bolts and the fit of the bearings.",
    "bearing": "There is vibration at {order} times the speed, which is no whole order, as with a "
    "damaged rolling bearing. Check the bearings.",
    "blades": "There is much vibration at {order:.0f} times the speed, as when blades, vanes or "
    "teeth pass. Count them, and check their clearance and the flow.",
    "belt": "There is vibration at {order} times the speed, from something that turns more "
    "slowly, as with a worn belt. Check the belt and its pulleys.",
    "mains": "There is vibration at {hz:.0f} Hz, as with an electrical fault that follows the "
    "mains. See whether it stops at once when the power is cut.",
    "other": "There is vibration at {order} times the speed, as from another shaft or machine. "
    "See whether it stays when this rotor stands still.",
}


def _hint(suspect: Suspect) -> str:
    greatest = suspect.tones[0]
    # A family is known by its first line, which need not be its greatest.
    first = min((t for t in suspect.tones if greatest.multiple_of(t.order)), key=lambda t: t.order)
    order = first.order if suspect.cause == "blades" else figure(first.order)
    return _HINTS[suspect.cause].format(order=order, hz=first.hz)


def not_unbalance(name: str, levels: Levels, suspects: list[Suspect]) -> Notice:
    """Return the warning for the sensor of this name."""
    now, after = figure(levels.overall_rms, 2), figure(levels.balanced_rms, 2)
    unit = f"{levels.unit} RMS".strip()
    if now == after:
        effect = f"leave the overall level of {name} at {now} {unit}"
    else:
        effect = f"lower the overall level of {name} only from {now} to {after} {unit}"
    sentences = [
        f"most of the vibration is not unbalance. Balancing would {effect}.",
        *map(_hint, suspects),
        "The pattern is a hint, and does not prove the cause.",
    ]
    if levels.unit != VELOCITY_UNIT:
        sentences.append("The sensor's unit is not known, so the level may be too low to matter.")
    figures = {
        "overall_rms": levels.overall_rms,
        "balanced_rms": levels.balanced_rms,
        "once_per_turn_share": levels.once_per_turn_share,
    }
    return Notice(NOT_UNBALANCE, " ".join(sentences), figures=figures)
