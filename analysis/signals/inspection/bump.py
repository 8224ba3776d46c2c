"""Whether a running speed lies near a natural frequency that a bump test has shown."""

from analysis.errors import Notice
from analysis.quantities import figure
from analysis.signals.decay import Mode

NEAR_RESONANCE = "near-resonance"
# The usual separation margin. Inside it, a lightly damped mode more than doubles the vibration.
MARGIN = 0.2


def separation(rpm: float, mode: Mode) -> float:
    """Return by which share of the natural frequency the speed lies above it. Below is negative."""
    return rpm / 60 / mode.natural_hz - 1


def nearest_mode(rpm: float, modes: list[Mode]) -> Mode:
    return min(modes, key=lambda mode: abs(separation(rpm, mode)))


def near_resonance(rpm: float | None, modes: list[Mode]) -> list[Notice]:
    if rpm is None or abs(separation(rpm, mode := nearest_mode(rpm, modes))) >= MARGIN:
        return []
    message = (
        f"the running speed of {rpm:.0f} rpm is within {MARGIN:.0%} of the natural frequency at "
        f"{figure(mode.natural_hz)} Hz ({60 * mode.natural_hz:.0f} rpm). A small unbalance shakes "
        "the machine hard there, and the phase changes quickly with the speed. Stiffen the "
        "supports or change the speed before you balance."
    )
    figures = {"natural_hz": mode.natural_hz, "separation_percent": 100 * separation(rpm, mode)}
    return [Notice(NEAR_RESONANCE, message, figures=figures)]
