"""Coast-downs of a physical frame-type balancing stand, with known truth.

Needs numpy only, and shares no code with the product's simulator or its estimator.

    for i, job in enumerate(make_jobs(STANDS["mems-hobby"], count=12, seed=1)):
        write_job(job, Path(f"job{i}"), tach=True)  # job.unbalance_gmm is the truth

Frame and rotor follow from one Lagrangian, with u the unbalance and p = theta - alpha:
    M (x'' + 2 zeta w x' + w^2 x) = u (theta'^2 cos p + theta'' sin p) + other forces
    J theta'' = u (x'' + g) sin p - drag(theta')
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Span = float | tuple[float, float]  # a fixed value, or limits between which each job draws one
G, TAU, RADIUS_MM = 9.81, 2 * np.pi, 60.0
TRIALS = np.array([0, 1, -1, 1j])  # bare, then the trial weight at 0, 180 and 90 degrees
STEPS, LEAD_S, SKIP_S = 40, 2.0, 1.0  # steps a period; time driven; of that, time not recorded
FLOOR_MS2, FLOOR_HZ = (
    (0.003, 0.012),
    30.0,
)  # a trembling floor: RMS, and the top of its even spectrum


@dataclass(frozen=True)
class Stand:
    """The defaults are an ideal linear frame with a clean displacement sensor."""

    f0_hz: Span = (5, 9)
    zeta: Span = (0.015, 0.035)
    mass_kg: Span = (6, 10)  # frame and rotor, reduced to the measured plane
    unbalance_gmm: Span = (300, 900)  # swings of 1 to 3 mm
    coast_s: Span = (14, 22)  # from 1.5 to 0.6 times the resonance; each run's drag is +-10%
    start: tuple[float, float] = (1.5, 1.5)  # speed at release over resonance, drawn for each run
    inertia_kgm2: Span = (0.004, 0.012)
    coupling: Span = 0  # 1: the frame takes its energy from the rotor (Sommerfeld)
    gravity: Span = 0  # 1: the unbalance's weight modulates the speed
    trial_inertia: Span = 0  # 1: the trial weight adds to the frame's mass
    mode_ratio: Span = 3  # a second mode, over f0 ...
    mode_share: Span = 0  # ... and its modal constant over the first one's
    softening: Span = 0  # fall of frequency at the typical peak swing: bolted joints, rubber
    air_damping: Span = 0  # damping that grows with the swing, over zeta at that swing
    f0_drift: Span = 0  # between runs, one standard deviation: temperature, re-clamping
    zeta_drift: Span = 0
    gain_drift: Span = 0
    kick: Span = 0  # free swing from the release, over the typical peak swing
    leak: Span = 0  # pivot offset over plane distance; the other plane has as much unbalance
    oval_um: Span = 0  # journal ovality lifts the rotor (half the mass) twice a turn
    roller_um: Span = 0  # an eccentric roller lifts it ...
    roller_ratio: Span = (0.4, 0.9)  # ... at journal over roller diameter times the speed
    pull_n: Span = 0  # once-per-turn force that does not grow with speed: a magnetised rotor
    runout_um: Span = 0  # once-per-turn displacement that the sensor sees at any speed
    order: int = 0  # the sensor gives displacement (0), velocity (1) or acceleration (2)
    arm_m: Span = np.inf  # an accelerometer on a rocking arm also feels g x / arm
    gap_mm: Span = np.inf  # inverse-square Hall or optical sensor at this distance
    pickup_hz: Span = 0  # seismic pickup: second-order high-pass
    pickup_zeta: Span = 0.6
    highpass_hz: Span = 0  # AC coupling, first order
    crosstalk: Span = 0  # the tach pulse in the vibration channel, over the greatest signal
    stray: Span = 0  # the rotor's magnetic field in the sensor, over the greatest signal
    hum: Span = 0  # 50 Hz, over the greatest signal
    bearing: Span = 0  # unfiltered bearing noise and tones at resonance speed, in sensor units
    noise_counts: Span = 1.5
    bits: int = 12
    full_scale: Span = 0  # in sensor units; 0 sets the gain so that 70% of the range is used
    rate_hz: float = 1000
    rate_error: Span = 0
    sample_jitter_s: Span = 0
    tach_duty: Span = 0.08
    tach_jitter_deg: Span = 0
    tach_latency_s: Span = 0


@dataclass(frozen=True)
class Job:
    unbalance_gmm: complex  # the truth, on a dial that grows against rotation
    trial_gmm: float
    unit: str
    drawn: dict[str, float]
    runs: list[tuple[Array, Array, Array]]  # time_s, vibration and tach, for each of TRIALS


def _cubic(y: Array, at: Array) -> Array:
    """Four-point interpolation at fractional indices."""
    i = np.clip(at.astype(int), 1, len(y) - 3)
    s = at - i
    outer = s * (s - 1) * ((s + 1) * y[i + 2] - (s - 2) * y[i - 1]) / 6
    return outer + (s + 1) * (s - 2) * ((s - 1) * y[i] - s * y[i + 1]) / 2


def _tremble(rms_ms2: Array, h: Array, steps: int, rng: np.random.Generator) -> Array:
    """The floor's acceleration, as [step, run]."""
    spectrum = np.fft.rfft(rng.normal(size=(steps, len(h))), axis=0)
    spectrum[np.fft.rfftfreq(steps)[:, None] / h > np.maximum(FLOOR_HZ, 2 / (STEPS * h))] = 0
    floor = np.fft.irfft(spectrum, steps, axis=0)
    return floor * rms_ms2 / floor.std(axis=0)


def _move(
    p: dict[str, Array],
    u: NDArray[np.complex128],
    weight_gmm: Array,
    start: tuple[float, float],
    rng: np.random.Generator,
    floor_rng: np.random.Generator,
) -> tuple[Array, Array, Array]:
    """Integrate all runs at once. Gives time steps, and [step, run] displacement and angle."""
    runs, jobs = len(u), len(u) // len(TRIALS)
    added = p["trial_inertia"] * weight_gmm / RADIUS_MM / 1e3
    mass, w0 = p["mass_kg"] + added, TAU * p["f0_hz"]
    w = w0 * np.sqrt(p["mass_kg"] / mass) * (1 + p["f0_drift"] * rng.normal(size=runs))
    zeta = p["zeta"] * np.exp(p["zeta_drift"] * rng.normal(size=runs))
    w2, e, alpha = w0 * p["mode_ratio"], abs(u) / mass, np.angle(u)
    swing = p["unbalance_gmm"] * 1.5e-6 / p["mass_kg"] / (2 * p["zeta"])
    soft, air = 8 / 3 * p["softening"] / swing**2, 1.18 * p["air_damping"] / (swing * w0)
    drag = 0.93 * w0 / p["coast_s"] * rng.uniform(0.9, 1.1, runs)
    dry, wet, wind = 0.5 * drag, 0.3 * drag / w0, 0.2 * drag / w0**2
    oval_at, pull_at = np.repeat(rng.uniform(0, TAU, (2, jobs)), len(TRIALS), axis=1)
    roller_at, ratio, lever = (
        rng.uniform(0, TAU, runs),
        p["roller_ratio"],
        abs(u) / p["inertia_kgm2"],
    )
    oval, roller, pull = 2e-6 * p["oval_um"], 0.5e-6 * p["roller_um"] * ratio**2, p["pull_n"] / mass
    c1, k1, c2, k2, extras = 2 * zeta * w, w**2, 0.06 * w2, w2**2, (oval + roller + pull).any()

    def slope(y: Array, free: Array, floor: Array) -> Array:
        x, v, x2, v2, theta, speed = y
        sin, square = np.sin(theta - alpha), speed * speed
        force = e * square * np.cos(theta - alpha) - floor
        if extras:
            force += square * (
                oval * np.cos(2 * theta + oval_at) + roller * np.cos(ratio * theta + roller_at)
            )
            force += pull * np.cos(theta + pull_at)
        own = -c1 * v * (1 + air * abs(v)) - k1 * x / (1 + soft * x * x)
        torque = lever * sin * (p["coupling"] * (force + own) + p["gravity"] * G)
        spin = free * (torque - dry - wet * speed - wind * square) * (speed > 0.3 * w0)
        force += e * spin * sin
        return np.array(
            [v, force + own, v2, p["mode_share"] * force - c2 * v2 - k2 * x2, speed, spin]
        )

    speed, theta = w0 * rng.uniform(*start, runs), rng.uniform(0, TAU, runs)
    force = e * speed**2 * np.exp(1j * (theta - alpha))
    a = force / (k1 - speed**2 + 1j * c1 * speed)
    b = p["mode_share"] * force / (k2 - speed**2 + 1j * c2 * speed)
    y = np.array([a.real, -speed * a.imag, b.real, -speed * b.imag, theta, speed])
    h, kick = 1 / (STEPS * p["f0_hz"]), p["kick"] * swing * w0 * rng.uniform(0.5, 1.5, runs)
    release, history = np.round(LEAD_S / h), []
    steps = 1 << int((2 * p["coast_s"] / h + release).max()).bit_length()
    floors = (
        _tremble(p["floor_ms2"], h, steps, floor_rng) if p["floor_ms2"].any() else np.zeros((1, 1))
    )
    while (y[5] > 0.55 * w0).any():
        floor = floors[len(history) % len(floors)]
        history.append((y[0] + y[2], y[4].copy()))
        free = (len(history) > release) * 1.0
        y[1] += kick * (len(history) == release)
        s1 = slope(y, free, floor)
        s2 = slope(y + h / 2 * s1, free, floor)
        s3 = slope(y + h / 2 * s2, free, floor)
        y = y + h / 6 * (s1 + 2 * (s2 + s3) + slope(y + h * s3, free, floor))
    x, theta = np.array(history).transpose(1, 0, 2)
    return h, x, theta


def _sense(
    stand: Stand, p: dict[str, float], h: float, x: Array, theta: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array, Array]:
    """One run as the sensor gives it: stated time, signal, true angle and tach level."""
    end = h * np.argmax(np.diff(theta) / h < 0.6 * TAU * p["f0_hz"])
    x = x + 1e-6 * p["runout_um"] * np.cos(theta + p["phase"])
    if np.isfinite(gap := p["gap_mm"] / 1e3):
        x = gap / 2 * (1 - (1 + x / gap) ** -2)
    x = x * np.clip(np.minimum(np.arange(len(x)) * h / 0.3, np.arange(len(x))[::-1] / STEPS), 0, 1)
    size = 1 << (len(x) + 20 * STEPS).bit_length()
    s, wp = 1j * TAU * (np.fft.rfftfreq(size, h) + 1e-9), TAU * p["pickup_hz"]
    gain = (1e3, 1e3 * s, (s**2 + G / p["arm_m"]) / G)[stand.order]
    gain = (
        gain
        * s**2
        / (s**2 + 2 * p["pickup_zeta"] * wp * s + wp**2)
        * s
        / (s + TAU * p["highpass_hz"])
    )
    y = np.fft.irfft(np.fft.rfft(x, size) * gain * np.exp(-((abs(s) * h / 2.4) ** 16)))[: len(x)]
    stated = np.arange(int((end - SKIP_S) / (1 + p["rate_error"]) * stand.rate_hz)) / stand.rate_hz
    t = (
        SKIP_S
        + stated * (1 + p["rate_error"])
        + p["sample_jitter_s"] * rng.normal(size=len(stated))
    )
    turns = _cubic(theta, (t - p["tach_latency_s"]) / h) / TAU
    turns += (p["tach_jitter_deg"] / 360 * rng.normal(size=int(turns[-1]) + 3))[
        np.round(turns).astype(int)
    ]
    signal = _cubic(y, t / h) * (1 + p["gain_drift"] * rng.normal())
    return stated, signal, _cubic(theta, t / h), (turns % 1 < p["tach_duty"]) * 1.0


def make_jobs(
    stand: Stand,
    count: int = 12,
    seed: int = 0,
    last_gmm: Sequence[complex] | None = None,
    floor_ms2: Span = 0,
) -> list[Job]:
    """Jobs of four runs each. One seed draws the same rotors and frames for every stand.

    `last_gmm` gives each job's weight for the fourth run, to make it a check run. `floor_ms2`
    makes the floor tremble, and changes nothing else that the seed draws.
    """
    rng, each = np.random.default_rng(seed), len(TRIALS)
    draws = {}
    for field in fields(stand):
        value, share = getattr(stand, field.name), rng.random(count)
        draws[field.name] = (
            value[0] + share * (value[1] - value[0])
            if isinstance(value, tuple)
            else np.full(count, value)
        )
    draws["trial_gmm"] = (
        np.round(draws["unbalance_gmm"] * rng.uniform(0.6, 1.5, count) / RADIUS_MM, 2) * RADIUS_MM
    )
    draws["phase"] = rng.uniform(0, TAU, count)
    floor_rng = np.random.default_rng([seed, 1])
    draws["floor_ms2"] = floor_rng.uniform(*np.broadcast_to(floor_ms2, 2), count)
    truth, other = draws["unbalance_gmm"] * np.exp(1j * rng.uniform(0, TAU, (2, count)))
    weights = draws["trial_gmm"][:, None] * TRIALS
    if last_gmm is not None:
        weights[:, -1] = last_gmm
    acting = (truth + draws["leak"] * other)[:, None] + weights
    per_run = {k: np.repeat(v, each) for k, v in draws.items()}
    h, x, theta = _move(
        per_run, 1e-6 * acting.ravel(), abs(weights).ravel(), stand.start, rng, floor_rng
    )
    jobs = []
    for j in range(count):
        p = {k: float(v[j]) for k, v in draws.items()}
        sensed = [
            _sense(stand, p, h[i], x[:, i], theta[:, i], rng)
            for i in range(j * each, (j + 1) * each)
        ]
        top, runs = max(abs(run[1]).max() for run in sensed), []
        limit = 2 ** (stand.bits - 1)
        step = (p["full_scale"] or top / 0.7) / limit
        for t, y, angle, tach in sensed:
            speed = np.gradient(angle) * stand.rate_hz / (TAU * p["f0_hz"])
            field_ = np.cos(angle + p["phase"]) * (speed if stand.order == 1 else 1)
            y = y + top * (
                p["crosstalk"] * tach
                + p["stray"] * field_
                + p["hum"] * np.sin(TAU * (50 * t + rng.random()))
            )
            tones = sum(
                np.cos(k * angle + rng.uniform(0, TAU))
                for k in (2.57, 4.43, *rng.uniform(30, 300, 4))
            )
            y += p["bearing"] * speed * (rng.normal(size=len(t)) + tones / 2)
            counts = np.round(y / step + 0.02 * limit + p["noise_counts"] * rng.normal(size=len(t)))
            runs.append((t, step * np.clip(counts, -limit, limit - 1), tach))
        jobs.append(
            Job(complex(truth[j]), p["trial_gmm"], ("mm", "mm/s", "g")[stand.order], p, runs)
        )
    return jobs


def write_job(job: Job, folder: Path, tach: bool = True) -> Path:
    """Write job.toml and its CSVs: three runs with a tach column, or four without."""
    folder.mkdir(parents=True, exist_ok=True)
    text = "format = 1\n\n"
    text += f'[[plane]]\nname = "I"\nradius_mm = {RADIUS_MM}\n'
    for i, run in enumerate(job.runs[: 3 if tach else 4]):
        header = f"time_s,vibration ({job.unit})" + ",tach" * tach
        np.savetxt(
            folder / f"run{i}.csv",
            np.column_stack(run[: 2 + tach]),
            "%.7g",
            ",",
            header=header,
            comments="",
        )
        text += f'\n[[run]]\nrecording = "run{i}.csv"\n'
        if i:
            mass, angle = job.trial_gmm / RADIUS_MM, np.degrees(np.angle(TRIALS[i]))
            text += f'weights = [{{ plane = "I", mass_g = {mass:.2f}, angle_deg = {angle:.0f} }}]\n'
    (folder / "job.toml").write_text(text, encoding="utf-8")
    return folder / "job.toml"


IDEAL = Stand()
PHYSICS = replace(IDEAL, coupling=1, gravity=1, trial_inertia=1)  # no real stand is without these
MEMS = dict(
    order=2, bits=10, full_scale=8.3, noise_counts=0.7
)  # ADXL335 on a 5 V Uno: 16 mg a count
EFFECTS = {
    name: replace(IDEAL, **changes)
    for name, changes in {
        "ideal": {},
        "sommerfeld": dict(coupling=1),  # a 3 kg rotor of 100 to 180 mm
        "sommerfeld-light": dict(
            coupling=1, inertia_kgm2=(0.001, 0.003)
        ),  # an armature of 50 to 90 mm
        "gravity": dict(gravity=1, inertia_kgm2=(0.001, 0.003)),  # the same armature
        "trial-inertia": dict(trial_inertia=1),  # 3 to 22 g on 8 kg
        "fast-coast": dict(coast_s=(3, 8)),  # sealed bearings, plain V-blocks
        "slow-coast": dict(coast_s=(60, 90)),  # a flywheel on oiled ball bearings
        "low-damping": dict(zeta=(0.003, 0.01)),  # steel leaf springs
        "high-damping": dict(zeta=(0.08, 0.2)),  # rubber, foam or a dashpot
        "low-f0": dict(f0_hz=(2, 4)),  # a hanging cradle
        "high-f0": dict(f0_hz=(20, 40), coast_s=(8, 14), hum=0.01),  # short stiff springs
        "mode-near": dict(
            mode_ratio=(1.6, 2.2), mode_share=(0.1, 0.4)
        ),  # sideways rocking of the frame
        "mode-far": dict(mode_ratio=(2.5, 4), mode_share=(0.2, 1)),  # bounce on the pivot
        "softening": dict(softening=(0.01, 0.03)),  # slip in clamped leaf springs
        "air-damping": dict(air_damping=(0.3, 1)),  # the damping of joints grows with the swing
        "f0-drift": dict(f0_drift=0.003),  # re-clamping; a cable that lies differently
        "f0-drift-small": dict(f0_drift=0.001),  # 0.007 Hz in 7
        "zeta-drift": dict(zeta_drift=0.08),  # 3 K in an oil dashpot
        "gain-drift": dict(gain_drift=0.01),  # 0.04 mm in an 8 mm Hall gap; USB supply
        "kick": dict(kick=(0.1, 0.5)),  # a friction wheel pulled off by hand
        "hand-spun": dict(start=(1.08, 1.8), kick=(0.05, 0.3)),  # a cord or a flick
        "pivot-offset": dict(leak=(0.005, 0.02)),  # 1 to 3 mm in 150
        "ovality": dict(oval_um=(3, 10)),  # turned, not ground
        "roller": dict(roller_um=(3, 10)),  # skate bearings as rollers
        "runout": dict(runout_um=(10, 30)),  # the sensor looks at the shaft
        "magnet-pull": dict(pull_n=(0.01, 0.04)),  # 1 to 4 gf from a magnetised armature near steel
        "stray-field": dict(stray=(0.003, 0.015)),  # 1 to 5 counts of 10 bits in a Hall sensor
        "crosstalk": dict(
            crosstalk=(0.005, 0.02), tach_duty=(0.1, 0.5)
        ),  # the tach's LED on the 5 V rail
        "mems": dict(
            MEMS, arm_m=(0.15, 0.3), bearing=(0.01, 0.04)
        ),  # 10 to 40 mg from cheap bearings
        "geophone": dict(order=1, pickup_hz=(4.5, 10), pickup_zeta=(0.3, 0.7)),  # open or shunted
        "speaker": dict(order=1, pickup_hz=(30, 60), pickup_zeta=(0.1, 0.2)),  # a small woofer
        "ac-coupled": dict(order=1, highpass_hz=(5, 20)),  # a sound card's input
        "hall-gap": dict(gap_mm=(10, 16)),  # the gap is some five times the swing
        "adc-10bit": dict(bits=10, full_scale=15, noise_counts=0.5),  # an Uno with no amplifier
        "clock": dict(
            rate_hz=500, rate_error=(-0.03, 0.03), sample_jitter_s=2e-4
        ),  # a loop with delay()
        "tach-timing": dict(
            tach_jitter_deg=1, tach_latency_s=(0.001, 0.005)
        ),  # tape edge; RC filter
    }.items()
}
STANDS = {
    "physics-only": PHYSICS,
    "student-lab": replace(
        PHYSICS,
        f0_hz=(4, 7),
        zeta=(0.01, 0.025),
        start=(1.3, 1.7),
        kick=(0.05, 0.2),
        f0_drift=0.001,
        zeta_drift=0.04,
        air_damping=(0.1, 0.4),
        softening=(0, 0.01),
        mode_ratio=(3, 5),
        mode_share=0.2,
        oval_um=3,
    ),
    "hall-uno": replace(
        PHYSICS,
        bits=10,
        noise_counts=0.8,
        gap_mm=(12, 20),
        stray=(0.002, 0.008),
        crosstalk=0.005,
        hum=0.005,
        kick=(0.02, 0.1),
        f0_drift=0.001,
        zeta_drift=0.04,
        air_damping=(0.1, 0.4),
        coast_s=(8, 14),
    ),
    "mems-hobby": replace(
        PHYSICS,
        **MEMS,
        f0_hz=(10, 18),
        zeta=(0.02, 0.05),
        mass_kg=(0.8, 1.5),
        unbalance_gmm=(40, 120),
        inertia_kgm2=(2e-4, 6e-4),
        coast_s=(4, 9),
        arm_m=0.15,
        bearing=0.03,
        roller_um=(2, 6),
        rate_hz=500,
        sample_jitter_s=1e-4,
        start=(1.3, 1.9),
        kick=0.1,
        f0_drift=0.003,
        zeta_drift=0.05,
        softening=0.01,
    ),
    "speaker-soundcard": replace(
        PHYSICS,
        order=1,
        pickup_hz=(50, 90),
        pickup_zeta=0.15,
        highpass_hz=(8, 20),
        bits=16,
        noise_counts=30,
        f0_hz=(12, 22),
        mass_kg=(1.5, 3),
        unbalance_gmm=(60, 200),
        inertia_kgm2=(5e-4, 2e-3),
        coast_s=(6, 12),
        rate_hz=2000,
        hum=0.02,
        stray=(0.003, 0.015),
        crosstalk=0.005,
        f0_drift=0.002,
        zeta_drift=0.05,
        kick=0.1,
    ),
}
