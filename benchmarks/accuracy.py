"""The share of unbalance left after one correction, on random stands.

Usage: accuracy.py [STANDS [SEED]]. Other pickups and flawed frames get a fifth as many.
"""

import sys

import numpy as np
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import solve
from tests.models.frames import FLAWS, Case, draw_cases


def outcome(case: Case, *, tach: bool, estimator: str) -> tuple[float, float, bool]:
    """The share left, the stated radius as a share, and whether there was a warning."""
    job, recordings = case.job(tach=tach)
    try:
        solution = solve(replace(job, estimator=estimator), recordings)
    except InputError:
        return np.nan, np.nan, True
    answer, size = solution.corrections[0], abs(case.correction_gmm)
    left = abs(answer.vector_gmm - case.correction_gmm) / size
    return left, answer.uncertainty_gmm / size, bool(solution.warnings)


def report(title: str, cases: list[Case]) -> None:
    for tach in (True, False):
        fit, peak = (
            np.array([outcome(case, tach=tach, estimator=estimator) for case in cases])
            for estimator in ("whole-record", "peak")
        )
        left, radius, _ = fit[~np.isnan(fit[:, 0])].T
        print(
            f"| {title} | {'yes' if tach else 'no'} | {np.median(left):.2%} | {left.max():.2%} "
            f"| {np.nanmedian(peak[:, 0]):.1%} | {np.nanmax(peak[:, 0]):.1%} "
            f"| {np.median(radius):.2%} | {np.mean(left <= radius):.1%} | {fit[:, 2].mean():.0%} "
            f"| {len(cases) - len(left)} |",
            flush=True,
        )


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 7
    print(
        "| Frame | Tach | Median | Worst | Peak: median | worst | Radius | Holds | Warned | Refused |"
    )
    report("sound", draw_cases(count, seed))
    for pickup in ("velocity", "acceleration"):
        report(f"{pickup} pickup", draw_cases(count // 5, seed, pickup=pickup))
    report("spin-up to standstill", draw_cases(count // 5, seed, whole_run=True))
    for flaw in FLAWS:
        report(flaw, draw_cases(count // 5, seed, flaw=flaw))
