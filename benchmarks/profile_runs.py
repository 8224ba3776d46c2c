"""What one run for each plane leaves, with a profile from another rotor of the type (simulated).

Usage: python benchmarks/profile_runs.py [STANDS [FIRST_SEED]]
"""

import statistics
import sys

from tests.campaigns.series import calibrate, shares_left

if __name__ == "__main__":
    stands = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    for kind, rpm in (("frame", None), ("two-support", 1200)):
        shares = []
        for seed in range(first, first + stands):
            url = f"sim://?speed=0&seed={seed}&stand={kind}"
            made = calibrate(url, rpm)
            shares += [s for rotor in (1, 2, 3) for s in shares_left(f"{url}&rotor={rotor}", *made)]
        print(
            f"{kind}: {len(shares)} planes, median {statistics.median(shares):.2%}, worst {max(shares):.2%}"
        )
