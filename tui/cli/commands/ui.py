import sys
from pathlib import Path

import click

from analysis import InputError
from analysis.files import load_job
from rig import StandError
from rig.audio.sound_card import SoundCard
from rig.link.port import is_sound_card
from rig.protocol import BAUD
from tui.cli.link_options import baud_option, log_option
from tui.cli.options import PATH
from tui.cli.signals import end_with_terminal


@click.command()
@click.option("--port", help="The stand's serial port, audio:// for a sound card, or sim://.")
@baud_option
@log_option
@click.argument("job", type=PATH, required=False)
def command(port: str | None, baud: int | None, log: Path | None, job: Path | None) -> None:
    """The terminal UI. The word `ui` may be left out."""
    if job is not None:
        load_job(job)
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("The UI needs a terminal. Without one, try `rotorbal demo` or `solve`.")
    if port and is_sound_card(port):
        # While PortAudio starts, it throws away all that goes to stderr, where the UI is drawn.
        # So it starts now, and a bad address is reported at once.
        SoundCard.at(port, log).close()

    from tui.app import RotorbalApp

    end_with_terminal()
    app = RotorbalApp(port=port, job=job, baud=baud or BAUD, log=log)
    try:
        app.run()
    finally:
        if alarm := app.leave_stand():
            raise StandError(alarm)
    if app.failure:
        raise InputError(app.failure)
    if app.return_code:
        raise click.exceptions.Exit(app.return_code)
