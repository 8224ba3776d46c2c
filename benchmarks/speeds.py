"""The speed of seeded logs with no tachometer and no rough speed.

Usage: python benchmarks/speeds.py [LOGS [FIRST_SEED]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

from tests.campaigns.speeds import KINDS, PLAIN, case

NUMBERS = [int(word) for word in sys.argv[1:]]
LOGS, FIRST_SEED = NUMBERS + [500, 50_000][len(NUMBERS) :]

if __name__ == "__main__":
    seeds = range(FIRST_SEED, FIRST_SEED + LOGS)
    with ProcessPoolExecutor() as pool:
        found = dict(zip(seeds, pool.map(case, seeds, chunksize=5), strict=True))
    print(
        "| Kind | Logs | Right with no doubt | Right but doubted | Wrong and doubted | Wrong with no doubt |"
    )
    for kind in dict.fromkeys(KINDS):
        own = [each[1:] for each in found.values() if each.kind == kind]
        counts = [
            own.count(each) for each in ((True, False), (True, True), (False, True), (False, False))
        ]
        print(f"| {kind} | {len(own)} | {' | '.join(map(str, counts))} |")
    silent = [seed for seed, each in found.items() if not (each.right or each.doubted)]
    plain = [each.right and not each.doubted for each in found.values() if each.kind in PLAIN]
    print(
        f"Wrong with no doubt: {silent}. Plain and right with no doubt: {sum(plain)} of {len(plain)}"
    )
    sys.exit(bool(silent) or sum(plain) < 0.9 * len(plain))
