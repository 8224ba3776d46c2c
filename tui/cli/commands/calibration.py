from pathlib import Path
from typing import Any

import click
from msgspec.structs import replace

from analysis import InputError, Notice
from analysis.errors import concerning
from analysis.files import load_job, load_recordings, read_recording
from analysis.files.job import job_file
from analysis.files.job_folder import JobFolder
from analysis.files.outputs import require_replaceable
from analysis.report.standard_tests import proof_rows, proof_text
from analysis.report.write import write_proof
from analysis.rotor.job import terms_of
from analysis.units import TO_PEAK, UNITS, Amplitudes
from analysis.workshop import shown_in
from calibration import (
    check_profile,
    load_profile,
    make_profile,
    profile_names,
    prove,
    save_profile,
    sensor_scale,
    use_profile,
)
from calibration.sensor import seen_in, with_scales
from calibration.series import next_rotor
from calibration.store import keep_proof, load_sensor, save_sensor, sensor_names
from tui.cli.commands.solve import solve_file
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json, say, say_warnings, say_wrapped
from tui.cli.solution_text import say_rows
from tui.job_folders import another_simulated, folder_for, jobs_folder
from tui.text.profiles import (
    conditions,
    details,
    drift_text,
    profile_terms,
    replacements,
    sensor_text,
)

_replace_flag = click.option(
    "--replace", "overwrite", is_flag=True, help="Replace one of that name; a copy is kept."
)


@click.group()
def command() -> None:
    """Save, list, show, check and prove stand profiles; scale a sensor."""


@command.command()
@click.argument("name")
@click.argument("job", type=PATH)
@click.option("--stand", default="", help="Which stand.")
@click.option("--rotor-type", default="", help="Which type of rotor.")
@click.option("--tach-mark", default="", help="Where the tachometer's mark lies, in words.")
@click.option("--pivot-mm", type=NUMBER, help="From the measured plane to the pivot.")
@_replace_flag
@json_flag
def save(name: str, job: Path, overwrite: bool, json: bool, **described: Any) -> None:
    """Save a profile from a job with known weights."""
    loaded, _, solution = solve_file(job)
    profile = make_profile(loaded, solution, name, **described)
    path = save_profile(profile, replace=overwrite, job=loaded)
    if json:
        print_json({"file": str(path), "profile": profile})
    else:
        say(f"Saved {path}")
        with shown_in(terms_of(loaded)):
            say_rows(details(profile))


@command.command("list")
@json_flag
def list_all(json: bool) -> None:
    """List the saved profiles and sensor scales."""
    if json:
        print_json({"profiles": profile_names(), "sensors": sensor_names()})
        return
    for name in profile_names():
        try:
            profile = load_profile(name)
            say(
                f"profile  {name:<24} {profile.date}  {profile.rotor_type}  {profile.stand}".rstrip()
            )
        except InputError as error:
            say(f"profile  {name:<24} {error}")
    for name in sensor_names():
        say(f"sensor   {name:<24} {sensor_text(load_sensor(name))}")
    if not profile_names() + sensor_names():
        say("Nothing is saved yet. `rotorbal calibration save NAME JOB` makes a profile.")


@command.command()
@click.argument("name")
@json_flag
def show(name: str, json: bool) -> None:
    """Show a profile."""
    profile = load_profile(name)
    if json:
        print_json(profile)
    else:
        say(f"Profile {profile.name}")
        with shown_in(profile_terms(name)):
            say_rows(details(profile))


@command.command()
@click.argument("name")
@click.argument("job", type=PATH)
@json_flag
def check(name: str, job: Path, json: bool) -> None:
    """Check a profile for drift, against a new job with a known weight."""
    drifts = check_profile(load_profile(name), solve_file(job, profile=name)[2])
    if json:
        warnings = [
            Notice("profile-drift", drift_text(drift)) for drift in drifts if not drift.holds
        ]
        print_json({"setups": drifts, "warnings": warnings})
        return
    for drift in drifts:
        say_wrapped(drift_text(drift))


@command.command("prove")
@click.argument("name")
@click.argument("job", type=PATH)
@click.option("--out", type=PATH, metavar="FILE", help="The record with its plots: .html or .pdf.")
@json_flag
def prove_stand(name: str, job: Path, out: Path | None, json: bool) -> None:
    """Judge a stand by a job's proving runs, and keep that in the profile."""
    profile = load_profile(name)
    loaded = load_job(job)
    if out is not None:
        require_replaceable(out, inputs=[job])
    with concerning(job_file(job)):
        # A job that was led through the tests has its own copy, which must still be this profile.
        loaded = loaded if loaded.profile else use_profile(loaded, profile)
        proof = prove(loaded, load_recordings(loaded, job))
    assert loaded.profile is not None
    kept = keep_proof(replace(loaded.profile, name=profile.name), proof).proof == proof
    with shown_in(terms_of(loaded)):
        warnings = [] if out is None else write_proof(out, profile, proof)
        if json:
            print_json({"proof": proof, "kept": kept, "warnings": warnings})
            return
        which = "it" if kept else "its later proof"
        say(f"Proved on {proof_text(proof)}. Profile {profile.name} keeps {which}.")
        say_rows(proof_rows(proof))
    for fault in proof.faults:
        say_wrapped(fault)
    say_warnings(warnings)


@command.command("next")
@click.argument("name")
@click.argument("serial")
@click.option("--out", type=PATH, metavar="DIR", help="Folder for the job. Never overwritten.")
@json_flag
def next_of_series(name: str, serial: str, out: Path | None, json: bool) -> None:
    """Start a job for the next rotor of a profile's type."""
    job = another_simulated(next_rotor(name, serial, jobs_folder()))
    with JobFolder.create(out or folder_for(job), job) as folder:
        if json:
            print_json({"job": str(folder.file.parent)})
        else:
            say(f"Made {folder.file}\nAdd its runs, or open it with `rotorbal JOB`.")


@command.command()
@click.argument("job", type=PATH)
@click.option("--profile", metavar="NAME")
@click.option("--sensor", "sensors", metavar="NAME", multiple=True, help="Once for each reading.")
def use(job: Path, profile: str | None, sensors: tuple[str, ...]) -> None:
    """Copy a profile or sensor scales into a job."""
    if profile is None and not sensors:
        raise InputError("Name a --profile or a --sensor.")
    with JobFolder(job) as folder:
        before, scales = folder.job, [load_sensor(name) for name in sensors]
        changed = with_scales(folder.job, scales) if scales else folder.job
        folder.save(changed if profile is None else use_profile(changed, load_profile(profile)))
    say(f"Copied into {folder.file}")
    for line in replacements(before, folder.job):
        say_wrapped(line)
    if folder.job.profile is not None:
        say("Make sure that the set-up is still this:")
        say_rows(conditions(folder.job.profile))


@command.command()
@click.argument("name")
@click.argument("logs", type=PATH, nargs=-1)
@click.option("--known", type=NUMBER, required=True, help="The true displacement or level.")
@click.option("--unit", type=click.Choice(list(UNITS)), required=True)
@click.option(
    "--amplitudes",
    type=click.Choice(list(TO_PEAK)),
    default="peak",
    help="How a known level is stated.",
)
@click.option("--seen", type=NUMBER, help="What the sensor showed, in place of logs.")
@click.option("--channel", metavar="COL", help="The sensor's column in the logs.")
@click.option("--rate", type=NUMBER, metavar="HZ", help="For logs with no time column.")
@_replace_flag
@json_flag
def sensor(
    name: str,
    logs: tuple[Path, ...],
    known: float,
    unit: str,
    amplitudes: Amplitudes,
    seen: float | None,
    channel: str | None,
    rate: float | None,
    overwrite: bool,
    json: bool,
) -> None:
    """Find a sensor's scale.

    Give one log of a known vibration level, or two logs at rest either side of a known
    displacement, or --seen.

    Example: rotorbal calibration sensor probe --known 0.5 --unit mm --seen 212
    """
    if (seen is None) != (len(logs) in (1, 2)) or len(logs) > 2:
        raise InputError("Give either --seen, or one log of a vibration, or two logs at rest.")
    if len(logs) == 2 and amplitudes != "peak":
        raise InputError("A displacement between two logs at rest takes no --amplitudes.")
    if seen is None:
        columns = [int(channel) if channel.isdecimal() else channel] if channel else []
        seen = seen_in([read_recording(log, channels=columns, rate_hz=rate) for log in logs])
    found = sensor_scale(name, seen=seen, known=known, unit=unit, amplitudes=amplitudes)
    path = save_sensor(found, replace=overwrite)
    if json:
        print_json({"file": str(path), "scale": found.scale, "unit": unit})
    else:
        say(f"{sensor_text(found)}. Saved {path}")
