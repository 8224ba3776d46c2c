"""rotorbal against hsbalance and pyPRB, which live in an environment of their own.

python -m venv rivals && rivals/bin/pip install hsbalance pyPRB
python benchmarks/rivals.py rivals/bin/python
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from _timing import EXAMPLES, ROTORBAL, median_seconds

sys.path.insert(0, str(Path(__file__).parents[1]))
from analysis.rotor import solve
from tests.published import FROM_COEFFICIENTS, job_from_coefficients

PYTHON = sys.argv[1]
TWO_PLANES = {
    "hsbalance": """
import hsbalance as hs, numpy as np
bare = hs.convert_math_cart([['170@112'], ['53@78']])
trials = hs.convert_math_cart([['235@94', '185@115'], ['58@68', '77@104']])
alpha = hs.Alpha()
alpha.add(A=bare, B=trials, U=hs.convert_math_cart(['1.15@0', '1.15@0']))
print([[w.real, w.imag] for w in hs.LeastSquares(bare, alpha).solve().ravel().tolist()])
""",
    "pyPRB": """
import cmath, math
from pyPRB import DynamicBalancing, MassVector, VibrationVector as V
runs = V(170, 112), V(53, 78), V(235, 94), V(58, 68), V(185, 115), V(77, 104)
masses = DynamicBalancing(*runs, MassVector(1.15, 0), MassVector(1.15, 0)).compute_compensation()
print([[w.real, w.imag] for w in (cmath.rect(m.amplitude, math.radians(m.phase)) for m in masses)])
""",
}
# Solves once for each line that it reads, so that the two programs can take turns.
MIN_MAX = """
import sys, time, hsbalance as hs
bare = hs.convert_math_cart([[entry] for entry in {bare!r}.split()])
alpha = hs.Alpha()
alpha.add(direct_matrix=hs.convert_math_cart([column.split() for column in {columns!r}]).T)
for _ in sys.stdin:
    start = time.perf_counter()
    weights = hs.Min_max(bare, alpha).solve()
    print(time.perf_counter() - start, float(abs(bare + alpha.value @ weights).max()), flush=True)
"""

ours = [ROTORBAL, "solve", "--json", str(EXAMPLES / "two-plane.toml")]
corrections = json.loads(subprocess.check_output(ours))["corrections"]
answer = np.array([c["mass_g"] * np.exp(1j * np.radians(c["angle_deg"])) for c in corrections])
commands = {name: [PYTHON, "-Wignore", "-c", code] for name, code in TWO_PLANES.items()}
seconds = median_seconds({"rotorbal": ours, **commands}, repeats=9)
print(f"Two planes, whole process: rotorbal {seconds['rotorbal']:.2f} s")
for name, command in commands.items():
    theirs = np.array(json.loads(subprocess.check_output(command).splitlines()[-1])) @ [1, 1j]
    print(
        f"  {name}: {seconds[name] / seconds['rotorbal']:.2f}× as long, answers "
        f"within {np.abs(theirs / answer - 1).max():.0e}"
    )

bare, columns, *_ = FROM_COEFFICIENTS["Foiles 2000"]
job, own_times, their_times = job_from_coefficients("Foiles 2000"), [], []
script = MIN_MAX.format(bare=bare, columns=columns)
with subprocess.Popen(
    [PYTHON, "-Wignore", "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
) as rival:
    for _ in range(100):
        print(file=rival.stdin, flush=True)
        taken, their_worst = map(float, rival.stdout.readline().split())
        their_times.append(taken)
        start = time.perf_counter()
        solution = solve(job, method="min-max")
        own_times.append(time.perf_counter() - start)
own, their = statistics.median(own_times), statistics.median(their_times)
worst = max(reading.amplitude for reading in solution.setups[0].after)
print(f"11×4 min-max, in process: rotorbal {1000 * own:.1f} ms, worst residual {worst:.3f}")
print(f"  hsbalance: {their / own:.2f}× as long, worst residual {their_worst:.3f}")
