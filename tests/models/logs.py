"""Made-up logs whose answer is known in closed form."""

import numpy as np
import pytest

from analysis.signals import Channel, Recording
from analysis.vectors import degrees_apart

RPM, AMPLITUDE, LAG_DEG = 1423.0, 0.5, 70.0


def steady(seconds=1.5, rate_hz=1000, rpm=RPM, amplitude=AMPLITUDE, lag_deg=LAG_DEG, seed=1):
    """Time, vibration and a logic tachometer."""
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    turns = rpm / 60 * time_s - 0.31
    wave = amplitude * np.cos(2 * np.pi * turns - np.radians(lag_deg))
    wave += np.random.default_rng(seed).normal(0, 0.01, len(wave))
    return time_s, wave, (turns % 1 < 0.2).astype(float)


def recording(time_s, wave, edges_s=None, unit="mm", kind="displacement"):
    channel = Channel(name="vibration", values=wave, unit=unit, kind=kind)
    return Recording(time_s=time_s, channels=(channel,), edges_s=edges_s)


def write_csv(path, *columns, header="time_s,vibration_mm,tach"):
    np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=header, comments="")
    return path


def warned(result):
    return sorted({warning["code"] for warning in result["warnings"]})


def assert_steady(result, warnings=(), scale=1.0, lag_deg=LAG_DEG):
    (channel,) = result["channels"]
    assert result["rpm"] == pytest.approx(RPM, rel=0.003), result
    assert channel["amplitude"] == pytest.approx(AMPLITUDE * scale, rel=0.015), result
    assert degrees_apart(channel["phase_deg"], lag_deg) < 1.5, result
    assert warned(result) == sorted(warnings), result


def sweep(speed_hz, rate_hz=1000, modes=((10.0, 0.04, 1.0),)):
    """Time, the steady-state response of modes (Hz, damping, gain) to unbalance, and turns."""
    time_s = np.arange(len(speed_hz)) / rate_hz
    turns = np.cumsum(speed_hz) / rate_hz
    response = sum(
        gain * (speed_hz / hz) ** 2 / (1 - (speed_hz / hz) ** 2 + 2j * damping * speed_hz / hz)
        for hz, damping, gain in modes
    )
    return time_s, (response * np.exp(2j * np.pi * turns)).real, turns


def edges_of(time_s, turns):
    return np.interp(np.arange(np.ceil(turns[0]), turns[-1]), turns, time_s)
