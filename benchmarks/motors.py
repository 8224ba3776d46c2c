"""Seeded runs with random real motors, with and without a tachometer.

Usage: python benchmarks/motors.py [RUNS [FIRST_SEED]]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.campaigns.motors import LEAST_FINISHED, LONGEST_CUT_S, MOST_OVER_LIMIT, case, is_spoilt


def cases(seeds: range):
    with ProcessPoolExecutor() as pool:
        yield from zip(seeds, pool.map(case, seeds), strict=True)


def main(runs: int = 1000, first: int = 0) -> int:
    made, finished, warned = Counter(), Counter(), Counter()
    most_over, longest_s = 0.0, Counter()
    sound = sound_finished = driven_again = unwarned = 0
    for seed, (name, result, trace, limit_rpm, resonance_rpm) in cases(range(first, first + runs)):
        done, over = result.outcome == "finished", trace.fastest_rpm / limit_rpm
        # A run that never passed the resonance has measured nothing, whatever it says.
        done &= trace.released_rpm > 1.1 * resonance_rpm
        spoilt = is_spoilt(name, trace)
        made[name] += 1
        finished[name] += done
        warned[name] += done and bool(result.warnings)
        most_over, longest_s[name] = (
            max(most_over, over),
            max(longest_s[name], trace.on_after_cut_s),
        )
        driven_again += trace.driven_again
        unwarned += result.outcome == "finished" and not result.warnings and (spoilt or not done)
        if not spoilt:
            sound, sound_finished = sound + 1, sound_finished + done
        unsafe = over > MOST_OVER_LIMIT or trace.on_after_cut_s > LONGEST_CUT_S
        if unsafe or trace.driven_again or done == spoilt:
            print(
                f"seed {seed}: {name}: {result.outcome}, resonance {resonance_rpm:.0f}, limit "
                f"{limit_rpm:.0f}, reached {trace.fastest_rpm:.0f} rpm, on for "
                f"{trace.on_after_cut_s:.1f} s after a cut. {result.message[:70]}",
                flush=True,
            )
    for name, count in made.items():
        cut = f", driven for {longest_s[name]:.2f} s at most after the cut" * bool(longest_s[name])
        print(f"{count:5} {name}: {finished[name]} finished, {warned[name]} with a warning{cut}")
    print(f"Finished with no fault injected: {sound_finished} of {sound}")
    print(f"Fastest: {most_over:.3f} times the limit")
    print(f"Driven again: {driven_again}")
    print(f"Finished at a wrong speed with no warning: {unwarned}")
    steady_s = longest_s["supply cut, steady, with tachometer"]
    safe = (
        most_over <= MOST_OVER_LIMIT
        and steady_s <= LONGEST_CUT_S
        and not (driven_again or unwarned)
    )
    return int(not (safe and sound_finished >= LEAST_FINISHED * sound))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
