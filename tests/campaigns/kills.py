"""Kill a working job with SIGKILL again and again, and see that it always resumes whole."""

import random
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from analysis.files import load_job, load_recordings
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.simulator.hands import hands_at
from tui.cli.commands.demo import operate


def work(path: Path) -> None:
    """Resume the job and finish it. Prints how many runs are saved, as each one is."""
    with Driver.open("sim://?speed=0") as stand:
        procedure, hands = Procedure.open(path), hands_at(stand)
        if procedure.state == "unconfirmed":
            procedure.confirm_standstill()
        refresh = procedure.refresh
        procedure.refresh = lambda: (print(len(procedure.job.runs), flush=True), refresh())
        procedure.refresh()
        operate(procedure, stand, hands)
    fitted = procedure.job.planes[0].load_gmm(procedure.job.runs[-1].weights)
    assert abs(hands.reveal_gmm()[0] + fitted) < 0.05 * abs(hands.reveal_gmm()[0])


def kill_once(path: Path, draw: random.Random) -> str:
    """Half of the kills wait for a file to be half written, which chance would seldom meet."""
    before = load_job(path).runs
    files = {run.recording: (path / run.recording).read_bytes() for run in before}
    with subprocess.Popen([sys.executable, "-P", __file__, path], stdout=subprocess.PIPE) as child:
        saved = [child.stdout.readline()]
        if draw.random() < 0.5:
            time.sleep(draw.uniform(0, 1.2))
        else:
            draft = draw.choice([".run*.part", ".job.toml.*.part"])
            while child.poll() is None and not any(path.glob(draft)):
                time.sleep(1e-4)
        child.kill()
        saved += child.stdout.readlines()
    assert child.returncode in (0, -9), "the job did not resume, or ended out of balance"
    job = load_job(path)
    assert job.runs[: len(before)] == before
    assert len(job.runs) >= int(saved[-1])
    assert all((path / name).read_bytes() == data for name, data in files.items())
    assert len(load_recordings(job, path)) == len(job.runs)
    if child.returncode == 0:
        return "jobs finished"
    return "kills in a write" if any(path.glob(".*.part")) else "other kills"


def campaign(folder: Path, kills: int) -> Counter:
    draw, tally, path = random.Random(1), Counter(), None
    job = Job(planes=(Plane(name="I", radius_mm=80, trial_mass_g=10),))
    while tally["kills in a write"] + tally["other kills"] < kills:
        if path is None:
            with JobFolder.create(folder / "job", job) as created:
                path = created.file.parent
        tally[outcome := kill_once(path, draw)] += 1
        path = None if outcome == "jobs finished" else path
    return tally


if __name__ == "__main__":
    work(Path(sys.argv[1]))
