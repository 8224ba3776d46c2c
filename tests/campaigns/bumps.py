"""Seeded bump tests, and records that also die away but are none, in closed form."""

import numpy as np

from analysis.signals.decay import free_decay
from tests.campaigns.machines import log_uniform
from tests.models.logs import recording, sweep

LOOKALIKES = ("coasts", "resonance", "switched-off", "rattles", "knocked-while-running")


def ringing(time_s, modes, knocks_s):
    """Return the answer of modes (Hz, damping ratio, amplitude) to equal knocks at these times."""
    wave = np.zeros(len(time_s))
    for knock_s in knocks_s:
        since_s = np.maximum(time_s - knock_s, 0)
        for hz, damping, size in modes:
            angle = 2 * np.pi * hz * since_s
            wave += size * np.exp(-damping * angle) * np.sin(angle * np.sqrt(1 - damping**2))
    return wave


def bump(seed):
    """Return a record of one to five knocks on one to three modes, and those modes."""
    random = np.random.default_rng([78, seed])
    u, rate_hz = random.uniform, random.choice([500, 1000, 5000, 20000])
    hz, damping = log_uniform(random, 4, min(300, rate_hz / 12)), log_uniform(random, 0.005, 0.1)
    modes = [(hz, damping, 1.0)]
    for _ in range(random.integers(0, 3)):
        modes.append((modes[-1][0] * u(1.3, 3), log_uniform(random, 0.005, 0.05), u(0.3, 1.3)))
    modes = [mode for mode in modes if mode[0] < 0.35 * rate_hz]
    pause_s, count = np.clip(u(2, 8) / (2 * np.pi * hz * damping), 0.6, 6), random.choice([1, 3, 5])
    # A logger that the knock triggers may keep nothing from before it.
    knocks_s = u(0.05, 1) * (u() > 0.15) + pause_s * np.arange(count) * u(0.95, 1.05, count)
    time_s = np.arange(int((knocks_s[-1] + pause_s) * rate_hz)) / rate_hz
    wave = random.normal(1, log_uniform(random, 0.001, 0.04), len(time_s))
    wave += 0.02 * (u() < 0.3) * np.sin(2 * np.pi * 50 * time_s)
    blow = u(2, 8) * (u() < 0.3)
    for knock_s in knocks_s:
        touching = (time_s >= knock_s) & (time_s < knock_s + 0.001)
        wave += u(0.5, 1) * (ringing(time_s, modes, [knock_s]) + blow * touching)
    return recording(time_s, wave, unit="g", kind="acceleration"), modes


def lookalike(kind, seed):
    """Return a record of a machine that turns, and whose vibration dies away."""
    random = np.random.default_rng([79, seed])
    u = random.uniform
    length_s, top_hz = u(3, 15), u(10, 60)
    time_s = np.arange(int(1000 * length_s)) / 1000
    slowed = np.maximum(time_s - u(0, length_s / 2) * (u() < 0.5), 0) / log_uniform(random, 0.5, 15)
    # The drag of oil, of dry friction, or of air.
    hz = top_hz * [np.exp(-slowed), np.maximum(1 - slowed, 0), 1 / (1 + slowed)][seed % 3]
    running = np.cos(2 * np.pi * top_hz * time_s)
    if kind == "coasts":
        wave = hz ** random.integers(1, 5) * np.cos(2 * np.pi * np.cumsum(hz) / 1000)
    elif kind == "resonance":
        wave = sweep(hz, modes=[(top_hz * u(0.3, 0.95), log_uniform(random, 0.01, 0.1), 1)])[1]
    elif kind == "switched-off":
        since_s = np.maximum(time_s - u(1, length_s / 2), 0)
        wave = running * np.exp(-since_s / log_uniform(random, 0.02, 1)) * (time_s > u(-0.5, 0.5))
    elif kind == "rattles":
        wave = ringing(time_s % (1 / u(5, 30)), [(u(150, 300), u(0.05, 0.15), 1)], [0])
    else:
        wave = running + ringing(time_s, [(u(20, 200), u(0.02, 0.05), u(2, 12))], [length_s / 2])
    noise = random.normal(0, log_uniform(random, 0.001, 0.05), len(time_s))
    return recording(time_s, wave / np.abs(wave).max() + noise)


def case(seed):
    """Return whether the bump test is known as one, and whether all its modes and no others are right.

    A mode is right within 2% of its frequency and 20% of its damping.
    """
    made, modes = bump(seed)
    found = free_decay(made)
    right = len(found) == len(modes) and all(
        abs(mode.natural_hz / hz - 1) < 0.02 and abs(mode.damping_ratio / damping - 1) < 0.2
        for mode, (hz, damping, _) in zip(found, modes, strict=True)
    )
    return bool(found), right
