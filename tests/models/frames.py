"""Random frame stands with known unbalance, integrated by Runge-Kutta.

Shares no code with the product: neither with its simulator nor with its estimator.
"""

from dataclasses import dataclass

import numpy as np

from analysis.rotor import Job, Plane, Run, Weight
from analysis.signals import Channel, Recording

RATE_HZ, RADIUS_MM = 1000, 80.0
PLACES_DEG = (None, 0.0, 180.0, 90.0)
FLAWS = ("second-mode", "backlash", "rattle", "shaky-floor", "clipping", "no-resonance")
_UNITS = {"displacement": "mm", "velocity": "mm/s", "acceleration": "m/s2"}


@dataclass
class Case:
    correction_gmm: complex
    natural_hz: float
    damping: float
    trial_g: float
    signals: np.ndarray
    tachs: np.ndarray
    pickup: str

    def job(self, *, tach: bool) -> tuple[Job, dict[str, Recording]]:
        """Three runs with a tachometer, or four without."""
        runs, recordings = [], {}
        time_s = np.arange(self.signals.shape[1]) / RATE_HZ
        for index, place in enumerate(PLACES_DEG[: 3 if tach else 4]):
            trial = (
                () if place is None else (Weight(plane="I", mass_g=self.trial_g, angle_deg=place),)
            )
            runs.append(Run(weights=trial, recording=f"run{index + 1}.csv"))
            rises = np.flatnonzero(self.tachs[index, 1:] & ~self.tachs[index, :-1])
            channel = Channel(
                name="vibration",
                values=self.signals[index],
                kind=self.pickup,
                unit=_UNITS[self.pickup],
            )
            recordings[runs[-1].recording] = Recording(
                time_s=time_s,
                channels=(channel,),
                edges_s=(rises + 0.5) / RATE_HZ if tach else None,
            )
        return Job(planes=(Plane(name="I", radius_mm=RADIUS_MM),), runs=tuple(runs)), recordings


def draw_cases(count, seed, *, flaw=None, pickup="displacement", whole_run=False) -> list[Case]:
    """`whole_run` puts spin-up, a hold and standstill into the record."""
    rng = np.random.default_rng(seed)

    def stand(low, high):
        return rng.uniform(low, high, (count, 1))

    def run(low, high):
        return rng.uniform(low, high, (count, 4))

    natural, damping = 2 * np.pi * stand(6, 12), stand(0.015, 0.04)
    hardening, friction = stand(0, 0.004), stand(0, 4e-4) * natural**2
    unbalance = stand(500, 1500) * np.exp(1j * stand(0, 2 * np.pi))
    trial_g = np.round(np.abs(unbalance) * stand(0.5, 1.5) / RADIUS_MM, 1)
    total = unbalance + trial_g * RADIUS_MM * np.array([0, 1, -1, 1j])
    throw = np.conj(total * stand(4e-5, 8e-5) * np.exp(1j * stand(0, 2 * np.pi)))
    top, drag = natural * run(1.47, 1.53), run(0.8, 1.2)
    dry, wet = 0.0165 * natural * drag, 0.0175 * drag
    if flaw == "no-resonance":
        dry, wet = dry / 4, wet / 4
    second, share = natural * stand(1.15, 1.45), stand(0.2, 0.6) * (flaw == "second-mode")
    play = stand(0.005, 0.03) * (flaw == "backlash")
    loose, gap = stand(0.01, 0.04) * (flaw == "rattle"), stand(0.05, 0.3)
    release_s, seconds = (7.0, 66) if whole_run else (0.0, 24)

    def slope(time_s, state, floor):
        angle, speed, x, v, x2, v2 = state
        gain = -(dry + wet * speed) * (speed > 0) if time_s >= release_s else top / 4 * (time_s < 4)
        force = (throw * np.exp(1j * angle) * (speed**2 - 1j * gain)).real
        stretch = x - np.clip(x, -play, play)
        spring = natural**2 * stretch * (1 + hardening * x * x)
        pull = force + floor - spring - 2 * damping * natural * v - friction * np.tanh(v / 0.3)
        if flaw == "rattle":
            # A loose part of a few percent of the mass, knocking between two stops.
            over = x2 - x - np.clip(x2 - x, -gap, gap)
            knock = 6e4 * over + 120 * (v2 - v) * (over != 0)
            return np.array([speed, gain, v, pull + loose * knock, v2, -knock])
        return np.array(
            [speed, gain, v, pull, v2, force - second**2 * x2 - 2 * damping * second * v2]
        )

    state = np.zeros((6, count, 4))
    state[0], state[1] = run(0, 2 * np.pi), 0 if whole_run else top
    samples, step = seconds * RATE_HZ, 1 / RATE_HZ
    signals, tachs = np.empty((samples, count, 4)), np.empty((samples, count, 4), dtype=bool)
    for index in range(samples):
        time_s = index * step
        floor = rng.normal(0, 0.04, (count, 4)) * natural**2 if flaw == "shaky-floor" else 0
        k1 = slope(time_s, state, floor)
        k2 = slope(time_s + step / 2, state + step / 2 * k1, floor)
        k3 = slope(time_s + step / 2, state + step / 2 * k2, floor)
        k4 = slope(time_s + 0.999 * step, state + step * k3, floor)
        if pickup == "acceleration":
            signals[index] = k1[3] / natural**2
        else:
            signals[index] = (
                state[3] / natural if pickup == "velocity" else state[2] + share * state[4]
            )
        tachs[index] = state[0] % (2 * np.pi) < 0.35
        state = state + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4)

    time_s, cases = np.arange(samples) * step, []
    for i in range(count):
        hum = 0.01 * np.sin(100 * np.pi * time_s + rng.uniform(0, 2 * np.pi, (4, 1)))
        drift = rng.uniform(-0.2, 0.2, (4, 1)) + rng.uniform(-0.005, 0.005, (4, 1)) * time_s
        seen = signals[:, i].T + hum + drift + rng.normal(0, 0.02, (4, samples))
        limit = rng.uniform(0.6, 0.9) * np.abs(seen).max() if flaw == "clipping" else 5.0
        seen = np.round(np.clip(seen, -limit, limit) * 409.6) / 409.6
        seen *= {
            "displacement": 1,
            "velocity": natural[i, 0],
            "acceleration": natural[i, 0] ** 2 / 1000,
        }[pickup]
        frame = natural[i, 0] / (2 * np.pi), damping[i, 0]
        cases.append(
            Case(-unbalance[i, 0], *frame, float(trial_g[i, 0]), seen, tachs[:, i].T.copy(), pickup)
        )
    return cases
