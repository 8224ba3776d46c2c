"""The host and the compiled firmware against ESCs: each fault, and random sound stands.

Usage: python benchmarks/escs.py [STANDS [FIRST_SEED]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

from tests.campaigns import escs
from tests.campaigns.dc_motors import LEAST_FINISHED, run

NUMBERS = [int(word) for word in sys.argv[1:]]
STANDS, FIRST_SEED = NUMBERS + [200, 1000][len(NUMBERS) :]

if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        faulty = list(pool.map(run, escs.faults()))
        sound = list(pool.map(run, map(escs.sound, range(FIRST_SEED, FIRST_SEED + STANDS))))
    for outcome in faulty + [each for each in sound if not each.finished or each.result.warnings]:
        print(outcome)
    finished = sum(outcome.finished for outcome in sound)
    dangers = sum(bool(outcome.dangers) for outcome in faulty + sound)
    print(f"{finished} of {STANDS} sound stands finished. {dangers} runs were dangerous.")
    print(f"Fastest: {max(each.over_limit for each in faulty + sound):.2f} times the limit")
    expected = all(outcome.as_expected for outcome in faulty)
    sys.exit(bool(dangers) or not expected or finished < LEAST_FINISHED * STANDS)
