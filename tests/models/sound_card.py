"""What a sound card hears of a rotor, and a way to feed that to the real PortAudio.

It shares no code with the product. Angles are lags behind the mark's leading edge.
"""

import numpy as np
from scipy.signal import bilinear, lfilter

RATE_HZ = 48_000
CORNER_HZ = 10.0
NOISE = 2e-4


def coupled(values, rate_hz=RATE_HZ, corner_hz=CORNER_HZ):
    """Return the values as they are behind the input's capacitor."""
    return lfilter(*bilinear([1, 0], [1, 2 * np.pi * corner_hz], rate_hz), values - values[0])


def coupling_at(rpm):
    """Return the factor by which that capacitor changes a lag vector."""
    return np.conj(1j * rpm / (1j * rpm + 60 * CORNER_HZ))


def pulses(turns, width=0.1):
    """Return 1 on the mark and 0 beside it. Each sample is the mean over its own interval."""
    bounds = np.interp(np.arange(len(turns) + 1) - 0.5, np.arange(len(turns)), turns)
    on_mark = width * np.floor(bounds) + np.minimum(bounds % 1, width)
    at_rest = np.diff(bounds) == 0
    return np.where(at_rest, turns % 1 < width, np.diff(on_mark) / (np.diff(bounds) + at_rest))


def heard(vibration, tach, rate_hz=RATE_HZ, seed=0):
    """Return a row for each sample, with the left and the right channel."""
    both = np.column_stack([coupled(vibration, rate_hz), coupled(tach, rate_hz)])
    return np.random.default_rng(seed).normal(both, NOISE).clip(-1, 1)


def steady(rpm, vector, seconds, *, width=0.1, height=0.4, rate_hz=RATE_HZ, seed=0):
    """Return a steady run, with a second harmonic and mains hum beside the rotor's `vector`."""
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    turns = 0.37 + rpm / 60 * time_s
    vibration = (vector * np.exp(-2j * np.pi * turns)).real + 0.02 * np.cos(4 * np.pi * turns)
    vibration += 0.003 * np.sin(2 * np.pi * 50 * time_s)
    return heard(vibration, height * pulses(turns, width), rate_hz, seed)


def coast_down(unbalance, *, resonance_rpm=900.0, rate_hz=RATE_HZ, seed=0):
    """Return a rotor that rests, is spun up and coasts, on a frame with a velocity pickup."""
    time_s = np.arange(22 * rate_hz) / rate_hz
    natural = 2 * np.pi * resonance_rpm / 60
    coasting = 1.9 * np.exp(-(time_s - 3) / 9).clip(max=1) - 0.3
    speed = natural * np.clip((time_s - 1) / 2, 0, 1) * coasting.clip(min=0)
    angle = 2.0 + np.cumsum(speed) / rate_hz
    # The force of an unbalance is minus its mass times its acceleration.
    pull = speed**2 + 1j * np.gradient(speed, time_s)
    force = (unbalance * pull * np.exp(-1j * angle)).real
    frame = bilinear([1, 0], [1, 2 * 0.04 * natural, natural**2], rate_hz)
    vibration = lfilter(*frame, force) * 2 * 0.04 / natural
    return heard(vibration, 0.4 * pulses(angle / (2 * np.pi)), rate_hz, seed)


def alsa_config(folder):
    """Write a private ALSA configuration whose inputs read `folder/samples.raw`, and return it.

    The file holds 32-bit floats. Each new stream reads it from its start, as fast as it is asked.
    """
    config = folder / "alsa.conf"
    config.write_text(
        "pcm.bench {\n"
        '  type file  slave.pcm { type null }  format raw  file "/dev/null"\n'
        f'  infile "{folder / "samples.raw"}"\n'
        "}\n"
        "pcm.!default bench\n"
    )
    play(folder, np.zeros((16, 2)))
    return config


def play(folder, frames):
    """Make these frames what the next stream hears. One that is open keeps its own file."""
    np.asarray(frames, np.float32).tofile(folder / "next.raw")
    (folder / "next.raw").replace(folder / "samples.raw")
