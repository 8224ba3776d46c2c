import click

from rig import discovery as find
from rig.protocol import BAUD
from tui.cli.link_options import baud_option
from tui.cli.options import json_flag
from tui.cli.output import print_json, say, say_wrapped


@click.command()
@click.option(
    "--probe", is_flag=True, help="Greet each USB port. That resets an Arduino and stops its motor."
)
@baud_option
@json_flag
def command(probe: bool, baud: int | None, json: bool) -> None:
    """List the serial ports and sound inputs that a stand may be on."""
    ports = find.list_ports()
    if probe:
        ports = find.probe(ports, baud or BAUD)
    if json:
        print_json(ports)
        return
    for port in ports:
        say(f"{port.port:<23} {port.description}".rstrip())
        if port.note:
            say_wrapped(f"    {port.note}", "    ")
    if not any(port.usb for port in ports):
        say_wrapped(
            "No USB serial port was found. Check that the stand's cable carries data and not only "
            "power, and that its USB driver is installed.",
            "",
        )
