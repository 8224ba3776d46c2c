"""A four-bar's reactions and torque against kinepy, and the growth of the cost.

Needs `pip install kinepy`. Times are CPU times; the cases take turns.
"""

import contextlib
import io
import statistics
import time
from collections.abc import Callable

import kinepy
import numpy as np
from _timing import EXAMPLES

from analysis.files.linkage import load_linkage
from analysis.linkage import Group, Link, Linkage, forces

FOUR_BAR = load_linkage(EXAMPLES / "linkage" / "four-bar.toml")


def median_ms(cases: dict[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    times: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(repeats + 1):
        for name, case in cases.items():
            start = time.process_time()
            case()
            times[name].append(time.process_time() - start)
    return {name: 1000 * statistics.median(taken[1:]) for name, taken in times.items()}


def turn(positions: int) -> np.ndarray:
    return np.arange(positions) * 360 / positions


def in_kinepy(angles_deg: np.ndarray) -> Callable[[], np.ndarray]:
    """The model is built and compiled here, outside the timing."""
    links = (FOUR_BAR.crank, FOUR_BAR.coupler, FOUR_BAR.rocker)
    crank_end, coupler_end, rocker_end = ((link.length_mm, 0) for link in links)
    with contextlib.redirect_stdout(io.StringIO()):
        system = kinepy.System()
        crank, coupler, rocker = (
            system.add_solid(f"link{n}", link.mass_kg, link.inertia_kg_m2, link.centre_mm)
            for n, link in enumerate(links)
        )
        drive = system.add_revolute(0, crank)
        system.add_revolute(crank, coupler, crank_end)
        system.add_revolute(coupler, rocker, coupler_end, rocker_end)
        system.add_revolute(0, rocker, (FOUR_BAR.ground_mm, 0))
        system.pilot(drive)
        system.compile()
        system.solve_kinematics([np.zeros(1)])
        if rocker.angle[0] % (2 * np.pi) > np.pi:
            system.change_signs(-1)
    angles = np.radians(angles_deg)

    def solve() -> np.ndarray:
        system.solve_dynamics([angles], 60 / FOUR_BAR.speed_rpm)
        return drive.torque

    return solve


def chain_of(groups: int) -> Linkage:
    """Each rocker drives the next four-bar."""
    links, pairs, driver = [], [], "crank"
    for n in range(groups):
        bar = {"mass_kg": 1, "inertia_kg_m2": 0.01}
        links += [
            Link(name=f"coupler{n}", on=driver, length_mm=300, **bar),
            Link(name=f"rocker{n}", at_mm=(300 * (n + 1), 0), length_mm=200, **bar),
        ]
        pairs.append(Group(kind="RRR", links=(f"coupler{n}", f"rocker{n}")))
        driver = f"rocker{n}"
    crank = FOUR_BAR.crank
    return Linkage(kind="general", speed_rpm=480, crank=crank, links=(*links,), groups=(*pairs,))


angles = turn(3600)
rival = in_kinepy(angles)
ours = forces(FOUR_BAR, angles).torque_nm
# kinepy gives the opposite sign, and its numerical derivatives are poor at the two ends.
print(f"torques differ by at most {np.abs(ours + rival())[2:-2].max():.1e} N·m")
ms = median_ms({"rotorbal": lambda: forces(FOUR_BAR, angles), "kinepy": rival}, 200)
print(f"3600 positions: {ms['rotorbal']:.2f} ms, kinepy {ms['kinepy']:.2f} ms, ", end="")
print(f"{ms['kinepy'] / ms['rotorbal']:.1f}× as fast")

sweeps = {n: turn(n) for n in (3600, 14400, 57600, 230400)}
ms = median_ms({n: lambda a=a: forces(FOUR_BAR, a) for n, a in sweeps.items()}, 15)
for n, taken in ms.items():
    print(f"{n:>7} positions {taken:7.2f} ms  {1e6 * taken / n:5.0f} ns each")

chains = {n: chain_of(n) for n in (1, 4, 16, 64)}
ms = median_ms({n: lambda c=c: forces(c, angles) for n, c in chains.items()}, 15)
for n, taken in ms.items():
    print(f"{n:>7} groups    {taken:7.2f} ms  {taken / n:5.2f} ms each")
