"""What a physical stand adds to the ideal one, and how much of it.

A pair is the range from which a stand draws its own value. The sizes are engineering estimates for
a teaching stand, and the option `effects` multiplies them.
"""

import math
from collections.abc import Iterator
from itertools import chain, count, repeat

import numpy as np
from msgspec import Struct

from rig.simulator.options import Options
from rig.simulator.streams import Stream, stream

# A bare rotor and its trial weight swing the frame about this far at resonance.
TYPICAL_SWING_MM = 1.2

# From run to run, one standard deviation: clamps and cables settle, oil warms, the supply wanders.
_FREQUENCY_DRIFT, _DAMPING_DRIFT, _GAIN_DRIFT = 0.001, 0.04, 0.002
# Joints slip more as the swing grows. This share is added to the damping at the typical swing.
_SWING_DAMPING = (0.1, 0.4)
# The resonance's shift at the typical swing: clamps that slip soften, leaves that stretch harden.
_SPRING_SHIFT = (-0.01, 0.003)
# A rotor of 3 kg and 100 to 180 mm.
_INERTIA_KG_M2 = (0.004, 0.012)
# The free swing from pulling the drive off, over the typical swing. No two releases are alike.
_KICK, _KICK_SPREAD = (0.05, 0.2), (0.5, 1.5)
# From a quiet room to one with footsteps and machines.
_FLOOR_M_S2 = (0.003, 0.012)
# Values held this long have a nearly flat spectrum, with the density of white noise up to 50 Hz.
_FLOOR_HOLD_S = 0.01


class RunDrift(Struct, frozen=True):
    """One run's values over the stand's usual ones."""

    frequency: float = 1.0
    damping: float = 1.0
    gain: float = 1.0


class Effects:
    """One stand's share of each effect. What changes with time is drawn when it is asked for."""

    def __init__(self, options: Options) -> None:
        self.scale = scale = options.effects
        self._runs, self._floor = stream(options, Stream.RUNS), stream(options, Stream.FLOOR)
        # Everything is drawn whatever the options, so that setting one leaves the others alone.
        draw, rotor = stream(options, Stream.STAND).uniform, stream(options, Stream.ROTOR)
        self.inertia_kg_m2 = draw(*_INERTIA_KG_M2)
        self.swing_damping_per_mm = scale * draw(*_SWING_DAMPING) / TYPICAL_SWING_MM
        """At an amplitude X, the damping ratio is greater by the share X times this."""
        # Duffing: a spring k x (1 + h x²) moves the resonance by the share 3 h X² / 8.
        cubic_per_mm2 = scale * draw(*_SPRING_SHIFT) * 8 / 3 / TYPICAL_SWING_MM**2
        self.hardening_per_mm2 = max(0.0, cubic_per_mm2)
        self.softening_per_mm2 = max(0.0, -cubic_per_mm2)
        self.usual_kick_mm = scale * draw(*_KICK) * TYPICAL_SWING_MM
        floor_m_s2 = scale * draw(*_FLOOR_M_S2)
        self.floor_m_s2 = floor_m_s2 if options.floor_m_s2 is None else options.floor_m_s2
        self.runout_mm = options.runout_um / 1000
        self.runout_rad = rotor.uniform(0, math.tau, 2)
        """For each end of the rotor, how far its high spot trails the tachometer's mark."""
        self.magnet_n: list[complex] = (
            options.magnet_n * np.exp(1j * rotor.uniform(0, math.tau, 2))
        ).tolist()
        """The pull on each plane, as a vector on its dial."""
        self.arbor_gmm: list[complex] = (
            options.arbor_gmm * np.exp(1j * draw(0, math.tau, 2))
        ).tolist()

    def next_drift(self) -> RunDrift:
        spreads = self.scale * np.array([_FREQUENCY_DRIFT, _DAMPING_DRIFT, _GAIN_DRIFT])
        return RunDrift(*self._runs.lognormal(0, spreads).tolist())

    def next_kick_mm(self) -> float:
        return self.usual_kick_mm * self._runs.uniform(*_KICK_SPREAD)

    def floor_mm_s2(self, rate_hz: int) -> Iterator[float]:
        """The floor's acceleration at each sample, without end."""
        if not self.floor_m_s2:
            return repeat(0.0)
        rms_mm_s2, held = 1000 * self.floor_m_s2, round(_FLOOR_HOLD_S * rate_hz)
        return chain.from_iterable(
            self._floor.normal(0, rms_mm_s2, rate_hz // held).repeat(held).tolist()
            for _second in count()
        )
