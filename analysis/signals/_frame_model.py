"""The frame's equation of motion for one coast-down, in the frequency domain.

    x'' + 2ζω x' + ω² (x + hardening x³ + friction sign x' - play sign x)
        = Re(conj(V) e^{iθ} (θ'² - iθ''))

A record's two ends add terms of a known shape to its spectrum, so the equation holds exactly
in each bin. A few hundred bins around the resonance then stand for all the samples, and mains hum
lies outside them.
"""

import numpy as np
from numpy.polynomial import chebyshev

from analysis._vectors import Complexes, Floats
from analysis.signals._passage import Passage
from analysis.signals._trace import Trace, moving_mean

_BAND = (0.42, 2.0)
_SAMPLES_PER_CYCLE = 8
SHARED = 7
"""Natural frequency, damping, hardening, friction, play, and the pickup's tilt and lag."""
LINEAR = 7
"""V's two parts, two terms of free decay, and three of offset and drift."""


class FrameModel:
    """Its own parameters are the LINEAR ones and, with no tachometer, the angle's coefficients."""

    def __init__(self, trace: Trace, passage: Passage, near_hz: float) -> None:
        inside = (trace.time_s >= passage.start_s) & (trace.time_s <= passage.end_s)
        self._values, self._unknown = trace.values[inside], trace.unknown[inside]
        self._order, self.blind = trace.order, passage.blind
        self.angle_sigma_rad = passage.angle_sigma_rad
        length_s = len(self._values) / trace.rate_hz
        top_hz = min(_BAND[1] * near_hz, 0.45 * trace.rate_hz)
        self._bins = np.arange(int(_BAND[0] * near_hz * length_s) + 1, int(top_hz * length_s))
        self._rad_s = 2 * np.pi * self._bins / length_s
        self._near_rad_s = 2 * np.pi * near_hz
        self._size = 256 * int(np.ceil(_SAMPLES_PER_CYCLE * near_hz * length_s / 256))
        time_s = trace.time_s[inside][0] + np.arange(self._size) * length_s / self._size
        curve = passage.angle_rad
        offset, per_s = curve.mapparms()
        unit = np.eye(len(curve.coef))
        self._basis = [
            chebyshev.chebval(offset + per_s * time_s, chebyshev.chebder(unit, n, per_s))
            for n in range(3)
        ]
        self._angle = np.asarray(curve.coef, dtype=float)
        self._fixed_force = self._force(self._angle)[0]
        self._listen()

    @property
    def incomplete(self) -> bool:
        return bool(self._unknown.any())

    def start(self, shared: Floats) -> Floats:
        """The best own parameters for the first guess of the angle."""
        own = np.concatenate([np.zeros(LINEAR), self._angle[1:] if self.blind else []])
        left, jacobian = self.evaluate(shared, own)
        own[:LINEAR] = np.linalg.lstsq(real(jacobian[:, SHARED:][:, :LINEAR]), real(left))[0]
        return own

    def evaluate(self, shared: Floats, own: Floats) -> tuple[Complexes, Complexes]:
        """What the model leaves of the spectrum, and its slopes by the shared and own parameters."""
        natural, damping, hardening, friction, play, tilt, lag = shared
        ratio = self._rad_s / natural
        pickup = (1j * ratio) ** self._order * ratio**tilt * np.exp(-1j * lag * (ratio - 1))
        stiffness = 1 - ratio**2 + 2j * damping * ratio
        response = pickup / stiffness
        force, by_angle = self._fixed_force, None
        if self.blind:
            force, by_angle = self._force(np.concatenate([self._angle[:1], own[LINEAR:]]))
        parts = self._spectrum(np.array([force.real, force.imag])) / natural**2
        ends = np.array([np.ones_like(ratio), 1j * ratio]) / 100
        drift = np.array([np.ones_like(ratio), 1j / ratio, ratio**-2]) / 100
        linear = np.vstack([parts * response, ends * response, drift])
        bent = -self._bends * response
        driven = own[:2] @ linear[:2]
        swing = driven + own[2:4] @ linear[2:4] + np.array([hardening, friction, play]) @ bent
        by_ratio = (self._order + tilt - 1j * lag * ratio) - (
            2j * damping - 2 * ratio
        ) * ratio / stiffness
        slopes = [
            -(swing * by_ratio + 2 * driven) / natural,
            -swing * 2j * ratio / stiffness,
            *bent,
            swing * np.log(ratio),
            -1j * swing * (ratio - 1),
            *linear,
        ]
        if by_angle is not None:
            turned = (complex(own[0], -own[1]) * by_angle).real
            slopes += list(self._spectrum(turned) / natural**2 * response)
        return self.spectrum - swing - own[4:LINEAR] @ drift, np.array(slopes).T

    def fill_in(self, left: Complexes) -> None:
        """Put the model's values in place of lost and clipped samples."""
        full = np.zeros(len(self._values) // 2 + 1, dtype=complex)
        full[self._bins] = (self.spectrum - left) * len(self._values)
        self._values[self._unknown] = np.fft.irfft(full, len(self._values))[self._unknown]
        self._listen()

    def _spectrum(self, rows: Floats) -> Complexes:
        return np.asarray(np.fft.rfft(rows)[..., self._bins] / rows.shape[-1])

    def _force(self, coefficients: Floats) -> tuple[Complexes, Complexes]:
        """The force for V = 1, and its slope by each of the angle's coefficients but the first."""
        angle, speed, gain = (coefficients @ basis for basis in self._basis)
        turn = np.exp(1j * angle)
        force = turn * (speed**2 - 1j * gain)
        slopes = 1j * force * self._basis[0] + turn * (
            2 * speed * self._basis[1] - 1j * self._basis[2]
        )
        return force, slopes[1:]

    def _listen(self) -> None:
        self.spectrum = self._spectrum(self._values)
        self.bend_by(self.spectrum)

    def bend_by(self, spectrum: Complexes) -> None:
        """Take the first harmonics of the spring's and the friction's forces from this swing."""
        ratio = self._rad_s / self._near_rad_s
        gate = np.clip((ratio - _BAND[0]) / 0.15, 0, 1) * np.clip((_BAND[1] - ratio) / 0.3, 0, 1)
        full = np.zeros(self._size, dtype=complex)
        full[self._bins] = 2 * self._size * gate * spectrum / (1j * ratio) ** self._order
        swing = np.fft.ifft(full)
        size = moving_mean(np.abs(swing), _SAMPLES_PER_CYCLE)
        # A frame that shows only noise is stuck, and its friction has no direction.
        hiss = np.median(np.abs(spectrum[ratio > 0.92 * ratio.max()])) * np.sqrt(len(ratio))
        sign = 4 / np.pi * swing / np.hypot(size, 2 * hiss + 1e-300)
        self._bends = self._spectrum(
            np.array([0.75 * size**2 * swing.real, -sign.imag, -sign.real])
        )


def real(values: Complexes) -> Floats:
    """Each complex row as two real ones."""
    return np.concatenate([values.real, values.imag])
