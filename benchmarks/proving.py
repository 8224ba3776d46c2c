"""What a simulated stand's proving states, and what its jobs then achieve.

Usage: python benchmarks/proving.py [STANDS [FIRST_SEED]]
"""

import statistics
import sys
from concurrent.futures import ProcessPoolExecutor

from tests.campaigns.series import UMAR_GMM, fails_when_loose, proved_and_used

KINDS = ("frame", "two-support")


def main(stands: int = 6, first: int = 1) -> None:
    seeds = range(first, first + stands)
    with ProcessPoolExecutor() as pool:
        for kind in KINDS:
            found = list(pool.map(proved_and_used, seeds, [kind] * stands))
            proofs = [each.proof for each in found]
            ratios = [ratio for each in found for ratio in each.reductions_percent]
            left = [gmm for each in found for gmm in each.left_gmm]
            beyond = [gmm / each.proof.umar_gmm for each in found for gmm in each.left_gmm]
            under = [e.proof.reduction_percent - r for e in found for r in e.reductions_percent]
            print(
                f"{kind}: {sum(p.passed for p in proofs)} of {stands} pass {UMAR_GMM} g·mm and 95%"
            )
            print(
                f"  stated ratio {spread(p.reduction_percent for p in proofs)}, achieved {spread(ratios)}"
            )
            print(f"  achieved falls short of stated by at most {max(under):.1f} points")
            print(f"  stated Umar {spread(p.umar_gmm for p in proofs)}, left {spread(left)} g·mm")
            print(f"  left over stated {spread(beyond)}")
            print(f"  the radius held {sum(sum(e.held) for e in found)} of {len(ratios)} times")
        outcomes = list(pool.map(fails_when_loose, seeds))
    print("with a loose part:", {outcome: outcomes.count(outcome) for outcome in set(outcomes)})


def spread(values) -> str:
    values = list(values)
    return f"{min(values):.1f} to {max(values):.1f} (median {statistics.median(values):.1f})"


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
