import contextlib
from collections.abc import Callable
from typing import Any, get_args, get_type_hints

import click

from analysis._errors import require_positive
from rig.simulator._options import FAULTS, Options
from rig.simulator._terminal import ORDERS, serve
from tui.cli._options import NUMBER, json_flag, seed_option, tach_flag
from tui.cli._output import print_json, say


def _choice(name: str, help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    choices = get_args(get_type_hints(Options)[name])
    default = getattr(Options(), name)
    return click.option(f"--{name}", type=click.Choice(choices), default=default, help=help)


@click.command()
@seed_option
@tach_flag
@click.option("--channels", type=click.IntRange(1, 2), default=1, help="Vibration channels.")
@_choice("stand", "The kind of stand.")
@_choice("pickup", "What the sensors measure.")
@_choice("flaw", "What is wrong with the frame.")
@click.option("--rotor", type=click.IntRange(min=0), default=0, help="Another rotor of the type.")
@click.option("--drive/--no-drive", default=True, help="With none, the rotor is spun by hand.")
@click.option("--lines", is_flag=True, help="Only print lines of numbers, for --listen.")
@click.option("--fault", type=click.Choice(FAULTS), multiple=True, help="Inject this. Repeatable.")
@click.option("--fault-seed", type=click.IntRange(min=0), default=0, help="When and how hard.")
@click.option("--speed", type=NUMBER, default=1.0, help="Times real time.")
@json_flag
def command(fault: tuple[str, ...], json: bool, **chosen: Any) -> None:
    """The simulated stand on a pseudo-terminal.

    Type orders for its hands, such as `add I 10 80 0`, `clear`, `mount II` and `reveal`.
    """
    require_positive(speed=chosen["speed"])
    options = Options(faults=",".join(fault), **chosen)
    with contextlib.suppress(KeyboardInterrupt):
        serve(options, print_json if json else _tell)


def _tell(event: dict[str, object]) -> None:
    match event:
        case {"port": port}:
            say(f"The stand is on {port}. In another terminal: rotorbal --port {port}")
            say(f"Orders: {ORDERS}. Ctrl-C ends.")
        case {"motor": state}:
            say(f"Motor {state}.")
        case {"guard": state}:
            say(f"The guard is {state}.")
        case {"angles": angles}:
            say(f"Done. The dial grows {str(angles).replace('-', ' ')}.")
        case {"hidden": list(planes)}:
            for plane in planes:
                say(
                    "Plane {plane}: {unbalance_gmm:.1f} g·mm at {angle_deg:.1f}°, "
                    "{residual_gmm:.1f} g·mm with its weights".format(**plane)
                )
        case {"error": message}:
            say(str(message))
