"""How often `not-unbalance` is given rightly, and how often a bump test is read rightly.

Usage: python benchmarks/diagnosis.py [RECORDS [FIRST_SEED]]

The rules were tuned on seeds under 1000.
"""

import sys

from analysis.signals.decay import free_decay
from tests.campaigns import bumps, machines


def share(flags: list[bool]) -> str:
    return f"{sum(flags)} of {len(flags)} ({sum(flags) / max(1, len(flags)):.1%})"


def row(title: str, outcomes: list[machines.Outcome]) -> str:
    beyond = [each for each in outcomes if each.beyond_balancing]
    cells = [
        [each.warned for each in beyond],
        [each.warned for each in outcomes if not each.beyond_balancing],
        [each.named_first for each in beyond if each.warned],
    ]
    return f"| {title} | {' | '.join(map(share, cells))} |"


def main(count: int = 200, first: int = 5000) -> None:
    seeds = range(first, first + count)
    outcomes = {seed: machines.case(seed) for seed in seeds}
    untracked = {seed: each for seed, each in outcomes.items() if not each.tachometer}
    print(
        "| Machines | Warned, if balancing cannot help | Warned otherwise | First hint is right |"
    )
    print(row("All", list(outcomes.values())))
    print(row("With a tachometer", [each for each in outcomes.values() if each.tachometer]))
    print(row("With --rpm", list(untracked.values())))
    print(row("With --rpm, speed right", [e for e in untracked.values() if e.speed_right]))
    print(row("The same with no --rpm", [machines.case(s, rpm_given=False) for s in untracked]))
    known, right = zip(*map(bumps.case, seeds), strict=True)
    print(f"\nBump tests known as such: {share(known)}. With every mode right: {share(right)}.")
    for kind in bumps.LOOKALIKES:
        taken = [bool(free_decay(bumps.lookalike(kind, seed))) for seed in seeds]
        print(f"Taken for a bump test, {kind}: {share(taken)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
