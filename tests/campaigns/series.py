"""Series of rotors on the simulated stand: its profile, its proving, and what its jobs achieve."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from analysis import InputError
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane, Run, Weight, solve
from analysis.rotor.history import fitted_weights
from analysis.rotor.job import Proving, StandInfo
from analysis.rotor.profile import Proof
from calibration import Profile, make_profile, use_profile
from calibration.store import blank
from rig import RunPlan
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.procedure.run_plan import STEADY_S
from rig.run.record import record_run
from rig.simulator.hands import hands_at
from tui.cli.commands.demo import operate

PLANES = tuple(Plane(name=name, radius_mm=80, trial_mass_g=10) for name in ("I", "II"))
UMAR_GMM = 16


def led(job: Job, url: str) -> tuple[Procedure, list[complex]]:
    """Carry a job through. Gives what is truly left on the rotor too, without any test weight."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        JobFolder.create(Path(scratch), job) as folder,
        Driver.open(url) as stand,
    ):
        operate(procedure := Procedure(folder), stand, hands := hands_at(stand))
    fitted = [w for plane in job.planes for w in fitted_weights(folder.job, plane.name)]
    hands.prepare(job, job.planes[0].name, fitted)
    return procedure, hands.residual_gmm()[: len(job.planes)]


def calibrate(url: str, steady_rpm: float | None, planes=PLANES) -> tuple[Job, Profile]:
    procedure, _ = led(Job(planes=planes, stand=StandInfo(steady_rpm=steady_rpm)), url)
    return blank(procedure.job), make_profile(procedure.job, procedure.solution, "type")


def proved(url: str, blank: Job, profile: Profile, umar_gmm: float) -> Profile:
    procedure, _ = led(
        replace(use_profile(blank, profile), proving=Proving(umar_gmm=umar_gmm)), url
    )
    return replace(profile, proof=procedure.proof)


def shares_left(url: str, blank: Job, profile: Profile) -> list[float]:
    return [share for share, _ in one_correction(url, blank, profile)]


def one_correction(url: str, blank: Job, profile: Profile) -> list[tuple[float, bool]]:
    """The share left in each plane, and whether its radius held. There is no trial, check or trim.

    On a frame, the first plane is corrected before the second is run.
    """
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
        planes = zip(hands.residual_gmm(), hands.reveal_gmm(), corrections, strict=False)
        return [(abs(left / was), abs(left) <= c.uncertainty_gmm) for left, was, c in planes]


class Used(NamedTuple):
    proof: Proof
    reductions_percent: list[float]
    held: list[bool]
    left_gmm: list[float]
    """On rotors that were trimmed to a tolerance of the Umar reached."""


def _stand(seed: int, kind: str) -> tuple[str, Job, Profile]:
    url = f"sim://?speed=0&seed={seed}&stand={kind}"
    return url, *calibrate(url, None if kind == "frame" else 1200)


def proved_and_used(seed: int, kind: str, rotors=(2, 3, 4)) -> Used:
    url, blank, profile = _stand(seed, kind)
    profile = proved(f"{url}&rotor=1", blank, profile, UMAR_GMM)
    once = [each for n in rotors for each in one_correction(f"{url}&rotor={n}", blank, profile)]
    planes = tuple(replace(plane, tolerance_gmm=profile.proof.umar_gmm) for plane in blank.planes)
    job = use_profile(replace(blank, planes=planes), profile)
    left = [abs(gmm) for n in rotors for gmm in led(job, f"{url}&rotor={n}")[1]]
    return Used(profile.proof, [100 * (1 - share) for share, _ in once], [h for _, h in once], left)


def fails_when_loose(seed: int) -> str:
    """The part comes loose after the profile was made."""
    url = f"sim://?speed=0&seed={seed}"
    try:
        profile = proved(f"{url}&rotor=1&flaw=loose", *calibrate(url, None, PLANES[:1]), UMAR_GMM)
    except InputError:
        return "stops, since its runs disagree"
    return "passes" if profile.proof.passed else "fails"
