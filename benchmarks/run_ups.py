"""The speed of seeded run-ups and coast-downs with no tachometer.

Usage: python benchmarks/run_ups.py [RECORDS [FIRST_SEED]]
"""

import statistics
import sys
from concurrent.futures import ProcessPoolExecutor

from tests.campaigns.run_ups import case


def main(count: int = 200, first: int = 0) -> None:
    seeds = range(first, first + count)
    for hinted in (True, False):
        with ProcessPoolExecutor() as pool:
            found = dict(zip(seeds, pool.map(case, seeds, [hinted] * count), strict=True))
        right = [each for each in found.values() if each.right]
        silent = [seed for seed, each in found.items() if not (each.right or each.doubted)]
        print(
            f"{'with' if hinted else 'without'} --rpm: {len(right)} of {count} right, by a median of "
            f"{statistics.median(each.worst for each in right):.2%}; {sum(e.doubted for e in right)} of "
            f"those doubted; wrong with no doubt: {silent}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
