"""The flags that say how to reach a stand, or a device that only prints numbers."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import click

from analysis import InputError
from rig.audio.sound_card import SoundCard
from rig.driver import Driver
from rig.link.port import is_sound_card
from rig.listen.listener import Listener
from rig.listen.settings import Listening, parse_columns, remembered
from rig.protocol import BAUD
from tui.cli.options import NUMBER, PATH

baud_option = click.option("--baud", type=click.IntRange(min=1), help=f"{BAUD} if left out.")
log_option = click.option(
    "--log", type=PATH, metavar="FILE", help="Append the raw traffic to this."
)

_OPTIONS = (
    click.option("--port", help="The stand's serial port, audio:// for a sound card, or sim://."),
    baud_option,
    click.option("--listen", is_flag=True, help="The device only prints lines of numbers."),
    click.option("--rate", type=NUMBER, metavar="HZ", help="Its lines in a second. Remembered."),
    click.option("--columns", metavar="NAMES", help="Such as time,vibration,-,tach. Remembered."),
    click.option("--edge", type=click.Choice(["rising", "falling"]), help="Of its tach column."),
    log_option,
)


def link_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


class LinkOptions:
    def __init__(
        self,
        port: str | None,
        baud: int | None,
        listen: bool,
        rate: float | None,
        columns: str | None,
        edge: Literal["rising", "falling"] | None,
        log: Path | None,
    ) -> None:
        if not port:
            raise InputError("Give the stand's --port. `rotorbal ports` lists the ports.")
        self.port, self.baud, self.log = port, baud or BAUD, log
        self.listening: Listening | None = None
        if is_sound_card(port) and (listen or baud or edge or (rate, columns) != (None, None)):
            raise InputError(
                "A sound card takes none of --baud, --listen, --rate, --columns and --edge. Its "
                'settings go into its address, as in --port "audio://?rate=44100&edge=falling".'
            )
        if not listen:
            if rate is not None or columns is not None or edge:
                raise InputError("--rate, --columns and --edge go with --listen. Add it.")
            return
        known = remembered(port)
        rate_hz = known.rate_hz if known and rate is None else rate
        names = parse_columns(columns) if columns is not None else known and known.columns
        if rate_hz is None or not names:
            raise InputError(
                f"Nothing is remembered for {port} yet. Give --rate and --columns, as in "
                "--rate 1000 --columns vibration,tach."
            )
        self.listening = Listening(
            port=port,
            rate_hz=rate_hz,
            columns=names,
            baud=baud or (known.baud if known else BAUD),
            edge=edge or (known.edge if known else "rising"),
        )

    def open(self) -> Driver:
        if self.listening is not None:
            return Listener.listen(self.listening, self.log)
        if is_sound_card(self.port):
            return SoundCard.at(self.port, self.log)
        return Driver.open(self.port, self.baud, log=self.log)
