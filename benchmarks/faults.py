"""Seeded faulty runs on the simulator, each held against a sound run of the same rotor.

Usage: python benchmarks/faults.py [RUNS [FIRST_SEED]]
"""

import sys
from collections import Counter

from tests.campaigns.faults import SAFE, case, verdict


def main(runs: int = 1000, first: int = 0) -> int:
    tally = Counter()
    for seed in range(first, first + runs):
        try:
            found = verdict(seed)
        except Exception as error:
            found = f"EXCEPTION {error!r}"
        tally[found] += 1
        if found not in SAFE:
            kind, options = case(seed)
            print(f"seed {seed}: {found}: {kind}, {options.url()}", flush=True)
    for found, count in tally.most_common():
        print(f"{count:5} {found}")
    return int(not set(tally) <= set(SAFE))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
