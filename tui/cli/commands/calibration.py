from pathlib import Path
from typing import Any

import click

from analysis import InputError, Notice
from analysis.files import read_recording
from analysis.files.job_folder import JobFolder
from analysis.units import TO_PEAK, UNITS, Amplitudes
from calibration import (
    check_profile,
    load_profile,
    make_profile,
    profile_names,
    save_profile,
    sensor_scale,
    use_profile,
)
from calibration.sensor import seen_in, with_scales
from calibration.store import load_sensor, save_sensor, sensor_names
from tui.cli.commands.solve import solve_file
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json, say, say_wrapped
from tui.cli.solution_text import say_rows
from tui.text.profiles import conditions, details, drift_text, sensor_text

_replace_flag = click.option(
    "--replace", "overwrite", is_flag=True, help="Replace one of that name; a copy is kept."
)


@click.group()
def command() -> None:
    """Save, list, show and check stand profiles; scale a sensor."""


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
    path = save_profile(profile, replace=overwrite)
    if json:
        print_json({"file": str(path), "profile": profile})
    else:
        say(f"Saved {path}")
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


@command.command()
@click.argument("job", type=PATH)
@click.option("--profile", metavar="NAME")
@click.option("--sensor", "sensors", metavar="NAME", multiple=True, help="Once for each reading.")
def use(job: Path, profile: str | None, sensors: tuple[str, ...]) -> None:
    """Copy a profile or sensor scales into a job."""
    if profile is None and not sensors:
        raise InputError("Name a --profile or a --sensor.")
    with JobFolder(job) as folder:
        scales = [load_sensor(name) for name in sensors]
        changed = with_scales(folder.job, scales) if scales else folder.job
        folder.save(changed if profile is None else use_profile(changed, load_profile(profile)))
    say(f"Copied into {folder.file}")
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
