"""A rotor in a rocking frame, integrated in time."""

import cmath
import math

import numpy as np

from analysis._vectors import Floats
from rig.simulator._options import Options

RATE_HZ = 1000
MAX_RPM = 1500.0
_TURN = 2 * math.pi
_STEP_S = 1 / RATE_HZ


class Machine:
    """The hardware. Only `advance` reaches the firmware; the rest is for hands."""

    def __init__(self, options: Options) -> None:
        build, self._runs, self._noise = np.random.default_rng(options.seed).spawn(3)
        draw = build.uniform
        self.hidden_gmm = [cmath.rect(draw(500, 1400), draw(0, _TURN)) for _ in range(2)]
        self.weights_gmm = [0j, 0j]
        self.mounted = 0
        self.channels, self.pickup = options.channels, options.pickup
        self.unit, self.full_scale = "mm", 5.0
        # Turning the rotor moves its mass in the frame, and so the resonance and the gain.
        natural_hz, self._damping = draw(6, 12), draw(0.015, 0.04)
        self._natural_rad_s = [_TURN * natural_hz * draw(0.97, 1.03) for _ in range(2)]
        self._gains_mm = [draw(1.4e-3, 2.0e-3) * self._damping for _ in range(2)]
        self._leaks = [draw(-0.02, 0.02) for _ in range(2)]
        self._mark_rad = draw(0, _TURN)
        self._hardening_per_mm2 = draw(0, 0.004)
        self._friction_mm = draw(0, 0.012) * self._damping
        self._coast_s = draw(14, 20)
        self._noise_mm, self._hum_mm = draw(0.005, 0.015), draw(0, 0.01)
        self._offset_mm = draw(-0.2, 0.2)
        self._drag = 1.0
        self._sample = 0
        self._angle_rad = self.speed_rad_s = 0.0
        self._swing_mm = self._velocity_mm_s = self._sensed_mm = 0.0

    @property
    def against_rotation(self) -> bool:
        """The drive always turns one way, so a turned rotor spins the other way past its dial."""
        return self.mounted == 0

    def warm_up(self) -> None:
        """The bearings drag differently in every run."""
        self._drag = self._runs.uniform(0.85, 1.15)

    def come_to_rest(self) -> None:
        self.speed_rad_s = self._swing_mm = self._velocity_mm_s = 0.0

    def advance(self, samples: int, duty: float | None) -> tuple[Floats, list[float]]:
        """Sensor values in mm, and tachometer edges in samples from the first of them.

        `duty` is the drive's, from 0 to 1, or None when it is let go.
        """
        side = self.mounted
        total = [own + added for own, added in zip(self.hidden_gmm, self.weights_gmm, strict=True)]
        acting = total[side] + self._leaks[side] * total[1 - side]
        behind_rad = cmath.phase(acting) * (1 if self.against_rotation else -1) + self._mark_rad
        throw_mm = self._gains_mm[side] * abs(acting)
        natural = self._natural_rad_s[side]
        stiffness, viscous = natural**2, self._damping * natural * _STEP_S
        grip = self._friction_mm * stiffness * _STEP_S
        hardening, smoothing = self._hardening_per_mm2, 1 - math.exp(-_TURN * 120 * _STEP_S)
        dry_drag = self._drag * 0.3 * natural / self._coast_s
        wet_drag = self._drag * 0.6 / self._coast_s
        free_speed = (duty or 0.0) * MAX_RPM / 60 * _TURN
        angle, speed = self._angle_rad, self.speed_rad_s
        swing, velocity, sensed = self._swing_mm, self._velocity_mm_s, self._sensed_mm
        values, edges = [], []
        for index in range(samples):
            values.append(sensed)
            gain = -dry_drag - wet_drag * speed
            if free_speed > speed:
                gain += min((free_speed - speed) / 0.9, 30.0)
            if speed + gain * _STEP_S < 0:
                gain = -speed / _STEP_S
            heavy = angle - behind_rad
            force = throw_mm * (speed * speed * math.cos(heavy) + gain * math.sin(heavy))
            force -= stiffness * swing * (1 + hardening * swing * swing)
            velocity = velocity * (1 - viscous) + force * _STEP_S
            # Dry friction takes a fixed impulse, and holds the frame if that is enough.
            velocity -= grip if velocity > grip else -grip if velocity < -grip else velocity
            velocity /= 1 + viscous
            swing += velocity * _STEP_S
            sensed += smoothing * (swing - sensed)
            turned = (speed + gain * _STEP_S / 2) * _STEP_S
            speed += gain * _STEP_S
            angle += turned
            if angle >= _TURN:
                angle -= _TURN
                edges.append(index + 1 - angle / turned)
        self._angle_rad, self.speed_rad_s = angle, speed
        self._swing_mm, self._velocity_mm_s, self._sensed_mm = swing, velocity, sensed
        return self._pick_up(np.array(values)), edges

    def _pick_up(self, swing_mm: Floats) -> Floats:
        time_s = (self._sample + np.arange(len(swing_mm))) / RATE_HZ
        self._sample += len(swing_mm)
        unwanted = (
            self._offset_mm
            + 0.03 * np.sin(time_s / 40)
            + self._hum_mm * np.sin(_TURN * 50 * time_s)
        )
        # A second pickup sits nearer the pivot.
        levers = np.array([1.0, 0.6][: self.channels])
        noise = self._noise.normal(0, self._noise_mm, (len(swing_mm), self.channels))
        return np.asarray(swing_mm[:, None] * levers + unwanted[:, None] + noise)
