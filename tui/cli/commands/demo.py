from pathlib import Path
from typing import Any, Literal

import click
from msgspec.structs import replace

from analysis import InputError
from analysis.files.job_folder import JobFolder, dated_folder
from analysis.rotor import Accuracy, Job, Plane, Rotor
from analysis.rotor.instruct.table import LABELS
from analysis.rotor.job import StandInfo
from rig import StandError
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.simulator.hands import Hands, hands_at
from rig.simulator.options import Options
from tui.cli.commands.sim import physical_flags
from tui.cli.options import PATH, json_flag, seed_option, tach_flag
from tui.cli.output import print_json, say, say_wrapped
from tui.cli.solution_text import say_solution
from tui.job_folders import jobs_folder


@click.command()
@seed_option
@click.option("--out", type=PATH, metavar="DIR", help="Folder for the job. Never overwritten.")
@tach_flag
@click.option(
    "--stand",
    "kind",
    type=click.Choice(["frame", "two-support"]),
    default="frame",
    show_default=True,
)
@physical_flags
@json_flag
def command(
    seed: int,
    out: Path | None,
    tach: bool,
    kind: Literal["frame", "two-support"],
    json: bool,
    **physical: Any,
) -> None:
    """Balance both planes on the simulated stand, unattended."""
    options, steady_rpm = (
        Options(seed=seed, tach=tach, stand=kind, **physical),
        None if kind == "frame" else 1200,
    )
    if steady_rpm and not tach:
        raise InputError("A two-support stand needs its tachometer. Leave --no-tach out.")
    job = Job(
        rotor=Rotor(name=f"Demo rotor {seed}"),
        stand=StandInfo(port=options.url(), simulated=True, steady_rpm=steady_rpm),
        accuracy=Accuracy(
            trial_mass_g=options.mass_error_g, trial_angle_deg=options.angle_error_deg
        ),
        planes=tuple(Plane(name=name, radius_mm=80, trial_mass_g=10) for name in ("I", "II")),
    )
    with (
        JobFolder.create(out or dated_folder(jobs_folder(), job.rotor.name), job) as folder,
        Driver.open(replace(options, speed=0).url()) as stand,
    ):
        hands, procedure = hands_at(stand), Procedure(folder)
        assert hands is not None
        operate(procedure, stand, hands, quiet=json)
    hidden = zip(job.planes, hands.reveal_gmm(), hands.residual_gmm(), strict=True)
    sizes = [(plane.name, abs(initial), abs(residual)) for plane, initial, residual in hidden]
    if json:
        planes = [{"plane": n, "initial_gmm": a, "residual_gmm": b} for n, a, b in sizes]
        print_json({"job": str(folder.file.parent), "planes": planes})
        return
    say()
    assert procedure.solution is not None
    say_solution(procedure.solution, procedure.job)
    say("\nThe simulator's hidden rotor:")
    for name, initial, residual in sizes:
        say(
            f"  Plane {name}: {initial:.0f} g·mm before, {residual:.1f} after ({residual / initial:.1%})"
        )
    say(f"\nThe job is in {folder.file.parent}")


def operate(procedure: Procedure, stand: Driver, hands: Hands, *, quiet: bool = True) -> None:
    """Follow the procedure to its end, as an obedient operator would."""
    while (step := procedure.step).kind not in ("done", "complete"):
        if not (step.run or step.ways or step.kind == "mount"):
            raise InputError(procedure.instruction)
        if not quiet:
            where = "" if procedure.job.stand.steady_rpm else f"Plane {step.plane:<3}"
            label = f"{'' if step.ways else where:<{len(where)}}{LABELS[step.kind]:<11}"
            say_wrapped(label + procedure.instruction, " " * len(label))
        if step.ways:
            procedure.correct(next(iter(step.ways.values())))
            continue
        hands.prepare(procedure.job, step.plane, step.weights, step.role)
        if step.kind == "mount":
            procedure.mount(hands.watch_dial())
            continue
        procedure.start(stand)
        result = procedure.measure(stand)
        if result.outcome == "aborted":
            raise KeyboardInterrupt
        if result.outcome == "failed":
            raise StandError(result.message)
        procedure.refresh()
        procedure.confirm_standstill()
