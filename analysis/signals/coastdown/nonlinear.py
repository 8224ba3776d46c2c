"""What a real frame and sensor add to the linear ones, as shapes in time for the fit to scale.

A swing is an analytic signal here: its real part is the displacement, and its size the envelope.
Only each force's first harmonic matters, because the frame answers to little else.
"""

import numpy as np

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.terms import Term
from analysis.vectors import Complexes, Floats

# A pivot bends up to about the swing far from the resonance, which is this share of the greatest.
_BENDS = 0.03


def frame_forces(swing: Complexes, hiss: float, play: float) -> dict[Term, Floats]:
    """`hiss` is the swing's noise. A frame that shows only that is stuck, and has no friction."""
    size = np.abs(swing)
    # The first harmonics of a square wave and of a cube are 4/π and 3/4.
    sign = 4 / np.pi * swing / np.hypot(size, hiss)
    # A swing smaller than the play never meets the spring.
    free = np.minimum(max(play, hiss) / (size + 1e-300), 1)
    slack = 2 / np.pi * (np.arcsin(free) + free * np.sqrt(1 - free**2)) / max(play, hiss)
    bent = swing * _BENDS / (size**2 + _BENDS**2)
    return {
        terms.PRESLIDING: -np.array([bent.real, bent.imag]),
        terms.HARDENING: -0.75 * size**2 * swing.real,
        terms.SOFTENING: size * swing.real,
        terms.PLAY: slack * swing.real,
        terms.FRICTION: sign.imag,
        terms.SWING_DAMPING: size * swing.imag,
    }


def sensor_errors(swing: Complexes) -> dict[Term, Floats]:
    return {
        terms.SENSOR_SQUARE: 0.5 * (swing**2).real,
        terms.SENSOR_CUBE: 0.75 * np.abs(swing) ** 2 * swing.real,
    }


def braking_angle(swing: Complexes, unbalance: Complexes, step_rad: float) -> Floats:
    """The angle that the rotor loses by feeding the frame: its reaction torque, integrated twice.

    `unbalance` turns with the rotor, and `step_rad` is the time step times the resonance.
    """
    speed = np.abs(np.angle(unbalance[1:] * unbalance[:-1].conj())) / step_rad
    torque = -0.5 * np.append(speed, speed[-1]) ** 2 * (unbalance * swing.conj()).imag
    return np.asarray(np.cumsum(np.cumsum(torque)) * step_rad**2)
