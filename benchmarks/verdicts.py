"""Seeded typed jobs with a hidden truth: mixed ones, spoilt ones and sound ones, COUNT of each.

Usage: python benchmarks/verdicts.py [COUNT [SEED]]

A fault is printed with its job's number. That job's file is `Case(SEED, number).text()` for a mixed
job, and `spoilt_job(way, SEED, number)[0].text()` for a spoilt one.
"""

import math
import sys

from tests.campaigns import mixed_checks, spoilt_jobs

REPORTS_EVERY = 100


def listed(counts) -> str:
    return ", ".join(f"{name} {count}" for name, count in sorted(counts.items()))


def main(count: int = 2000, seed: int = 1) -> int:
    counts, mixed_faults = mixed_checks.campaign(count, seed, REPORTS_EVERY)
    for number, kind, detail in mixed_faults:
        print(f"mixed job {number}: {kind}: {detail}")
    print(f"Mixed jobs: {listed(counts)}")
    print(
        f"Of {counts['pass']} passes, {counts['pass-over-1.0']} were truly over the tolerance and "
        f"{counts['pass-over-1.1']} over 1.1 times it. The worst had {counts['worst-pass']} times it.",
        flush=True,
    )
    faulty = bool(mixed_faults)
    for way in [*spoilt_jobs.WAYS, "sound"]:
        share = count if way == "sound" else math.ceil(count / len(spoilt_jobs.WAYS))
        counts, faults = spoilt_jobs.campaign(way, share, seed)
        print(f"{way:42} {listed(counts)}", flush=True)
        for number, kind, detail in faults:
            print(f"    job {number}: {kind}: {detail}")
        faulty |= bool(faults)
    return int(faulty)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
