"""A rotor in a rocking frame or on two sprung supports, integrated in time.

With u the unbalance and p the angle from the top to its heavy spot, each mode x and the rotor's
angle θ obey

    M x'' + damping + spring = u (θ'² cos p + θ'' sin p) + magnet + M floor
    J θ'' = u x'' sin p + gravity + drive - drag
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.vectors import Floats
from rig.simulator.effects import Effects, RunDrift
from rig.simulator.motor import Motor
from rig.simulator.options import Options
from rig.simulator.pickups import Pickups

RATE_HZ = 1000
MAX_RPM = 1500.0
# Where weights usually sit. It gives a load its mass, and a mass its inertia.
USUAL_RADIUS_MM = 80.0
# How far the frame can be pushed. Its stops are not modelled otherwise.
STOP_MM = 4.4

_TURN = 2 * math.pi
_STEP_S = 1 / RATE_HZ
_HAND_RAD_S = 1.5 * _TURN
_GRAVITY_MM_S2 = 9810.0
# Each step's share in the pickups' first-order filter at 120 Hz.
_SMOOTHING = 1 - math.exp(-_TURN * 120 * _STEP_S)
# A loose part: its share of the mass, its free travel, and how much of a knock it gives back.
_LOOSE_SHARE, _LOOSE_GAP_MM, _LOOSE_BOUNCE = 0.12, 0.15, 0.4
# Drilling cannot take away the frame, whatever mass is typed.
_LEAST_MASS_SHARE = 0.5


class _Forcing(NamedTuple):
    """How the rotor and one mode act on each other. Angles trail the tachometer's mark."""

    eccentricity_mm: float
    """The unbalance over the moving mass."""
    heavy_rad: float
    reaction_per_mm: float
    """The unbalance over the rotor's inertia."""
    pull_mm_s2: float
    pull_rad: float


class _Frame(NamedTuple):
    """The stand in one run, with its weights on."""

    natural_rad_s: float
    damping_ratio: float
    first: _Forcing
    second: _Forcing
    gravity_rad_s2: complex
    """The unbalance's weight on the rotor. Its angle is taken from the first mode's heavy spot."""


class Machine:
    """The hardware. Only `advance` reaches the firmware; the rest is for hands."""

    def __init__(self, options: Options) -> None:
        # The order of these draws is what gives each seed its rotor and its frame.
        build, self._runs, noise = np.random.default_rng(options.seed).spawn(3)
        draw = build.uniform
        self.hidden_gmm = [cmath.rect(draw(500, 1400), draw(0, _TURN)) for _ in range(2)]
        self._supports, self._flaw = options.stand == "two-support", options.flaw
        heavier = 1.0
        if options.rotor:
            other, self._runs, noise = np.random.default_rng([options.seed, options.rotor]).spawn(3)
            self.hidden_gmm = [
                cmath.rect(other.uniform(500, 1400), other.uniform(0, _TURN)) for _ in range(2)
            ]
            heavier = other.uniform(0.997, 1.003)
        # Turning the rotor moves its mass in the frame, and so the resonance and the gain.
        natural_hz, self._damping = draw(6, 12) / (2 if self._supports else 1), draw(0.015, 0.04)
        self._natural_rad_s = [
            _TURN * natural_hz * draw(0.97, 1.03) / heavier**0.5 for _ in range(2)
        ]
        self._inverse_mass_per_g = [
            draw(1.4e-3, 2.0e-3) * self._damping / heavier for _ in range(2)
        ]
        self._cross_effects = [draw(-0.02, 0.02) for _ in range(2)]
        self._mark_rad = draw(0, _TURN)
        self._hardening_per_mm2 = draw(0, 0.004)
        self._friction_mm = draw(0, 0.012) * self._damping
        self._coast_s = draw(14, 20)
        self._pickups = pickups = Pickups(
            options,
            RATE_HZ,
            noise,
            noise_mm=draw(0.005, 0.015),
            hum_mm=draw(0, 0.01),
            offset_mm=draw(-0.2, 0.2),
        )
        self._second_ratio, self._arms = draw(1.2, 1.4), (draw(0.5, 0.9), draw(0.5, 0.9))

        self.pickup, self.channels = options.pickup, pickups.channels
        self.unit, self.full_scale = pickups.unit, pickups.full_scale
        self._effects = Effects(options)
        self._floor_mm_s2 = self._effects.floor_mm_s2(RATE_HZ)
        self.weights_gmm, self.weights_g = [0j, 0j], [0.0, 0.0]
        self.mounted = self.runs_begun = 0
        self.rotor_sign = self.arbor_sign = 1
        """Minus one while it is turned half a turn against the tachometer's mark."""
        self._drag, self._drift = 1.0, RunDrift()
        self._angle_rad = 0.0
        self.motor, self.supply_on = Motor.of(options), True
        self._motor_rpm, self._driver = options.motor_rpm, options.driver
        self._far_edge_rad = math.radians(options.chatter_deg)
        self.come_to_rest()

    @property
    def against_rotation(self) -> bool:
        """The drive always turns one way, so a turned rotor spins the other way past its dial."""
        return self._supports or self.mounted == 0

    def warm_up(self) -> None:
        """Begin a run. The bearings, the frame and the sensors differ a little in every one."""
        self._drag, self._drift = self._runs.uniform(0.85, 1.15), self._effects.next_drift()
        self.runs_begun += 1

    def come_to_rest(self) -> None:
        self.speed_rad_s = self._reaction_rad_s2 = self._by_hand_rad = 0.0
        self._first, self._second = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        self._driven = False
        self._pickups.settle()

    def turn_by_hand(self, turns: float) -> None:
        self.come_to_rest()
        self._by_hand_rad = turns * _TURN + _HAND_RAD_S / 50

    def pluck(self) -> None:
        """Push the frame against its stop, and let go."""
        self._first = STOP_MM, 0.0, self._first[2]

    def advance(self, samples: int, duty: float | None) -> tuple[Floats, list[float]]:
        """Sensor values, and tachometer edges in samples from the first of them.

        `duty` is the drive's, from 0 to 1, or None when it is let go.
        """
        effects, frame = self._effects, self._frame()
        if self._driven and duty is None:
            swing, velocity, sensed = self._first
            self._first = swing, velocity + effects.next_kick_mm() * frame.natural_rad_s, sensed
        self._driven = duty is not None
        if self._by_hand_rad:
            self._by_hand_rad = max(0.0, self._by_hand_rad - _HAND_RAD_S * samples * _STEP_S)
            self.speed_rad_s = _HAND_RAD_S * bool(self._by_hand_rad)
        given = 1 - (duty or 0.0) if self._driver == "active-low" else duty or 0.0
        share = self.motor.free_share(given * self.supply_on, self.speed_rad_s > 0)
        motion, edges = self._move(frame, samples, share * self._motor_rpm / 60 * _TURN)
        runout_mm: Floats | float = 0.0
        if effects.runout_mm:
            # Each support has its own end of the rotor; a frame's sensors share the free one.
            high_rad = effects.runout_rad if self._supports else effects.runout_rad[self.mounted]
            runout_mm = effects.runout_mm * np.cos(motion[:, 2:] - high_rad)
        return self._pickups.read(motion[:, :2], runout_mm, self._drift.gain), edges

    def _on_modes(self, planes: Sequence[complex]) -> tuple[complex, complex]:
        """What drives each mode, of a vector in each plane."""
        one, two = planes
        if self._supports:
            # The rotor bounces with the sum, and rocks with the moment.
            return one + two, self._arms[0] * one - self._arms[1] * two
        free, pivoted = (one, two) if self.mounted == 0 else (two, one)
        acting = free + self._cross_effects[self.mounted] * pivoted
        return acting, acting

    def _frame(self) -> _Frame:
        effects, side = self._effects, 0 if self._supports else self.mounted
        sense, mark_rad = 1 if self.against_rotation else -1, self._mark_rad
        # A weight over the pivot does not swing.
        swinging_g = sum(self.weights_g) if self._supports else self.weights_g[side]
        added = effects.scale * swinging_g * self._inverse_mass_per_g[side]
        heavier = max(1 + added, _LEAST_MASS_SHARE)
        inverse_mass_per_g = self._inverse_mass_per_g[side] / heavier
        weights_g_mm2 = effects.scale * max(0.0, sum(self.weights_g)) * USUAL_RADIUS_MM**2
        per_g_mm2 = effects.scale / (1e9 * effects.inertia_kg_m2 + weights_g_mm2)
        planes_gmm = [
            self.rotor_sign * (hidden + weights) + self.arbor_sign * arbor
            for hidden, weights, arbor in zip(
                self.hidden_gmm, self.weights_gmm, effects.arbor_gmm, strict=True
            )
        ]
        first, second = [
            _Forcing(
                eccentricity_mm=inverse_mass_per_g * abs(load_gmm),
                heavy_rad=sense * cmath.phase(load_gmm) + mark_rad,
                reaction_per_mm=per_g_mm2 * abs(load_gmm),
                pull_mm_s2=1e6 * inverse_mass_per_g * abs(pull_n),
                pull_rad=sense * cmath.phase(pull_n) + mark_rad,
            )
            for load_gmm, pull_n in zip(
                self._on_modes(planes_gmm), self._on_modes(effects.magnet_n), strict=True
            )
        ]
        # Gravity pulls on both planes, wherever the pivot is.
        static_gmm = sum(planes_gmm)
        return _Frame(
            natural_rad_s=self._natural_rad_s[side] * self._drift.frequency / heavier**0.5,
            damping_ratio=self._damping * self._drift.damping / heavier**0.5,
            first=first,
            second=second,
            gravity_rad_s2=cmath.rect(
                _GRAVITY_MM_S2 * per_g_mm2 * abs(static_gmm),
                sense * cmath.phase(static_gmm) + mark_rad - first.heavy_rad,
            ),
        )

    def _move(self, frame: _Frame, samples: int, free_speed: float) -> tuple[Floats, list[float]]:
        """For each sample both modes' swings and the rotor's angle; and the tachometer's edges.

        Units are mm, rad and s, and forces are over the mass. Everything is a local name because
        this loop is most of the simulator's time.
        """
        effects, cos, sin, step = self._effects, math.cos, math.sin, _STEP_S
        eccentricity, heavy_at, lever, pull, pull_at = frame.first
        eccentricity2, heavy2_at, lever2, pull2, pull2_at = frame.second
        gravity_sin, gravity_cos = frame.gravity_rad_s2.real, frame.gravity_rad_s2.imag
        stiffness = frame.natural_rad_s**2
        stiffness2 = stiffness * self._second_ratio**2
        viscous = frame.damping_ratio * frame.natural_rad_s * step
        kept, slowed = 1 - viscous, 1 + viscous
        # Over a cycle, a force c v |v| takes what a viscous one of 8 c ω X / 3π does.
        quadratic = 3 * math.pi / 4 * frame.damping_ratio * effects.swing_damping_per_mm * step
        grip = self._friction_mm * stiffness * step
        hardening = self._hardening_per_mm2 + effects.hardening_per_mm2
        softening = effects.softening_per_mm2
        dry_drag = self._drag * 0.3 * frame.natural_rad_s / self._coast_s
        wet_drag = self._drag * 0.6 / self._coast_s
        two_modes, loose = self._supports or self._flaw == "second-mode", self._flaw == "loose"
        angle, speed, reaction = self._angle_rad, self.speed_rad_s, self._reaction_rad_s2
        (swing, velocity, sensed), (swing2, velocity2, sensed2) = self._first, self._second
        lag, most, far_edge = self.motor.lag_s, self.motor.most_rad_s2, self._far_edge_rad
        brakes = self._driver == "brakes" and self.supply_on
        motion: list[float] = []
        edges = []
        for index, floor in zip(range(samples), self._floor_mm_s2, strict=False):
            motion += sensed, sensed2, angle

            spin_up = -dry_drag - wet_drag * speed
            if free_speed > speed or brakes:
                spin_up += min((free_speed - speed) / lag, most)
            # Static friction holds a rotor that has stopped, wherever its heavy spot is.
            if speed > 0.0:
                spin_up += reaction
            if speed + spin_up * step < 0.0:
                spin_up = -speed / step

            along, across = cos(angle - heavy_at), sin(angle - heavy_at)
            force = eccentricity * (speed * speed * along + spin_up * across) + floor
            if pull:
                force += pull * cos(angle - pull_at)
            # Softening divides, so that the spring never pushes outwards.
            spring = stiffness * swing * (1.0 + hardening * swing * swing)
            force -= spring / (1.0 + softening * swing * swing)
            before = velocity
            velocity = velocity * kept + force * step
            # Dry friction takes a fixed impulse, and holds the frame if that is enough.
            velocity -= grip if velocity > grip else -grip if velocity < -grip else velocity
            velocity /= slowed + quadratic * abs(velocity)
            reaction = (lever * (velocity - before) / step + gravity_sin) * across
            reaction -= gravity_cos * along

            if two_modes:
                along, across = cos(angle - heavy2_at), sin(angle - heavy2_at)
                force = eccentricity2 * (speed * speed * along + spin_up * across)
                if pull2:
                    force += pull2 * cos(angle - pull2_at)
                change = (force - stiffness2 * swing2) * step - 2.0 * viscous * velocity2
                reaction += lever2 * change / step * across
                velocity2 += change
                swing2 += velocity2 * step
                sensed2 += _SMOOTHING * (swing2 - sensed2)
            elif loose:
                swing2 += velocity2 * step
                if (
                    abs(swing2 - swing) > _LOOSE_GAP_MM
                    and (swing2 - swing) * (velocity2 - velocity) > 0
                ):
                    knock = (1 + _LOOSE_BOUNCE) * (velocity2 - velocity) / (1 + _LOOSE_SHARE)
                    velocity, velocity2 = velocity + _LOOSE_SHARE * knock, velocity2 - knock
            swing += velocity * step
            sensed += _SMOOTHING * (swing - sensed)

            turned = (speed + spin_up * step / 2.0) * step
            speed += spin_up * step
            angle += turned
            if angle >= _TURN:
                angle -= _TURN
                edges.append(index + 1 - angle / turned)
            if far_edge and angle - turned < far_edge <= angle:
                edges.append(index + 1 - (angle - far_edge) / turned)
        self._angle_rad, self.speed_rad_s, self._reaction_rad_s2 = angle, speed, reaction
        self._first, self._second = (swing, velocity, sensed), (swing2, velocity2, sensed2)
        return np.array(motion).reshape(samples, 3), edges
