"""Doubt a tachometer at whose speed nothing vibrates, such as a counter that wraps."""

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.recording import Recording
from analysis.signals.speed.lines import SpectralLines
from analysis.signals.steady.vector_fit import Steady

# 1X bears the tachometer out if it is this far over its own error, or this share of the level.
_CLEAR_SIGMAS, _CLEAR_SHARE = 4, 0.05


def not_in_the_vibration(
    recording: Recording, rpm: float, fits: list[Steady], levels_rms: list[float]
) -> list[Notice]:
    """Return a warning if no channel shows the tachometer's speed, and one shows another line."""
    for fit, level_rms in zip(fits, levels_rms, strict=True):
        if abs(fit.vector) > min(_CLEAR_SIGMAS * fit.sigma, _CLEAR_SHARE * level_rms):
            return []
    lines = [line for line in SpectralLines(recording).lines if not line.mains]
    if not lines:
        return []
    message = (
        f"the tachometer gives {rpm:.0f} rpm, but the vibration has nothing at that speed. "
        f"Its greatest line is at {60 * lines[0].hz:.0f} rpm. Unless the rotor is very well "
        "balanced, that column does not mark its turns, and these figures are wrong. Name the "
        f"right one with {option('tach')}."
    )
    return [Notice("speed-doubtful", message)]
