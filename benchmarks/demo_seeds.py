"""What `rotorbal demo` leaves, for seeds 1 to 50. Further arguments go to the command."""

import json
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from _timing import ROTORBAL


def shares_left(seed: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        command = [ROTORBAL, "demo", "--json", "--seed", str(seed), "--out", folder, *sys.argv[1:]]
        planes = json.loads(subprocess.check_output(command))["planes"]
    return [plane["residual_gmm"] / plane["initial_gmm"] for plane in planes]


with ThreadPoolExecutor(2) as pool:
    shares = [share for planes in pool.map(shares_left, range(1, 51)) for share in planes]
print(f"{len(shares)} planes: median {statistics.median(shares):.2%}, worst {max(shares):.2%}")
