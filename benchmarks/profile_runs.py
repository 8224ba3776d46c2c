"""What one run for each plane leaves, with a profile from another rotor of the type (simulated)."""

import statistics
import sys
import tempfile
from pathlib import Path

from msgspec.structs import replace

from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane, Run, Weight, solve
from analysis.rotor.job import StandInfo
from calibration import Profile, make_profile, use_profile
from rig import RunPlan
from rig.driver import Driver
from rig.procedure.procedure import STEADY_S, Procedure
from rig.run.record import record_run
from rig.simulator.hands import hands_at
from tui.cli.commands.demo import operate

PLANES = tuple(Plane(name=name, radius_mm=80, trial_mass_g=10) for name in ("I", "II"))


def calibrate(url: str, steady_rpm: float | None) -> tuple[Job, Profile]:
    job = Job(planes=PLANES, stand=StandInfo(steady_rpm=steady_rpm))
    with (
        tempfile.TemporaryDirectory() as scratch,
        JobFolder.create(Path(scratch), job) as folder,
        Driver.open(url) as stand,
    ):
        operate(procedure := Procedure(folder), stand, hands_at(stand))
    return replace(folder.job, runs=()), make_profile(folder.job, procedure.solution, "type")


def shares_left(url: str, blank: Job, profile: Profile) -> list[float]:
    """No trial, check or trim run. On a frame, the first plane is corrected before the second is run."""
    job, recordings, fitted = use_profile(blank, profile), {}, ()
    steady_rpm = job.stand.steady_rpm
    with Driver.open(url) as stand:
        hands = hands_at(stand)
        for setup in profile.setups:
            name = setup.planes[0]
            hands.prepare(job, name, fitted)
            plan = RunPlan(
                steady_rpm=steady_rpm,
                seconds=steady_rpm and STEADY_S,
                resonance_rpm=setup.resonance_rpm,
            )
            recordings[name] = record_run(stand, plan).recording
            run = Run(measures=None if steady_rpm else name, weights=fitted, recording=name)
            job = replace(job, runs=(*job.runs, run))
            so_far = job if steady_rpm else replace(job, planes=job.planes[: len(job.runs)])
            corrections = solve(so_far, recordings).corrections
            fitted = tuple(
                Weight(plane=c.plane, mass_g=c.mass_g, angle_deg=c.angle_deg) for c in corrections
            )
        hands.prepare(job, name, fitted)
        return [
            abs(left / was)
            for left, was in zip(hands.residual_gmm(), hands.reveal_gmm(), strict=True)
        ]


if __name__ == "__main__":
    stands = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    for kind, rpm in (("frame", None), ("two-support", 1200)):
        shares = []
        for seed in range(1, stands + 1):
            url = f"sim://?speed=0&seed={seed}&stand={kind}"
            made = calibrate(url, rpm)
            shares += [s for rotor in (1, 2, 3) for s in shares_left(f"{url}&rotor={rotor}", *made)]
        print(
            f"{kind}: {len(shares)} planes, median {statistics.median(shares):.2%}, worst {max(shares):.2%}"
        )
