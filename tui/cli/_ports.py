import click

from rig._link import list_ports
from tui.cli._options import json_flag
from tui.cli._output import print_json, say


@click.command()
@json_flag
def command(json: bool) -> None:
    """List the serial ports that a stand may be on."""
    ports = list_ports()
    if json:
        print_json(ports)
        return
    for port in ports:
        say(f"{port.port:<24}{port.description}".rstrip())
    if len(ports) == 1:
        say("No serial port was found. Check the stand's cable and its USB driver.")
