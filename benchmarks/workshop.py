"""Answers, their ± and their verdicts on the stands of tests/models/workshop.py.

Usage: python benchmarks/workshop.py [answers|verdicts] [JOBS [FIRST_SEED]] [STAND ...]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.campaigns.workshop_jobs import STANDS, case, judged, summary

NUMBERS = [int(word) for word in sys.argv[1:] if word.isdigit()]
JOBS, FIRST_SEED = NUMBERS + [50, 5000][len(NUMBERS) :]
SEEDS = range(FIRST_SEED, FIRST_SEED + JOBS)


def answers(pool, name: str) -> str:
    outcomes = list(pool.map(partial(case, name), SEEDS))
    left, holds, ratio, warned = summary(outcomes)
    codes = Counter(code for each in outcomes for code in each.warnings)
    return f"{left:.2%} | {holds:.0%} | {ratio:.1f} | {warned:.0%} | {dict(codes)}"


def verdicts(pool, name: str) -> str:
    planes = [plane for job in pool.map(partial(judged, name), SEEDS) for plane in job]
    good = [verdict for share, verdict in planes if share < 0.5]
    bad = [verdict for share, verdict in planes if share > 1.1]
    worst = max((share for share, verdict in planes if verdict == "pass"), default=0)
    return f"{good.count('pass')} of {len(good)} | {bad.count('pass')} of {len(bad)} | {worst:.2f}"


HEADS = {
    answers: "Median left | The ± holds | Median ± over that | Warned | Warnings",
    verdicts: "Pass, under half the tolerance | Pass, over 1.1 times it | The worst that passed",
}

if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for table in [each for each in HEADS if each.__name__ in sys.argv] or HEADS:
            print(f"| Stand | {HEADS[table]} |")
            for name in [word for word in sys.argv if word in STANDS] or STANDS:
                print(f"| {name} | {table(pool, name)} |", flush=True)
