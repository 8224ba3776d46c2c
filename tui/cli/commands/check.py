import sys
from typing import Any

import click

from analysis import InputError
from rig import StandError
from rig.selftest import check_stand
from tui.cli.link_options import LinkOptions, link_options
from tui.cli.options import NUMBER, json_flag
from tui.cli.output import print_json, say, say_wrapped


@click.command()
@link_options
@click.option("--seconds", type=NUMBER, default=5.0, show_default=True, help="How long to watch.")
@json_flag
def command(seconds: float, json: bool, **link_flags: Any) -> None:
    """Test a stand's link and sensors. Never starts the motor.

    Turn the rotor by hand meanwhile, so that the tachometer is tested too.
    """
    if not 2 <= seconds <= 600:
        raise InputError("--seconds must be from 2 to 600.")
    link = LinkOptions(**link_flags)
    with link.open() as stand:
        greeting = stand.greeting
        if greeting.tach and sys.stderr.isatty():
            say(f"Turn the rotor by hand for the next {seconds:g} s.", error=True)
        findings = check_stand(stand, seconds)
    failed = [finding.test for finding in findings if finding.status == "failed"]
    if json:
        print_json({"port": link.port, "stand": greeting.name, "ok": not failed, "tests": findings})
    else:
        say(f"{link.port}: {greeting.description}")
        width = max(len(finding.test) for finding in findings) + 2
        for finding in findings:
            label = f"{finding.status:<9}{finding.test:<{width}}"
            say_wrapped(label + finding.message, " " * len(label))
    if failed:
        raise StandError(f"The stand failed these tests: {', '.join(failed)}.")
