"""Accuracy on the physical stands of stands.py.

Usage: physical.py stands|effects|checks [JOBS [SEED]]

stands   the unbalance left by one correction on each whole stand, with a still and a trembling floor
effects  how often the radius holds with each single effect
checks   a check run's bound and its trim, with the correction fitted 1° and 1% off
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import Job, Plane, Run, Weight, solve
from analysis.signals import Channel, Recording
from tests.models import stands

WHOLE = [name for name in stands.STANDS if name != "physics-only"]
KINDS = {"mm": "displacement", "mm/s": "velocity", "g": "acceleration"}


def as_job(made: stands.Job, *, tach: bool, check_gmm: complex | None = None):
    """Three runs with a tachometer or four without; with `check_gmm`, the fourth is a check."""
    loads = list(made.trial_gmm * stands.TRIALS[: 3 if tach else 4])
    loads[3:] = loads[3:] if check_gmm is None else [check_gmm]
    runs, recordings = [], {}
    for index, (load, (time_s, values, pulses)) in enumerate(zip(loads, made.runs, strict=False)):
        rises = np.flatnonzero(np.diff(pulses) > 0)
        recordings[f"run{index}.csv"] = Recording(
            time_s=time_s,
            channels=(Channel(name="v", values=values, kind=KINDS[made.unit], unit=made.unit),),
            edges_s=(time_s[rises] + time_s[rises + 1]) / 2 if tach else None,
        )
        weight = Weight(
            plane="I",
            mass_g=float(abs(load)) / stands.RADIUS_MM,
            angle_deg=float(np.angle(load, deg=True)),
        )
        role = "check" if index == 3 and check_gmm is not None else None
        runs.append(Run(weights=(weight,) if load else (), recording=f"run{index}.csv", role=role))
    return Job(planes=(Plane(name="I", radius_mm=stands.RADIUS_MM),), runs=tuple(runs)), recordings


def outcome(made: stands.Job, *, tach: bool, estimator: str = "whole-record") -> list[float]:
    """The share left; the radius, and the same with runout stated; and whether a misfit is named."""
    job, recordings = as_job(made, tach=tach)
    try:
        solution = solve(replace(job, estimator=estimator), recordings)
    except InputError:
        return [1.0, 0.0, 0.0, 0.0]  # A refusal leaves it all, and holds nothing.
    (answer,), size = solution.corrections, abs(made.unbalance_gmm)
    stated_gmm = answer.uncertainty_gmm - solution.setups[0].once_per_turn_gmm
    return [
        abs(answer.vector_gmm + made.unbalance_gmm) / size,
        answer.uncertainty_gmm / size,
        stated_gmm / size,
        any(warning.code == "model-misfit" for warning in solution.warnings),
    ]


def whole_stand(name: str, floor: bool, count: int, seed: int) -> str:
    jobs = stands.make_jobs(
        stands.STANDS[name], count, seed, floor_ms2=stands.FLOOR_MS2 if floor else 0
    )
    lines = []
    for tach in (True, False):
        left, radius, stated, misfit = np.array([outcome(j, tach=tach) for j in jobs]).T
        peak = [outcome(j, tach=tach, estimator="peak")[0] for j in jobs]
        lines.append(
            f"| {name} | {'trembling' if floor else 'still'} | {'yes' if tach else 'no'} "
            f"| {np.median(left):.2%} | {np.percentile(left, 95):.2%} | {np.median(peak):.1%} "
            f"| {np.median(radius):.1%} | {np.mean(left <= radius):.0%} "
            f"| {np.median(stated):.1%} | {np.mean(left <= stated):.0%} | {misfit.mean():.0%} |"
        )
    return "\n".join(lines)


def single_effect(name: str, count: int, seed: int) -> str:
    jobs, line = stands.make_jobs(stands.EFFECTS[name], count, seed), f"| {name} |"
    for tach in (True, False):
        left, radius, _, _ = np.array([outcome(job, tach=tach) for job in jobs]).T
        line += (
            f" {np.median(left):.2%} | {np.median(radius):.2%} | {np.mean(left <= radius):.0%} |"
        )
    return line


def check_runs(name: str, floor: bool, count: int, seed: int) -> str:
    """The job lists the correction, and the rotor carries it as the hands have fitted it."""
    stand, floor_ms2 = stands.STANDS[name], stands.FLOOR_MS2 if floor else 0
    first = stands.make_jobs(stand, count, seed, floor_ms2=floor_ms2)
    asked = np.array([solve(*as_job(job, tach=True)).corrections[0].vector_gmm for job in first])
    heavier, later = np.random.default_rng(seed).choice([-1, 1], (2, count))
    fitted = asked * (1 + 0.01 * heavier) * np.exp(1j * np.radians(later))
    rows = []
    for made, listed, on in zip(
        stands.make_jobs(stand, count, seed, fitted, floor_ms2), asked, fitted, strict=True
    ):
        solution, left = solve(*as_job(made, tach=True, check_gmm=listed)), made.unbalance_gmm + on
        bound, size = solution.checks[0].at_most_gmm, abs(made.unbalance_gmm)
        stated = bound - solution.setups[0].once_per_turn_gmm
        trimmed = abs(left + solution.trim[0].vector_gmm)
        rows.append((abs(left) / size, abs(left) <= bound, abs(left) <= stated, trimmed / size))
    before, holds, stated_holds, after = np.array(rows).T
    return (
        f"| {name} | {'trembling' if floor else 'still'} | {np.median(before):.1%} | {holds.mean():.0%} "
        f"| {stated_holds.mean():.0%} | {np.median(after):.2%} | {np.percentile(after, 95):.2%} |"
    )


PARTS = {
    "stands": (
        "| Stand | Floor | Tach | Median | 95 in 100 | Peak: median | Radius | Holds "
        "| Radius, runout stated | Holds | Misfit named |",
        whole_stand,
        [(name, floor) for name in WHOLE for floor in (False, True)],
    ),
    "effects": (
        "| Effect | Tach: median | Radius | Holds | None: median | Radius | Holds |",
        single_effect,
        [(name,) for name in stands.EFFECTS],
    ),
    "checks": (
        "| Stand | Floor | Left before | Bound holds | With runout stated | After the trim | 95 in 100 |",
        check_runs,
        [(name, floor) for name in WHOLE for floor in (False, True)],
    ),
}

if __name__ == "__main__":
    heading, measure, cases = PARTS[sys.argv[1]]
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 100
    seed = int(sys.argv[3]) if len(sys.argv) > 3 else 2026
    print(heading)
    with ProcessPoolExecutor(2) as pool:
        for future in [pool.submit(measure, *case, count, seed) for case in cases]:
            print(future.result(), flush=True)
