"""The host and the compiled firmware against a DC motor's circuit.

Usage: python benchmarks/dc_motors.py [GROUP ...] [--stands N] [--first-seed N]
With no group, it runs all of them and 400 random sound stands, which are the group `sound`.
The group `limits` has faults that the manual says can pass the limit. It is shown and not judged.
"""

import argparse
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor

from tests.campaigns.dc_motors import GROUPS, LEAST_FINISHED, SOUND_KINDS, limits, run, sound


def sound_stands(pool, seeds: range) -> bool:
    outcomes = []
    for outcome in pool.map(run, map(sound, seeds)):
        outcomes.append(outcome)
        if outcome.dangers or not outcome.finished or outcome.result.warnings:
            print(outcome, flush=True)
    passed = not any(outcome.dangers for outcome in outcomes)
    for kind in SOUND_KINDS:
        own = [outcome for outcome in outcomes if outcome.case.name.startswith(kind)]
        finished = sum(outcome.finished for outcome in own)
        print(
            f"{kind}: {finished} of {len(own)} finished, "
            f"{sum(bool(outcome.result.warnings) for outcome in own)} with a warning. Fastest "
            f"{max(outcome.over_limit for outcome in own):.3f} times the limit. Driven for "
            f"{statistics.median(outcome.off_s for outcome in own):.0f} s (median)."
        )
        passed &= finished >= LEAST_FINISHED * len(own)
    return passed


def group(pool, name: str) -> bool:
    passed = True
    for outcome in pool.map(run, GROUPS[name]()):
        print("  " if outcome.as_expected else "!!", outcome, flush=True)
        passed &= outcome.as_expected and not outcome.dangers
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=[*GROUPS, "limits", "sound"])
    parser.add_argument("--stands", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=0)
    given, passed = parser.parse_args(), True
    seeds = range(given.first_seed, given.first_seed + given.stands)
    with ProcessPoolExecutor() as pool:
        for name in given.groups:
            print(f"== {name}")
            if name == "limits":
                print(*pool.map(run, limits()), sep="\n")
            else:
                passed &= sound_stands(pool, seeds) if name == "sound" else group(pool, name)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
