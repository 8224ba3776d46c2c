"""The frame's equation of motion for one coast-down, in the frequency domain.

    x'' + 2ζω x' + ω² x = Re(conj(V) e^{iθ} (θ'² - iθ'')) + ω² (other forces)
    signal = pickup(x + sensor errors) + runout

A segment's two ends add terms of a known shape to its spectrum, so the equation holds exactly in
each bin. A few hundred bins around the resonance then stand for all the samples.

The nonlinear terms depend on the swing. Their shapes are held during a step of the fit and
renewed between steps, so that each is a plain factor times a spectrum.
"""

import copy

import numpy as np
from msgspec import Struct

from analysis.signals.coastdown import nonlinear, terms
from analysis.signals.coastdown.angle import Angle, by_term
from analysis.signals.coastdown.noise import SpectrumNoise
from analysis.signals.coastdown.segment import Segment
from analysis.signals.coastdown.terms import Term, Values
from analysis.signals.coastdown.trace import Trace
from analysis.vectors import Complexes, Floats

Shapes = dict[Term, Complexes]

# In multiples of the resonance: a little wider than the speeds of a segment.
BAND = (0.42, 2.0)
# The band's edges fade over these widths when a swing is taken back to time, so it does not ring.
_FADE = (0.15, 0.3)
# Enough for a force twice a turn at the highest speed.
_SAMPLES_PER_CYCLE = 8
# Sample counts that are multiples of this transform quickly.
_FFT_BLOCK = 128
_TURNING_FORCES = (terms.FORCING, terms.PULL, terms.OVALITY)
_TURNING_SIGNALS = (terms.RUNOUT, terms.RUNOUT_SLOPE)


class Prediction(Struct, frozen=True, eq=False):
    left: Complexes
    """The measured spectrum less the model's."""
    edges_left_rad: Floats
    swing: Complexes
    """The spectrum of the frame's own displacement."""
    frame: Complexes
    """H: swing over force."""
    pickup: Complexes
    """P: signal over swing."""
    slopes: Shapes
    """Of the model's spectrum, a row for each parameter. Empty unless asked for."""
    edge_slopes: dict[Term, Floats]


class FrameModel:
    def __init__(self, trace: Trace, segment: Segment, near_hz: float, greatest: float) -> None:
        """`near_hz` and `greatest` are the units of frequency and of swing."""
        inside = (trace.time_s >= segment.start_s) & (trace.time_s <= segment.end_s)
        self._samples, self._unknown = trace.values[inside] / greatest, trace.unknown[inside]
        self.order, self.segment = trace.order, segment
        length_s = len(self._samples) / trace.rate_hz
        cycles, top_hz = near_hz * length_s, min(BAND[1] * near_hz, 0.45 * trace.rate_hz)
        self._bins = np.arange(int(BAND[0] * cycles) + 1, int(top_hz * length_s))
        self.ratio, self.hz = self._bins / cycles, self._bins / length_s
        size = _FFT_BLOCK * int(np.ceil(_SAMPLES_PER_CYCLE * cycles / _FFT_BLOCK))
        self.time_s = trace.time_s[inside][0] + np.arange(size) * length_s / size
        self.angle = Angle(segment, self.time_s, near_hz)
        self.spectrum = self._transform(self._samples)
        ratio, smooth = self.ratio, np.array([1 / self.ratio, self.ratio**0, self.ratio]) / cycles
        self._free_swing: Complexes = np.array([ratio**0, 1j * ratio], dtype=complex) / cycles
        self._background = np.vstack([smooth + 0j, 1j * smooth])
        self._frame_forces: Shapes = {}
        self._sensor_errors: Shapes = {}

    @property
    def incomplete(self) -> bool:
        """Whether samples were lost or clipped."""
        return bool(self._unknown.any())

    def predict(self, values: Values, *, slopes: bool = False) -> Prediction:
        natural = values[terms.NATURAL][0] * np.exp(values[terms.NATURAL_DRIFT][0])
        damping = values[terms.DAMPING][0] * np.exp(values[terms.DAMPING_DRIFT][0])
        ratio = self.ratio / natural
        frame = 1 / (1 - ratio**2 + 2j * damping * ratio)
        pickup, pickup_shapes, pickup_by_natural = self._pickup(values)
        angle, speed, acceleration = self.angle.motion(values)
        turning = _turning(values, angle, speed, acceleration, natural)
        spectra = self._spectra({t: np.array([z.real, z.imag]) for t, z in turning.items()})
        # Each term enters as a force, as an error of the sensor, or behind the pickup.
        forces = self._frame_forces | {t: spectra[t] for t in _TURNING_FORCES}
        forces[terms.FREE_SWING] = self._free_swing
        signals = {t: spectra[t] for t in _TURNING_SIGNALS} | {terms.BACKGROUND: self._background}
        swing = frame * _total(forces, values)
        sensed = pickup * (swing + _total(self._sensor_errors, values))
        left = self.spectrum - sensed - _total(signals, values)
        edges_left = self.segment.edge_angles_rad - self.angle.at_edges(values)
        if not slopes:
            return Prediction(left, edges_left, swing, frame, pickup, {}, {})

        response, unbalance = frame * pickup, values[terms.FORCING] @ forces[terms.FORCING]
        by_damping = -2j * damping * ratio * response * swing
        by_natural = -2 * response * (ratio**2 * swing + unbalance) - by_damping
        by_shared_natural = (by_natural + sensed * pickup_by_natural) / values[terms.NATURAL]
        rows: Shapes = {
            terms.NATURAL: by_shared_natural[None],
            terms.NATURAL_DRIFT: by_natural[None],
            terms.DAMPING: (by_damping / values[terms.DAMPING])[None],
            terms.DAMPING_DRIFT: by_damping[None],
            **{term: shape * sensed for term, shape in pickup_shapes.items()},
            **{term: shape * response for term, shape in forces.items()},
            **{term: shape * pickup for term, shape in self._sensor_errors.items()},
            **signals,
        }
        acting = {t: complex_of(values, t).conjugate() * z for t, z in turning.items()}
        signal = acting[terms.RUNOUT] + acting[terms.RUNOUT_SLOPE]
        rows[terms.RUNOUT_POWER] = self._transform(signal.real * _log_speed(speed))[None]
        # A wider angle turns each of them on. Only for the unbalance does the speed matter too.
        force = acting[terms.FORCING] + acting[terms.PULL] + 2 * acting[terms.OVALITY]
        heavy = acting[terms.FORCING] / (speed**2 - 1j * acceleration)
        by_angle, by_speed, by_acceleration = self.angle.shapes
        turned = -np.array([force, signal]).imag[:, None] * by_angle
        turned[0] += 2 * speed * heavy.real * by_speed + heavy.imag * by_acceleration
        by_force, by_signal = self._transform(turned)
        rows |= by_term(by_force * response + by_signal)
        edge_rows = by_term(self.angle.edge_shapes)
        return Prediction(left, edges_left, swing, frame, pickup, rows, edge_rows)

    def speed(self, values: Values) -> Floats:
        """The rotor's, at `time_s`."""
        return np.asarray(self.angle.motion(values)[1])

    def copy(self) -> "FrameModel":
        """For another fit, which leaves this one's shapes as they are."""
        other = copy.copy(self)
        other.angle, other._samples = copy.copy(self.angle), self._samples.copy()
        return other

    def renew(self, values: Values, now: Prediction, noise: SpectrumNoise) -> None:
        """Take the nonlinear terms' shapes from the latest swing.

        That is the model's, and what the signal shows beyond the sensor's noise. With the noise
        in it friction would come out too small, and the model's alone can run away.
        """
        real = (1 - noise.sensor / noise.total) / now.pickup
        swing = self.in_time(now.swing + real * now.left)
        hiss = 2 * float(np.sqrt(noise.sensor * np.sum(np.abs(real) ** 2))) + 1e-9
        play = float(values[terms.PLAY][0])
        self._frame_forces = self._spectra(nonlinear.frame_forces(swing, hiss, play))
        # These bypass the frame, so with the residuals in them they would explain the residuals.
        self._sensor_errors = self._spectra(nonlinear.sensor_errors(self.in_time(now.swing)))
        turn = np.exp(1j * self.angle.motion(values)[0])
        unbalance = complex_of(values, terms.FORCING).conjugate() * turn
        self.angle.brake_by(nonlinear.braking_angle(swing, unbalance, self.angle.step_rad))

    def fill_in(self, now: Prediction) -> None:
        """Put the model's values in place of lost and clipped samples."""
        count = len(self._samples)
        full = np.zeros(count // 2 + 1, dtype=complex)
        full[self._bins] = (self.spectrum - now.left) * count
        self._samples[self._unknown] = np.fft.irfft(full, count)[self._unknown]
        self.spectrum = self._transform(self._samples)

    def in_time(self, spectrum: Complexes) -> Complexes:
        """The analytic signal at `time_s`."""
        fade = np.clip((self.ratio - BAND[0]) / _FADE[0], 0, 1)
        fade *= np.clip((BAND[1] - self.ratio) / _FADE[1], 0, 1)
        full = np.zeros(len(self.time_s), dtype=complex)
        full[self._bins] = 2 * len(full) * fade * spectrum
        return np.asarray(np.fft.ifft(full))

    def _pickup(self, values: Values) -> tuple[Complexes, Shapes, Complexes]:
        """Its response, and that response's relative slopes by its terms and by log resonance."""
        ratio = self.ratio / values[terms.NATURAL][0]
        log = np.log(ratio).astype(complex)
        curve, curve_slope = np.array([log**2, log**3]), np.array([2 * log, 3 * log**2])
        shapes = (log[None], -1j * (ratio - 1)[None], curve, 1j * curve)
        slopes = (log[None] ** 0, -1j * ratio[None], curve_slope, 1j * curve_slope)
        by_own, by_log = (dict(zip(terms.PICKUP, s, strict=True)) for s in (shapes, slopes))
        response = (1j * ratio) ** self.order * np.exp(_total(by_own, values))
        return response, by_own, -self.order - _total(by_log, values)

    def _spectra(self, shapes: dict[Term, Floats]) -> Shapes:
        return {term: self._transform(np.atleast_2d(rows)) for term, rows in shapes.items()}

    def _transform(self, rows: Floats) -> Complexes:
        return np.asarray(np.fft.rfft(rows)[..., self._bins] / rows.shape[-1])


def complex_of(values: Values, term: Term) -> complex:
    return complex(*values[term]) if term in values else 0j


def _total(shapes: Shapes, values: Values) -> Complexes:
    """A term that is not in the fit counts as zero."""
    return np.asarray(sum(values[t] @ rows for t, rows in shapes.items() if t in values), complex)


def _turning(
    values: Values, angle: Floats, speed: Floats, acceleration: Floats, natural: float
) -> Shapes:
    """Each term that turns with the rotor, in time, for a complex amplitude of one."""
    turn, log_speed = np.exp(1j * angle), _log_speed(speed)
    runout = turn * np.exp(values[terms.RUNOUT_POWER][0] * log_speed)
    return {
        terms.FORCING: turn * (speed**2 - 1j * acceleration) / natural**2,
        terms.PULL: turn,
        terms.OVALITY: (speed * turn) ** 2,
        terms.RUNOUT: runout,
        terms.RUNOUT_SLOPE: runout * log_speed,
    }


def _log_speed(speed: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(speed, BAND[0])))
