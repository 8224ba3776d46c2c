"""Every parameter of the coast-down fit: its meaning, its bounds and its prior.

Swings count in units of the set-up's greatest swing, forces as the swing that they would hold
against the spring, and frequencies as multiples of the resonance. A complex value is two numbers.
"""

import math
from collections.abc import Mapping

from msgspec import Struct

from analysis.signals.reading import OncePerTurn
from analysis.vectors import Floats


class Term(Struct, frozen=True, eq=False):
    name: str
    widest: float
    """Standard deviation of the prior: about the most that a usable stand has."""
    narrowest: float | None = None
    """Makes the term optional: the evidence narrows its prior, as far as this."""
    count: int = 1
    lowest: float = -math.inf
    highest: float = math.inf
    start: float = 0.0
    evidence: float = 3.0
    """An optional term stays when the records show it at this many times its variance. A stand
    lacks most of them, and each that stays by chance costs accuracy."""


Values = Mapping[Term, Floats]


def _optional(name: str, widest: float, count: int = 1, lowest: float = -math.inf) -> Term:
    """At a thousandth of its greatest size a term no longer shows in a reading."""
    return Term(name, widest, widest / 1000, count, lowest)


# A prior that decides nothing.
_FREE = 1e3
# Drift is the rule and not the exception, so it need only outweigh its variance.
_EXPECTED = 1.0

# The frame. The peak's frequency, from which the search starts, comes late and so a little low.
NATURAL = Term("natural", _FREE, lowest=0.7, highest=1.3, start=1.01)
DAMPING = Term("damping", _FREE, lowest=1e-4, highest=0.7, start=0.03)

# Forces that are not in proportion to the swing. Friction and play cannot push.
HARDENING = _optional("hardening", 0.1)
"""Stiffness that grows with the square of the swing."""
SOFTENING = _optional("softening", 0.1)
"""Stiffness that falls in proportion to the swing, as in a joint that slips."""
PLAY = _optional("play", 0.03, lowest=0.0)
FRICTION = Term("friction", 0.02, 3e-4, lowest=0.0)
"""Every pivot has a little. Left out, it passes for a drift of damping, and faint runs read low."""
PRESLIDING = _optional("presliding", 0.02, count=2)
"""At a small swing the pivot bends before it slides. It then adds stiffness, and loses friction."""
SWING_DAMPING = _optional("swing_damping", 0.1, lowest=0.0)
"""Damping that grows in proportion to the swing: air, and bolted joints."""

# The pickup's response over frequency, which is one at the resonance.
TILT = Term("tilt", 2.0, 2e-3, lowest=-4.0, highest=5.0)
"""The power of frequency that it adds to its kind's. A loudspeaker on a sound card adds four."""
LAG = _optional("lag", 1.0)
"""Radians for each multiple of the resonance: a filter's or the tachometer's delay."""
GAIN_CURVE = _optional("gain_curve", 1.0, count=2)
"""Square and cube of log frequency: a geophone's own resonance, or a distant second mode."""
PHASE_CURVE = _optional("phase_curve", 1.0, count=2)
# A Hall or optical gap sensor is not linear.
SENSOR_SQUARE = _optional("sensor_square", 0.3)
SENSOR_CUBE = _optional("sensor_cube", 0.1)

SOMMERFELD = _optional("sommerfeld", 0.02, lowest=0.0)
"""How much the frame's swing brakes the rotor: the frame's mass over the rotor's inertia."""

# What turns with the rotor and is not unbalance. Each is a complex amplitude.
RUNOUT = _optional("runout", 0.05, count=2)
"""A signal once a turn: true runout, a stray field, or cross-talk from the tachometer."""
RUNOUT_POWER = Term("runout_power", 1.0, lowest=-2.0, highest=5.0, start=0.5)
"""The power of speed with which it grows: none in a Hall sensor, one in a coil."""
RUNOUT_SLOPE = _optional("runout_slope", 0.05, count=2)
"""A second such signal, which grows in another way. It takes a tachometer to tell them apart."""
PULL = _optional("pull", 0.05, count=2)
"""A force that does not grow with speed: a magnetised rotor."""
OVALITY = _optional("ovality", 0.01, count=2)
"""A force twice a turn."""

# Each run's own.
FORCING = Term("forcing", _FREE, count=2)
"""V: the swing that the unbalance would cause far above resonance."""
NATURAL_DRIFT = Term("natural_drift", 0.01, 5e-4, evidence=_EXPECTED)
"""A clamp or a cable that lies differently moves the resonance by up to a percent."""
DAMPING_DRIFT = Term("damping_drift", 0.15, 1e-3, evidence=_EXPECTED)
FREE_SWING = Term("free_swing", _FREE, count=2)
"""The frame's state at the segment's two ends, a kick at release included."""
BACKGROUND = Term("background", _FREE, count=6)
"""A smooth spectrum: offset, drift, and the skirts of what lies outside the band."""
MARK = Term("mark", _FREE)
"""The angle's constant part, which only a tachometer shows."""
DRAG = Term("drag", _FREE, count=5)
"""The angle's Chebyshev coefficients, less their first guess. Dry, viscous and air drag need five."""
UNEVEN_DRAG = Term("uneven_drag", 0.3, 1e-4, count=9)
"""The next ones, in radians: drag that comes and goes."""
WANDER = Term("wander", 1.0, start=1.0)
"""How much stays of what the first guess had beyond a smooth curve. Sommerfeld may explain it."""

PICKUP = (TILT, LAG, GAIN_CURVE, PHASE_CURVE)
ANGLE = (MARK, DRAG, UNEVEN_DRAG, WANDER, SOMMERFELD)

_SHARED = (
    NATURAL, DAMPING, HARDENING, SOFTENING, PLAY, FRICTION, PRESLIDING, SWING_DAMPING, SOMMERFELD,
    *PICKUP, SENSOR_SQUARE, SENSOR_CUBE, RUNOUT_POWER,
)  # fmt: skip
_OWN = (FORCING, NATURAL_DRIFT, DAMPING_DRIFT, FREE_SWING, BACKGROUND, DRAG, UNEVEN_DRAG, WANDER)


def _synchronous(once_per_turn: OncePerTurn) -> tuple[Term, ...]:
    """A signal and a force differ only by an unbalance common to all runs, so one is fitted."""
    return (PULL, OVALITY) if once_per_turn == "force" else (RUNOUT, OVALITY)


def shared_terms(tach: bool, once_per_turn: OncePerTurn) -> tuple[Term, ...]:
    if not tach:
        return _SHARED
    return _SHARED + _synchronous(once_per_turn) + (RUNOUT_SLOPE,) * (once_per_turn == "signal")


def own_terms(tach: bool, once_per_turn: OncePerTurn) -> tuple[Term, ...]:
    """With no tachometer each run counts its angle from another place on the rotor."""
    return _OWN + ((MARK,) if tach else _synchronous(once_per_turn))
