"""A rotor in a rocking frame or on two sprung supports, integrated in time."""

import cmath
import math

import numpy as np

from analysis._vectors import Floats
from rig.simulator._options import Options

RATE_HZ = 1000
MAX_RPM = 1500.0
_TURN = 2 * math.pi
_STEP_S = 1 / RATE_HZ
# Each pickup's unit, and what one millimetre of swing at 10 Hz is in it.
_PICKUPS = {"displacement": ("mm", 1.0), "velocity": ("mm/s", 62.8), "acceleration": ("m/s2", 3.95)}
# A loose part: its share of the mass, its free travel, and how much of a knock it gives back.
_LOOSE_SHARE, _LOOSE_GAP_MM, _LOOSE_BOUNCE = 0.12, 0.15, 0.4


class Machine:
    """The hardware. Only `advance` reaches the firmware; the rest is for hands."""

    def __init__(self, options: Options) -> None:
        build, self._runs, self._noise = np.random.default_rng(options.seed).spawn(3)
        draw = build.uniform
        self.hidden_gmm = [cmath.rect(draw(500, 1400), draw(0, _TURN)) for _ in range(2)]
        self.weights_gmm = [0j, 0j]
        self.mounted = 0
        self._supports, self._flaw = options.stand == "two-support", options.flaw
        self.channels, self.pickup = 2 if self._supports else options.channels, options.pickup
        self.unit, self._per_mm = _PICKUPS[options.pickup]
        self.full_scale = 5.0 * self._per_mm
        heavier = 1.0
        if options.rotor:
            other, self._runs, self._noise = np.random.default_rng(
                [options.seed, options.rotor]
            ).spawn(3)
            self.hidden_gmm = [
                cmath.rect(other.uniform(500, 1400), other.uniform(0, _TURN)) for _ in range(2)
            ]
            heavier = other.uniform(0.997, 1.003)
        # Turning the rotor moves its mass in the frame, and so the resonance and the gain.
        natural_hz, self._damping = draw(6, 12) / (2 if self._supports else 1), draw(0.015, 0.04)
        self._natural_rad_s = [
            _TURN * natural_hz * draw(0.97, 1.03) / heavier**0.5 for _ in range(2)
        ]
        self._gains_mm = [draw(1.4e-3, 2.0e-3) * self._damping / heavier for _ in range(2)]
        self._leaks = [draw(-0.02, 0.02) for _ in range(2)]
        self._mark_rad = draw(0, _TURN)
        self._hardening_per_mm2 = draw(0, 0.004)
        self._friction_mm = draw(0, 0.012) * self._damping
        self._coast_s = draw(14, 20)
        self._noise_mm, self._hum_mm = draw(0.005, 0.015), draw(0, 0.01)
        self._offset_mm = draw(-0.2, 0.2)
        self._second_ratio, self._arms = draw(1.2, 1.4), (draw(0.5, 0.9), draw(0.5, 0.9))
        self._drag = 1.0
        self._sample = 0
        self._angle_rad = self.speed_rad_s = 0.0
        self.come_to_rest()

    @property
    def against_rotation(self) -> bool:
        """The drive always turns one way, so a turned rotor spins the other way past its dial."""
        return self._supports or self.mounted == 0

    def warm_up(self) -> None:
        """The bearings drag differently in every run."""
        self._drag = self._runs.uniform(0.85, 1.15)

    def come_to_rest(self) -> None:
        self.speed_rad_s = 0.0
        self._first, self._second = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        self._history = np.zeros((2, self.channels))

    def _excitation(self) -> list[tuple[float, float]]:
        """For each mode, its throw in mm and how far that trails the tachometer's mark."""
        one, two = (
            own + added for own, added in zip(self.hidden_gmm, self.weights_gmm, strict=True)
        )
        if self._supports:
            # The rotor bounces with the sum of its unbalance, and rocks with the moment.
            acting = [one + two, self._arms[0] * one - self._arms[1] * two]
        else:
            free, pivoted = (one, two) if self.mounted == 0 else (two, one)
            acting = [free + self._leaks[self.mounted] * pivoted] * 2
        gain, sense = self._gains_mm[self._side], 1 if self.against_rotation else -1
        return [(gain * abs(load), sense * cmath.phase(load) + self._mark_rad) for load in acting]

    @property
    def _side(self) -> int:
        return 0 if self._supports else self.mounted

    def advance(self, samples: int, duty: float | None) -> tuple[Floats, list[float]]:
        """Sensor values, and tachometer edges in samples from the first of them.

        `duty` is the drive's, from 0 to 1, or None when it is let go.
        """
        (throw_mm, behind_rad), (throw2_mm, behind2_rad) = self._excitation()
        natural = self._natural_rad_s[self._side]
        stiffness, viscous = natural**2, self._damping * natural * _STEP_S
        stiffness2 = stiffness * self._second_ratio**2
        grip = self._friction_mm * stiffness * _STEP_S
        hardening, smoothing = self._hardening_per_mm2, 1 - math.exp(-_TURN * 120 * _STEP_S)
        dry_drag = self._drag * 0.3 * natural / self._coast_s
        wet_drag = self._drag * 0.6 / self._coast_s
        free_speed = (duty or 0.0) * MAX_RPM / 60 * _TURN
        two_modes, loose = self._supports or self._flaw == "second-mode", self._flaw == "loose"
        angle, speed = self._angle_rad, self.speed_rad_s
        (swing, velocity, sensed), (swing2, velocity2, sensed2) = self._first, self._second
        values, edges = [], []
        for index in range(samples):
            values.append((sensed, sensed2))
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
            if two_modes:
                heavy = angle - behind2_rad
                force = throw2_mm * (speed * speed * math.cos(heavy) + gain * math.sin(heavy))
                velocity2 += (force - stiffness2 * swing2) * _STEP_S - 2 * viscous * velocity2
                swing2 += velocity2 * _STEP_S
                sensed2 += smoothing * (swing2 - sensed2)
            elif loose:
                swing2 += velocity2 * _STEP_S
                if (
                    abs(swing2 - swing) > _LOOSE_GAP_MM
                    and (swing2 - swing) * (velocity2 - velocity) > 0
                ):
                    knock = (1 + _LOOSE_BOUNCE) * (velocity2 - velocity) / (1 + _LOOSE_SHARE)
                    velocity, velocity2 = velocity + _LOOSE_SHARE * knock, velocity2 - knock
            swing += velocity * _STEP_S
            sensed += smoothing * (swing - sensed)
            turned = (speed + gain * _STEP_S / 2) * _STEP_S
            speed += gain * _STEP_S
            angle += turned
            if angle >= _TURN:
                angle -= _TURN
                edges.append(index + 1 - angle / turned)
        self._angle_rad, self.speed_rad_s = angle, speed
        self._first, self._second = (swing, velocity, sensed), (swing2, velocity2, sensed2)
        return self._pick_up(np.array(values)), edges

    def _pick_up(self, modes_mm: Floats) -> Floats:
        # On a frame, a second pickup sits nearer the pivot.
        levers = [[1.0, 1.0], [1.0, -1.0]] if self._supports else [[1.0, 0.6], [0.5, 0.3]]
        signal = modes_mm @ np.array(levers)[:, : self.channels]
        if self.pickup != "displacement":
            joined = np.vstack([self._history, signal])
            self._history = joined[-2:]
            order = 1 if self.pickup == "velocity" else 2
            signal = np.diff(joined, order, axis=0)[-len(signal) :] * (
                RATE_HZ if order == 1 else RATE_HZ**2 / 1000
            )
        time_s = (self._sample + np.arange(len(signal))) / RATE_HZ
        self._sample += len(signal)
        unwanted = (
            self._offset_mm
            + 0.03 * np.sin(time_s / 40)
            + self._hum_mm * np.sin(_TURN * 50 * time_s)
        )
        noise = self._noise.normal(0, self._noise_mm, signal.shape)
        return np.asarray(signal + (unwanted[:, None] + noise) * self._per_mm)
